"""The comparisons: what is timed against what, and the ratio that each must reach."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = str(ROOT / "build" / "morphogen")
TIMED = ROOT / "benchmarks" / "peers" / "timed.py"

CLIP_FRAMES = 60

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

    def command(self, photo: Path) -> Command:
        return self.commands(photo)[0]


def ours(arguments: str) -> Command:
    return [PROGRAM, *arguments.split(), "--quiet"]


def python_peer(script: str, arguments: str) -> Command:
    return [sys.executable, str(TIMED), str(TIMED.with_name(script)), *arguments.split()]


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


def lines(photo: Path) -> tuple[Command, Command]:
    command = f"halftone {square_photo(photo, 2048)} -o ours.png --radius 4"
    return ours(f"{command} --rule lines"), ours(command)


def scaled(photo: Path, rule: str) -> tuple[Command, Command]:
    command = f"halftone {square_photo(photo, 2048)} -o ours.png --radius 4 --rule {rule}"
    return ours(f"{command} --scale x:1:4"), ours(command)


def growth(_: Path) -> tuple[Command, Command]:
    source = ROOT / "benchmarks" / "peers" / "grow_plain.cpp"
    subprocess.run(["g++", "-std=c++20", "-O3", "-march=native", source, "-o", "plain"], check=True)
    return ours("grow --size 8192x8192 --start 4096,4096 -o ours.png"), [
        "./plain",
        "peer.ppm",
        "8192",
    ]


def reaction(_: Path) -> tuple[Command, Command]:
    source = ROOT / "benchmarks" / "peers" / "react_plain.cpp"
    # Without fast maths, numbers near zero would slow the peer many times over.
    flags = ["-std=c++20", "-O3", "-march=native", "-ffast-math", "-fopenmp"]
    subprocess.run(["g++", *flags, source, "-o", "plain"], check=True)
    job = "react --size 2048x2048 --cell 1 --iterations 1000 --height-map -o ours.png"
    return ours(job), ["./plain", "peer.pgm", "2048", "1000"]


def large_print(photo: Path) -> tuple[Command, Command]:
    source = square_photo(photo, 512)
    grey = cv2.imread(source, cv2.IMREAD_GRAYSCALE)
    assert grey is not None
    cv2.imwrite("grey.png", grey)
    return (
        ours(f"halftone {source} -o ours.tif --size 32768x --radius 32 --depth 1 --memory 512M"),
        ["vips", "resize", "grey.png", "peer.tif[compression=ccittfax4,bitdepth=1]", "64"],
    )


def mural(photo: Path, job: str) -> tuple[Command, Command]:
    command = f"{job} {square_photo(photo, 2048)} -o ours.tif --size 6x3m --dpi 150 --memory 1G"
    return ours(f"{command} --panels 5x1 --overlap 20mm --bleed 10mm --crop-marks"), ours(command)


def pen_plot(photo: Path) -> tuple[Command, Command]:
    command = f"halftone {square_photo(photo, 2048)} -o ours.svg --rule pen --pen 0.3mm --size"
    return ours(f"{command} 84.1x118.9cm"), ours(f"{command} 21x29.7cm")


def painting(photo: Path) -> tuple[Command, Command]:
    still = cv2.imread(square_photo(photo, 2048))
    assert still is not None
    cv2.imwrite("frame.png", still[200:1280, :1920], [cv2.IMWRITE_PNG_COMPRESSION, 6])
    return ours("paint frame.png -o ours.png"), python_peer("paint_opencv.py", "frame.png peer.png")


def footage(photo: Path, frames: int, command: str) -> tuple[Command, Command]:
    """The photograph at 1080p, in a pan with a slow zoom and turn, with a camera's noise."""
    still = cv2.imread(square_photo(photo, 2048))
    assert still is not None
    random = np.random.default_rng(0)
    with open("clip.y4m", "wb") as file:
        file.write(b"YUV4MPEG2 W1920 H1080 F30:1 C420jpeg\n")
        for frame in range(frames):
            camera = cv2.getRotationMatrix2D((1024, 740), 0.05 * frame, 1.002**frame)
            camera[:, 2] = camera[:, 2] - np.array([2.7 * frame, 200])
            view = cv2.warpAffine(
                still, camera, (1920, 1080), None, cv2.INTER_CUBIC, cv2.BORDER_REFLECT
            )
            noisy = view + random.normal(0, 2, (1080, 1920, 1))
            planes = cv2.cvtColor(noisy.clip(0, 255).astype(np.uint8), cv2.COLOR_BGR2YUV_I420)
            file.write(b"FRAME\n" + planes.tobytes())
    job = f"{command} clip.y4m -o ours.y4m"
    return ours(job), ours(f"{job} --coherence 0")


