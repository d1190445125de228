"""Nothing is lost, leaked or left stale."""

import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from conftest import PROGRAM, read
from faulting import attempt, ours, refusal, save, tool

WALL = "halftone photo.png -o wall.tif"
INKS = "--inks '#f0f,#0ff"


def names(pattern="*"):
    return sorted(path.name for path in Path().glob(pattern))


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def frames(numbers):
    Path("in").mkdir(exist_ok=True)
    for number in numbers:
        Image.open("photo.png").crop((number, 0, number + 48, 32)).save(f"in/{number}.png")


def stop_at_rename(line, count):
    """Kills a run as it is about to move one more file into place."""
    trace = f"strace -f -o /dev/null -e inject=rename,renameat:signal=KILL:when={count}"
    return subprocess.run([*trace.split(), PROGRAM, *line.split(), "--threads", "1"]).returncode


def stop_once(line, pattern):
    """Starts a run, and holds it still once it has made such a file."""
    process = subprocess.Popen([PROGRAM, *line.split()])
    while not names(pattern):
        assert process.poll() is None
        time.sleep(0.002)
    process.send_signal(signal.SIGSTOP)
    return process


@pytest.mark.parametrize("seed", range(40))
def test_no_job_changes_a_file_that_it_was_not_told_to_write_or_names_a_folder(seed):
    dice = random.Random(seed)
    kind = dice.choice([".png", ".png", ".tif", ".jpg", ".svg", ".pdf", ".gif"])
    client = Path("Acme-Secret").resolve()
    (client / "in").mkdir(parents=True)
    picture = Image.open("photo.png").resize((60, 40))
    for name in ("a.png", "m.png", "in/trip.png", "in/b.png"):
        picture.save(client / name)
    (client / "c.csv").write_text("25,38\n50,68\n")
    tool(f"vips icc_transform {client}/a.png p3.png p3 --input-profile srgb")
    (client / "p.icc").write_bytes(Image.open("p3.png").info["icc_profile"])
    Path("out").mkdir()
    suffixes = ["-0", "-1", "-2", "-3", "-c", "-k", "-r1c1", "-r1c3", "-r1c2-1", ".part-0-of-1"]
    users = [f"trip{suffix}{kind}" for suffix in suffixes] + ["trip-map.png", "b.png", "000001.png"]
    for name in dice.sample(users, dice.randint(1, 4)):
        # Some are the user's own renders.
        if dice.random() < 0.3 and name.startswith("trip-"):
            ours(f"halftone {client}/a.png -o out/{name} --seed 9")
        else:
            picture.save(f"out/{name}", "PNG")
    before = contents()
    source, output = dice.choice(
        [("a.png", f"out/trip{kind}")] * 4 + [("in", "out"), ("a.png --animate 3", "out")]
    )
    flags = [f"{INKS}' --separations", f"{INKS}' --underbase --paper black", "--panels 2x1"]
    flags += [f"--mask {client}/m.png", f"--gamma {client}/m.png:1:2", f"--curve {client}/c.csv"]
    flags += [f"--profile {client}/p.icc", "--shard auto"]
    attempt(f"halftone {client}/{source} -o {output} " + " ".join(dice.sample(flags, 3)))
    after = contents()
    assert all(after.get(path) == bytes_ for path, bytes_ in before.items())
    assert not any(b"Acme" in after[path] for path in after.keys() - before.keys())


@pytest.mark.parametrize(
    "users, job",
    [
        ("trip-1.png", f"-o trip.png {INKS}' --separations"),
        ("wall-map.png", "-o wall.tif --panels 2x1"),
        ("out/photo.png", "-o out/"),
    ],
)
def test_a_users_file_is_refused_and_the_jobs_own_is_replaced(users, job):
    Path("out").mkdir()
    shutil.copy("photo.png", users)
    assert users in refusal(f"halftone photo.png {job}")
    assert Path(users).read_bytes() == Path("photo.png").read_bytes()
    os.remove(users)
    for seed in (1, 2):
        ours(f"halftone photo.png {job} --seed {seed}")


@pytest.mark.parametrize("kind", ["png", "tif", "jpg", "gif", "svg", "pdf"])
def test_plates_are_replaced_as_a_set_and_all_are_named(kind):
    ours(f"halftone photo.png -o p.{kind} --separations {INKS},#ff0'")
    said = ours(f"halftone photo.png -o p.{kind} --separations {INKS}' --save-config r.toml")
    assert names("p[-.]*") == [f"p-1.{kind}", f"p-2.{kind}", f"p.{kind}"]
    assert all(name in said.splitlines()[-1] for name in [*names("p[-.]*"), "r.toml"])


