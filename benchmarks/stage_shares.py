"""Finds, with perf, the share of each whole job's processor time that a GPU could take over.

Usage: benchmarks/run stage_shares [--photo FILE] [--only NAME...]

Jobs run on one thread, so that no time is spent waiting for another.
"""

import argparse
import os
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from cases import ROOT, Command
from jobs import JOBS

# The first of these that matches a sample's library and function says what it is.
PARTS = {
    "stages": r"morphogen::(cpu|stage)::|filters::.*(_row|_plane)",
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[job.name for job in JOBS])
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    parser.add_argument("--rounds", type=int, default=3, help="the quickest is taken")
    arguments = parser.parse_args()
    photo = arguments.photo.resolve()
    print("| Job | In stages | Most gain | Codecs | The system | In stages, those two aside |")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for job in (job for job in JOBS if job.name in arguments.only):
            command = job.command(photo)
            now = min((samples_of(command) for _ in range(arguments.rounds)), key=Counter.total)
            whole, outside = now.total(), now.total() - now["stages"]
            print(
                f"| {job.work} | {now['stages'] / whole:.0%} | {whole / outside:.1f}× "
                f"| {now['codec'] / whole:.0%} | {now['kernel'] / whole:.0%} "
                f"| {now['stages'] / (now['stages'] + now['rest']):.0%} |",
                flush=True,
            )
        os.chdir(ROOT)


if __name__ == "__main__":
    main()
