"""The preview's server, without a browser."""

import json
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from conftest import PROGRAM, program, read
from serving import Preview, look


@pytest.fixture
def preview():
    with Preview("photo.png") as started:
        yield started


def error_of(response):
    assert response.status == 422
    return json.loads(response.data)["error"]


def test_it_listens_on_the_loopback_address_alone(preview):
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
    listening = [
        row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{preview.port:04X}")
    ]
    assert listening == [f"0100007F:{preview.port:04X}"]


def test_a_port_in_use_is_refused_in_one_line(preview):
    words = [PROGRAM, "preview", "--no-browser", "--port", str(preview.port)]
    second = subprocess.run(words, capture_output=True, text=True, timeout=20)
    assert (second.returncode, second.stdout) == (1, "")
    assert second.stderr.startswith("morphogen: --port") and second.stderr.count("\n") == 1


@pytest.mark.parametrize(("path", "body"), [("", None), ("source", None), ("cancel", b"")])
def test_a_request_needs_the_token_and_its_own_host_and_origin(preview, path, body):
    here = f"localhost:{preview.port}"
    assert preview.ask(path, body).status == 200
    assert preview.ask(path, body, {"Host": here, "Origin": f"http://{here}"}).status == 200
    for token in ("", "0" * 32, preview.token[:-1], preview.token + "0"):
        assert preview.ask(path, body, token=token).status == 403
    for headers in (
        {"Host": f"example.test:{preview.port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert preview.ask(path, body, headers).status == 403


def test_an_oversized_body_is_refused_before_it_is_read(preview):
    for path, length in (
        ("picture", 2**29 + 1),
        ("picture", 10**30),
        ("map", 2**29 + 1),
        ("frame", 10**8),
        ("render", 1),
    ):
        assert preview.ask(path, b"", {"Content-Length": str(length)}).status == 413
    for headers in ({"Transfer-Encoding": "chunked"}, {"Content-Encoding": "gzip"}):
        assert preview.ask("picture", b"", headers).status == 411
    assert preview.ask("start").status == 200


def test_no_request_names_a_file_to_read_or_write(preview):
    Path("curve.csv").write_text("25,40\n50,70\n")
    before = sorted(os.listdir())
    for named in (
        look(angle="photo.png:0:90"),
        look(curve="curve.csv"),
        look(config="photo.png"),
        look(profile="photo.png", color="cmyk"),
        look(save_config="written.toml"),
        look(scratch="."),
        look("paint", palette="photo.png"),
        look("pattern", size="9x9", start="photo.png"),
        look(guide="photo.png"),
        look(mask="photo.png"),
    ):
        assert "only the command line" in error_of(preview.ask("plan", look=named, format="png"))
        assert "only the command line" in error_of(
            preview.ask("render", b"", look=named, format="png")
        )
    assert "format" in error_of(preview.ask("render", b"", look=look(), format="png/../x.png"))
    playlist = b"ffconcat version 1.0\nfile photo.png\n"
    assert "the page takes" in error_of(preview.ask("picture", playlist, name="list.png"))
    assert "only a still" in error_of(preview.ask("map", playlist, name="list.png"))
    assert "no such picture" in error_of(preview.ask("map", name="photo.png"))
    for path in ("picture", "map"):
        assert preview.ask(path, Path("photo.png").read_bytes(), name="../up.png").status == 200
    assert preview.ask("render", b"", look=look(), format="tif").status == 200
    assert sorted(os.listdir()) == before
    assert not Path("../up.png").exists()


@pytest.mark.parametrize(
    "flags",
    [
        {"radius": 2.5, "size": "900x"},
        {"preset": "riso-duo", "depth": 1, "size": "500x500", "min_mark": 2},
        {"command": "paint", "size": "700x"},
        {"command": "pattern", "size": "640x480", "region": "20,30,500,400", "inner_bias": -0.05},
        {"command": "grow", "size": "640x480", "grown": 0.6, "paper": "none"},
    ],
)
def test_views_and_the_download_have_the_pixels_of_the_copied_command(preview, flags):
    line = json.loads(preview.ask("plan", look=look(**flags), format="png").data)["line"]
    subprocess.run(["bash", "-c", '"$0"' + line.removeprefix("morphogen"), PROGRAM], check=True)
    output = Path(line.split(" -o ")[1].split()[0])
    expected = read(output)
    assert np.array_equal(preview.view(look(**flags), 100, 60, 90, 70), expected[60:130, 100:190])
    assert np.array_equal(preview.view(look(**flags)), expected)
    if "paper" not in flags:
        means = expected[:300, :450].reshape(100, 3, 150, 3, -1).mean((1, 3)).squeeze()
        assert np.abs(preview.view(look(**flags), 0, 0, 450, 300, 3) - means).max() <= 0.5
    preview.ask("render", b"", look=look(**flags), format="png")
    assert preview.ask("download").data == output.read_bytes()


def test_a_maps_name_is_plain_and_always_means_the_same_picture(preview):
    def kept(name, file="photo.png"):
        return json.loads(preview.ask("map", Path(file).read_bytes(), name=name).data)["name"]

    given = ("a.png", "a.png", "../-b:1,%d.png", "tone", "1.5", "")
    assert [kept(name) for name in given] == [
        "a.png",
        "a.png",
        "_-b_1__d.png",
        "tone.png",
        "1.png",
        "_.png",
    ]
    other = kept("a.png", "photo.jpg")
    assert other != "a.png"
    for name, file in (("a.png", "photo.png"), (other, "photo.jpg")):
        assert preview.ask("map", name=name).data == Path(file).read_bytes()
        program("halftone", "photo.png", "--scale", f"{file}:1:3", "-o", "expected.png")
        assert np.array_equal(preview.view(look(scale=f"{name}:1:3")), read("expected.png"))
    frames = [Image.new("L", (8, 8), tone) for tone in (0, 255)]
    for name in ("moving.gif", "moving.png"):
        frames[0].save(name, save_all=True, append_images=frames[1:])
        assert "only a still" in error_of(preview.ask("map", Path(name).read_bytes(), name=name))


def test_a_map_comes_back_with_the_draft_of_a_look_that_names_it(preview):
    def send(file, **flags):
        named = look(size="4000x", mask="m.png", **flags)
        return preview.ask("map", Path(file).read_bytes(), name="m.png", look=named), named

    answer, named = send("photo.png")
    assert json.loads(answer.getheader("X-Pixels"))["name"] == "m.png"
    assert answer.data == preview.ask("draft", look=named).data
    # A look that is wrong, or that would name another picture, has none.
    assert json.loads(send("photo.png", ratio=9)[0].data) == {"name": "m.png"}
    assert json.loads(send("photo.jpg")[0].data)["name"] != "m.png"


def test_panels_and_plates_all_download(preview):
    flags = look(panels="2x1", inks="#f00", underbase="true", paper="black")
    count = json.loads(preview.ask("render", b"", look=flags, format="png").data)["files"]
    files = [preview.ask("download", index=index) for index in range(count)]
    line = json.loads(preview.ask("plan", look=flags, format="png").data)["line"]
    subprocess.run(["bash", "-c", '"$0"' + line.removeprefix("morphogen"), PROGRAM], check=True)
    named = {file.getheader("Content-Disposition").split("''")[1]: file.data for file in files}
    assert len(named) == 7
    assert named == {path.name: path.read_bytes() for path in Path().glob("photo-halftone*")}


@pytest.mark.parametrize("name", ["clip.mp4", "clip.mkv", "clip.y4m", "clip.gif"])
def test_any_frame_of_a_video_is_that_of_the_command(preview, name):
    make = "ffmpeg -v error -f lavfi -i testsrc2=96x64:25:2 -g 12"
    subprocess.run([*make.split(), name], check=True)
    facts = json.loads(preview.ask("picture", Path(name).read_bytes(), name=name).data)
    assert facts["source"]["clip"] == {"frame": 0, "frames": 50, "rate": 25}
    program("halftone", name, "-o", "%d.png", "--coherence", 0, "--gamma", "t:1:2")
    for frame in (49, 0, 1, 12, 31):
        assert preview.ask("seek", b"", frame=frame).status == 200
        assert np.array_equal(preview.view(look(gamma="t:1:2")), read(f"{frame}.png")), frame
    preview.ask("seek", b"", frame=0)
    program("paint", name, "-o", "%d.png")
    played = np.frombuffer(preview.ask("play", look=look("paint")).data, np.uint8)
    assert np.array_equal(played.reshape(50, 64, 96, 3), [read(f"{n}.png") for n in range(50)])


def test_a_videos_draft_hears_its_sound_and_follows_its_maps(preview):
    beep = r"aevalsrc=sin(500*t)*between(t\,0.4\,0.43):d=1"
    make = f"ffmpeg -v error -f lavfi -i testsrc2=96x64:25:1 -f lavfi -i {beep} -c:a flac clip.mkv"
    subprocess.run(make.split(), check=True)
    preview.ask("picture", Path("clip.mkv").read_bytes(), name="clip.mkv")
    assert np.argmax(json.loads(preview.ask("loudness").data)["levels"]) == 10
    Image.linear_gradient("L").resize((96, 64)).save("ramp.png")
    shelved = preview.ask("map", Path("ramp.png").read_bytes(), name="ramp.png")
    name = json.loads(shelved.data)["name"]
    flags = {"gamma": "sound:1:2", "mask": f"{name}:0:1*reveal:0.5,0.5:0s:0.5s", "follow": 0}
    words = [word for flag, value in flags.items() for word in (f"--{flag}", value)]
    program("paint", "clip.mkv", "-o", "%d.png", *words)
    played = np.frombuffer(preview.ask("play", look=look("paint", **flags)).data, np.uint8)
    assert np.array_equal(played.reshape(25, 64, 96, 3), [read(f"{n}.png") for n in range(25)])


def test_a_print_too_large_to_keep_is_exact_up_close(preview):
    giant = look(size="12000x", radius=80, depth=1)
    assert preview.view(giant, factor=12).shape == (667, 1000)
    program(
        "halftone",
        "photo.png",
        *["--size", "12000x", "--radius", "80", "--depth", "1", "-o", "part.png"],
        "--region",
        "7001,5003,400,300",
    )
    assert np.array_equal(preview.view(giant, 7001, 5003, 400, 300), read("part.png"))


def test_a_newer_request_cancels_an_older_one(preview):
    endless = look(size="9000x", radius=2, iterations=300, rule="classic", anisotropy=0.3)
    with ThreadPoolExecutor() as pool:
        old = pool.submit(
            preview.ask, "view", look=endless, x=0, y=0, width=9000, height=6000, factor=9
        )
        render = pool.submit(preview.ask, "render", b"", look=endless, format="png")
        while min(json.loads(preview.ask("progress").data).values()) == 0:
            assert not old.done() and not render.done()
            time.sleep(0.05)
        assert not render.done()
        preview.ask("cancel", b"")
        assert preview.view(look()).shape == (200, 300)
        assert (old.result().status, render.result().status) == (409, 409)


def test_two_tabs_do_not_cancel_each_other(preview):
    area = {"x": 0, "y": 0, "width": 1500, "height": 1000, "factor": 2}
    with ThreadPoolExecutor() as pool:
        views = [
            pool.submit(preview.ask, "view", look=look(size="1500x", seed=tab), tab=tab, **area)
            for tab in range(3)
        ]
        assert [view.result().status for view in views] == [200] * 3
    for tab, width in (("a", 40), ("b", 50)):
        preview.ask("render", b"", look=look(size=f"{width}x"), format="png", tab=tab)
    Path("a.png").write_bytes(preview.ask("download", tab="a").data)
    assert read("a.png").shape[1] == 40


def test_it_stays_within_its_memory_whatever_is_dropped_on_it():
    # Over 100 MB, which some versions of the server's library refuse unless they are told.
    Image.open("photo.png").resize((7200, 4800)).save("large.tif")
    with Preview("photo.jpg", "--memory", "168M") as preview, ThreadPoolExecutor() as pool:
        for name in ("photo.jpg", "large.tif"):
            assert preview.ask("picture", Path(name).read_bytes(), name=name).status == 200
            area = {"x": 0, "y": 0, "width": 3000, "height": 2000, "factor": 1}
            asked = [
                pool.submit(preview.ask, "source"),
                pool.submit(preview.ask, "render", b"", look=look(size="3000x"), format="png"),
                pool.submit(preview.ask, "thumbnail", look=look("paint")),
                pool.submit(preview.ask, "view", look=look(size="3000x"), tab="a", **area),
                pool.submit(preview.ask, "view", look=look("paint", size="900x"), tab="b", **area),
            ]
            assert [a.result().data for a in asked if a.result().status != 200] == []
        status = Path(f"/proc/{preview.process.pid}/status").read_text()
        assert int(status.split("VmHWM:")[1].split()[0]) <= 168 * 1024
        assert "use --memory" in error_of(
            preview.ask("view", look=look(size="90000x", radius=2), **area | {"width": 90000})
        )
