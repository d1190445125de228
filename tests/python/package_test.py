"""The Python package. wheel_test.sh runs this against an installed wheel."""

import inspect
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import morphogen
import numpy as np
import pytest
from PIL import Image

from conftest import PROGRAM, ROOT, program, read

ENDLESS = {"size": "5000x900000", "iterations": 2000, "depth": 1}


@pytest.mark.parametrize(
    ("words", "flags"),
    [
        ("halftone --radius 3 --rule lines", {"radius": 3, "rule": "lines"}),
        (
            "halftone --size 500x --crosshatch --hatch-angle 50.5 --ink #102030 --angle x:0:90",
            {
                "size": (500, None),
                "crosshatch": True,
                "hatch_angle": np.float32(50.5),
                "ink": (16, 32, 48),
                "angle": ("x", 0, 90),
                "seed": None,
            },
        ),
        ("halftone --color cmyk --depth 1", {"color": "cmyk", "depth": 1}),
        ("halftone --depth 16 --linear", {"depth": 16, "linear": np.True_, "wrap": False}),
        ("paint --palette #203040,#e0c080", {"palette": ["#203040", (224, 192, 128)]}),
        ("pattern --size 200x90 --inner 2,4", {"size": (200, 90), "inner": (2, 4)}),
        (
            "grow --size 99x80 --start 3,4 --start 70,60,#ff0000",
            {"size": "99x80", "start": [(3, 4), (70, 60, (255, 0, 0))]},
        ),
        ("grow --size 99x80 --start 3,4", {"size": "99x80", "start": (3, 4)}),
    ],
)
def test_arrays_and_files_have_the_programs_pixels(words, flags):
    name, *rest = words.split()
    reads = name in ("halftone", "paint")
    program(name, *["photo.png"] * reads, *rest, "-o", "expected.tif")
    for source in [["photo.png"], [Path("photo.png")], [read("photo.png")]] if reads else [[]]:
        array = getattr(morphogen, name)(*source, **flags)
        assert array.dtype == read("expected.tif").dtype
        assert np.array_equal(array, read("expected.tif"))
        assert getattr(morphogen, name)(*source, output=Path("out.tif"), **flags) is None
        assert np.array_equal(read("out.tif"), array)


def test_a_layered_recipe_gives_the_programs_pixels():
    Path("card.toml").write_text(
        "size = '90x60'\n[[layer]]\ncommand = 'pattern'\n"
        "[[layer]]\ncommand = 'fill'\nmask = 'text:Hi'\nblend = 'knockout'\n"
    )
    program("compose", "card.toml", "-o", "card.png")
    assert (morphogen.compose("card.toml") == read("card.png")).all()


def test_the_wheel_has_the_licence_of_each_library():
    site = Path(morphogen.__file__).parents[1]
    (licences,) = site.glob("morphogen-*.dist-info/licenses")
    lines = (licences / "README.txt").read_text().splitlines()
    packages = {line.split(": ")[0]: line.split()[1] for line in lines if ": " in line}
    for library in (site / "morphogen.libs").iterdir():
        assert (licences / f"{packages[library.name]}.txt").stat().st_size > 100
    assert any(line.startswith("libjbig") and "GPL" in line for line in lines)


def test_the_wheels_command_is_the_program():
    command = Path(sys.executable).with_name("morphogen")
    Image.open("photo.png").save("photo.webp", lossless=True)
    subprocess.run([command, "paint", "photo.webp", "-o", "ours.png"], check=True)
    assert np.array_equal(read("ours.png"), morphogen.paint("photo.webp"))
    assert np.array_equal(read("ours.png"), morphogen.paint("photo.png"))
    subprocess.run(["heif-enc", "-q", "95", "photo.png", "-o", "photo.heic"], check=True)
    without_plugins = os.environ | {"LIBHEIF_PLUGIN_PATH": "none"}
    subprocess.run([command, "paint", "photo.heic", "-o", "a.png"], check=True, env=without_plugins)
    version = subprocess.check_output([PROGRAM, "--version"], text=True).split()[1]
    assert morphogen.__version__ == version
    with subprocess.Popen([command, "preview", "--no-browser"], stdout=subprocess.PIPE) as preview:
        assert preview.stdout.readline().startswith(b"http://127.0.0.1:")
        preview.terminate()


def test_it_needs_none_of_the_builds_libraries():
    native = Path(morphogen.__file__).parent / "_native"
    assert ROOT not in native.parents
    system = re.compile(r"lib(c|m|z|dl|rt|pthread|gcc_s|stdc\+\+|mvec|resolv)\.so")
    for part in filter(Path.is_file, native.iterdir()):
        found = re.findall(r"(\S+) => (\S+)", subprocess.check_output(["ldd", part], text=True))
        outside = [name for name, path in found if "morphogen.libs" not in path]
        # Lettering uses the system's GLib, as librsvg would.
        is_large = re.search("cuda|openimageio|svg|lettering", part.name)
        assert is_large or all(map(system.match, outside)), outside


