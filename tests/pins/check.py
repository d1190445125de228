"""Renders each line of pins.txt, and compares its pixels with the pinned digest.

inputs/ holds what the commands read, and stored/ what releases wrote: recipes, the parts of a
picture and of a video, and runs that were stopped half way. Later releases have folders, such as
stored/0.2, and the others are 0.1.0's.

It needs only Python. Where there is no ffmpeg, it passes over the pins that need it.
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from decoders import read_picture, y4m_samples

HERE = Path(__file__).resolve().parent
FFMPEG_FILES = (".mp4", ".mkv", ".wav")
NOT_IN_BROWSERS = (*FFMPEG_FILES, ".y4m")


def digest_of(output: Path) -> str:
    digest = hashlib.sha256()
    if output.suffix in FFMPEG_FILES:
        decode = ["-fps_mode", "passthrough", "-f", "rawvideo", "-"]
        digest.update(subprocess.check_output(["ffmpeg", "-v", "error", "-i", output, *decode]))
    elif output.suffix == ".y4m":
        digest.update(y4m_samples(output))
    else:
        files = sorted(output.parent.glob("[0-9]*.png")) if "%" in output.name else [output]
        # A mural has only its panels.
        files = sorted(output.parent.glob(f"{output.stem}-r*c*{output.suffix}")) or files
        for picture in map(read_picture, files):
            digest.update(f"{picture.width}x{picture.height}".encode() + picture.samples)
    return digest.hexdigest()[:16]


def render(program: Path, command: list[str], flags: list[str]) -> str:
    """Returns the digest, or why there is none."""
    with tempfile.TemporaryDirectory() as folder:
        for files in ("inputs", "stored"):
            shutil.copytree(HERE / files, folder, dirs_exist_ok=True, copy_function=shutil.copy)
        extra = [] if command[0] == "merge" else flags
        run = subprocess.run(
            [program, *command, *extra, "--quiet"], cwd=folder, stderr=subprocess.PIPE, text=True
        )
        if run.returncode != 0:
            return f"(status {run.returncode}: {run.stderr.strip()})"
        return digest_of(Path(folder) / command[command.index("-o") + 1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="check only every so many")
    parser.add_argument("--stills", action="store_true", help="only those that a browser can draw")
    parser.add_argument("--write", action="store_true", help="pin what the program now draws")
    parser.add_argument("program", type=Path, help="morphogen, or a script that starts it")
    parser.add_argument("flags", nargs=argparse.REMAINDER, help="added to each render")
    arguments = parser.parse_args()

    lines = (HERE / "pins.txt").read_text().splitlines()
    chosen = [line.split() for line in lines if not line.startswith("#")][:: arguments.every]
    if arguments.stills:
        chosen = [pin for pin in chosen if not any(w.endswith(NOT_IN_BROWSERS) for w in pin)]
    has_ffmpeg = shutil.which("ffmpeg") is not None
    pins = [pin for pin in chosen if has_ffmpeg or not any(w.endswith(FFMPEG_FILES) for w in pin)]
    program, changed = arguments.program.resolve(), 0
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        results = pool.map(lambda pin: render(program, pin[1:], arguments.flags), pins)
        for (pinned, *command), found in zip(pins, results, strict=True):
            if found != pinned:
                print(found, *command, flush=True)
                changed += 1
                lines[lines.index(" ".join([pinned, *command]))] = " ".join([found, *command])
    if arguments.write:
        (HERE / "pins.txt").write_text("\n".join(lines) + "\n")
    print(f"{len(pins) - changed} of {len(pins)} pins hold; {len(chosen) - len(pins)} need ffmpeg")
    return 1 if changed or not pins else 0


if __name__ == "__main__":
    sys.exit(main())
