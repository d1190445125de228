"""Times a default halftone in the site that scripts/web built, beside the program on SSE4."""

import argparse
import functools
import http.server
import os
import shutil
import statistics
import sys
import tempfile
import threading
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from cases import PROGRAM, ROOT
from compare import seconds_of

TARGET = 3
ROUNDS = 5


class QuietHost(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def ratio_at(page: Page, size: str) -> float:
    page.fill("#flag-size", size)
    page.press("#flag-size", "Enter")
    # For the view and the thumbnails.
    page.wait_for_timeout(8000)
    words = [PROGRAM, *page.inner_text("#line").split()[1:], "--quiet"]
    rounds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        with page.expect_download():
            page.evaluate("document.getElementById('render').click()")
        in_page = time.perf_counter() - start
        rounds.append((in_page, seconds_of([*words, "--instruction-set", "sse4"])))
    in_page, native = map(statistics.median, zip(*rounds, strict=True))
    print(f"| {size} | {in_page:.2f} s | {native:.2f} s | **{in_page / native:.1f}** |")
    return float(in_page / native)


def main() -> int:
    parser = argparse.ArgumentParser(prog="benchmarks/run in_browser", description=__doc__)
    parser.add_argument("--photo", type=Path, default=ROOT / "docs" / "sample.png")
    photo = parser.parse_args().photo.resolve()
    handler = functools.partial(QuietHost, directory=str(ROOT / "build/web/site"))
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        os.chdir(folder)
        copy = shutil.copy(photo, f"photo{photo.suffix}")
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(f"http://127.0.0.1:{server.server_port}/", wait_until="commit")
        page.wait_for_selector("#copy-link")
        page.set_input_files("#file", copy)
        page.wait_for_selector(f"#name:text('{copy}')")
        print("| Size | In Chromium | The program, on SSE4 | Ratio |\n|---|---|---|---|")
        return 0 if max(ratio_at(page, size) for size in ("2048x", "A2")) <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