def test_every_form_of_one_picture_reads_the_same():
    rgb = read("photo.png")
    deep = rgb.astype(np.uint16) * 257
    same = {"mix": 1, "impasto": 0, "stroke": 4000}
    for form in (
        deep,
        deep.astype(">u2"),
        rgb / 255,
        (rgb / 255).astype(np.float32),
        np.asfortranarray(rgb),
        rgb[::-1, ::-1].copy()[::-1, ::-1],
        np.dstack([rgb, np.full(rgb.shape[:2], 255, np.uint8)]),
        Image.fromarray(rgb),
    ):
        assert np.array_equal(morphogen.paint(form, **same), rgb)
    for mode in ("P", "CMYK", "1", "L", "YCbCr"):
        image = Image.fromarray(rgb).convert(mode)
        assert np.array_equal(morphogen.paint(image, **same), np.asarray(image.convert("RGB")))


def test_failures_are_exceptions():
    grey = np.zeros((9, 9), np.uint8)
    for array in (grey[0], grey[:0], np.zeros((3, 9, 9), np.uint8), grey + 200.0, grey * np.nan):
        with pytest.raises(morphogen.UsageError, match="array"):
            morphogen.halftone(array)
    with pytest.raises(ValueError, match="int64"):
        morphogen.halftone(grey.astype(np.int64))
    with pytest.raises(morphogen.UsageError, match="--anisotropy"):
        morphogen.halftone(grey, anisotropy=7)
    with pytest.raises(TypeError, match="did you mean radius"):
        morphogen.halftone(grey, raduis=2)
    with pytest.raises(morphogen.Error, match="missing.png"):
        morphogen.halftone("missing.png")
    with pytest.raises(morphogen.UsageError, match="null"):
        morphogen.halftone(grey, output="a.png\0.tif")


def test_progress_rises_on_the_callers_thread_and_may_stop_the_work():
    seen = []
    morphogen.pattern(
        size="3000x3000", progress=lambda share: seen.append((share, threading.get_ident()))
    )
    assert seen == sorted(seen) and seen[-1][0] == 1
    assert {thread for _, thread in seen} == {threading.get_ident()}
    with pytest.raises(ZeroDivisionError):
        morphogen.pattern(output="out.png", progress=lambda share: 1 / (share == 0), **ENDLESS)
    assert not Path("out.png").exists()


def test_other_threads_run_and_may_cancel_or_interrupt():
    renderer = morphogen.Renderer("pattern", **ENDLESS)
    before = sorted(os.listdir())
    for stop, raised in (
        (renderer.cancel, morphogen.Cancelled),
        (lambda: os.kill(os.getpid(), signal.SIGINT), KeyboardInterrupt),
    ):
        begun = threading.Event()
        threading.Thread(target=lambda b=begun, s=stop: (b.wait(), time.sleep(0.2), s())).start()
        with pytest.raises(raised):
            renderer.render(output="out.png", progress=lambda _, b=begun: b.set())
    assert sorted(os.listdir()) == before
    renderer.set_flags(size=(40, 30))
    assert np.array_equal(renderer.render(), morphogen.pattern(size="40x30"))


@pytest.mark.parametrize("command", ["halftone", "paint"])
def test_frames_have_the_pixels_of_the_programs_video(command):
    photo = read("photo.png")
    pan = [photo[20:116, 3 * i : 3 * i + 128] for i in range(9)] + [photo[100:196, 170:298]] * 2
    os.mkdir("in")
    for i, frame in enumerate(pan):
        Image.fromarray(frame).save(f"in/{i}.png")
    subprocess.run(
        ["ffmpeg", "-v", "error", "-i", "in/%d.png", "-pix_fmt", "yuv420p", "clip.mp4"], check=True
    )
    names = [f"in/{i}.png" for i in range(len(pan))]
    for given, sources in (("in/%d.png", [iter(pan), names]), ("clip.mp4", ["clip.mp4"])):
        program(command, given, "-o", "out/%d.png", "--keyframe", 6)
        for source in sources:
            rendered = list(morphogen.frames(command, source, keyframe=6))
            assert len(rendered) == len(pan)
            for i, frame in enumerate(rendered):
                assert np.array_equal(frame, read(f"out/{i}.png")), i
    assert not np.array_equal(rendered[3], getattr(morphogen, command)(pan[3]))
    sizes = [frame.shape[:2] for frame in morphogen.frames(command, [pan[0], photo, pan[1]])]
    assert sizes == [(96, 128), (200, 300), (96, 128)]


