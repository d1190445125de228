"""Reads the hot kernels' real machine code, and prints a Markdown table.

Usage: benchmarks/run machine_code [--listing NAME]

It is the code that ptxas makes of the build's PTX for an H100. Shared memory follows the job, and
is that of the jobs of gpu_counts. With --listing, it prints that kernel's inner loop. It exits with
1 if react takes more instructions than its target.
"""

import argparse
import os
import re
import subprocess
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

from cases import ROOT, square_photo
from gpu_counts import BUILD, JOBS, counts_of

TOOLS = Path(sysconfig.get_path("purelib")) / "nvidia" / "cu13" / "bin"

# One multiprocessor of an H100. Every kernel here has blocks of 256 threads.
BLOCK_THREADS = 256
MOST_THREADS = 2048
REGISTERS = 65536
REGISTER_UNIT = 8
SHARED_BYTES = 228 << 10
SHARED_UNIT = 1024
SIDE = 64
# A thread of react steps this many cells in each round of its loop.
REACT_CELLS = 32
MOST_FOR_A_CELL = 60


@dataclass(frozen=True)
class Hot:
    name: str
    symbol: str
    # An instruction that its inner loop has, and that marks it out from the other loops.
    mark: str


KERNELS = [
    Hot("flip step", "flip_step", "LDG.E.128"),
    Hot("dense step", "dense_step.*ClassicStep", "IDP"),
    Hot("react", "react_in_registers", "SHFL"),
    Hot("blur", "fused_blur", "IMAD"),
    Hot("paint marks", "PaintMarks", "IMAD"),
    Hot("resample across", "ResampleAcross", "LDG"),
    Hot("draw", "5stage4DrawE", "LDG"),
]


def functions_in(ptx: Path) -> dict[str, str]:
    """Each kernel's listing, by its symbol."""
    cache = (BUILD / "CMakeCache.txt").read_text()
    nvcc = Path(re.findall(r"^CMAKE_CUDA_COMPILER:\w+=(.*)", cache, re.MULTILINE)[0])
    with tempfile.TemporaryDirectory() as folder:
        cubin = Path(folder) / "all.cubin"
        subprocess.run([nvcc, "-cubin", "-arch=sm_90", ptx, "-o", cubin], check=True)
        usage = subprocess.check_output([TOOLS / "cuobjdump", "-res-usage", cubin], text=True)
        text = subprocess.check_output([TOOLS / "nvdisasm", "--print-code", cubin], text=True)
    registers = dict(re.findall(r"Function (\S+):\s+(REG:\d+)", usage))
    parts = re.split(r"^//-+ \.text\.(\S+) -+$", text, flags=re.MULTILINE)
    return {
        name: f"{registers.get(name)}\n{code}"
        for name, code in zip(parts[1::2], parts[2::2], strict=True)
    }


def loops_in(listing: str) -> list[list[str]]:
    """The instructions from a label to each branch back to it."""
    instructions: list[str] = []
    labels: dict[str, int] = {}
    loops = []
    for line in listing.splitlines():
        if label := re.match(r"(\.L_\w+):", line):
            labels[label[1]] = len(instructions)
        elif instruction := re.match(r"\s+/\*[0-9a-f]+\*/\s+(.*?) ?;", line):
            instructions.append(instruction[1])
            target = re.search(r"BRA .*`\((\.L_\w+)\)", instruction[1])
            if target and target[1] in labels:
                loops.append(instructions[labels[target[1]] :])
    return loops


def inner_loop(listing: str, mark: str) -> list[str]:
    """Of the loops that have the mark and hold no other that does, the one that has it most."""
    marked = [loop for loop in loops_in(listing) if any(mark in line for line in loop)]
    texts = ["\n".join(loop) for loop in marked]
    innermost = [
        loop
        for loop, text in zip(marked, texts, strict=True)
        if not any(other != text and other in text for other in texts)
    ]
    return max(innermost, key=lambda loop: sum(mark in line for line in loop), default=[])


def shared_bytes() -> dict[str, int]:
    """The most that each kernel is launched with, by its name."""
    most: dict[str, int] = {}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        photo = square_photo(ROOT / "docs" / "sample.png", SIDE)
        for job in (JOBS["direct"], JOBS["classic"], JOBS["react"]):
            for row, name in counts_of(BUILD / "morphogen-ptx", job.format(photo=photo, side=SIDE)):
                most[name] = max(most.get(name, 0), row[-1])
        os.chdir(ROOT)
    return most


def row_for(kernel: Hot, listing: str, shared: int) -> str:
    found = re.search(r"REG:(\d+)", listing)
    if not found:
        raise SystemExit(f"cuobjdump names no registers for {kernel.name}")
    registers = int(found[1])
    taken = -(-registers // REGISTER_UNIT) * REGISTER_UNIT * BLOCK_THREADS
    blocks = min(REGISTERS // taken, MOST_THREADS // BLOCK_THREADS)
    if shared > 0:
        blocks = min(blocks, SHARED_BYTES // (-(-shared // SHARED_UNIT) * SHARED_UNIT))
    loop = inner_loop(listing, kernel.mark)
    counts = [len(loop), *(sum(name in line for line in loop) for name in ("LDG", "LDS"))]
    return (
        f"| {kernel.name} | {registers} | {shared / 1024:.0f} KB "
        f"| {blocks * BLOCK_THREADS / MOST_THREADS:.0%} | "
        + " | ".join(str(n) if loop else "" for n in counts)
        + " |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--listing", choices=[kernel.name for kernel in KERNELS])
    arguments = parser.parse_args()
    if not (BUILD / "morphogen-ptx").exists():
        raise SystemExit("there is no build/morphogen-ptx; run scripts/test on a machine with nvcc")
    functions = functions_in(next((BUILD / "cuda").glob("all*.ptx")))
    shared = {} if arguments.listing else shared_bytes()
    if not arguments.listing:
        print("| Kernel | Registers | Shared memory | Occupancy ", end="")
        print("| Inner loop | Its global loads | Its shared loads |\n" + "|---" * 7 + "|")
    for kernel in KERNELS:
        listing = next(text for name, text in functions.items() if re.search(kernel.symbol, name))
        if arguments.listing == kernel.name:
            print("\n".join(inner_loop(listing, kernel.mark)))
        elif not arguments.listing:
            sizes = (size for name, size in shared.items() if re.search(kernel.symbol, name))
            print(row_for(kernel, listing, max(sizes, default=0)))
    react = next(text for name, text in functions.items() if "react_in_registers" in name)
    for_a_cell = len(inner_loop(react, "SHFL")) / REACT_CELLS
    print(
        f"\nreact: {for_a_cell:.1f} instructions for a cell's step; the target is {MOST_FOR_A_CELL}"
    )
    raise SystemExit(for_a_cell > MOST_FOR_A_CELL)


if __name__ == "__main__":
    main()
