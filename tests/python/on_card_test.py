"""benchmarks/on-card, with the emulator in place of a card and stand-ins for NVIDIA's tools."""

import json
import os
import re
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["MORPHOGEN_PROGRAM"]).parent

# It drops its own options, and runs the program.
TOOL = 'while [ "${1#/}" = "$1" ]; do shift; done; "$@" || exit'
METRICS = """echo '"ID","Metric Name","Metric Unit","Metric Value"
"0","Duration","ns","1,024"'"""


def write_script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


@pytest.fixture
def rehearse(tmp_path):
    archive = tmp_path / "an archive"
    for name in ("ceilings", "react_cuda"):
        write_script(archive / "lib/morphogen" / name, f'exec "{BUILD}/{name}-emulated" "$@"')
    write_script(archive / "bin/compute-sanitizer", TOOL)
    write_script(archive / "bin/ncu", f"{TOOL}\n{METRICS}")

    def run(*arguments, planted=""):
        write_script(
            archive / "bin/morphogen", f'{planted}\nexec "{BUILD}/morphogen-emulated" "$@"'
        )
        path = f"{archive / 'bin'}:{os.environ['PATH']}"
        command = [ROOT / "benchmarks/on-card", "--rehearse", "--archive", archive, *arguments]
        result = subprocess.run(
            [*command, "--out", tmp_path / "out"],
            env=os.environ | {"MORPHOGEN_REHEARSAL": "1", "PATH": path},
        )
        assert sorted(os.listdir(tmp_path / "out")) == ["on-card.json", "on-card.log"]
        phases = json.loads((tmp_path / "out/on-card.json").read_text())["phases"]
        return result.returncode, {p: {s["name"]: s for s in phases[p]} for p in phases}

    return run


def test_every_phase_gives_its_figures(rehearse):
    status, phases = rehearse()
    assert status == 0 and len(phases) == 9
    for steps in phases.values():
        for step in steps.values():
            assert step["outcome"] == "ok" or re.search("Python has no|nvidia-smi", step["detail"])
    assert 0 < phases["machine"]["selftest"]["figures"]["worst_fft_miss"] < 0.25
    assert "5 of 5 pins hold" in phases["pins"]["fft"]["figures"]["output"]
    assert phases["jobs"]["video: pixels"]["figures"].keys() == {"cpu", "cuda", "auto"}
    assert phases["jobs"]["video on cuda"]["peak_host_bytes"] > 1 << 20
    assert phases["ceilings"]["cold"]["figures"]["cufft_warm_plan_seconds"] > 0
    assert phases["benchmark"]["sweep of bank"]["figures"]["sweep"]["points"][1]["fft"]
    assert phases["peers"]["plain CUDA over ours"]["figures"]["warm"] > 0
    assert phases["profile"]["flip_step"]["figures"] == {"Duration (ns)": ["1,024"]}


def test_it_survives_a_fault_wrong_pixels_and_a_hang(rehearse):
    planted = """case "$*" in
      *cuda*classic*) export MORPHOGEN_EMULATOR=fail_call=cudaLaunchKernelEx,fail_with=700 ;;
      pattern*cuda*) set -- "$@" --seed 2 ;;
      react*cuda*) sleep 1000 ;;
    esac"""
    start = time.monotonic()
    status, phases = rehearse("jobs", "ceilings", "--seconds", "12", planted=planted)
    assert status == 1 and time.monotonic() - start < 40
    outcomes = {name: step["outcome"] for name, step in phases["jobs"].items()}
    assert "error 700" in phases["jobs"]["classic on cuda"]["detail"]
    assert outcomes["print: pixels"] == "ok" and outcomes["pattern: pixels"] == "failed"
    assert outcomes["react on cuda"] == "hung" and outcomes["video on cpu"] == "skipped"
    assert phases["ceilings"]["cold"]["outcome"] == "ok"
    # A later call keeps the other phases' results.
    status, later = rehearse("ceilings")
    assert status == 0 and later["jobs"] == phases["jobs"]


def test_the_profiled_kernels_exist():
    module = BUILD / "libmorphogen_cuda.so"
    if not module.exists():
        pytest.skip("there was no nvcc to build the module")
    symbols = subprocess.check_output(["nm", "--demangle", module], text=True)
    listing = "from phases import HOT_KERNELS; print(*HOT_KERNELS)"
    kernels = subprocess.check_output(["python3", "-Bc", listing], cwd=ROOT / "benchmarks/on_card")
    assert [name for name in kernels.decode().split() if name not in symbols] == []


def test_the_plain_cuda_reaction_is_the_plain_loop(tmp_path):
    source = ROOT / "benchmarks/peers/react_plain.cpp"
    subprocess.run(["g++", "-std=c++20", source, "-o", tmp_path / "plain"], check=True)
    subprocess.run([tmp_path / "plain", "loop.pgm", "70", "200"], cwd=tmp_path, check=True)
    kernel = [BUILD / "react_cuda-emulated", "kernel.pgm", "70", "200", "0"]
    subprocess.run(kernel, cwd=tmp_path, check=True)
    loop, kernel = ((tmp_path / name).read_bytes() for name in ("loop.pgm", "kernel.pgm"))
    assert max(abs(a - b) for a, b in zip(loop, kernel, strict=True)) <= 1 < 50 < max(loop[20:])