def test_signatures_docstrings_and_stubs_have_every_flag():
    for name in ("halftone", "pattern", "grow", "paint", "wedge", "react", "multiscale"):
        text = subprocess.check_output([PROGRAM, name, "--help"], text=True)
        flags = {flag.replace("-", "_") for flag in re.findall(r"^  --([a-z-]+)", text, re.M)}
        function = getattr(morphogen, name)
        assert len(flags) > 20 and flags <= set(inspect.signature(function).parameters)
        assert all(f"    {flag}: " in function.__doc__ for flag in flags)
    Path("use.py").write_text(
        "import morphogen\n"
        "print(morphogen.halftone('a.png', radius='1mm', rule='lines', depth=16).shape)\n"
        "morphogen.halftone('a.png', rule='dots')\n"
    )
    words = ["mypy", "--strict", "--python-executable", sys.executable, "use.py"]
    report = subprocess.run(words, capture_output=True, text=True).stdout
    assert re.findall(r"use.py:(\d+): error", report) == ["3"], report


def test_the_docs_example_runs():
    subprocess.run(
        ["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=96x64:25:0.2", "clip.mp4"],
        check=True,
    )
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    exec(example, {})
    assert read("painting.png").shape == (400, 600, 3)


SAME = {"mix": 1, "impasto": 0, "stroke": 4000}


def test_a_pillow_image_is_read_as_its_file_is():
    photo = Image.open("photo.png")
    subprocess.run(["vips", "icc_transform", "photo.png", "wide.png", "p3"], check=True)
    subprocess.run(["vips", "icc_transform", "photo.png", "inks.tif", "cmyk"], check=True)
    subprocess.run(["convert", "photo.png", "-colorspace", "Lab", "lab.tif"], check=True)
    turned = Image.Exif()
    turned[0x0112] = 6
    Image.open("wide.png").save(
        "turned.jpg", exif=turned, icc_profile=Image.open("wide.png").info["icc_profile"]
    )
    photo.save("turned.tif", exif=turned)
    photo.save("key.png", transparency=photo.getpixel((5, 5)), dpi=(150, 150))
    photo.convert("L").save("grey-key.png", transparency=100)
    photo.quantize(16).save("palette.png", transparency=3)
    Image.fromarray(read("photo.png")[..., 0].astype(np.uint16) * 250).save("deep.png")
    files = (
        "wide.png turned.jpg turned.tif inks.tif lab.tif key.png grey-key.png palette.png deep.png"
    )
    for name in files.split():
        by_name = morphogen.paint(name, **SAME).astype(int)
        assert np.abs(morphogen.paint(Image.open(name), **SAME) - by_name).max() <= 1, name
    for name, flags in (("key.png", {"radius": "0.5mm"}), ("inks.tif", {"color": "cmyk"})):
        by_name = morphogen.halftone(name, **flags)
        assert np.array_equal(morphogen.halftone(Image.open(name), **flags), by_name)


def test_pillows_rarer_modes_have_their_meaning():
    levels = np.full((8, 8), 257 * 100, np.uint16)
    for image in (
        Image.fromarray(levels.astype(np.int32)),
        Image.frombytes("I;16N", (8, 8), levels.tobytes()),
    ):
        assert morphogen.paint(image, **SAME)[4, 4, 0] == 100
    # Half-clear black and white, over white.
    assert morphogen.paint(Image.new("La", (8, 8), (0, 128)), **SAME)[4, 4, 0] == 127
    assert morphogen.paint(Image.new("La", (8, 8), (128, 128)), **SAME)[4, 4, 0] == 255


def test_arrays_honour_the_flags_of_a_job_or_refuse_them():
    marks = morphogen.halftone("photo.png", radius=3, save_config="look.toml")
    assert np.array_equal(morphogen.halftone("photo.png", config="look.toml"), marks)
    for flag, value in (("shard", "0/2"), ("animate", 3), ("frames", "0:1")):
        with pytest.raises(morphogen.UsageError, match=flag):
            morphogen.halftone("photo.png", **{flag: value})
    pan = [read("photo.png")[:64, 2 * i : 2 * i + 64] for i in range(20)]
    whole = list(morphogen.frames("halftone", pan, keyframe=6))
    some = list(morphogen.frames("halftone", pan, keyframe=6, frames="13:15", save_config="f.toml"))
    assert np.array_equal(some, whole[13:16])
    assert "keyframe" in Path("f.toml").read_text()


def test_a_fields_picture_may_be_an_array():
    black = np.zeros((60, 100), np.uint8)
    right_half = np.arange(100)[None].repeat(60, 0) >= 50
    for mask in (right_half, (~right_half, 1, 0)):
        result = morphogen.halftone(black, mask=mask)
        assert result[:, :48].min() == 255 and result[:, 54:].max() == 0
    stroke = np.full((60, 100), 255, np.uint8)
    stroke[29:31] = 0
    grey = black + 128
    assert not np.array_equal(morphogen.halftone(grey, guide=stroke), morphogen.halftone(grey))
