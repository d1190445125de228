"""Directing a picture on the preview's page, in headless Chromium."""

import re
import subprocess
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from browsing import (
    assert_shows,
    assert_shows_its_command,
    await_state,
    copied,
    drag,
    flag,
    give_file,
    load,
    on_screen,
    run_line,
    type_in,
)
from conftest import ROOT, program, read

pytest_plugins = ["browsing"]


def test_crop_brush_undo_redo_and_download_give_the_pixels_shown(page):
    load(page, "photo.jpg")
    page.click("#tool-crop")
    drag(page, (0.2, 0.1), (0.8, 0.7))
    drag(page, (0.8, 0.4), (0.9, 0.4))
    crop = np.array(flag(page, "crop").split(","), int)
    assert np.abs(crop - [420, 140, 1470, 840]).max() <= 4

    page.click("#tool-mask")
    drag(page, (0.25, 0.3), (0.25, 0.7))
    first = flag(page, "mask")
    drag(page, (0.75, 0.3), (0.75, 0.7))
    both = flag(page, "mask")
    assert first != both
    for key, mask in (("z", first), ("z", None), ("Shift+z", first), ("y", both), ("z", first)):
        page.keyboard.press(f"Control+{key}")
        assert flag(page, "mask") == mask
    # The next stroke goes onto what the undoing left.
    page.wait_for_timeout(500)
    drag(page, (0.5, 0.5))
    assert page.is_disabled("#redo")
    page.click("#tool-scale")
    drag(page, (0.1, 0.9), (0.9, 0.9))
    page.click("#tool-guide")
    drag(page, (0.4, 0.1), (0.6, 0.3))
    page.click("#undo")
    page.click("#redo")

    made = assert_shows_its_command(page)
    height, width = made.shape

    def at(x):
        return made[height // 2 - 12 :, int(x * width) - 12 :][:24, :24]

    assert at(0.25).min() == 255 and at(0.5).mean() > 0.9 * 255 and at(0.75).min() < 50
    maps = {flag(page, name).split(":")[0] for name in ("mask", "scale", "guide")}
    assert set(zipfile.ZipFile("photo-halftone.zip").namelist()) == maps | {
        "recipe.toml",
        "command.txt",
    }
    assert Path("command.txt").read_text() == page.inner_text("#line") + "\n"
    program("halftone", "photo.jpg", "--config", "recipe.toml", "-o", "again.png")
    assert np.array_equal(read("again.png"), made)
    with page.expect_download() as download:
        page.click("#render")
    assert np.array_equal(read(download.value.path()), made)


def test_a_drawings_file_holds_every_grey_and_length_of_run(page):
    lengths = np.random.default_rng(1).permutation(530) + 1
    greys = np.repeat(np.arange(530) * 7 % 256, lengths)[: 1000 * 140].reshape(140, 1000)
    greys[-1] = np.arange(1000) % 100 + 150
    scripts = Path(__file__).parents[2] / "cli" / "preview" / "page"
    file = page.evaluate(
        "(greys) => {"
        + "".join((scripts / name).read_text() for name in ("zip.js", "png.js"))
        + "return [...pngOf(Uint8Array.from(greys), 1000, 140).bytes]; }",
        greys.ravel().tolist(),
    )
    Path("drawing.png").write_bytes(bytes(file))
    assert np.array_equal(read("drawing.png"), greys)
    # This checks the checksum. The stream lies between 41 bytes of headers and 16 of endings.
    assert len(zlib.decompress(bytes(file[41:-16]))) == 1001 * 140


def test_an_archive_opens_again_with_its_maps_whatever_their_names(page):
    Image.linear_gradient("L").resize((300, 200)).save("my map.png")
    Path("look.toml").write_text('mask = "my map.png"\nradius = 4\n')
    with zipfile.ZipFile("look.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("look.toml", "my map.png", "photo.jpg"):
            archive.write(name, f"folder/{name}")
    page.set_input_files("#file", "look.zip")
    expect(page.locator("#line")).to_contain_text("--mask my_map.png")
    program("halftone", "photo.jpg", "--config", "look.toml", "-o", "expected.png")
    assert np.array_equal(assert_shows_its_command(page), read("expected.png"))
    Path("bad.zip").write_bytes(Path("look.zip").read_bytes()[:900])
    page.set_input_files("#file", "bad.zip")
    expect(page.locator("#notice")).to_contain_text("bad.zip: it cannot be unpacked")


def test_the_focus_is_dragged_where_the_size_crops(page):
    load(page, "photo.jpg")
    type_in(page, "size", "1000x1000")
    await_state(page)
    page.click("#tool-crop")
    drag(page, (0.5, 0.5), (0.8, 0.4))
    assert np.abs(np.array(flag(page, "focus").split(","), float) - [0.8, 0.4]).max() < 0.01
    assert flag(page, "crop") is None


def test_starts_are_planted_and_any_command_takes_a_picture(page):
    load(page, "photo.png")
    page.check("#commands input[value=grow]")
    await_state(page)
    page.click("#tool-start")
    for point in ((0.2, 0.3), (0.7, 0.5), (0.2, 0.3)):
        drag(page, point)
    x, y, colour = flag(page, "start").split(",")
    assert abs(int(x) - 1050) <= 3 and abs(int(y) - 500) <= 3 and colour == "#d04030"
    page.click("#tool-move")
    page.select_option("#menu-palette", label="The open picture")
    expect(page.locator("#line")).to_contain_text("--palette photo.png")
    assert_shows_its_command(page)

    page.check("#commands input[value=react]")
    page.uncheck("#show-source")
    type_in(page, "iterations", "900")
    await_state(page)
    page.click("#tool-start")
    drag(page, (0.3, 0.5), (0.7, 0.5))
    Image.radial_gradient("L").save("glow.png")
    give_file(page, "drop", "glow.png", "#row-kill")
    expect(page.locator("#line")).to_contain_text("--kill glow.png:")
    assert page.inner_text("#name") == "photo.png"
    made = assert_shows_its_command(page)
    assert made[:100].std() == 0 and made[450:550].std() > 50


def test_a_pattern_is_offered_the_steps_to_grow_from_a_drawn_start(page):
    page.check("#commands input[value=pattern]")
    await_state(page)
    page.click("#tool-start")
    drag(page, (0.3, 0.3), (0.5, 0.7), (0.7, 0.4))
    page.click("#notice-action")
    assert flag(page, "iterations") == "150"
    assert (assert_shows_its_command(page) > 128).mean() > 0.2


def test_units_stay_and_size_and_tone_carry_over(page):
    load(page, "photo.png")
    type_in(page, "size", "9cmx")
    type_in(page, "radius", "0.8mm")
    type_in(page, "gamma", "1.3")
    type_in(page, "detail", "2")
    await_state(page)
    page.focus("#slider-radius")
    page.keyboard.press("ArrowRight")
    radius = flag(page, "radius")
    assert radius.endswith("mm") and 0.8 < float(radius[:-2]) < 0.85
    page.check("#presets input[value=woodcut]")
    assert [flag(page, name) for name in ("radius", "gamma", "detail")] == [radius, "1.3", None]
    page.click("#notice-action")
    assert (flag(page, "preset"), flag(page, "detail")) == ("woodcut", "2")
    page.check("#commands input[value=paint]")
    assert (flag(page, "size"), flag(page, "gamma")) == ("9cmx", "1.3")
    page.check("#commands input[value=pattern]")
    assert (flag(page, "size"), flag(page, "gamma")) == ("9x6cm", None)
    page.reload()
    assert flag(page, "size") == "9x6cm"


def test_controls_have_plain_names_and_show_only_where_they_apply(page):
    load(page, "photo.png")
    assert float(page.get_attribute("#stage", "data-scale")) > 2.2
    for name, hidden in (("feedback", {"pen"}), ("pen", {"radius", "scale", "anisotropy"})):
        page.check(f"#flag-rule input[value={name}]")
        await_state(page)
        rows = ("pen", "radius", "scale", "anisotropy", "detail")
        assert {row for row in rows if not page.is_visible(f"#row-{row}")} == hidden
        assert page.is_visible("#tool-scale") == (name != "pen")
    type_in(page, "pen", "2")
    assert flag(page, "pen") == "2"
    page.check("#flag-rule input[value=lines]")
    expect(page.locator("#notice")).to_contain_text("Pen width does not go with that")
    assert flag(page, "pen") is None
    page.click("#notice-action")
    assert (flag(page, "rule"), flag(page, "pen")) == ("pen", "2")
    for command in page.locator("#commands input").all():
        command.check()
        labels = page.locator(".control > label").all_text_contents()
        assert [label for label in labels if not re.fullmatch("[A-Z].+--[a-z-]+", label)] == []


def test_the_histogram_shows_the_tones_and_its_handles_set_the_levels(page):
    Image.fromarray(np.tile(np.arange(64, 128, dtype=np.uint8), (40, 1))).save("dim.png")
    load(page, "dim.png")
    filled = """() => {
      const context = document.getElementById("histogram").getContext("2d");
      const { data } = context.getImageData(0, 78, 512, 1);
      const columns = [...Array(512).keys()].filter((x) => data[4 * x + 3] > 0);
      return columns.length > 0 && [columns[0], columns.at(-1)];
    }"""
    for _ in range(100):
        if ends := page.evaluate(filled):
            break
        page.wait_for_timeout(50)
    assert np.abs(np.array(ends) - [128, 255]).max() <= 4
    page.locator("#slider-levels-1").fill("0.5")
    page.locator("#slider-levels-0").fill("0.9")
    assert flag(page, "levels") == "0.48:0.5"
    page.click("#auto-levels")
    assert flag(page, "levels") == "auto"


def test_inks_are_swatches_and_each_plate_is_the_commands(page):
    load(page, "photo.jpg")
    page.check("#presets input[value=engraving]")
    for _ in range(2):
        await_state(page)
        page.click("#flag-inks")
    await_state(page)
    page.get_by_label("Pick ink 2").fill("#e04010")
    assert flag(page, "inks") == "Blue=#0078bf,Pink=#e04010"
    run_line(copied(page, "#copy-line") + " --separations")
    page.click("#actual")
    for plate in (0, 1):
        page.check(f'#plates input[value="{plate}"]')
        await_state(page)
        assert_shows(page, read(f"photo-halftone-{plate + 1}.png"))
    page.check("#presets input[value=woodcut]")
    await_state(page)
    assert not page.is_visible("#plates")


def test_two_looks_stand_side_by_side_and_a_variation_is_picked(page):
    load(page, "photo.jpg")
    page.click("#beside")
    page.check("#presets input[value=coral]")
    await_state(page)
    page.click("#actual")
    expect(page.locator("#kept")).to_have_attribute("data-state", "exact")
    await_state(page)
    program("halftone", "photo.jpg", "-o", "plain.png")
    program("halftone", "photo.jpg", "-o", "coral.png", "--preset", "coral")
    assert_shows(page, read("plain.png"), "#kept-stage")
    assert_shows(page, read("coral.png"))
    assert page.get_attribute("#kept-stage", "data-x") == page.get_attribute("#stage", "data-x")
    page.click("#kept-swap")
    assert flag(page, "preset") is None
    page.click("#beside")

    plain = page.inner_text("#line")
    page.click("#vary")
    expect(page.locator("#tiles .drawn:enabled")).to_have_count(6)
    assert len({tile.screenshot() for tile in page.locator("#tiles canvas").all()}) == 6
    tile = page.locator("#tiles button").nth(3)
    values = [words.split()[-1] for words in tile.inner_text().split(" · ")]
    tile.click()
    await_state(page)
    assert sorted(page.inner_text("#line").removeprefix(plain).split()[1::2]) == sorted(values)
    page.click("#undo")
    expect(page.locator("#line")).to_have_text(plain)


def test_a_video_is_scrubbed_played_and_rendered(page):
    subprocess.run(
        [
            "ffmpeg",
            "-v",
            "error",
            "-f",
            "lavfi",
            "-i",
            "testsrc=1000x750:12:2",
            "-pix_fmt",
            "yuv420p",
            "clip.mp4",
        ],
        check=True,
    )
    load(page, "clip.mp4")
    # With no tone control, the command would take the video's own luma and not that of its colours.
    type_in(page, "gamma", "1.2")
    page.locator("#scrub").fill("17")
    expect(page.locator("#place")).to_contain_text("Frame 17")
    page.click("#actual")
    await_state(page)
    program(
        *[
            "halftone",
            "clip.mp4",
            "-o",
            "%d.png",
            "--frames",
            "17:17",
            "--coherence",
            "0",
            "--gamma",
            "1.2",
        ]
    )
    assert_shows(page, read("17.png"))

    page.click("#play")
    await_state(page, "playing")
    assert len({on_screen(page).tobytes() for _ in range(6)}) > 1
    page.click("#play")
    await_state(page)
    assert_shows(page, read("17.png"))
    type_in(page, "size", "200x")
    await_state(page)
    run_line(copied(page, "#copy-line"))
    with page.expect_download() as download:
        page.click("#render")
    assert download.value.suggested_filename == "clip-halftone.mp4"
    assert Path(download.value.path()).read_bytes() == Path("clip-halftone.mp4").read_bytes()


def test_one_click_masks_the_sitter_and_the_brush_mends_it(page):
    photo = ROOT.parent / "shared" / "trials" / "long-hair.jpg"
    if not photo.exists() or not (ROOT / "build" / "networks").exists():
        pytest.skip("it needs ../shared and the networks")
    Image.open(photo).reduce(2).save("sitter.jpg")
    load(page, "sitter.jpg")
    presets = page.locator("#presets label").all_inner_texts()
    assert set(presets[1:4]) == {"portrait", "banknote", "cameo"}

    def inked():
        """Whether the corner, the forehead and the shirt have marks."""
        await_state(page)
        shown = on_screen(page)
        height, width = shown.shape[:2]
        places = [
            (width / 2 + x * height, y * height) for x, y in ((-0.25, 0.1), (0, 0.3), (-0.15, 0.85))
        ]
        return [
            shown[int(y) - 8 : int(y) + 8, int(x) - 8 : int(x) + 8].min() < 240 for x, y in places
        ]

    page.click("#tool-mask")
    for part, right in (("background", [1, 0, 0]), ("face", [0, 1, 0]), ("subject", [0, 1, 1])):
        before = page.locator("#line").inner_text()
        page.click(f"#mask-{part}")
        expect(page.locator("#line")).not_to_have_text(before)
        assert inked() == right, part
    page.fill("#brush-soft", "0")
    drag(page, (0.45, 0.3), (0.55, 0.3))
    page.hover("#tool-mask")
    assert inked() == [0, 0, 1]