def sitter(photo: Path) -> tuple[Command, Command]:
    footage(photo, CLIP_FRAMES, "")
    job = "halftone clip.y4m -o ours.y4m --mask"
    return ours(f"{job} subject"), ours(f"{job} oval:2:0")


CASES = [
    Case(
        "classic-oriented",
        "halftone, 2048², eight angles, classic rule",
        "the same rule on SciPy",
        10,
        20,
        lambda photo: halftone(photo, "--rule classic", "halftone_scipy.py"),
    ),
    Case(
        "classic-round",
        "halftone, 2048², round, classic rule",
        "the same rule on OpenCV",
        2.5,
        5,
        lambda photo: halftone(photo, "--rule classic --anisotropy 1", "halftone_opencv.py"),
    ),
    Case(
        "oriented",
        "halftone, 2048², eight angles, default rule",
        "the classic rule on SciPy",
        60,
        100,
        lambda photo: halftone(photo, "", "halftone_scipy.py"),
    ),
    Case(
        "round",
        "halftone, 2048², round, default rule",
        "the classic rule on OpenCV",
        8,
        15,
        lambda photo: halftone(photo, "--anisotropy 1", "halftone_opencv.py"),
    ),
    Case("lines", "halftone, 2048², lines rule", "our default rule", 0.5, 1, lines),
    *(
        Case(
            f"scaled-{rule}",
            f"halftone, 2048², {rule} rule, --scale x:1:4",
            "all marks at the finest size",
            1 / 1.5,
            1,
            partial(scaled, rule=rule),
        )
        for rule in ("feedback", "lines")
    ),
    Case(
        "pattern",
        "pattern, 4096², 30 steps",
        "OpenCV filter2D",
        20,
        40,
        lambda _: (
            ours("pattern --size 4096x4096 -o ours.png --inner 3 --outer 6 --depth 1"),
            python_peer("pattern_opencv.py", "peer.png 4096 3 6 30"),
        ),
    ),
    Case("react", "react, 2048², 1,000 steps", "a plain float32 loop", 3, 6, reaction),
    Case(
        "multiscale",
        "multiscale, 2048², 150 steps at 512², refined and lit",
        "150 steps at full size on OpenCV, in grey",
        5,
        10,
        lambda _: (
            ours("multiscale --size 2048x2048 -o ours.png"),
            python_peer("multiscale_opencv.py", "peer.png 2048 150"),
        ),
    ),
    Case("paint", "paint, 1080p", "OpenCV stylization, a different look", 3, 6, painting),
    Case("growth", "grow, 8192²", "a plain C++ loop", 4, 6, growth),
    Case("print", "halftone, 32768², to Group 4 TIFF", "vips resize alone", 1, 4, large_print),
    *(
        Case(
            f"mural-{job}",
            f"{job}, 6 by 3 m at 150 dpi, five panels and a map",
            "one file, with no overlap or bleed",
            1 / 1.3,
            1,
            partial(mural, job=job),
        )
        for job in ("halftone", "paint")
    ),
    Case("pen", "pen plot, A0", "A4, a sixteenth of the area", 1 / 20, 1 / 16, pen_plot),
    Case(
        "video",
        f"halftone, {CLIP_FRAMES} moving frames of 1080p",
        "each frame afresh",
        2.5,
        4,
        lambda photo: footage(photo, CLIP_FRAMES, "halftone"),
    ),
    Case(
        "sitter", "the same, with --mask subject", "a mask that stands still", 1 / 1.5, 0.8, sitter
    ),
    Case(
        "painted-video",
        f"paint, {CLIP_FRAMES // 5} moving frames of 1080p",
        "each frame afresh",
        1,
        2,
        lambda photo: footage(photo, CLIP_FRAMES // 5, "paint"),
    ),
]
