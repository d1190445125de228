"""What reaches a printer or a player is what was asked for."""

import json
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
import vpype
from PIL import Image

from conftest import read
from faulting import UNCHANGED, ink, ours, refusal, save, shared, tool

SHIRT = (
    "halftone photo.png --size 6x4cm --dpi 600 --radius 0.7mm --depth 1 --paper black --underbase "
    "--inks 'Orange=#ff7020,Navy=#202850,White=white' --choke 0.2mm --least-coverage 6"
)


def likeness(first, second):
    """The correlation of two pictures' fine detail, at the smaller one's size."""
    small, large = sorted(
        (Image.open(name).convert("L") for name in (first, second)), key=lambda p: p.width
    )
    details = []
    for picture in (small, large.resize(small.size, Image.Resampling.BOX)):
        coarse = picture.reduce(8).resize(small.size, Image.Resampling.BILINEAR)
        details.append((np.asarray(picture, float) - np.asarray(coarse)).ravel())
    return np.corrcoef(*details)[0, 1]


def probe(name):
    return json.loads(tool(f"ffprobe -show_format -show_streams -show_chapters -of json {name}"))


@pytest.mark.parametrize("flags", ["", "--min-mark 0.5mm"])
def test_a_shirts_plates_print_its_proof(flags):
    ours(f"{SHIRT} -o shirt.png {flags}")
    proof = read("shirt.png")
    cloth = np.zeros_like(proof)
    for plate, colour in enumerate([(255,) * 3, (255, 112, 32), (32, 40, 80), (255,) * 3]):
        cloth[ink(f"shirt-{plate}.png") > 0.5] = colour
    assert np.array_equal(cloth, proof)
    orange, white = (ink(f"shirt-{plate}.png") > 0.5 for plate in (1, 3))
    assert orange.mean() > 0.1 and (flags or not (orange & white).any())


def test_an_underbase_is_a_layer_of_its_own():
    ours(f"{SHIRT} -o shirt.svg")
    assert sorted(vpype.read_multilayer_svg("shirt.svg", 1).layers) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "job",
    [
        "halftone photo.jpg",
        "halftone photo.jpg --margin 3.3mm --preset coral",
        "halftone photo.jpg --rule lines",
        "halftone photo.jpg --rule classic",
        "halftone photo.jpg --rule pen",
        "pattern",
        "pattern --preset zebra",
        "react --iterations 1500",
        "multiscale --iterations 20 --impasto 0",
        "grow --starts 9 --impasto 1",
        "paint photo.jpg",
        "paint photo.jpg --brush flat",
    ],
)
def test_only_the_pixels_change_with_the_resolution(job):
    for dpi in (131, 400):
        ours(f"{job} --size 9.1x6.3cm --dpi {dpi} -o {dpi}.png")
    assert likeness("131.png", "400.png") > 0.8
    assert ink("131.png").mean() == pytest.approx(ink("400.png").mean(), abs=0.02)


@pytest.mark.parametrize(
    "job", ["react --iterations 1500", "multiscale --iterations 20 --impasto 0"]
)
def test_a_living_pattern_is_the_same_at_every_size(job):
    for width in (240, 900):
        ours(f"{job} --size {width}x{width * 2 // 3} -o {width}.png")
    assert likeness("240.png", "900.png") > 0.8


def test_a_margin_leaves_the_resolution():
    Image.open("photo.jpg").save("in.png", dpi=(300, 300))
    for name, flags in (("a", ""), ("b", "--margin 1")):
        ours(f"halftone in.png -o {name}.png --size 300x400 {flags}")
    assert Image.open("b.png").info["dpi"] == pytest.approx(Image.open("a.png").info["dpi"], 0.01)


def test_rounding_makes_no_panel():
    ours("halftone photo.png -o w.png --size 240x1cm --panel-width 60cm --dpi 150 --radius 2")
    widths = [Image.open(panel).width for panel in Path().glob("w-r*")]
    assert widths == pytest.approx([3543] * 4, abs=1)


def test_a_painting_keeps_the_colours_that_its_profile_holds():
    save("green.png", np.full((32, 32, 3), (20, 220, 40), np.uint8))
    tool("vips icc_transform green.png p3.png p3 --input-profile srgb")
    Path("wide.icc").write_bytes(Image.open("p3.png").info["icc_profile"])
    save("in.png", read("green.png"), icc_profile=Path("wide.icc").read_bytes())
    ours(f"paint in.png -o o.tif --profile wide.icc {UNCHANGED} --margin 4 --paper '#14dc28'")
    assert read("o.tif")[20, 20] == pytest.approx((20, 220, 40), abs=1)
    assert read("o.tif")[0, 0] == pytest.approx(read("p3.png")[0, 0], abs=1)


