"""The site that scripts/web builds, from a plain static server, in Chromium and Firefox."""

import functools
import gzip
import http.server
import os
import shutil
import threading
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from browsing import await_state, drag, flag, load, type_in
from conftest import ROOT, program, read

SITE = Path(os.environ.get("MORPHOGEN_SITE", ROOT / "build/web/site"))
ASTRONAUT = ROOT.parent / "shared/photos/astronaut.png"


class Host(http.server.SimpleHTTPRequestHandler):
    """It sends no headers of its own, and notes all that it is asked."""

    def log_message(self, *_):
        self.server.asked.append(f"{self.command} {self.path}")


@pytest.fixture
def host():
    # In a folder, as on most hosts.
    shutil.copytree(SITE, "host/morphogen")
    server = http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(Host, directory=Path("host").resolve())
    )
    server.asked = []
    server.address = f"http://127.0.0.1:{server.server_port}/morphogen/"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield server
    server.shutdown()
    own = {f"GET /morphogen/{name}" for name in ["", *os.listdir(SITE)]}
    assert set(server.asked) <= own


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def browser(request, tmp_path_factory):
    with sync_playwright() as driver:
        if request.param == "chromium":
            yield driver.chromium.launch(executable_path=shutil.which("chromium"))
        else:
            path, folder = shutil.which("firefox-esr"), tmp_path_factory.mktemp("downloads")
            firefox = driver.firefox.launch(
                channel="moz-firefox", executable_path=path, downloads_path=folder
            )
            firefox.downloads = folder
            yield firefox


def only_in_chromium(test):
    return pytest.mark.parametrize("browser", ["chromium"], indirect=True)(test)


def open_site(browser, address, **options):
    page = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options).new_page()
    # It reloads itself once.
    page.goto(address, wait_until="commit")
    expect(page.locator("#copy-link")).to_be_attached()
    await_state(page)
    return page


@pytest.fixture
def page(browser, host):
    opened = open_site(browser, host.address)
    faults = []
    opened.on("pageerror", lambda fault: faults.append(fault))
    yield opened
    opened.context.close()
    assert faults == []


def landed_in(folder, page):
    for _ in range(600):
        files = list(folder.iterdir())
        if len(files) == 1 and files[0].suffix != ".part" and files[0].stat().st_size > 0:
            return shutil.move(files[0], files[0].name)
        page.wait_for_timeout(200)
    raise TimeoutError("nothing was downloaded")


def downloaded(page, button):
    # Playwright does not tell of Firefox's downloads.
    if folder := getattr(page.context.browser, "downloads", None):
        page.click(button)
        return landed_in(folder, page)
    with page.expect_download(timeout=120_000) as download:
        page.click(button)
    download.value.save_as(name := download.value.suggested_filename)
    return name


def rendered(page, kind):
    page.select_option("#format", kind)
    await_state(page)
    return downloaded(page, "#render")


def choose(page, group, value):
    page.locator(f"{group} input[value='{value}']").check()
    await_state(page)


def test_the_first_load_is_at_most_six_megabytes():
    assert sum(len(gzip.compress(file.read_bytes())) for file in SITE.iterdir()) <= 6e6


def test_a_brushed_portrait_has_the_installed_programs_pixels(page):
    assert page.inner_text("#name") == "sample.png"
    shutil.copy(ASTRONAUT if ASTRONAUT.exists() else "photo.png", "sitter.png")
    load(page, "sitter.png")
    choose(page, "#presets", "portrait")
    page.click("#tool-mask")
    drag(page, (0.75, 0.1), (0.85, 0.5), (0.7, 0.9))
    assert flag(page, "mask").startswith("mask-")
    made = rendered(page, "png")
    shutil.unpack_archive(downloaded(page, "#save-recipe"))
    program("halftone", "sitter.png", "--config", "recipe.toml", "-o", "installed.png")
    assert read(made).std() > 50
    assert np.array_equal(read(made), read("installed.png"))


def test_an_a2_print_downloads(page):
    load(page, "photo.jpg")
    # Key by key, since Firefox does not count a filled box as changed.
    page.locator("#flag-size").press_sequentially("A2\n")
    expect(page.locator("#facts")).to_contain_text("7016")
    made = rendered(page, "tif")
    program("halftone", "photo.jpg", "--size", "A2", "-o", "installed.tif")
    assert read(made).shape == (7016, 4961)
    assert np.array_equal(read(made), read("installed.tif"))


