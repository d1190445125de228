"""Counts the PTX instructions of some jobs on the runner, and prints a Markdown table.

Usage: benchmarks/run gpu_counts [--side N] [--only NAME...] [--kernels]

These are counts, and say nothing certain of time.
"""

import argparse
import os
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from cases import ROOT, square_photo

BUILD = ROOT / "build"
HALFTONE = "halftone {photo} --radius 4 --cell 1 --depth 1"
JOBS = {
    "direct": f"{HALFTONE} --convolution direct",
    "fft": f"{HALFTONE} --convolution fft",
    "round": f"{HALFTONE} --convolution direct --anisotropy 1",
    "classic": f"{HALFTONE} --convolution direct --rule classic",
    "lines": f"{HALFTONE} --rule lines",
    "pattern": "pattern --size {side}x{side} --inner 3 --outer 6 --depth 1 --convolution direct",
    "react": "react --size {side}x{side} --cell 1 --iterations 128 --depth 1",
    "paint": "paint {photo} --stroke 96",
}


def counts_of(program: Path, job: str) -> list[tuple[list[int], str]]:
    """Each kernel's launches, warp and thread instructions, global and shared bytes; its name."""
    command = [str(program), *job.split(), "-o", "out.png", "--backend", "cuda", "--quiet"]
    subprocess.run(command, check=True, env=os.environ | {"MORPHOGEN_PTX_COUNTS": "counts"})
    rows = (line.split("\t") for line in Path("counts").read_text().splitlines())
    return [([int(field) for field in row[:-1]], row[-1]) for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=2048)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    parser.add_argument("--kernels", action="store_true", help="also list the largest kernels")
    arguments = parser.parse_args()
    if not (BUILD / "morphogen-ptx").exists():
        raise SystemExit("there is no build/morphogen-ptx; run scripts/test on a machine with nvcc")
    program = BUILD / "morphogen-ptx"
    source = arguments.photo.resolve()
    print("| Job | Launches | Warp instructions | In blurs | Thread instructions | Global memory |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        photo = square_photo(source, arguments.side)
        for name in arguments.only:
            kernels = counts_of(program, JOBS[name].format(photo=photo, side=arguments.side))
            launches, warps, threads, size = (sum(row[i] for row, _ in kernels) for i in range(4))
            blurs = sum(row[1] for row, kernel in kernels if "blur" in kernel.lower())
            print(
                f"| {name} | {launches} | {warps / 1e6:.0f} M | {blurs / 1e6:.1f} M "
                f"| {threads / 1e9:.1f} G | {size / 1e9:.1f} GB |",
                flush=True,
            )
            largest = Counter({kernel: row[1] for row, kernel in kernels}).most_common(8)
            for kernel, count in largest if arguments.kernels else []:
                short = re.sub(r"void |morphogen::|cuda::|\(anonymous namespace\)::", "", kernel)
                print(f"    {count / 1e6:6.1f} M  {short.split('(')[0]}")
        os.chdir(ROOT)


if __name__ == "__main__":
    main()
