"""Times the preview's sliders and brush, in Chromium, beside the command's own render.

With --docs it takes the screenshot for the docs instead.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
from playwright.sync_api import Page, sync_playwright

from cases import PROGRAM, ROOT
from compare import seconds_of

# Of the command's time, for the first picture.
TARGET = 0.2

# Each look, as a command, a preset, and the flag whose slider is moved or whose map is brushed.
LOOKS = [
    ("halftone", "", "radius"),
    ("halftone", "woodcut", "detail"),
    ("paint", "", "stroke"),
    *(
        (command, preset, brushed)
        for brushed in ("mask", "scale")
        for command, preset in (("halftone", ""), ("halftone", "woodcut"), ("paint", ""))
    ),
]
BRUSHED = ("mask", "scale")

# From the next such event, it finds the seconds to the first picture, and to the exact one.
WATCH = """(event) => {
  window.seconds = new Promise((resolve) => addEventListener(event, () => {
    const start = performance.now();
    const times = [];
    const watcher = new MutationObserver(() => {
      const state = document.body.dataset.state;
      if (state === "draft" || state === "exact") times.push((performance.now() - start) / 1000);
      if (state !== "exact") return;
      watcher.disconnect();
      resolve([times[0], times.at(-1)]);
    });
    watcher.observe(document.body, { attributeFilter: ["data-state"] });
  }, { once: true, capture: true }));
}"""


def stroke(page: Page, *points: tuple[float, float]) -> None:
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=8)
    page.mouse.up()


def change(page: Page, flag: str, turn: int) -> list[float]:
    page.evaluate(WATCH, "pointerup" if flag in BRUSHED else "input")
    if flag in BRUSHED:
        stroke(page, (250 + 90 * turn, 250), (280 + 90 * turn, 450))
    else:
        page.press(f"#slider-{flag}", "ArrowRight")
    seconds: list[float] = page.evaluate("window.seconds")
    return seconds


def download_maps(page: Page) -> None:
    with page.expect_download() as download:
        page.click("#save-recipe")
    shutil.unpack_archive(download.value.path(), format="zip")


def choose(page: Page, command: str, preset: str) -> None:
    page.evaluate("sessionStorage.clear()")
    page.reload()
    page.check(f"#commands input[value={command}]")
    page.check(f'#presets input[value="{preset}"]')
    page.wait_for_selector("body[data-state=exact]")
    # For the thumbnails.
    page.wait_for_timeout(3500)


def measure(page: Page, rounds: int) -> bool:
    print("| Look | Change | The command | First picture | Its share | Exact |")
    print("|---|---|---|---|---|---|")
    shares: list[float] = []
    for command, preset, flag in LOOKS:
        choose(page, command, preset)
        if flag in BRUSHED:
            page.click(f"#tool-{flag}")
        times = []
        for turn in range(rounds):
            shown = change(page, flag, turn)
            if flag in BRUSHED:
                download_maps(page)
            words = page.inner_text("#line").split()[1:]
            times.append((seconds_of([PROGRAM, *words, "--quiet"]), *shown))
        whole, first, exact = map(statistics.median, zip(*times, strict=True))
        shares.append(first / whole)
        print(
            f"| `{command}`, {preset or 'default'} "
            f"| {'Brush' if flag in BRUSHED else 'Slider'}, `--{flag}` "
            f"| {whole:.2f} s | {first:.3f} s | **{first / whole:.2f}** | {exact:.2f} s |"
        )
    return max(shares) <= TARGET


def take_screenshot(page: Page) -> None:
    choose(page, "halftone", "woodcut")
    page.fill("#flag-size", "45x30cm")
    page.fill("#flag-radius", "0.65mm")
    page.click("#tool-scale")
    page.locator("#brush-width").fill("15")
    stroke(page, (200, 200), (190, 720), (330, 760))
    stroke(page, (880, 760), (1000, 700), (990, 200), (860, 170))
    page.wait_for_selector("body[data-state=exact]")
    page.mouse.move(700, 840)
    page.wait_for_timeout(2500)
    page.screenshot(path=ROOT / "docs" / "preview.jpg", quality=80)


def main() -> int:
    parser = argparse.ArgumentParser(prog="benchmarks/run preview", description=__doc__)
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    parser.add_argument("--rounds", type=int, default=7, help="the median is reported")
    parser.add_argument("--docs", action="store_true")
    arguments = parser.parse_args()
    photo = cv2.imread(str(arguments.photo))
    if photo is None:
        raise SystemExit(f"cannot read {arguments.photo}")
    scale = (12e6 / (photo.shape[0] * photo.shape[1])) ** 0.5

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        os.chdir(folder)
        cv2.imwrite("photo.jpg", cv2.resize(photo, None, None, scale, scale, cv2.INTER_CUBIC))
        words = [PROGRAM, "preview", "photo.jpg", "--no-browser", "--quiet"]
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
            assert server.stdout is not None
            try:
                browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1440, "height": 860})
                page.goto(server.stdout.readline())
                if arguments.docs:
                    take_screenshot(page)
                    return 0
                return 0 if measure(page, arguments.rounds) else 1
            finally:
                server.terminate()


if __name__ == "__main__":
    sys.exit(main())
