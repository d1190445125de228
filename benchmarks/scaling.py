"""Prints how each job should scale with cores, and how two of them scale with size.

Usage: benchmarks/run scaling [--photo FILE] [--only NAME...]

A job runs on one thread, and the program says how long it spent in work that more threads would
have shared. The rest is its serial share, and Amdahl's law gives the speed-up on 16 cores. That is
an estimate: decoding and encoding really run beside the rest, and memory has its own limits.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cases import CASES, ROOT, Case, Command, ours, square_photo
from compare import seconds_of
from jobs import JOBS, Job

CORES = 16
MOST_FOR_TEN_TIMES = 11
SIZES = {
    "Halftone, radius 4": ("--radius 4 --cell 1", 4096),
    "Enlarged print, radius 32": ("--radius 32 --depth 1", 16384),
}


def serial_share(command: Command) -> float:
    environment = os.environ | {"MORPHOGEN_DIVISIBLE_SECONDS": "1"}
    start = time.perf_counter()
    done = subprocess.run(
        [*command, "--threads", "1"], env=environment, capture_output=True, check=True
    )
    return 1 - float(done.stderr.split()[-1]) / (time.perf_counter() - start)


def main() -> int:
    works: list[Case | Job] = [*CASES, *JOBS]
    names = [work.name for work in works]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=names, default=names)
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    arguments = parser.parse_args()
    photo = arguments.photo.resolve()
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(f"| Work | Serial share | Estimate for {CORES} cores |\n|---|---|---|")
        for case in (case for case in CASES if case.name in arguments.only):
            share = serial_share(case.commands(photo)[0])
            print(
                f"| {case.work} | {share:.0%} | {1 / (share + (1 - share) / CORES):.1f}× |",
                flush=True,
            )
        print("\n| Work | Time | With ten times the pixels |\n|---|---|---|")
        for work, (flags, side) in SIZES.items():
            job = f"halftone {square_photo(photo, 512)} -o ours.tif --memory 512M {flags} --size"
            small, large = (seconds_of(ours(f"{job} {round(side * k**0.5)}x")) for k in (1, 10))
            ratios.append(large / small)
            print(
                f"| {work}, {side}² | {small:.2f} s | {ratios[-1]:.1f} times as long |", flush=True
            )
        os.chdir(ROOT)
    return 0 if max(ratios) <= MOST_FOR_TEN_TIMES else 1


if __name__ == "__main__":
    sys.exit(main())
