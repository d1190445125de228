"""Times a slider's change in the preview, in Chromium, beside the command's own render.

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

# Each look, as a command, a preset and the slider that is moved.
LOOKS = [("halftone", "", "radius"), ("halftone", "woodcut", "detail"), ("paint", "", "stroke")]

# Moves a slider a step. Gives the seconds until the first picture is drawn, and until the exact.
MOVE_SLIDER = """(name) => new Promise((resolve) => {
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
  const slider = document.getElementById(`slider-${name}`);
  slider.stepUp();
  slider.dispatchEvent(new Event("input"));
})"""


def choose(page: Page, command: str, preset: str) -> None:
    page.check(f"#commands input[value={command}]")
    page.check(f'#presets input[value="{preset}"]')
    page.wait_for_selector("body[data-state=exact]")
    # For the thumbnails.
    page.wait_for_timeout(2500)


def measure(page: Page, rounds: int) -> bool:
    print("| Look | The command | First picture | Its share | Exact |\n|---|---|---|---|---|")
    shares: list[float] = []
    for command, preset, slider in LOOKS:
        choose(page, command, preset)
        times = []
        for _ in range(rounds):
            shown = page.evaluate(MOVE_SLIDER, slider)
            words = page.inner_text("#line").split()[1:]
            times.append((seconds_of([PROGRAM, *words, "--quiet"]), *shown))
        whole, first, exact = map(statistics.median, zip(*times, strict=True))
        shares.append(first / whole)
        print(
            f"| `{command}`, {preset or 'default'} | {whole:.2f} s | {first:.3f} s "
            f"| **{first / whole:.2f}** | {exact:.2f} s |"
        )
    return max(shares) <= TARGET


def take_screenshot(page: Page) -> None:
    choose(page, "halftone", "woodcut")
    page.fill("#flag-radius", "7.5")
    page.click("#compare")
    page.locator("#divider").fill("36")
    page.wait_for_timeout(2500)
    page.screenshot(path=ROOT / "docs" / "preview.jpg", quality=88)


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
