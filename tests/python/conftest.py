import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

pytest.register_assert_rewrite("browsing")

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("MORPHOGEN_PROGRAM", str(ROOT / "build" / "morphogen"))


def read(path):
    image = Image.open(path)
    return np.asarray(image.convert({"P": "RGB", "1": "L"}.get(image.mode, image.mode)))


def program(*words):
    subprocess.run([PROGRAM, *map(str, words), "--quiet"], check=True)


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    """Each test has a folder of its own, with a photograph in it."""
    monkeypatch.chdir(tmp_path)
    shared = ROOT.parent / "shared" / "photos" / "coffee.png"
    picture = Image.open(shared if shared.exists() else ROOT / "docs" / "sample.png").convert("RGB")
    Image.fromarray(np.asarray(picture.resize((300, 200)))).save("photo.png")
    picture.resize((2100, 1400), Image.Resampling.BICUBIC).save("photo.jpg")
