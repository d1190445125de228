"""Each reader beside an independent one, over whole pictures."""

import itertools
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
from PIL import Image

from conftest import read
from faulting import (
    PATCHES,
    UNCHANGED,
    given_back,
    ours,
    patches,
    refusal,
    save,
    shared,
    strips,
    tool,
)

pillow_heif.register_heif_opener()


def difference(name, theirs):
    """The mean, and the greatest in any block of 4 by 4."""
    errors = np.abs(given_back(name) - np.asarray(theirs))
    height, width = (side // 4 for side in errors.shape[:2])
    blocks = errors[: 4 * height, : 4 * width].reshape(height, 4, width, 4, -1).mean((1, 3))
    return errors.mean(), blocks.max()


def by_magick(name):
    tool(f"convert {name}[0] -background white -flatten -colorspace sRGB PNG24:theirs.png")
    return read("theirs.png")


@shared
@pytest.mark.parametrize("name", ["gain-map.heic", "bitfields.bmp", "palette-offset.tga"])
def test_the_shared_patches(name):
    assert patches(given_back("@" + name)) == pytest.approx(np.array(PATCHES), abs=3)


@shared
@pytest.mark.parametrize(
    "name, corner", [("subsampled.j2k", (199, 90, 70)), ("display-p3-hdr.jxl", (193, 83, 54))]
)
def test_the_shared_corners(name, corner):
    assert given_back("@" + name)[0, 0] == pytest.approx(corner, abs=1)


@pytest.mark.parametrize(
    "name, options",
    [
        ("a.psd", "-compress none"),
        ("a.psd", "-compress rle -depth 16"),
        ("a.psb", "-compress rle"),
        ("a.psd", "-colorspace gray"),
        ("a.bmp", ""),
        ("a.bmp", "-colors 16 -type palette"),
        ("a.bmp", "-colors 200 -type palette -compress rle"),
        ("a.bmp", "-define bmp:subtype=RGB565"),
        ("a.bmp", "-define bmp:subtype=RGB555"),
        ("a.bmp", "-define bmp:format=bmp2"),
        ("a.tga", "-orient top-left"),
        ("a.tga", "-orient top-left -colors 200 -type palette -compress rle"),
        ("a.jp2", ""),
        ("a.sgi", ""),
        ("a.ppm", "-compress none -depth 16"),
        ("a.pbm", "-monochrome"),
        ("a.gif", "-interlace gif"),
        ("a.jpg", "-interlace jpeg -sampling-factor 4:2:0"),
        ("a.png", "-interlace png -colors 4"),
        ("a.tif", "-interlace plane -compress zip"),
        ("a.tif", "-define tiff:tile-geometry=64x48 -depth 16"),
        ("a.tif", "-define quantum:format=floating-point -depth 32 -compress zip"),
        ("a.webp", "-define webp:lossless=true"),
    ],
)
def test_a_whole_picture_is_what_imagemagick_reads(name, options):
    tool(f"convert photo.png -crop 299x197+0+0 +repage {options} {name}")
    assert difference(name, by_magick(name))[1] <= 1


@pytest.mark.parametrize(
    "options",
    [{}, {"chroma": 444}, {"chroma": 422}, {"tile_size": 64}, {"matrix_coefficients": 1}],
    ids=str,
)
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L"])
def test_a_whole_heic_is_what_a_later_libheif_reads(mode, options):
    picture = Image.open("photo.png").crop((0, 0, 299, 197)).convert(mode)
    if mode == "RGBA":
        picture.putalpha(Image.linear_gradient("L").resize(picture.size))
    picture.save("a.heic", quality=90, **options)
    theirs = Image.alpha_composite(
        Image.new("RGBA", picture.size, "white"), Image.open("a.heic").convert("RGBA")
    )
    mean, worst = difference("a.heic", theirs.convert("RGB"))
    assert mean < 1.2 and worst < 8


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_heic_of_tiles_is_turned_once(orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    picture = Image.open("photo.png").crop((0, 0, 199, 131))
    picture.save("a.heic", quality=90, tile_size=64, exif=exif.tobytes())
    assert difference("a.heic", Image.open("a.heic"))[0] < 1.5


@shared
def test_photoshops_inks_are_its_own():
    ours("halftone @../cmyk.psd --color cmyk --size 512x --radius 2 -o o.tif")
    inks = [part[:, 16:-16].mean((0, 1)) for part in np.array_split(read("o.tif"), 4, axis=1)]
    right = [(0, 0, 0, 255), (0, 0, 0, 128), (255, 0, 0, 0), (128, 128, 128, 0)]
    assert np.array(inks) == pytest.approx(np.array(right), abs=6)


@shared
def test_a_panorama_is_not_damaged():
    ours("halftone @pano.avif -o o.png")
    assert Image.open("o.png").width == 33000


def test_a_gif_may_have_a_stray_byte():
    Image.open("photo.png").save("a.gif", comment="hello")
    Path("b.gif").write_bytes(Path("a.gif").read_bytes().replace(b"hello\0", b"hello\0\0"))
    assert difference("b.gif", Image.open("b.gif").convert("RGB"))[1] == 0


@pytest.mark.parametrize("name", ["heights.tif", "heights.exr", "heights.pfm"])
def test_heights_are_stretched_only_when_asked(name):
    heights = np.tile(np.repeat(np.linspace(160, 300, 4), 40), (96, 1)).astype("<f4")
    heights[0, 0] = -9999
    save("heights.tif", heights)
    tool("oiiotool heights.tif -d float -o heights.exr")
    Path("heights.pfm").write_bytes(b"Pf\n160 96\n-1.0\n" + heights.tobytes())
    assert "160.0 to 300.0" in refusal(f"halftone {name} -o o.png")
    ours(f"halftone {name} -o o.png --levels 0:1 --radius 2")
    assert strips("o.png") == pytest.approx([1, 2 / 3, 1 / 3, 0], abs=0.04)


@shared
def test_the_shared_heights():
    ours("halftone @heights.tif -o o.png --levels auto --radius 2")
    assert strips("o.png") == pytest.approx([1, 2 / 3, 1 / 3, 0], abs=0.1)


@shared
@pytest.mark.parametrize(
    "name, tag",
    [("dolby5", "Dolby Vision"), ("ycgco", "ycgco"), ("constant-luminance", "bt2020c")],
)
def test_colours_that_are_not_read_are_named(name, tag):
    assert tag in refusal(f"paint @{name}.mp4 -o frames --frames 0:0").split(":", 2)[2]


@pytest.mark.parametrize("frames", ["in/shot.%04d.png", "in --sequence"])
def test_frames_may_start_below_zero(frames):
    Path("in").mkdir()
    for number in range(-3, 4):
        save(f"in/shot.{number:04d}.png", np.full((16, 16), 128 + 30 * number, np.uint8))
    ours(f"paint {frames} -o o.gif {UNCHANGED}")
    movie = Image.open("o.gif")
    levels = [movie.seek(i) or movie.convert("L").getpixel((8, 8)) for i in range(movie.n_frames)]
    assert levels == list(range(38, 219, 30))


@pytest.mark.parametrize("comma", [", ", " , ", " ,"])
def test_blanks_in_a_curve_change_nothing(comma):
    inks = "--inks 'Blue=#0078bf,Fluorescent Pink=#ff48b0'"
    one = "measured %,sent %\n38,25\n68,50\n88,75\n"
    two = "sent,Fluorescent Pink,Blue\n25,45,20\n50,75,45\n"
    for table, flags in ((one, ""), (two, inks)):
        for name, text in (("a", table), ("b", table.replace(",", comma))):
            Path(f"{name}.csv").write_text(text)
            ours(f"halftone photo.png -o {name}.png --curve {name}.csv {flags}")
        assert np.array_equal(read("a.png"), read("b.png"))


def test_sizes_as_people_type_them():
    sizes = {
        (297, 420): ["A3", "a3-portrait", "'A3 portrait'"],
        (420, 297): ["A3-landscape"],
        (216, 279): ["Letter"],
        (500, 700): ["'50 x 70 cm'", "50\u00d770cm", "'50cm \u00d7 70cm'"],
    }
    for right, size in itertools.chain(*(itertools.product([k], v) for k, v in sizes.items())):
        ours(f"halftone photo.png -o o.png --dpi 25.4 --radius 2 --size {size}")
        assert Image.open("o.png").size == right, size
    assert "--size" in refusal("halftone photo.png -o o.png --size '5 0x70'")
