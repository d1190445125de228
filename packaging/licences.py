"""Collects the licences of the libraries that a wheel or an archive holds, from Debian's records.

Usage: licences.py WHEEL_FOLDER, for a wheel that auditwheel has repaired and that is unpacked.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

# These are compiled into morphogen's own files.
HEADER_PACKAGES = [
    "libcli11-dev",
    "libflatbuffers-dev",
    "libhwy-dev",
    "libtomlplusplus-dev",
    "nlohmann-json3-dev",
]
COMMON = Path("/usr/share/common-licenses")

PREFACE = """\
Other people's work in this copy of morphogen. Each line gives a file, the Debian package that it
came from, and its chief licence. The full terms are in this folder, under the package's name, and
'apt-get source PACKAGE=VERSION' gives its source.

"""
NETWORKS = """
The folder networks holds three of Google's, from MediaPipe, with their licence: Apache 2.0.
"""
CUDA = """
libmorphogen_cuda.so holds NVIDIA's CUDA runtime, under the CUDA Toolkit's licence
(https://docs.nvidia.com/cuda/eula/), and parts of Thrust (Apache 2.0) and CUB (BSD 3-clause).
"""


def dpkg_query(*arguments: str) -> str:
    return subprocess.check_output(["dpkg-query", *arguments], text=True)


def package_of(library: str) -> str:
    """Of a library such as libz.so.1, or libz-0123abcd.so.1 as auditwheel renames it."""
    name = re.sub(r"-[0-9a-f]{8}(?=[.-])", "", library, count=1)
    return dpkg_query("--search", f"*/lib/*/{name}").split(":")[0]


def chief_licence(terms: str) -> str:
    for paragraph in terms.split("\n\n"):
        if re.search(r"^Files:\s+\*\s*$", paragraph, re.MULTILINE):
            return str(re.findall(r"^License:\s*(.*)", paragraph, re.MULTILINE)[0])
    return "see its file"


def write_licences(libraries: list[str], has_cuda: bool, folder: Path) -> None:
    """Fails for a library whose licence is unknown."""
    folder.mkdir(parents=True)
    owners = [(library, package_of(library)) for library in sorted(libraries)]
    lines = []
    for file, package in owners + [("compiled in", package) for package in HEADER_PACKAGES]:
        source = Path("/usr/share/doc", package, "copyright")
        shutil.copyfile(source, folder / f"{package}.txt")
        terms = source.read_text()
        for text in COMMON.iterdir():
            if re.search(rf"{re.escape(str(text))}(?![\w-]|\.\d)", terms):
                shutil.copyfile(text, folder / f"{text.name}.txt")
        version = dpkg_query("--show", "--showformat=${Version}\n", package).split()[0]
        lines.append(f"{file}: {package} {version}: {chief_licence(terms)}\n")
    (folder / "README.txt").write_text(
        PREFACE + "".join(lines) + NETWORKS + (CUDA if has_cuda else "")
    )


if __name__ == "__main__":
    wheel = Path(sys.argv[1])
    bundled = [*wheel.glob("morphogen.libs/*"), *wheel.glob("morphogen/_native/libheif-*")]
    write_licences(
        [library.name for library in bundled],
        any(wheel.glob("morphogen/_native/libmorphogen_cuda.so")),
        next(wheel.glob("*.dist-info")) / "licenses",
    )
