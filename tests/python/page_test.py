"""The preview's page, in headless Chromium."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from browsing import assert_shows, await_state, copied, give_file, load, on_screen, run_line
from conftest import program, read

pytest_plugins = ["browsing"]


def test_the_copied_command_gives_the_pixels_that_the_page_showed(page):
    load(page, "photo.jpg")
    before = on_screen(page)
    page.check("#presets input[value=fingerprint]")
    slider = page.locator("#slider-radius").bounding_box()
    page.mouse.move(slider["x"] + slider["width"] * 0.4, slider["y"] + slider["height"] / 2)
    page.mouse.down()
    page.mouse.move(
        slider["x"] + slider["width"] * 0.6, slider["y"] + slider["height"] / 2, steps=8
    )
    page.mouse.up()
    await_state(page)
    assert (on_screen(page) != before).mean() > 0.3

    page.click("#actual")
    page.mouse.move(500, 400)
    page.mouse.down()
    page.mouse.move(290, 330, steps=4)
    page.mouse.up()
    await_state(page)
    line = copied(page, "#copy-line")
    assert "--preset fingerprint --radius " in line
    run_line(line)
    assert_shows(page, read("photo-halftone.png"))

    Path("look.toml").write_text(copied(page, "#copy-recipe"))
    program("halftone", "photo.jpg", "--config", "look.toml", "-o", "again.png")
    with page.expect_download() as download:
        page.click("#render")
    assert download.value.suggested_filename == "photo-halftone.png"
    assert np.array_equal(read(download.value.path()), read("photo-halftone.png"))
    assert np.array_equal(read("again.png"), read("photo-halftone.png"))


def test_it_works_by_keyboard_and_compares_with_the_source(page):
    load(page, "photo.jpg")
    reached = set()
    for _ in range(90):
        page.keyboard.press("Tab")
        reached.add(page.evaluate("document.activeElement.id || document.activeElement.name"))
    assert {"stage", "command", "preset", "slider-detail", "rule", "copy-line", "render"} <= reached
    page.focus("#slider-detail")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#line")).to_contain_text("--detail 0.8")
    page.focus("#stage")
    for key in ("1", "ArrowLeft", "ArrowDown"):
        page.keyboard.press(key)
    await_state(page)
    program("halftone", "photo.jpg", "--detail", 0.8, "-o", "expected.png")
    assert_shows(page, read("expected.png"))

    page.keyboard.press("c")
    page.wait_for_timeout(1500)
    stage = page.locator("#stage")
    x, y = (-int(stage.get_attribute(f"data-{axis}")) for axis in "xy")
    source = read("photo.jpg")[y + 10 : y + 300, x + 10 : x + 300]
    assert np.abs(on_screen(page)[10:300, 10:300].astype(int) - source).mean() < 1


def test_an_error_appears_beside_its_control_until_it_is_mended(page):
    load(page, "photo.png")
    page.fill("#flag-anisotropy", "7")
    page.keyboard.press("Enter")
    expect(page.locator("#error-anisotropy")).to_contain_text("0.1")
    expect(page.locator("#copy-line")).to_be_disabled()
    page.get_by_label("Reset anisotropy").click()
    await_state(page)
    expect(page.locator("#error-anisotropy")).to_be_empty()


@pytest.mark.parametrize("event", ["drop", "paste"])
def test_a_files_name_stays_text_on_the_page_and_in_the_command(page, event):
    name = "-<b>it's $(touch ran) 5%d.png"
    shutil.copy("photo.png", f"./{name}")
    give_file(page, event, name)
    expect(page.locator("#name")).to_have_text(name)
    await_state(page)
    assert page.locator("b").count() == 0
    run_line(copied(page, "#copy-line"))
    assert Path("-<b>it's $(touch ran) 5_d-halftone.png").exists()
    assert not Path("ran").exists()


def test_a_rendered_picture_gives_its_recipe(page):
    program("grow", *["--size", "1400x900", "--preset", "lichen", "--seed", "4", "-o", "made.png"])
    page.set_input_files("#file", "made.png")
    expect(page.locator("#flag-seed")).to_have_value("4")
    await_state(page)
    expect(page.locator("#notice")).to_contain_text("Took the recipe of made.png")
    page.keyboard.press("Escape")
    page.click("#actual")
    await_state(page)
    assert_shows(page, read("made.png"))


def test_centre_lines_are_shown_from_their_svg(page):
    load(page, "photo.jpg")
    page.click("details:has(#row-centerlines) summary")
    page.check("#flag-centerlines")
    expect(page.locator("#line")).to_contain_text("-o photo-halftone.svg --centerlines")
    await_state(page)
    assert (on_screen(page)[200:500, 200:700] > 200).mean() > 0.15


def test_the_camera_is_halftoned_live_and_gives_a_still(page):
    page.click("#camera")
    await_state(page, "live")
    page.fill("#flag-radius", "4")
    page.keyboard.press("Enter")

    def a_later_frame():
        seen = int(page.locator("#stage").get_attribute("data-frames"))
        while int(page.locator("#stage").get_attribute("data-frames")) < seen + 5:
            page.wait_for_timeout(50)
        return on_screen(page)[200:500, 100:800].astype(int)

    first, second = a_later_frame(), a_later_frame()
    # The fake camera shows a shape that moves on green. This is grey, and mostly black or white.
    assert (first[..., 0] == first[..., 1]).all()
    assert (first < 40).mean() > 0.25 and (first > 215).mean() > 0.1
    assert (np.abs(first - second) > 100).any()
    page.click("#snap")
    expect(page.locator("#name")).to_have_text("camera.png")
    await_state(page)
    expect(page.locator("#camera")).to_have_attribute("aria-pressed", "false")
