"""Checks that includes point one way, no folder is a heap, and no two types share a name."""

import re
import sys
from collections import defaultdict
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
    "rules": ["pipeline"],
    "growth": ["core"],
    "effects": ["rules", "growth", "press"],
    "jobs": ["effects", "io"],
    "api": ["jobs", "backends"],
    "selftest": ["effects", "backends"],
    "bench": ["effects", "backends"],
}

TOPS = ("host", "cuda", "cli", "tests")
MOST_FILES = 30
TYPE = re.compile(r"(?:class|struct|union|enum class|enum) (\w+)( final)? [:{]")


def allowed(layer: str) -> set[str]:
    return {layer, "morphogen"}.union(*map(allowed, RESTS_ON[layer]))


def linked_types(path: Path) -> Iterator[str]:
    """The full names of the types that a file defines outside unnamed namespaces."""
    spaces: list[str] = []
    for line in path.read_text().splitlines():
        if space := re.fullmatch(r"namespace ?([\w:]*) \{", line):
            spaces.append(space[1])
        elif line.startswith("}  // namespace"):
            spaces.pop()
        elif all(spaces) and (kind := TYPE.match(line)):
            yield "::".join([*spaces, kind[1]])


def shared_names() -> list[str]:
    """The linker would give two such types one destructor, and say nothing."""
    homes: dict[str, set[str]] = defaultdict(set)
    for path in (path for top in TOPS for path in (ROOT / top).rglob("*.*")):
        if path.suffix in {".h", ".cpp", ".cu", ".cuh"}:
            for name in linked_types(path):
                homes[name].add(str(path.relative_to(ROOT)))
    return [
        f"{name} is defined in {' and '.join(sorted(files))}"
        for name, files in homes.items()
        if len(files) > 1
    ]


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
    wrong += shared_names()
    print("\n".join(wrong) or "Includes point one way.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