@pytest.mark.parametrize("size, flags", [("140000x8", ""), ("8x70000", "--paper none --grown 0.7")])
def test_a_huge_raster_pdf_shows_in_chromes_viewer(size, flags):
    for name in ("o.pdf", "o.png"):
        ours(f"grow --size {size} --dpi 720 --starts 300 -o {name} {flags}")
    shown = pypdfium2.PdfDocument("o.pdf")[0].render(scale=2.5).to_pil().convert("RGB")
    right = Image.open("o.png").convert("RGBA")
    right = Image.alpha_composite(Image.new("RGBA", right.size, "white"), right).convert("RGB")
    small = (200, 1) if right.width > 8 else (1, 200)
    shown, right = (
        np.asarray(p.resize(small, Image.Resampling.BOX), float) for p in (shown, right)
    )
    assert np.abs(shown - right).mean() < 3


@shared
@pytest.mark.parametrize("frames, starts", [("0:9", [0]), ("10:19", [0]), ("15:", [0, 0.5])])
def test_chapters_are_trimmed(frames, starts):
    ours(f"halftone @chapters.mp4 -o o.mp4 --frames {frames}")
    video = probe("o.mp4")
    assert [float(chapter["start_time"]) for chapter in video["chapters"]] == starts
    assert float(video["format"]["duration"]) == pytest.approx(starts[-1] + 1, abs=0.06)


@pytest.mark.parametrize("rate, timecode", [(120, "01:00:00:050"), (10, "01:00:00:5")])
def test_a_timecode_of_any_rate_is_kept(rate, timecode):
    tool(f"ffmpeg -f lavfi -i testsrc=64x48:{rate} -frames:v 4 -timecode {timecode} in.mov")
    ours("halftone in.mov -o o.mov")
    assert probe("o.mov")["streams"][0]["tags"]["timecode"] == timecode


def test_a_video_keeps_its_sound_at_its_own_rate_and_its_title_but_not_its_place():
    title = "-i; a=b #1 \u00e9\\x"
    tool(
        "ffmpeg -f lavfi -i testsrc=64x48:25 -f lavfi -i sine -t 0.4 "
        f"-metadata 'title={title}' -metadata location=+48.8+002.3/ in.mp4"
    )
    ours("halftone in.mp4 -o o.mp4 --fps 25")
    video = probe("o.mp4")
    assert [stream["codec_type"] for stream in video["streams"]] == ["video", "audio"]
    assert video["format"]["tags"]["title"] == title and "location" not in video["format"]["tags"]


@pytest.mark.parametrize(
    "source, group, output",
    [
        ("in.jpg", "EXIF", "o.png"),
        ("in.jpg", "XMP", "o.tif"),
        ("in.tif", "EXIF", "o.jpg"),
        ("in.png", "XMP", "o.pdf"),
        ("in.webp", "EXIF", "o.svg"),
    ],
)
def test_a_picture_keeps_its_credit_but_not_its_place_or_camera(source, group, output):
    artist, rights = "Zo\u00eb <A&B>", "\u00a9 2020"
    Image.open("photo.png").save(source)
    names = ("Artist", "Copyright") if group == "EXIF" else ("Creator", "Rights")
    tool(
        f"exiftool '-{group}:{names[0]}={artist}' '-{group}:{names[1]}={rights}' "
        f"-Model=Leica -GPSLatitude=48 {source}"
    )
    ours(f"halftone {source} -o {output}")
    tags = json.loads(tool(f"exiftool -json {output}"))[0]
    assert artist in tags.values() and rights in tags.values()
    assert "Model" not in tags and "GPSLatitude" not in tags


@pytest.mark.parametrize("flags", ["--inks white", "--paper black", "--ink white"])
def test_ink_of_the_papers_colour_is_refused(flags):
    assert "same colour" in refusal(f"halftone photo.png -o o.png {flags}")


def test_a_focus_in_the_middle_is_a_choice():
    assert "--focus" in ours("halftone photo.png -o o.png --size 100x100")
    assert "--focus" not in ours("halftone photo.png -o o.png --size 100x100 --focus 0.5,0.5")
