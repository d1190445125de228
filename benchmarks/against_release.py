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

from cases import CASES, ROOT
from compare import seconds_of

# How much longer this build may take, unless the case asks for a gain.
ALLOWED = 1.05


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
    parser.add_argument("--only", nargs="+", default=[c.name for c in CASES if c.released])
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    earlier, photo = build_of(arguments.commit), arguments.photo.resolve()
    met = True
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for case in (case for case in CASES if case.name in arguments.only):
            ours, _ = case.commands(photo)
            pairs = [
                (seconds_of(ours), seconds_of([earlier, *ours[1:]]))
                for _ in range(arguments.rounds)
            ]
            ratio = statistics.median(now / then for now, then in pairs)
            met &= ratio <= (1 / case.gain if case.gain else ALLOWED)
            print(f"{case.work}: {ratio:.2f} times as long", flush=True)
        os.chdir(ROOT)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
