"""Renders each line of pins.txt, and compares its pixels with the pinned digest.

Usage: check.py PROGRAM [FLAG...]    The flags are added to each command that renders.

inputs/ holds what the commands read, and stored/ what releases wrote: recipes, the parts of a
picture and of a video, and runs that were stopped half way. Later releases have folders, such as
stored/0.2, and the others are 0.1.0's. ImageMagick and ffmpeg decode the results, so that a fault
in our own reader cannot hide one in our writer.

PROGRAM may be a script that starts the program, as under an emulator.
"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
VIDEOS = (".mp4", ".mkv", ".y4m")


def digest_of(command: list[str], folder: Path) -> str:
    output = folder / command[command.index("-o") + 1]
    if output.suffix in VIDEOS:
        decode = ["-fps_mode", "passthrough", "-f", "rawvideo", "-"]
        frames = subprocess.check_output(["ffmpeg", "-v", "error", "-i", str(output), *decode])
        return hashlib.sha256(frames).hexdigest()[:16]
    files = sorted(output.parent.glob("[0-9]*.png")) if "%" in output.name else [output]
    # A mural has only its panels.
    files = sorted(output.parent.glob(f"{output.stem}-r*c*{output.suffix}")) or files
    samples = "cmyk:-" if "cmyk" in command else "rgba:-"
    digest = hashlib.sha256()
    for file in files:
        digest.update(subprocess.check_output(["identify", "-format", "%wx%h", file]))
        digest.update(
            subprocess.check_output(["convert", file, "-depth", "16", "-endian", "MSB", samples])
        )
    return digest.hexdigest()[:16]


def render(program: str, command: list[str], flags: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        for files in ("inputs", "stored"):
            shutil.copytree(HERE / files, folder, dirs_exist_ok=True, copy_function=shutil.copy)
        extra = [] if command[0] == "merge" else flags
        subprocess.run([program, *command, *extra, "--quiet"], cwd=folder, check=True)
        return digest_of(command, Path(folder))


def main(program: str, flags: list[str]) -> int:
    lines = (HERE / "pins.txt").read_text().splitlines()
    pins = [line.split() for line in lines if not line.startswith("#")]
    changed = 0
    for pinned, *command in pins:
        if (found := render(program, command, flags)) != pinned:
            print(found, *command)
            changed += 1
    print(f"{len(pins) - changed} of {len(pins)} pins hold", file=sys.stderr)
    return 1 if changed or not pins else 0


if __name__ == "__main__":
    sys.exit(main(str(Path(sys.argv[1]).resolve()), sys.argv[2:]))
