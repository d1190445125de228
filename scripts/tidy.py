"""Runs clang-tidy on all the C++ of a build, on all cores. Usage: tidy.py BUILD"""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# The vector code is the same for every instruction set, so one is enough.
EXTRA = ["-DHWY_COMPILE_ONLY_STATIC", "-Wno-unknown-warning-option", "-Wno-ignored-attributes"]
# Some of g++'s options mean nothing to clang.
EXTRA += ["-Wno-unused-command-line-argument"]
# clang finds this in g++ 12's own std::stable_sort. g++ reports it for the project's code.
EXTRA += ["-Wno-deprecated-declarations"]


def units(build: Path) -> dict[str, list[str]]:
    """Each file that g++ compiles, with its flags."""
    found: dict[str, list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        compiler, *words = shlex.split(entry["command"])
        if Path(compiler).name != "nvcc":
            found.setdefault(entry["file"], words[: words.index("-o")])
    return found


def joined(found: dict[str, list[str]]) -> dict[str, list[str]]:
    """Joins each target's folders into one unit, so that the headers are read once."""
    result: dict[str, list[str]] = {}
    texts: dict[str, str] = {}
    for file, flags in found.items():
        folder = Path(file).parent
        unit = file
        if folder.name == "Unity":
            unit = str(folder / "tidy.cpp")
            texts[unit] = texts.get(unit, "") + Path(file).read_text()
        result[unit] = flags
    for unit, text in texts.items():
        Path(unit).write_text(text)
    return result


def tidy(file: str, flags: list[str]) -> bool:
    # Earlier versions also search the system's headers, which takes twice as long.
    command = ["clang-tidy-22", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", file]
    result = subprocess.run([*command, "--", *flags, *EXTRA], capture_output=True, check=False)
    if result.returncode != 0:
        sys.stdout.buffer.write(result.stdout + result.stderr)
    return result.returncode == 0


def main(build: Path) -> int:
    found = joined(units(build))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        clean = list(pool.map(tidy, found.keys(), found.values()))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} translation units are clean")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
