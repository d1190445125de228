"""Input beyond all reason is refused quickly, and large but sound jobs are not."""

import os
import subprocess
from pathlib import Path

import pytest

from faulting import attempt, ours, refusal, tool

QUICK = 10


@pytest.mark.parametrize(
    "text",
    [
        "a" + ".a" * 40000 + " = 1",
        "[" + '"=".' * 40000 + "a]",
        "a = " + "[" * 40000,
        f"size = '{'9' * 99999}'",
    ],
    ids=["dots", "table", "lists", "value"],
)
def test_a_monstrous_recipe_gets_one_short_line(text):
    Path("r.toml").write_text(text)
    assert len(refusal("halftone photo.png -o o.png --config r.toml", QUICK)) < 500


def test_dots_in_a_recipes_text_do_not_count():
    keys = ",".join(f"{frame}=1.5" for frame in range(3000))
    Path("r.toml").write_text(f"# {'.' * 3000} isn't\ngamma = 't:{keys}'\n")
    ours("halftone photo.png -o o.png --config r.toml")


@pytest.mark.parametrize("columns, rows", [(60000, 3), (500, 3), (2, 60000)])
def test_a_monstrous_curve_is_refused(columns, rows):
    Path("c.csv").write_text((",".join(["50"] * columns) + "\n") * rows)
    assert "c.csv" in refusal("halftone photo.png -o o.png --curve c.csv --memory 64M", QUICK)


@pytest.mark.parametrize(
    "text",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:100\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:100,\n{}\n",
        "ffconcat version 1.0\nfile {}\n",
        '<MPD profiles="urn:mpeg:dash:profile:isoff-live:2011"><BaseURL>{}</BaseURL></MPD>',
    ],
    ids=["hls", "concat", "dash"],
)
def test_a_playlist_is_refused_unopened(text):
    # Whoever opens a pipe that nobody writes waits for ever.
    os.mkfifo("piece.ts")
    Path("list.mp4").write_text(text.format(Path("piece.ts").resolve()))
    assert "list.mp4" in refusal("halftone list.mp4 -o o.mp4", QUICK)


@pytest.mark.skipif(
    os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE") < 6 << 30, reason="it needs 6G"
)
def test_the_default_budget_follows_the_machine():
    job = "multiscale --size 6x3m -o o.tif"
    assert "--memory" in refusal(f"{job} --memory 1G")
    with pytest.raises(subprocess.TimeoutExpired):
        attempt(job, 4)


def test_thousands_of_panels_are_refused_quickly():
    job = "halftone photo.png -o o.png --size 300x --panels 60x40 --memory 1M"
    assert "--memory" in refusal(job, QUICK)


def test_marks_do_not_dwarf_a_picture_of_huge_resolution():
    ours("halftone photo.png -o o.png --crop-marks --dpi 100000")
    assert tool("identify -format %w o.png") == "1100"


def test_hevc_refuses_long_thin_frames_in_our_words():
    said = refusal("grow --size 4400x16 --animate 2 --encoder hevc -o o.mp4")
    assert "--encoder hevc" in said and "ffmpeg" not in said
    ours("grow --size 4400x32 --animate 2 --encoder hevc -o o.mp4")
