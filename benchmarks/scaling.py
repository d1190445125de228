"""Prints how each job should scale with cores, and how two of them scale with size.

Usage: benchmarks/run scaling [--photo FILE] [--only NAME...]

A job runs on one thread, and the program says how long it spent in work that more threads would
have shared. The rest is its serial share, and Amdahl's law gives the speed-up on 16 cores. That is
an estimate: reading and writing really run beside the rest, teams of threads take pieces of a long
job side by side, and memory has its own limits. Jobs of under a second are left out.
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
ROUNDS = 2
LEAST_SECONDS = 1
MOST_SERIAL = 0.05
MOST_SERIAL_IN_VIDEO = 0.08
MOST_FOR_TEN_TIMES = 11
SIZES = {
    "Halftone, radius 4": ("--radius 4 --cell 1", 4096),
    "Enlarged print, radius 32": ("--radius 32 --depth 1", 16384),
}


def serial_shares(command: Command) -> tuple[float, float, float]:
    """A job's seconds, its serial share, and the share that is serial but runs beside the rest."""
    environment = os.environ | {"MORPHOGEN_DIVISIBLE_SECONDS": "1"}
    start = time.perf_counter()
    done = subprocess.run(
        [*command, "--threads", "1"], env=environment, capture_output=True, check=True
    )
    seconds = time.perf_counter() - start
    beside, shared = map(float, done.stderr.split()[-2:])
    return seconds, 1 - shared / seconds, beside / seconds


def main() -> int:
    works: list[Case | Job] = [*CASES, *JOBS]
    names = [work.name for work in works]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=names, default=names)
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    arguments = parser.parse_args()
    photo = arguments.photo.resolve()
    ratios = []
    met = True
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(f"| Work | Serial share | Reading and writing | Estimate for {CORES} cores |")
        print("|---|---|---|---|")
        for job in (job for job in works if job.name in arguments.only):
            command = job.command(photo)
            seconds, share, beside = min(serial_shares(command) for _ in range(ROUNDS))
            if seconds < LEAST_SECONDS:
                continue
            most = MOST_SERIAL_IN_VIDEO if {"ours.y4m", "ours.mp4"} & {*command} else MOST_SERIAL
            met &= share <= most
            gain = 1 / (share + (1 - share) / CORES)
            print(f"| {job.work} | {share:.0%} | {beside:.0%} | {gain:.1f}× |", flush=True)
        print("\n| Work | Time | With ten times the pixels |\n|---|---|---|")
        for work, (flags, side) in SIZES.items():
            words = f"halftone {square_photo(photo, 512)} -o ours.tif --memory 512M {flags} --size"
            small, large = (seconds_of(ours(f"{words} {round(side * k**0.5)}x")) for k in (1, 10))
            ratios.append(large / small)
            print(
                f"| {work}, {side}² | {small:.2f} s | {ratios[-1]:.1f} times as long |", flush=True
            )
        os.chdir(ROOT)
    return 0 if met and max(ratios) <= MOST_FOR_TEN_TIMES else 1


if __name__ == "__main__":
    sys.exit(main())