def test_panels_are_replaced_as_a_set():
    ours(f"{WALL} --panels 3x1 --separations")
    ours(f"{WALL} --panels 2x1")
    assert names("wall*") == ["wall-map.png", "wall-r1c1.tif", "wall-r1c2.tif"]


def test_frames_left_over_draw_a_notice():
    assert "left" not in ours("grow --size 20x20 --animate 4 -o %d.png")
    assert "3.png: it and any frames after it" in ours("grow --size 20x20 --animate 3 -o %d.png")


def test_a_recipe_finds_its_files_beside_it_and_tells_if_one_has_changed():
    Path("job").mkdir()
    shutil.copy("photo.png", "job/m.png")
    ours("halftone photo.png -o job/a.png --mask job/m.png")
    assert "changed" not in ours("halftone photo.png -o b.png --config job/a.png")
    assert np.array_equal(read("job/a.png"), read("b.png"))
    save("job/m.png", read("photo.png")[::-1])
    assert "m.png: it has changed" in ours("halftone photo.png -o b.png --config job/a.png")


@pytest.mark.parametrize(
    "flags, output",
    [("--animate 4 --loop --fps 5", "o.gif"), ("--separations --compression none", "o.tif")],
)
def test_a_saved_recipe_repeats_the_job(flags, output):
    for folder, given in (("a", f"{flags} --save-config r.toml"), ("b", "--config r.toml")):
        Path(folder).mkdir()
        ours(f"halftone photo.png -o {folder}/{output} {given}")
    assert tool("diff -r a b") == "" and 'release = "' in Path("r.toml").read_text()
    ours("halftone photo.png -o still.tif --config r.toml --animate off")


def test_a_field_over_all_the_frames_does_not_resume_with_more():
    job = "halftone in/%d.png --resume --gamma"
    frames(range(4))
    ours(f"{job} t:0.5:2 -o out")
    ours(f"{job} t:0=0.5,7=2 -o keyed")
    frames(range(4, 8))
    assert "--resume" in refusal(f"{job} t:0.5:2 -o out")
    assert "(4 pictures" in ours(f"{job} t:0=0.5,7=2 -o keyed")


def test_resuming_and_merging_compress_as_asked():
    frames(range(3))
    ours("halftone in/%d.png -o %d.tif --frames 0:1")
    ours("halftone in/%d.png -o %d.tif --resume --compression none")
    for shard in (0, 1):
        ours(f"halftone photo.png -o part{shard}.tif --shard {shard}/2 --compression none")
    ours("merge part0.tif part1.tif -o whole.tif")
    assert {Image.open(name).info["compression"] for name in names("*.tif")} == {"raw"}


def test_a_kill_as_panels_move_into_place_is_completed_by_resume():
    job = f"{WALL} --panels 3x1 --seed"
    ours(f"{job} 2")
    right = contents()
    for count in range(1, 40):
        ours(f"{job} 1")
        if stop_at_rename(f"{job} 2", count) == 0:
            break
        ours(f"{job} 2 --resume")
        assert contents() == right, count
    assert 4 < count < 39


def test_a_shard_of_a_mural_that_is_under_way_is_refused():
    job = f"{WALL} --size 6000x --panels 2x1"
    with stop_once(job, ".*.panels/checkpoint") as mural:
        try:
            assert "another run" in refusal(f"{job} --shard 1/2")
        finally:
            mural.kill()


@pytest.mark.parametrize(
    "job, sign",
    [
        ("halftone in/%d.png -o out --size 1200x", "out/2.png"),
        ("halftone in/%d.png -o o.y4m --size 1200x --keyframe 8", ".*.pieces/0-*"),
        (f"{WALL} --size 4000x --panels 1x6", ".*.panels/*.done"),
    ],
)
def test_a_stopped_job_says_that_its_work_is_waiting(job, sign):
    frames(range(24))
    with stop_once(job, sign) as first:
        first.kill()
    assert "give --resume" in ours(job)
    assert "--resume" not in ours(job)


@pytest.mark.parametrize("name", [r"C:\Users\me\out.png", r"\\server\out.png", "D:\\frames/"])
def test_a_windows_path_is_refused(name):
    before = names()
    assert "Windows" in refusal(f"halftone photo.png -o '{name}'")
    assert names() == before
