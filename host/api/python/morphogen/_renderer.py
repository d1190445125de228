"""Picture after picture with one command."""

import ctypes
import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import overload

from numpy.typing import ArrayLike

from ._arrays import Array, array_of, pixels_of
from ._bridge import COMMANDS, ENDED, PASSED_OVER, Pixels, Progress, Session, c_text
from ._errors import UsageError
from ._values import flags_of

FileName = str | os.PathLike[str]
Picture = ArrayLike | FileName


def source_of(picture: Picture | None) -> tuple[Pixels | None, bytes | None]:
    if isinstance(picture, str | bytes | os.PathLike):
        return None, c_text(picture)
    return None if picture is None else pixels_of(picture), None


class Renderer:
    """Runs one command, and keeps its back end and its buffers from one picture to the next.

    The keyword arguments are those of the function with the command's name. Threads may use
    different renderers at once; those that share one take turns.
    """

    def __init__(self, command: str, /, **flags: object) -> None:
        if command not in COMMANDS:
            raise UsageError(f"there is no command {command!r}; use one of {', '.join(COMMANDS)}")
        self._command = COMMANDS[command]
        self._session = Session()
        self._lock = threading.Lock()
        self._holder: int | None = None
        self._sequence: object = None
        self.set_flags(**flags)

    @contextmanager
    def _turn(self, sequence: object = None) -> Iterator[Session]:
        if self._holder == threading.get_ident():
            raise UsageError("a renderer cannot be used from its own progress callback")
        with self._lock:
            if sequence is not None and sequence is not self._sequence:
                raise UsageError("the renderer has done other work since this sequence began")
            self._holder, self._sequence = threading.get_ident(), sequence
            try:
                yield self._session
            finally:
                self._holder = None
                self._session.drop_result()

    def set_flags(self, **flags: object) -> None:
        """Replaces all the flags. If it raises, the old ones stay."""
        pictures: dict[str, ArrayLike] = {}
        words = [*map(c_text, flags_of(self._command, flags, pictures)), None]
        with self._turn() as session:
            for label, picture in pictures.items():
                session.call("name_picture", c_text(label), pixels_of(picture))
            name = c_text(self._command["name"])
            session.call("configure", name, (ctypes.c_char_p * len(words))(*words))

    @overload
    def render(
        self, image: Picture | None = None, *, output: None = None, progress: Progress | None = None
    ) -> Array: ...
    @overload
    def render(
        self, image: Picture | None = None, *, output: FileName, progress: Progress | None = None
    ) -> None: ...
    def render(
        self,
        image: Picture | None = None,
        *,
        output: FileName | None = None,
        progress: Progress | None = None,
    ) -> Array | None:
        """Gives an array, or with `output` writes that file as the program would."""
        source = source_of(image)
        with self._turn() as session:
            name = None if output is None else c_text(output)
            session.call("render", *source, name, progress=progress)
            return array_of(session.result()) if output is None else None

    def frames(self, source: FileName | Iterable[Picture]) -> Iterator[Array]:
        """Renders a video file, or arrays or pictures in turn. Marks move with the scene."""
        sources: Iterable[tuple[Pixels | None, bytes | None]]
        if isinstance(source, str | os.PathLike):
            video, sources = c_text(source), iter(lambda: (None, None), None)
        else:
            video, sources = None, map(source_of, source)
        with self._turn() as session:
            session.call("begin_frames", video)
            sequence = self._sequence = object()
        return self._follow(sequence, sources)

    def _follow(
        self, sequence: object, sources: Iterable[tuple[Pixels | None, bytes | None]]
    ) -> Iterator[Array]:
        for source in sources:
            with self._turn(sequence) as session:
                status = session.call("render_frame", *source)
                if status == ENDED:
                    return
                if status == PASSED_OVER:
                    continue
                frame = array_of(session.result())
            yield frame

    def cancel(self) -> None:
        """From any thread: makes the render that is under way raise Cancelled soon."""
        self._session.stop()


def frames(
    command: str, source: FileName | Iterable[Picture], /, **flags: object
) -> Iterator[Array]:
    """Renders a video file, or arrays or pictures in turn, with "halftone" or "paint".

    Each frame carries on from the one before, with the pixels that the program gives a video.
    """
    return Renderer(command, **flags).frames(source)
