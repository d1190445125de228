"""Times each benchmark's command on this build and on an earlier commit's, in turn.

Usage: benchmarks/run against_release COMMIT [--photo FILE] [--only NAME...] [--rounds N]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from cases import CASES, ROOT, Case
from compare import seconds_of
from jobs import JOBS, Job

# How much longer this build may take.
ALLOWED = 1.05
# How many times as fast as release 0.3.0, d9416be, some are to be.
GAINS = {
    "y4m": 1.3,
    "mp4": 1.3,
    "painted-film": 1.5,
    "painted-png": 1.3,
    "growth": 1.3,
    "classic-round": 1.25,
}


def build_of(commit: str) -> str:
    """The commit's program, built in a folder of its own."""
    name = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "--verify", commit], text=True)
    folder = ROOT / "build" / f"release-{name.strip()}"
    if not folder.exists():
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
        subprocess.run(["git", "-C", folder, "checkout", "--quiet", name.strip()], check=True)
    subprocess.run([folder / "scripts" / "run", "--version"], check=True, stdout=sys.stderr)
    return str(folder / "build" / "morphogen")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    works: list[Case | Job] = [*CASES, *JOBS]
    parser.add_argument("--only", nargs="+", default=[work.name for work in works])
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    earlier, photo = build_of(arguments.commit), arguments.photo.resolve()
    targets = GAINS if "release-d9416be" in earlier else {}
    met = True
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for work in (work for work in works if work.name in arguments.only):
            ours = work.command(photo)
            pairs = [
                (seconds_of(ours), seconds_of([earlier, *ours[1:]]))
                for _ in range(arguments.rounds)
            ]
            gains = [then / now for now, then in pairs]
            gain, target = statistics.median(gains), targets.get(work.name, 1 / ALLOWED)
            met &= gain >= target
            print(
                f"{work.work}: {gain:.2f} times as fast ({min(gains):.2f} to {max(gains):.2f})"
                + ("" if gain >= target else f"; the target is {target:.3g}"),
                flush=True,
            )
        os.chdir(ROOT)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
