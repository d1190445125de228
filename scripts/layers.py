"""Checks that includes point one way, no folder is a heap, and the system's calls are in one."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Each folder may include those that it rests on, and all that they may.
RESTS_ON = {
    "core": [],
    "vector": ["core"],
    "filters": ["core"],
    "image": ["filters"],
    "press": ["image"],
    "io": ["press", "vector"],
    "stages": ["filters"],
    "pipeline": ["stages", "image"],
    "backends": ["pipeline"],
    "cuda": ["pipeline"],
    "chains": ["pipeline"],
    "effect": ["pipeline"],
    "source": ["effect", "chains"],
    "finish": ["effect", "chains", "press"],
    "models": ["source", "finish", "vector"],
    "delivery": ["source", "finish", "io"],
    "api": ["models", "delivery", "backends"],
    "selftest": ["models", "backends"],
    "bench": ["models", "delivery", "backends"],
}

TOPS = ("host", "cuda", "cli", "tests")
MOST_FILES = 30
SYSTEM_HEADER = re.compile(
    r"#include <((?:sys|linux)/.*|csignal|(?:unistd|fcntl|dlfcn|spawn|malloc|pthread)\.h)>"
)


def allowed(layer: str) -> set[str]:
    return {layer, "morphogen"}.union(*map(allowed, RESTS_ON[layer]))


def system_headers() -> Iterator[str]:
    for path in (path for top in TOPS[:-1] for path in (ROOT / top).rglob("*.*")):
        if path.suffix in {".h", ".cpp", ".cu"} and not path.is_relative_to(ROOT / "host/core/os"):
            for header in SYSTEM_HEADER.findall(path.read_text()):
                yield f"{path.relative_to(ROOT)}: only host/core/os may include <{header}>"


def main() -> int:
    wrong = [
        f"{path.relative_to(ROOT)}: {layer} may not include {included}"
        for layer in RESTS_ON
        for path in (ROOT / ("cuda" if layer == "cuda" else f"host/{layer}")).rglob("*.*")
        for included in re.findall(r'#include "(\w+)/', path.read_text())
        if included not in allowed(layer) and not (ROOT / layer / included).is_dir()
    ]
    wrong += [
        f"{folder.relative_to(ROOT)}: it holds more than {MOST_FILES} files"
        for top in TOPS
        for folder in (ROOT / top).glob("**")
        if sum(path.is_file() for path in folder.iterdir()) > MOST_FILES
    ]
    wrong += system_headers()
    print("\n".join(wrong) or "Includes point one way.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
