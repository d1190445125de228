"""Reaction-diffusion halftones, Turing patterns and colour growth, at any size.

There is a function for each of the program's commands that render, with the same pixels. Its
keyword arguments are the command's flags, with _ for -:

    marks = morphogen.halftone("photo.jpg", radius=3, rule="lines")
    morphogen.paint(array, output="painting.tif", size="60x40cm")
"""

from collections.abc import Callable, Mapping
from typing import Any

from ._arrays import Array
from ._bridge import COMMANDS, DESCRIPTION, Progress
from ._errors import Cancelled, Error, UsageError
from ._renderer import FileName, Picture, Renderer, frames
from ._signatures import docstring_of, signature_of

__version__: str = DESCRIPTION["version"]
__all__ = ["Cancelled", "Error", "Renderer", "UsageError", "frames", *COMMANDS]


def _function_for(command: Mapping[str, Any]) -> Callable[..., Array | None]:
    def run(
        image: Picture | None = None,
        *,
        output: FileName | None = None,
        progress: Progress | None = None,
        **flags: object,
    ) -> Array | None:
        if command["name"] == "compose" and image is not None:
            flags["config"], image = image, None
        renderer = Renderer(command["name"], **flags)
        if output is None:
            return renderer.render(image, progress=progress)
        renderer.render(image, output=output, progress=progress)
        return None

    run.__name__ = run.__qualname__ = command["name"]
    run.__doc__ = docstring_of(command)
    run.__dict__["__signature__"] = signature_of(command)
    return run


globals().update({name: _function_for(command) for name, command in COMMANDS.items()})
