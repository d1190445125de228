"""The preview's page in headless Chromium, as its tests drive it."""

import base64
import io
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from conftest import PROGRAM, read
from serving import Preview

expect.set_options(timeout=30_000)


def await_state(page, state="exact"):
    expect(page.locator("body")).to_have_attribute("data-state", state)


def load(page, name):
    page.set_input_files("#file", name)
    expect(page.locator("#name")).to_have_text(name)
    await_state(page)


def on_screen(page, canvas="#stage"):
    return read(io.BytesIO(page.locator(canvas).screenshot()))[..., :3]


def copied(page, button):
    page.click(button)
    expect(page.locator(button)).to_have_text("Copied")
    return page.evaluate("navigator.clipboard.readText()")


def run_line(line):
    path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
    subprocess.run(["bash", "-c", line], env=os.environ | {"PATH": path}, check=True)


def assert_shows(page, picture, canvas="#stage"):
    """Away from the canvas's outline, and from the line of facts at its foot."""
    stage = page.locator(canvas)
    x, y = (-int(stage.get_attribute(f"data-{axis}")) for axis in "xy")
    shown = on_screen(page, canvas)[4:-40, 4:-4]
    part = np.atleast_3d(picture)[y + 4 :, x + 4 :][: shown.shape[0], : shown.shape[1]]
    assert shown.std() > 20
    assert (shown == part).all()


def assert_shows_its_command(page):
    """Downloads the recipe, runs the copied command beside what came with it, and compares."""
    page.mouse.move(0, 0)
    page.click("#actual")
    await_state(page)
    with page.expect_download() as download:
        page.click("#save-recipe")
    download.value.save_as(saved := download.value.suggested_filename)
    if saved.endswith(".zip"):
        shutil.unpack_archive(saved)
    line = copied(page, "#copy-line")
    page.keyboard.press("Escape")
    run_line(line)
    made = read(line.split(" -o ")[1].split()[0])
    assert_shows(page, made)
    page.click("#fit")
    await_state(page)
    return made


def flag(page, name):
    """Its value in the command that the page shows, once that is up to date; or None."""
    await_state(page)
    words = shlex.split(page.inner_text("#line"))
    return words[words.index(f"--{name}") + 1] if f"--{name}" in words else None


def type_in(page, name, text):
    page.locator(f"#row-{name}").evaluate("row => row.closest('details')?.setAttribute('open', '')")
    page.fill(f"#flag-{name}", text)
    page.keyboard.press("Enter")
    page.locator(f"#flag-{name}").blur()


def drag(page, *shares):
    """Through points that are shares of the print, or of the source while it is being cropped."""
    await_state(page)
    box = page.locator("#stage").bounding_box()
    if page.is_visible("#framer"):
        expect(page.locator("#framer")).to_have_attribute("data-area", re.compile(","))
        x, y, width, height = map(float, page.get_attribute("#framer", "data-area").split(","))
    else:
        x, y, scale = (
            float(page.get_attribute("#stage", f"data-{n}")) for n in ("x", "y", "scale")
        )
        width, height = (scale * int(n) for n in page.inner_text("#facts").split()[:3:2])
    points = [(box["x"] + x + a * width, box["y"] + y + b * height) for a, b in shares]
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=5)
    page.mouse.up()
    await_state(page)


def give_file(page, event, name, target="body"):
    """By "drop" or "paste"."""
    page.locator(target).evaluate(
        """(target, [event, name, text]) => {
          const data = new DataTransfer();
          data.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
          target.dispatchEvent(event === "drop"
              ? new DragEvent(event, { dataTransfer: data, bubbles: true })
              : new ClipboardEvent(event, { clipboardData: data, bubbles: true }));
        }""",
        [event, name, base64.b64encode(Path(name).read_bytes()).decode()],
    )


@pytest.fixture(scope="module")
def browser():
    camera = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=camera)


@pytest.fixture
def page(browser):
    context = browser.new_context(
        viewport={"width": 1280, "height": 800}, permissions=["clipboard-read", "clipboard-write"]
    )
    with Preview() as preview:
        opened = context.new_page()
        faults, addresses = [], []
        opened.on("pageerror", lambda fault: faults.append(fault))
        opened.on("request", lambda request: addresses.append(request.url))
        opened.goto(preview.address)
        await_state(opened, "empty")
        yield opened
        context.close()
    assert faults == []
    own = f"http://127.0.0.1:{preview.port}/"
    assert [url for url in addresses if not url.removeprefix("blob:").startswith(own)] == []
