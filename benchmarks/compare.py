"""Times whole processes, ours and the peer's in turn, and prints a Markdown table."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from cases import CASES, ROOT, TIMED, Case, Command

# These make NumPy use old kernels on some machines, which would be unfair to the peers.
UNSET = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")

TABLE_START, TABLE_END = "<!-- benchmarks/run -->", "<!-- end -->"


@dataclass(frozen=True)
class Result:
    case: Case
    # Ours and the peer's, for each round.
    rounds: list[tuple[float, float]]

    @property
    def ratios(self) -> list[float]:
        return [peer / ours for ours, peer in self.rounds]

    @property
    def ratio(self) -> float:
        return statistics.median(self.ratios)


def seconds_of(command: Command) -> float:
    """Of the whole process; but a peer in Python times itself, from after its imports."""
    environment = {name: value for name, value in os.environ.items() if name not in UNSET}
    start = time.perf_counter()
    said = subprocess.check_output(command, env=environment, stdin=subprocess.DEVNULL)
    return float(said) if str(TIMED) in command else time.perf_counter() - start


def measure(case: Case, photo: Path, rounds: int) -> Result:
    ours, peer = case.commands(photo)
    seconds_of(ours)
    return Result(case, [(seconds_of(ours), seconds_of(peer)) for _ in range(rounds)])


def table(results: list[Result]) -> str:
    lines = ["| Work | morphogen | Peer | Ratio | Its range |", "|---|---|---|---|---|"]
    for result in results:
        ours, peer = (statistics.median(column) for column in zip(*result.rounds, strict=True))
        digits = 1 if result.ratio >= 1 else 2 if result.ratio >= 0.1 else 3
        lines.append(
            f"| {result.case.work} | {ours:.2f} s | {result.case.peer}, {peer:.2f} s "
            f"| **{result.ratio:.{digits}f}×** "
            f"| {min(result.ratios):.{digits}f} to {max(result.ratios):.{digits}f} |"
        )
    return "\n".join(lines)


def write_docs(results: list[Result]) -> None:
    page = ROOT / "docs" / "performance.md"
    before, rest = page.read_text().split(TABLE_START)
    page.write_text(f"{before}{TABLE_START}\n{table(results)}\n{rest[rest.index(TABLE_END) :]}")

    figure = Figure(figsize=(8, 0.5 * len(results) + 0.4), layout="constrained")
    axes = figure.subplots()
    labels = [f"{result.case.work}\nagainst {result.case.peer}" for result in results]
    bars = axes.barh(labels, [result.ratio for result in results], color="#3a6ea5")
    axes.bar_label(bars, fmt="%.1f×", padding=3)
    axes.set(xscale="log", xlim=(0.2, 200), xlabel="times as fast, on the CPU")
    axes.tick_params(axis="y", labelsize=8)
    axes.invert_yaxis()
    figure.savefig(ROOT / "docs" / "speed.png", dpi=110)


def main() -> int:
    names = [case.name for case in CASES]
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    parser.add_argument("--rounds", type=int, default=5, help="the median and range are reported")
    parser.add_argument("--docs", action="store_true", help="write the table and plot to docs/")
    arguments = parser.parse_args()
    photo = arguments.photo.resolve()

    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        results = [measure(c, photo, arguments.rounds) for c in CASES if c.name in arguments.only]
        os.chdir(ROOT)
    print(table(results))
    if arguments.docs:
        write_docs(results)
    missed = [result.case for result in results if result.ratio < result.case.target]
    for case in missed:
        print(f"{case.work}: under its target of {case.target:.2g}×; the aim is {case.aim:g}×")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
