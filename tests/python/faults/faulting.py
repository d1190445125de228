"""What the tests of hard files and careless commands share. Other programs check the results."""

import shlex
import subprocess

import numpy as np
import pytest
from PIL import Image

from conftest import PROGRAM, ROOT, read

FAULTS = ROOT.parent / "shared" / "faults" / "0.3"
PATCHES = [(200, 60, 50), (60, 170, 80), (70, 90, 200), (128, 128, 128)]
UNCHANGED = "--mix 1 --impasto 0 --stroke 4000"

shared = pytest.mark.skipif(not FAULTS.exists(), reason="../shared is not on this machine")


def attempt(line, timeout=120):
    """`@name` stands for that file of the shared faults."""
    words = [str(FAULTS / word[1:]) if word[0] == "@" else word for word in shlex.split(line)]
    return subprocess.run([PROGRAM, *words], capture_output=True, text=True, timeout=timeout)


def ours(line):
    """Returns what it said."""
    result = attempt(line)
    assert result.returncode == 0, result.stderr
    return result.stderr


def refusal(line, timeout=120):
    result = attempt(line + " --quiet", timeout)
    assert result.returncode in (1, 2) and result.stderr.count("\n") == 1, result.stderr
    return result.stderr


def tool(line):
    words = [str(FAULTS / word[1:]) if word[0] == "@" else word for word in shlex.split(line)]
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def save(name, values, **options):
    Image.fromarray(np.asarray(values)).save(name, **options)


def ink(name):
    return 1 - np.asarray(Image.open(name).convert("L")) / 255


def strips(name):
    """The ink in the middles of four strips, from the left."""
    return [part[:, 8:-8].mean() for part in np.array_split(ink(name), 4, axis=1)]


def given_back(name, flags=""):
    ours(f"paint {name} -o back.png {UNCHANGED} {flags}")
    return read("back.png").astype(int)


def patches(pixels):
    """The middles of the four quarters."""
    height, width = pixels.shape[:2]
    return pixels[height // 4 :: height // 2, width // 4 :: width // 2, :3].reshape(4, 3)
