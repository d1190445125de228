"""Whole jobs, from file to file."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import cv2

from cases import CLIP_FRAMES, Command, footage, ours


@dataclass(frozen=True)
class Job:
    name: str
    work: str
    arguments: str

    def command(self, photo: Path) -> Command:
        """Makes the inputs in the working folder: a photograph 4000 wide, and 1080p film."""
        if "wide.png" in self.arguments and not Path("wide.png").exists():
            picture = cv2.imread(str(photo))
            if picture is None:
                raise SystemExit(f"cannot read {photo}")
            size = (4000, 4000 * picture.shape[0] // picture.shape[1])
            wide = cv2.resize(picture, size, interpolation=cv2.INTER_CUBIC)
            cv2.imwrite("wide.png", wide, [cv2.IMWRITE_PNG_COMPRESSION, 6])
        if "film." in self.arguments and not Path("film.y4m").exists():
            footage(photo, CLIP_FRAMES, "")
            Path("clip.y4m").rename("film.y4m")
            encode = "ffmpeg -v error -i film.y4m -preset veryfast -crf 18 film.mp4"
            subprocess.run(encode.split(), check=True, stdin=subprocess.DEVNULL)
        return ours(self.arguments)


JOBS = [
    Job("y4m", "Halftone video, Y4M to Y4M", "halftone film.y4m -o ours.y4m"),
    Job("lines-video", "Lines video", "halftone film.y4m -o ours.y4m --rule lines"),
    Job("rgb-video", "RGB video", "halftone film.y4m -o ours.y4m --color rgb"),
    Job("mp4", "Halftone video, MP4 to MP4", "halftone film.mp4 -o ours.mp4"),
    Job("painted-film", "Painted video", "paint film.y4m -o ours.y4m --frames 0:29"),
    Job("tiff", "Halftone, 100 by 70 cm, to TIFF", "halftone wide.png -o ours.tif --size 100x70cm"),
    Job(
        "lines-tiff",
        "Lines, 100 by 70 cm, to TIFF",
        "halftone wide.png -o ours.tif --size 100x70cm --rule lines",
    ),
    Job(
        "engraving",
        "Lines, 200 by 140 cm at 600 dpi, two-level",
        "halftone wide.png -o ours.tif --size 200x140cm --dpi 600 --depth 1 --rule lines"
        " --radius 1.5mm",
    ),
    Job(
        "painted-tiff", "Painting, 10000 wide, to TIFF", "paint wide.png -o ours.tif --size 10000x"
    ),
    Job(
        "painted-png",
        "Painting, 8000 wide, to PNG",
        "paint wide.png -o ours.png --size 8000x",
    ),
    Job(
        "pdf",
        "CMYK PDF, 50 by 35 cm",
        "halftone wide.png -o ours.pdf --size 50x35cm --color cmyk",
    ),
    Job(
        "random",
        "Random lattice, 2048²",
        "pattern -o ours.png --size 2048x2048 --lattice random",
    ),
]
