"""Times a mural of three layers beside the three by themselves, and gives its peak memory.

Usage: benchmarks/run layered_mural [PHOTO]
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time

from cases import ROOT

ROUNDS = 3
MOST_RATIO = 1.2
SHEET = ["--size", "6x3m", "--dpi", "100", "--memory", "1G", "--quiet"]


def seconds_of(arguments: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        program = str(ROOT / "build" / "morphogen")
        subprocess.run([program, *arguments, *SHEET, "-o", f"{folder}/out.tif"], check=True)
        return time.perf_counter() - start


def main() -> None:
    photo = sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "docs" / "sample.png")
    alone = [
        ["halftone", photo, "--inks", "Blue=#0078bf"],
        ["react", "--start", "text:BLOOM", "--hold", "--inks", "Pink=#ff48b0"],
        ["pattern", "--mask", "y:-3:1", "--scale", "8", "--inks", "Yellow=#ffe800"],
    ]
    together = [
        "compose",
        f"--layer=command=halftone&input={photo}&inks=Blue=#0078bf",
        "--layer=command=react&start=text:BLOOM&hold&inks=Pink=#ff48b0&blend=knockout",
        "--layer=command=pattern&mask=y:-3:1&scale=8&inks=Yellow=#ffe800&blend=overprint",
    ]
    first = seconds_of(together)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10
    ratio = statistics.median(
        seconds_of(together) / sum(map(seconds_of, alone)) for _ in range(ROUNDS)
    )
    print(f"{first:.1f} s and {peak} MB; {ratio:.2f} of the three (at most {MOST_RATIO})")


if __name__ == "__main__":
    main()
