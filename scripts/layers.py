"""Checks that includes point one way and no folder is a heap, as docs/architecture.md says."""

import re
import sys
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

MOST_FILES = 30


def allowed(layer: str) -> set[str]:
    return {layer, "morphogen"}.union(*map(allowed, RESTS_ON[layer]))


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
        for top in ("host", "cuda", "cli", "tests")
        for folder in (ROOT / top).glob("**")
        if sum(path.is_file() for path in folder.iterdir()) > MOST_FILES
    ]
    print("\n".join(wrong) or "Includes point one way.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
