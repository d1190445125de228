"""Finds, with perf, the share of each whole job's processor time that a GPU could take over.

Usage: benchmarks/run stage_shares [--photo FILE] [--only NAME...] [--release COMMIT]

Jobs run on one thread, so that no time is spent waiting for another. With a release, it also
compares the time outside stages with that release's, and exits with 1 if a target is missed.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from against_release import build_of
from cases import ROOT, Command
from jobs import JOBS

# The first of these that matches a sample's library and function says what it is.
PARTS = {
    "stages": r"morphogen::(cpu|stage)::",
    "codec": r"lib(x264|avcodec|tiff|isal|png|z\.)|io::.*(unfilter|group4|Png|filter_row|FaxBits)",
    "kernel": r"\[kernel",
    "rest": "",
}


def samples_of(command: Command) -> Counter[str]:
    record = ["perf", "record", "--quiet", "-e", "cpu-clock", "-c", "1000000", "-o", "perf.data"]
    subprocess.run([*record, *command, "--threads", "1"], check=True, stdin=subprocess.DEVNULL)
    report = "perf report --stdio --quiet -i perf.data -F sample,dso,sym"
    found: Counter[str] = Counter()
    for line in subprocess.check_output(report.split(), text=True).splitlines():
        if line.strip():
            part = next(name for name, pattern in PARTS.items() if re.search(pattern, line))
            found[part] += int(line.split()[0])
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[job.name for job in JOBS])
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    parser.add_argument("--release")
    parser.add_argument("--rounds", type=int, default=3, help="the quickest is taken")
    arguments = parser.parse_args()
    earlier = build_of(arguments.release) if arguments.release else None
    photo = arguments.photo.resolve()
    met = True
    print("| Job | In stages | Most gain | Codecs | The system | In stages, the codecs aside |")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for job in (job for job in JOBS if job.name in arguments.only):
            command = job.command(photo)
            commands = [command, [earlier, *command[1:]]] if earlier and job.outside else [command]
            rounds = [[samples_of(each) for each in commands] for _ in range(arguments.rounds)]
            now, *then = (min(runs, key=Counter.total) for runs in zip(*rounds, strict=True))
            whole, outside = now.total(), now.total() - now["stages"]
            print(
                f"| {job.work} | {now['stages'] / whole:.0%} | {whole / outside:.1f}× "
                f"| {now['codec'] / whole:.0%} | {now['kernel'] / whole:.0%} "
                f"| {now['stages'] / (whole - now['codec']):.0%} |",
                flush=True,
            )
            if then and job.outside:
                ratio = outside / (then[0].total() - then[0]["stages"])
                met &= ratio <= job.outside
                print(f"{job.work}: {ratio:.2f} times as long outside stages", file=sys.stderr)
        os.chdir(ROOT)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
