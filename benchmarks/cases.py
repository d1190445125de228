"""The comparisons: what is timed against what, and the ratio that each must reach."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import cv2

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = str(ROOT / "build" / "morphogen")

Command = list[str]


@dataclass(frozen=True)
class Case:
    name: str
    work: str
    peer: str
    target: float
    aim: float
    # Given the photograph, makes the inputs in the working folder; returns ours and the peer's.
    commands: Callable[[Path], tuple[Command, Command]]


def ours(arguments: str) -> Command:
    return [PROGRAM, *arguments.split(), "--quiet"]


def python_peer(script: str, arguments: str) -> Command:
    return [sys.executable, str(ROOT / "benchmarks" / "peers" / script), *arguments.split()]


def square_photo(photo: Path, side: int) -> str:
    picture = cv2.imread(str(photo))
    if picture is None:
        raise SystemExit(f"cannot read {photo}")
    name = f"photo{side}.png"
    resized = cv2.resize(picture, (side, side), interpolation=cv2.INTER_CUBIC)
    cv2.imwrite(name, resized, [cv2.IMWRITE_PNG_COMPRESSION, 6])
    return name


def halftone(photo: Path, flags: str, script: str) -> tuple[Command, Command]:
    source = square_photo(photo, 2048)
    common = "--radius 4 --iterations 20 --cell 1 --depth 1"
    return (
        ours(f"halftone {source} -o ours.png {common} {flags}"),
        python_peer(script, f"{source} peer.png 4 20"),
    )


def growth(_: Path) -> tuple[Command, Command]:
    source = ROOT / "benchmarks" / "peers" / "grow_plain.cpp"
    subprocess.run(["g++", "-std=c++20", "-O3", "-march=native", source, "-o", "plain"], check=True)
    return ours("grow --size 8192x8192 --start 4096,4096 -o ours.png"), [
        "./plain",
        "peer.ppm",
        "8192",
    ]


CASES = [
    Case(
        "oriented",
        "halftone, 2048², eight angles",
        "SciPy FFT",
        25,
        100,
        lambda photo: halftone(photo, "", "halftone_scipy.py"),
    ),
    Case(
        "round",
        "halftone, 2048², round",
        "OpenCV GaussianBlur",
        4,
        15,
        lambda photo: halftone(photo, "--anisotropy 1", "halftone_opencv.py"),
    ),
    Case(
        "pattern",
        "pattern, 4096², 30 steps",
        "OpenCV filter2D",
        10,
        40,
        lambda _: (
            ours("pattern --size 4096x4096 -o ours.png --inner 3 --outer 6 --depth 1"),
            python_peer("pattern_opencv.py", "peer.png 4096 3 6 30"),
        ),
    ),
    Case("growth", "grow, 8192²", "a plain C++ loop", 1.5, 5, growth),
]
