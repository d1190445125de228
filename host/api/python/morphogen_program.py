"""The `morphogen` command of an installed wheel.

It is apart from the package so that it starts without loading NumPy.
"""

import os
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).resolve().parent / "morphogen" / "_native" / "morphogen"
    os.execv(program, ["morphogen", *sys.argv[1:]])
