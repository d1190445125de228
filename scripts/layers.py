"""Checks that includes point one way, as docs/architecture.md says."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Each folder may include those that it rests on, and all that they may.
RESTS_ON = {
    "core": [],
    "vector": ["core"],
    "io": ["vector"],
    "rule": ["core"],
    "cpu": ["rule"],
    "cuda": ["rule"],
    "backends": ["cpu"],
    "growth": ["rule"],
    "tiling": ["rule"],
    "effects": ["tiling", "growth"],
    "jobs": ["effects", "io"],
    "api": ["jobs", "backends"],
    "selftest": ["effects"],
    "bench": ["effects"],
}


def allowed(layer: str) -> set[str]:
    return {layer, "morphogen"}.union(*map(allowed, RESTS_ON[layer]))


def main() -> int:
    wrong = [
        f"{path.relative_to(ROOT)}: {layer} may not include {included}"
        for layer in RESTS_ON
        for path in (ROOT / ("cuda" if layer == "cuda" else f"host/{layer}")).rglob("*.*")
        for included in re.findall(r'#include "(\w+)/', path.read_text())
        if included not in allowed(layer)
    ]
    print("\n".join(wrong) or "Includes point one way.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
