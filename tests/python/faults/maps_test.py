"""Masks, mattes and maps are data, and not photographs."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from faulting import FAULTS, ink, ours, refusal, save, shared, strips, tool

STEPS = [0, 1 / 3, 2 / 3, 1]
MASK = "halftone black.png -o o.png --radius 2 --mask"


@pytest.fixture(autouse=True)
def black():
    save("black.png", np.zeros((96, 160), np.uint8))


def steps(values, kind=np.uint8):
    return np.tile(np.repeat(values, 40), (96, 1)).astype(kind)


def bars(folder):
    """Where the ink begins in each frame."""
    return [np.argmax(ink(file).mean(0) > 0.5) for file in sorted(Path(folder).glob("*.png"))]


@shared
@pytest.mark.parametrize(
    "mask, right",
    [
        ("alpha-mask.png", STEPS),
        ("grey-mask.exr", STEPS),
        ("one-channel.exr", [0, 0, 1, 1]),
        ("profiled-mask.png", STEPS),
        ("profiled-mask.png --ignore-profile", STEPS),
        ("label-mask.png", [0, 0, 1, 1]),
    ],
)
def test_the_shared_masks(mask, right):
    ours(f"{MASK} @{mask}")
    assert strips("o.png") == pytest.approx(right, abs=0.04)


@pytest.mark.parametrize("channel", ["R", "A", "Y", "Z"])
def test_a_lone_channel_of_any_name(channel):
    save("m.png", steps([0, 85, 170, 255]))
    tool(f"oiiotool m.png --chnames {channel} -d half -o m.exr")
    ours(f"{MASK} m.exr")
    assert strips("o.png") == pytest.approx(STEPS, abs=0.04)


def test_a_cut_out_is_its_transparency_and_an_opaque_picture_its_greys():
    sitter = np.random.default_rng(1).integers(0, 90, (96, 160, 3))
    save("cut.png", np.dstack([sitter, steps([0, 85, 170, 255])]).astype(np.uint8))
    save("opaque.png", np.dstack([steps([0, 85, 170, 255])] * 3 + [steps([255] * 4)]))
    save("deep.png", steps([0, 0, 1, 1], np.uint16))
    for name, right in (("cut", STEPS), ("opaque", STEPS), ("deep", [0, 0, 1, 1])):
        ours(f"{MASK} {name}.png")
        assert strips("o.png") == pytest.approx(right, abs=0.04), name


def test_several_labels_are_refused():
    save("m.png", steps([0, 1, 2, 3]))
    assert "from 0 to 3" in refusal(f"{MASK} m.png")


def test_a_name_may_hold_a_colon():
    save("mask 12:30.png", steps([0, 85, 170, 255]))
    ours(f"{MASK} 'mask 12:30.png'")
    assert strips("o.png") == pytest.approx(STEPS, abs=0.04)


def test_masks_multiply():
    save("m.png", steps([0, 85, 170, 255]))
    save("n.png", steps([255, 255, 128, 0]))
    ours(f"{MASK} m.png --mask n.png")
    assert strips("o.png") == pytest.approx([0, 1 / 3, 1 / 3, 0], abs=0.04)
    ours(f"{MASK} m.png --mask x:1:0 --crop 80,0,80,96 --size 160x")
    assert strips("o.png") == pytest.approx([7 / 12, 5 / 12, 3 / 8, 1 / 8], abs=0.04)


@shared
def test_a_mask_on_its_side_is_refused_with_both_shapes():
    said = refusal("halftone @turned.jpg -o o.png --mask @sideways-mask.png")
    assert "160x96" in said and "96x160" in said


def test_a_mask_of_another_shape_is_refused_and_one_of_another_size_is_not():
    save("m.png", np.full((96, 96), 200, np.uint8))
    assert "96x96" in refusal(f"{MASK} m.png")
    assert "stretched" in ours("halftone black.png -o o.png --gamma m.png:1:2")
    save("m.png", np.full((29, 49), 200, np.uint8))
    assert "stretched" not in ours(f"{MASK} m.png")


@shared
@pytest.mark.parametrize("matte", ["alpha-matte.mov", "fast-matte.mp4"])
def test_a_mattes_bar_keeps_time(matte):
    ours(f"halftone @black.mp4 -o frames --radius 2 --mask @{matte}")
    assert bars("frames") == pytest.approx(range(0, 128, 16), abs=2)


@shared
def test_a_clip_of_varying_rate_gets_the_matte_of_each_moment():
    ours("halftone @vfr.mp4 -o frames --radius 2 --mask @vfr-matte.mp4")
    Path("matte").mkdir()
    tool("ffmpeg -i @vfr-matte.mp4 -vf negate matte/%d.png")
    assert bars("frames") == pytest.approx([bars("matte")[i * 15 // 20] for i in range(12)], abs=2)


@shared
def test_a_gap_in_a_matte_is_refused_unless_the_clip_has_it_too():
    shutil.copytree(FAULTS / "gap-matte", "gap")
    assert "frame 4" in refusal("halftone @black.mp4 -o frames --mask gap/%04d.png")
    assert bars("frames") == []
    ours("halftone gap/%04d.png -o frames --mask gap/%04d.png")
    assert len(bars("frames")) == 9
