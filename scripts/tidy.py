"""Runs clang-tidy on each translation unit of a build, once, on all cores. Usage: tidy.py BUILD"""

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


def units(build: Path) -> dict[str, list[str]]:
    """Each file that g++ compiles, with its flags."""
    found: dict[str, list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        compiler, *words = shlex.split(entry["command"])
        if Path(compiler).name != "nvcc":
            found.setdefault(entry["file"], words[: words.index("-o")])
    return found


def tidy(file: str, flags: list[str]) -> bool:
    command = ["clang-tidy-14", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", file]
    result = subprocess.run([*command, "--", *flags, *EXTRA], capture_output=True, check=False)
    if result.returncode != 0:
        sys.stdout.buffer.write(result.stdout + result.stderr)
    return result.returncode == 0


def main(build: Path) -> int:
    found = units(build)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        clean = list(pool.map(tidy, found.keys(), found.values()))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} translation units are clean")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
