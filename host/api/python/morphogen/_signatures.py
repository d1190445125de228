"""Each command's signature, docstring and stub, from the program's table of parameters.

The build runs this file by itself, so it imports nothing of the package.
"""

import inspect
import textwrap
from collections.abc import Mapping
from typing import Any

Facts = Mapping[str, Any]

TYPES = {
    "toggle": "bool",
    "integer": "int",
    "number": "float",
    "length": "float | str",
    "field": "float | Picture | tuple[Picture, float, float]",
    "colour": "str | tuple[int, int, int]",
    "size": "str | tuple[int | None, int | None]",
    "file": "Picture",
    "text": "float | FileName | Sequence[object]",
}

STUB_HEAD = """from collections.abc import Sequence
from typing import Literal, overload

from ._arrays import Array
from ._bridge import Progress
from ._errors import Cancelled as Cancelled, Error as Error, UsageError as UsageError
from ._renderer import FileName, Picture, Renderer as Renderer, frames as frames

__version__: str
"""


def type_of(parameter: Facts) -> str:
    if parameter["type"] == "choice":
        words = [word if word.isdigit() else repr(word) for word in parameter["choices"]]
        return f"Literal[{', '.join(words)}] | None"
    one = TYPES[parameter["type"]]
    several = parameter["repeatable"] and "Sequence" not in one
    return f"{one} | Sequence[{one}] | None" if several else f"{one} | None"


def keywords_of(command: Facts) -> dict[str, Facts]:
    return {parameter["name"].replace("-", "_"): parameter for parameter in command["parameters"]}


def docstring_of(command: Facts) -> str:
    entries = {
        "image": "A file's name, or an array of (height, width) or (height, width, channels): grey "
        "or RGB, perhaps with alpha; uint8, uint16, bool, or float from 0 to 1.",
        "output": "A file to write, as the program would. Without it an array is returned, of "
        "uint8, or with depth=16 of uint16.",
        "progress": "Called now and then, on this thread, with the share of the work that is done. "
        "It may raise, to stop the work.",
    }
    if not command["reads_picture"] and not command["may_read_picture"]:
        del entries["image"]
    for keyword, parameter in keywords_of(command).items():
        choices = parameter["choices"] if parameter["type"] == "choice" else []
        form = "|".join(choices) or parameter["form"] or "True|False"
        entries[keyword] = f"{form}. {parameter['help']}. Default: {parameter['default']}."
    lines = [
        textwrap.fill(f"{name}: {text}", 96, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in entries.items()
    ]
    return f"{command['summary']}.\n\nArgs:\n" + "\n".join(lines) + "\n"


def signature_of(command: Facts) -> inspect.Signature:
    kind = inspect.Parameter
    image = [kind("image", kind.POSITIONAL_OR_KEYWORD)] if command["reads_picture"] else []
    if command["may_read_picture"]:
        image = [kind("image", kind.POSITIONAL_OR_KEYWORD, default=None)]
    names = ["output", "progress", *keywords_of(command)]
    return inspect.Signature(
        image + [kind(name, kind.KEYWORD_ONLY, default=None) for name in names]
    )


def stub_of(description: Facts) -> str:
    text = STUB_HEAD
    for command in description["commands"]:
        image = ["image: Picture"] if command["reads_picture"] else []
        if command["may_read_picture"]:
            image = ["image: Picture | None = None"]
        flags = [f"{name}: {type_of(facts)} = None" for name, facts in keywords_of(command).items()]
        for output, result in (("output: None = None", "Array"), ("output: FileName", "None")):
            lines = [*image, "*", output, "progress: Progress | None = None", *flags]
            text += f"\n@overload\ndef {command['name']}(\n"
            text += "".join(f"    {line},\n" for line in lines) + f") -> {result}:\n"
            text += textwrap.indent(f'"""{docstring_of(command)}"""\n', " " * 4)
    return text
