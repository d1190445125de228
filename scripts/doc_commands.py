"""Runs the commands that the README, the docs and --help print.

doc_commands.py check PROGRAM            all of them, at small sizes, on made-up inputs
doc_commands.py gallery PROGRAM PHOTOS   those whose pictures the docs show, into docs/pictures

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

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PHOTOS = ["astronaut.png", "coffee.png", "rocket.jpg"]

# Later flags win. A command that names a pixel keeps its size, and must be small already.
SHRINKING_WRAPPER = """#!/bin/sh
case "$*" in
  bench*--sustain*) exec {program} "$@" --sizes 32 --sustain 0.1 ;;
  bench* | report*) exec {program} "$@" --sizes 32 --radii 2 --repeats 1 ;;
  preview*) {program} "$@" --no-browser --port 0 >address &
    until [ -s address ] || ! kill -0 $!; do sleep 0.1; done; rm address; kill $!; wait $! ;;
  *--start\\ [0-9]* | *--region* | merge* | devices | selftest) exec {program} "$@" ;;
  *) exec {program} "$@" --size 144x96 --dpi 100 ;;
esac
"""

MAKE_INPUTS = """
vips thumbnail docs/sample.png photo.png 150
for name in photo.jpg map.png logo.png {photos}; do vips copy photo.png "$name"; done
vips icc_transform photo.png inks.tif cmyk && convert inks.tif press.icc
ffmpeg -v error -f lavfi -i testsrc=96x64:25:0.2 -f lavfi -i sine=d=0.2 clip.mp4
cp clip.mp4 bunny.mp4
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


def check(program: str) -> None:
    setup = MAKE_INPUTS.format(photos=" ".join(PHOTOS))
    for commands in [*map(commands_in, PAGES), help_examples(program)]:
        if commands:
            with tempfile.TemporaryDirectory() as folder:
                wrapper = SHRINKING_WRAPPER.format(program=shlex.quote(program))
                run_all([setup, *commands], wrapper, Path(folder))


def gallery(program: str, photos: Path) -> None:
    text = "".join(page.read_text() for page in PAGES)
    shown = set(re.findall(r"pictures/([\w-]+\.(?:png|jpg|gif))", text))
    commands = [command for page in PAGES for command in commands_in(page)]
    makers = {name: [c for c in commands if f"-o {name}" in c] for name in shown}
    if unclear := sorted(name for name, found in makers.items() if len(found) != 1):
        raise SystemExit(f"exactly one command in the docs must make {', '.join(unclear)}")
    with tempfile.TemporaryDirectory() as folder:
        for photo in PHOTOS:
            shutil.copy(photos / photo, folder)
        shutil.copy(photos.parent / "clips" / "bunny.mp4", folder)
        wrapper = f'#!/bin/sh\nexec {shlex.quote(program)} "$@" --quiet\n'
        run_all([found[0] for found in makers.values()], wrapper, Path(folder))
        (ROOT / "docs" / "pictures").mkdir(exist_ok=True)
        for name in shown:
            shutil.copy(Path(folder) / name, ROOT / "docs" / "pictures")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["check", path]:
            check(os.path.abspath(path))
        case ["gallery", path, photo_folder]:
            gallery(os.path.abspath(path), Path(photo_folder))
        case _:
            raise SystemExit(__doc__)
