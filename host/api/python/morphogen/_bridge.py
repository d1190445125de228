"""The compiled library, through the C functions of bridge.cpp. Each call frees the GIL."""

import ctypes
import json
import os
import threading
import warnings
import weakref
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_double, c_int32, c_int64, c_void_p
from pathlib import Path
from typing import Any

from ._errors import Cancelled, Error, UsageError

Progress = Callable[[float], object]

PACKAGE = Path(__file__).resolve().parent
# An editable install has the checkout's own build.
NATIVE = PACKAGE / "_native" if (PACKAGE / "_native").is_dir() else PACKAGE.parents[3] / "build"

SECONDS_BETWEEN_LOOKS = 0.05


class Labels(ctypes.Structure):
    _fields_ = [
        ("profile", c_char_p),
        ("profile_bytes", c_int64),
        ("exif", c_char_p),
        ("exif_bytes", c_int64),
        ("dpi_across", c_double),
        ("dpi_down", c_double),
        ("space", c_int32),
    ]


class Pixels(ctypes.Structure):
    _fields_ = [
        ("bytes", c_void_p),
        *((name, c_int32) for name in ("width", "height", "channels", "depth")),
        ("labels", POINTER(Labels)),
    ]


DONE, FAILED, WRONG_USAGE, CANCELLED, OUT_OF_MEMORY, ENDED, PASSED_OVER = range(7)
RAISED = {FAILED: Error, WRONG_USAGE: UsageError, CANCELLED: Cancelled, OUT_OF_MEMORY: MemoryError}

# Each function's result, and then its arguments.
TYPES: dict[str, list[Any]] = {
    "description": [c_char_p],
    "open": [c_void_p],
    "close": [None, c_void_p],
    "name_picture": [c_int32, c_void_p, c_char_p, POINTER(Pixels)],
    "configure": [c_int32, c_void_p, c_char_p, POINTER(c_char_p)],
    "render": [c_int32, c_void_p, POINTER(Pixels), c_char_p, c_char_p],
    "begin_frames": [c_int32, c_void_p, c_char_p],
    "render_frame": [c_int32, c_void_p, POINTER(Pixels), c_char_p],
    "result": [Pixels, c_void_p],
    "drop_result": [None, c_void_p],
    "message": [c_char_p, c_void_p],
    "ready": [None, c_void_p],
    "share": [c_double, c_void_p],
    "stop": [None, c_void_p],
}

library = ctypes.CDLL(str(NATIVE / "libmorphogen.python.so"))
for _name, (_result, *_arguments) in TYPES.items():
    _function = getattr(library, f"morphogen_{_name}")
    _function.restype, _function.argtypes = _result, _arguments

DESCRIPTION: dict[str, Any] = json.loads(library.morphogen_description())
COMMANDS: dict[str, Any] = {command["name"]: command for command in DESCRIPTION["commands"]}


def c_text(text: str | bytes | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise UsageError(f"{text!r} holds a null character")
    return encoded


class Session:
    """One engine. Its work runs on a thread of its own, so that the caller's can take Ctrl-C."""

    def __init__(self) -> None:
        self._handle = library.morphogen_open()
        if not self._handle:
            raise MemoryError
        # At exit, another thread may still be rendering with it.
        weakref.finalize(self, library.morphogen_close, self._handle).atexit = False

    def call(self, name: str, *arguments: object, progress: Progress | None = None) -> int:
        """Returns DONE, or for a frame perhaps ENDED or PASSED_OVER."""
        function = getattr(library, f"morphogen_{name}")
        statuses: list[int] = []
        finished = threading.Event()

        def work() -> None:
            try:
                statuses.append(function(self._handle, *arguments))
            finally:
                finished.set()

        library.morphogen_ready(self._handle)
        worker = threading.Thread(target=work, name="morphogen")
        try:
            if progress:
                progress(0.0)
            worker.start()
            while not finished.wait(SECONDS_BETWEEN_LOOKS):
                if progress:
                    progress(library.morphogen_share(self._handle))
        except BaseException:
            self.stop()
            if worker.ident is not None:
                finished.wait()
            raise
        message = os.fsdecode(library.morphogen_message(self._handle))
        if statuses[0] in RAISED:
            raise RAISED[statuses[0]](message)
        for notice in message.splitlines():
            warnings.warn(notice, stacklevel=4)
        if progress:
            progress(1.0)
        return statuses[0]

    def stop(self) -> None:
        library.morphogen_stop(self._handle)

    def result(self) -> Pixels:
        pixels: Pixels = library.morphogen_result(self._handle)
        return pixels

    def drop_result(self) -> None:
        library.morphogen_drop_result(self._handle)
