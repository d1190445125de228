"""Runs the commands that the README, the docs and --help print.

doc_commands.py check PROGRAM                      all of them, at small sizes, on made-up inputs
doc_commands.py gallery PROGRAM PHOTOS [NAME...]   those whose pictures the docs show, into
                                                   docs/pictures; or those whose names begin so

The clip is clips/bunny.mp4, beside PHOTOS.

A command is an `sh` block, or a `morphogen ... -o ...` in backticks. Blocks marked `bash` build or
install, and are not run.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from strips import strips, unshown_flags

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
PHOTOS = ["astronaut.png", "coffee.png", "rocket.jpg"]
# A larger halftone is cut down to a few colours, to keep the repository small.
LARGE_PNG_BYTES = 300_000

# Later flags win. A command that names a pixel keeps its size, and must be small already.
SHRINKING_WRAPPER = """#!/bin/sh
case "$*" in
  bench*--sustain*) exec {program} "$@" --sizes 32 --sustain 0.1 ;;
  bench* | report*) exec {program} "$@" --sizes 32 --radii 2 --repeats 1 ;;
  preview*) {program} "$@" --no-browser --port 0 >address &
    until [ -s address ] || ! kill -0 $!; do sleep 0.1; done; rm address; kill $!; wait $! ;;
  *--start\\ [0-9]* | *--region* | merge* | maps* | devices | selftest) exec {program} "$@" ;;
  *--size\\ 6x3m*) exec {program} "$@" --dpi 5 ;;
  compose*.toml*) exec {program} "$@" --dpi 50 ;;
  *--margin\\ 25mm* | *print.toml*) exec {program} "$@" --dpi 50 ;;
  *) exec {program} "$@" --size 144x96 --dpi 100 ;;
esac
"""

MAKE_INPUTS = """
vips thumbnail docs/sample.png photo.png 150
for name in photo.jpg map.png logo.png {photos}; do vips copy photo.png "$name"; done
vips icc_transform photo.png inks.tif cmyk && convert inks.tif press.icc
vips icc_transform photo.png wide.tif p3 && convert wide.tif inkjet.icc
ffmpeg -v error -f lavfi -i testsrc=96x64:25:0.2 -f lavfi -i sine=d=0.2 clip.mp4
cp clip.mp4 bunny.mp4 && cp clip.mp4 singer.mp4
ffmpeg -v error -i clip.mp4 song.mp3 -frames:v 1 drawn.png
printf 'sent,measured\\n25,38\\n50,68\\n75,88\\n' >press.csv
mkdir in photos && ffmpeg -v error -i clip.mp4 in/%04d.png && cp photo.jpg map.png photos
"""

CLUSTER = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "SLURM_ARRAY_TASK_ID": "0",
    "SLURM_ARRAY_TASK_COUNT": "1",
}


def commands_in(page: Path) -> list[str]:
    pattern = r"```sh\n(.*?)```|`(morphogen [a-z]+ [^`\n]*-o [^`\n]*\.[^`\n]*)`"
    found = re.findall(pattern, page.read_text(), re.DOTALL)
    return [(block or span).replace("scripts/run", "morphogen") for block, span in found]


def help_examples(program: str) -> list[str]:
    def help_of(*words: str) -> str:
        return subprocess.check_output([program, *words, "--help"], text=True)

    names = re.findall(r"^  (\w+)", help_of().split("Subcommands:")[1], re.MULTILINE)
    examples = [help_of(name).split("Example:")[1].strip() for name in names]
    parts = "for i in 0 1; do morphogen pattern --size 9x9 -o print.part-%d.tif --shard $i/2; done"
    return [parts, *examples]


def run_all(commands: list[str], wrapper: str, folder: Path) -> None:
    (folder / "bin").mkdir()
    (folder / "bin" / "morphogen").write_text(wrapper)
    (folder / "bin" / "morphogen").chmod(0o755)
    (folder / "bin" / "srun").write_text('#!/bin/sh\nexec "$@"\n')
    (folder / "bin" / "srun").chmod(0o755)
    (folder / "docs").mkdir()
    shutil.copy(ROOT / "docs" / "sample.png", folder / "docs")
    environment = os.environ | CLUSTER | {"PATH": f"{folder / 'bin'}:{os.environ['PATH']}"}
    for command in commands:
        print(command, flush=True)
        shell = ["bash", "-euo", "pipefail", "-c", command]
        subprocess.run(shell, cwd=folder, env=environment, stdin=subprocess.DEVNULL, check=True)


def broken_links() -> list[str]:
    def headings(page: Path) -> set[str]:
        found = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in found}

    broken = []
    for page in PAGES:
        for name, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (heading and heading not in headings(target)):
                broken.append(f"{page.name}: {name}#{heading}")
    return broken


def check(program: str) -> None:
    if broken := broken_links():
        raise SystemExit(f"these links lead nowhere: {', '.join(broken)}")
    if unshown := unshown_flags(program):
        raise SystemExit(f"docs/flags.md needs a strip for {', '.join(sorted(unshown))}")
    setup = MAKE_INPUTS.format(photos=" ".join(PHOTOS))
    for commands in [*map(commands_in, PAGES), help_examples(program)]:
        if commands:
            with tempfile.TemporaryDirectory() as folder:
                wrapper = SHRINKING_WRAPPER.format(program=shlex.quote(program))
                run_all([setup, *commands], wrapper, Path(folder))


def makers_of_pictures() -> dict[str, str]:
    """The command for each picture that the docs show, in the order in which they are printed."""
    text = "".join(page.read_text() for page in PAGES)
    shown = set(re.findall(r"pictures/([\w-]+\.(?:png|jpg|gif))", text))
    commands = [command for page in PAGES for command in commands_in(page)]

    def makes(command: str, name: str) -> bool:
        # A mural's map is named after its panels, and `convert` takes its output last.
        return f"-o {name.replace('-map.jpg', '.tif')}" in command or command.endswith(f" {name}\n")

    found = [(name, command) for command in commands for name in shown if makes(command, name)]
    if unclear := sorted(name for name in shown if [n for n, _ in found].count(name) != 1):
        raise SystemExit(f"exactly one command in the docs must make {', '.join(unclear)}")
    maps = {
        name: f"{command}convert {name.replace('.jpg', '.png')} -resize 900x -quality 75 {name}"
        for name, command in found
        if name.endswith("-map.jpg")
    }
    return dict(found) | maps | {strip.name: strip.script() for strip in strips()}


def gallery(program: str, photos: Path, beginnings: tuple[str, ...]) -> None:
    makers = {name: c for name, c in makers_of_pictures().items() if name.startswith(beginnings)}
    with tempfile.TemporaryDirectory() as folder:
        for photo in PHOTOS:
            shutil.copy(photos / photo, folder)
        shutil.copy(photos.parent / "clips" / "bunny.mp4", folder)
        wrapper = f'#!/bin/sh\nexec {shlex.quote(program)} "$@" --quiet\n'
        run_all(list(makers.values()), wrapper, Path(folder))
        (ROOT / "docs" / "pictures" / "strips").mkdir(parents=True, exist_ok=True)
        for name in makers:
            made = Path(folder) / name
            if made.suffix == ".png" and made.stat().st_size > LARGE_PNG_BYTES:
                subprocess.run(["convert", made, "+dither", "-colors", "32", made], check=True)
            shutil.copy(made, ROOT / "docs" / "pictures" / name)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["check", path]:
            check(os.path.abspath(path))
        case ["gallery", path, photo_folder, *names]:
            gallery(os.path.abspath(path), Path(photo_folder), tuple(names or [""]))
        case _:
            raise SystemExit(__doc__)
