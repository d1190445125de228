"""The small archive, which is also how CI compiles for Hopper, with spills as errors."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ["MORPHOGEN_PROGRAM"])


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    if not PROGRAM.with_name("libmorphogen_cuda.so").exists():
        pytest.skip("there is no nvcc")
    made = subprocess.check_output([ROOT / "scripts/archive", "--arch", "90"], text=True).strip()
    folder = tmp_path_factory.mktemp("a folder with blanks")
    subprocess.run(["tar", "-xf", made, "-C", folder], check=True)
    return folder / "morphogen"


def test_it_gives_the_builds_pixels_with_its_own_libraries(archive, tmp_path):
    for name, program in (("built.tif", PROGRAM), ("archived.tif", archive / "bin/morphogen")):
        job = ["halftone", ROOT / "docs/sample.png", "-o", tmp_path / name, "--size", "1200x"]
        subprocess.run([program, *job], env={}, check=True)
    assert (tmp_path / "built.tif").read_bytes() == (tmp_path / "archived.tif").read_bytes()
    for file in (archive / "bin/morphogen", *(archive / "lib/morphogen").glob("*.so*")):
        found = re.findall(
            r"(\S+?)\.so\S* => (.*)", subprocess.check_output(["ldd", file], text=True)
        )
        outside = {name for name, path in found if not path.startswith(str(archive))}
        assert outside <= {"libc", "libm", "libstdc++", "libgcc_s"}


def test_it_is_small_and_for_hopper_and_asks_little_of_the_system(archive):
    assert sum(file.stat().st_size for file in archive.rglob("*")) <= 28_000_000
    module = (archive / "lib/morphogen/libmorphogen_cuda.so").read_bytes()
    assert set(re.findall(rb"-arch (sm_\d+)", module)) == {b"sm_90"}
    if "bookworm" in Path("/etc/os-release").read_text():
        assert "glibc 2.34 and libstdc++ 6.0.29" in (archive / "README.txt").read_text()


def test_it_has_the_licence_of_each_library(archive):
    index = (archive / "share/licences/README.txt").read_text()
    for library in (archive / "lib/morphogen").glob("*.so.*"):
        (package,) = re.findall(rf"^{re.escape(library.name)}: (\S+)", index, re.MULTILINE)
        assert "opyright" in (archive / f"share/licences/{package}.txt").read_text()
    assert re.search(r"^libjbig.*GPL", index, re.MULTILINE)


def test_on_card_runs_from_it(archive, tmp_path):
    on_card = [archive / "share/morphogen/benchmarks/on-card", "ceilings", "--out", tmp_path]
    said = subprocess.run(on_card, stdout=subprocess.PIPE, text=True).stdout
    assert re.search("ok +ceilings: cold|cold.*cudaStreamCreateWithFlags failed", said)
