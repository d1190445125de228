"""Layers, and patterns that show the open picture, on the preview's page."""

from pathlib import Path

from playwright.sync_api import expect

from browsing import assert_shows_its_command, await_state, give_file, load, type_in

pytest_plugins = ["browsing"]


def commands_of(page):
    await_state(page)
    return [text.split()[1] for text in page.locator(".layer .edit").all_inner_texts()]


def test_layers_are_added_edited_ordered_and_hidden(page):
    load(page, "photo.jpg")
    page.check("#commands input[value=compose]")
    page.select_option("#add-layer", "fill")
    type_in(page, "mask", "text:Fish & chips, 100%")
    type_in(page, "place", "0,0,100%,40%")
    page.check("#row-blend input[value=knockout]")
    assert commands_of(page) == ["fill", "halftone"]
    titled = assert_shows_its_command(page)
    page.click(".layer .lower >> nth=0")
    assert commands_of(page) == ["halftone", "fill"]
    assert (assert_shows_its_command(page) != titled).any()
    page.click(".layer .hide >> nth=1")
    await_state(page)
    assert assert_shows_its_command(page).ndim == 2


def test_a_dropped_recipe_opens_and_reads_only_what_came_with_it(page):
    Path("card.toml").write_text(
        f"size = '300x200'\n[[layer]]\ncommand = 'halftone'\ninput = '{Path.cwd()}/photo.jpg'\n"
        "[[layer]]\ncommand = 'fill'\nmask = 'text:<b>'\n"
    )
    give_file(page, "drop", "card.toml")
    await_state(page, "error")
    expect(page.locator("#notice-text")).to_contain_text("layer 1")
    Path("card.toml").write_text(Path("card.toml").read_text().replace(f"{Path.cwd()}/", ""))
    page.set_input_files("#file", ["card.toml", "photo.jpg"])
    assert commands_of(page) == ["fill", "halftone"]


def test_a_living_pattern_shows_the_open_picture_unless_told_not_to(page):
    load(page, "photo.jpg")
    page.check("#commands input[value=multiscale]")
    await_state(page)
    expect(page.locator("#line")).to_contain_text("multiscale photo.jpg")
    assert_shows_its_command(page)
    page.uncheck("#show-source")
    expect(page.locator("#line")).to_contain_text("multiscale -o")