def test_a_link_holds_its_look(browser, host, page):
    choose(page, "#commands", "pattern")
    choose(page, "#presets", "zebra")
    page.wait_for_function("() => location.hash.includes('inner')")
    made = read(rendered(page, "png"))
    other = open_site(browser, page.evaluate("location.href"))
    expect(other.locator("#line")).to_contain_text("morphogen pattern")
    assert np.array_equal(read(rendered(other, "png")), made)
    other.context.close()


@only_in_chromium
def test_layers_with_lettering_give_every_kind_of_file(page):
    Path("poster.toml").write_text(
        'size = "600x400"\n[[layer]]\ncommand = "halftone"\ninput = "photo.png"\n'
        'inks = "Blue=#0078bf"\n[[layer]]\ncommand = "react"\nstart = "text:AVé"\nhold = true\n'
        'iterations = 300\nink = "#ff48b0"\nblend = "knockout"\n'
    )
    page.set_input_files("#file", ["poster.toml", "photo.png"])
    expect(page.locator("#line")).to_contain_text("morphogen compose")
    for kind in ("png", "tif"):
        program("compose", "poster.toml", "-o", f"installed.{kind}")
        assert np.array_equal(read(rendered(page, kind)), read(f"installed.{kind}"))
    for kind in ("pdf", "svg"):
        program("compose", "poster.toml", "-o", f"installed.{kind}")
        size = os.path.getsize(rendered(page, kind))
        assert size == pytest.approx(os.path.getsize(f"installed.{kind}"), rel=0.1)
    program("compose", "poster.toml", "--separations", "-o", "plate.tif")
    assert np.array_equal(read(rendered(page, "plates")), read("plate-1.tif"))


@only_in_chromium
def test_every_command_draws(page):
    load(page, "photo.png")
    for command in ("paint", "react", "multiscale", "grow", "fill", "compose"):
        choose(page, "#commands", command)
        assert page.inner_text("#line").startswith(f"morphogen {command}")


@only_in_chromium
def test_a_strangers_link_sets_only_the_look(page, host):
    def follow(recipe):
        page.goto(f"{host.address}#{urlencode({'recipe': recipe})}")

    follow('command = "halftone"\nradius = 7\nsave-config = "/tmp/x"\nmask = "mine.png"\n')
    expect(page.locator("#notice")).to_contain_text("lacks its mask")
    assert (flag(page, "radius"), flag(page, "save-config")) == ("7", None)
    follow('command = "halftone"\nguide = "/modules/networks/LICENSE"')
    expect(page.locator("#error-guide")).to_contain_text("no such picture")
    follow('command = "<img src=x onerror=alert(1)>"')
    expect(page.locator("#notice")).to_contain_text("<img src=x")
    assert page.locator("img").count() == 0


@only_in_chromium
def test_it_says_what_needs_the_installed_program(page):
    Image.open("photo.png").save("photo.webp", lossless=True)
    page.set_input_files("#file", "photo.webp")
    expect(page.locator("#name")).to_have_text("photo.png")
    assert np.array_equal(read(downloaded(page, "#notice-action"))[..., :3], read("photo.webp"))
    shutil.copy(ROOT / "tests/pins/inputs/clip.mp4", ".")
    page.set_input_files("#file", "clip.mp4")
    expect(page.locator("#notice")).to_contain_text("morphogen preview './clip.mp4'")
    type_in(page, "size", "2x1m")
    expect(page.locator("#facts")).to_contain_text("23622")
    page.click("#render")
    expect(page.locator("#notice")).to_contain_text("There, run: morphogen halftone photo.png")


@only_in_chromium
def test_it_never_hangs_in_silence(browser, host):
    page = browser.new_context(service_workers="block").new_page()
    page.goto(host.address)
    expect(page.locator("#notice")).to_contain_text("gives this page no threads")
    page.goto(f"file://{SITE}/index.html")
    expect(page.locator("#notice")).to_contain_text("must come from a web server")
    for damage in (b"\x1f\x8b", gzip.compress(b"no module")):
        Path("host/morphogen/engine.bin").write_bytes(damage)
        page = browser.new_context().new_page()
        page.goto(host.address, wait_until="commit")
        expect(page.locator("#notice")).to_contain_text("morphogen has stopped")


@only_in_chromium
def test_on_a_tablet_all_is_in_reach_and_two_fingers_zoom(browser, host):
    page = open_site(browser, host.address, viewport={"width": 820, "height": 1180}, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 820
    before = float(page.get_attribute("#stage", "data-scale"))
    touch = page.context.new_cdp_session(page)
    for kind, gap in (("touchStart", 50), ("touchMove", 55), ("touchMove", 58)):
        fingers = [{"x": 400 + side * gap, "y": 500, "id": side + 1} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    page.wait_for_function(f"() => document.getElementById('stage').dataset.scale > {1.1 * before}")
