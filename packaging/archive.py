"""Lays out the archive's folder from built files. scripts/archive runs it.

Usage: archive.py FOLDER BUILD CUDA_BUILD whole|small
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from licences import write_licences

ROOT = Path(__file__).resolve().parent.parent

# The C and C++ libraries are the system's. The builder's own would need the builder's glibc.
SYSTEM_LIBRARY = re.compile(r"lib(c|m|mvec|dl|rt|pthread|resolv|stdc\+\+|gcc_s)\.so")

README = """\
morphogen, for any Linux with glibc 2.{glibc} and libstdc++ 6.0.{glibcxx}, or later ones.
Nothing needs installing:

    bin/morphogen halftone photo.jpg -o halftone.png
    bin/morphogen devices
    bin/morphogen report -o report.md

share/morphogen/benchmarks/on-card tests and times a card in depth; it needs Python 3.10.
share/licences lists the libraries in lib/ and their licences.
"""


def needed_by(file: Path) -> dict[str, Path]:
    listing = subprocess.check_output(["ldd", file], text=True)
    if "not found" in listing:
        raise SystemExit(f"{file} needs a library that is missing:\n{listing}")
    found = re.findall(r"(\S+) => (/.*) \(0x", listing)
    return {name: Path(path) for name, path in found if not SYSTEM_LIBRARY.match(name)}


def least_versions(files: list[Path]) -> dict[str, int]:
    listing = subprocess.check_output(["readelf", "--version-info", *files], text=True)
    prefixes = {"glibc": "GLIBC_2.", "glibcxx": "GLIBCXX_3.4."}
    return {
        name: max(map(int, re.findall(rf"Name: {re.escape(prefix)}(\d+)", listing)))
        for name, prefix in prefixes.items()
    }


def heic_decoders() -> list[Path]:
    """From version 1.16 on, libheif's decoder is a plug-in, which nothing links to."""
    return list(Path("/usr/lib").glob("*/libheif/plugins/libheif-libde265.so"))


def copy_sources(folder: Path, names: list[str]) -> None:
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__py*"))
        else:
            shutil.copy(ROOT / name, folder / name)


def main(folder: Path, build: Path, cuda_build: Path, is_whole: bool) -> None:
    own = [cuda_build / name for name in ("libmorphogen_cuda.so", "ceilings", "react_cuda")]
    borrowed: dict[str, Path] = {}
    if is_whole:
        own += [build / f"libmorphogen_{name}.so" for name in ("formats", "http", "lettering")]
        borrowed = {path.name: path for path in heic_decoders()}
    for file in [build / "morphogen", *own, *borrowed.values()]:
        borrowed |= needed_by(file)

    libraries = folder / "lib" / "morphogen"
    copies = {libraries / name: path for name, path in borrowed.items()}
    copies |= {libraries / path.name: path for path in own}
    copies[folder / "bin" / "morphogen"] = build / "morphogen"
    for copy, source in copies.items():
        subprocess.run(["install", "-D", "--strip", source, copy], check=True)
        # RPATH, unlike RUNPATH, comes before a cluster's LD_LIBRARY_PATH.
        path = "$ORIGIN" if copy.parent == libraries else "$ORIGIN/../lib/morphogen"
        subprocess.run(["patchelf", "--force-rpath", "--set-rpath", path, copy], check=True)

    shutil.copytree(build / "networks", libraries / "networks")
    write_licences(list(borrowed), True, folder / "share" / "licences")
    tools = ["benchmarks/on-card", "benchmarks/on_card", "benchmarks/peers", "tests/pins"]
    copy_sources(folder / "share" / "morphogen", tools)
    if is_whole:
        copy_sources(folder / "share" / "doc", ["README.md", "CHANGELOG.md", "docs"])
    (folder / "README.txt").write_text(README.format(**least_versions(list(copies))))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4] == "whole")
