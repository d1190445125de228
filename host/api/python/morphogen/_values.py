"""From keyword arguments to flags, as they would be typed."""

import difflib
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import UsageError


def is_list(value: object) -> bool:
    return isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)


def colour_text(levels: Any) -> str:  # noqa: ANN401
    if len(levels) != 3 or not all(
        isinstance(level, numbers.Integral) and 0 <= int(level) <= 255 for level in levels
    ):
        raise UsageError(f"{levels!r} is no colour; give three whole numbers from 0 to 255")
    return "#" + bytes(map(int, levels)).hex()


def text_of(value: Any, kind: str = "colour") -> str:  # noqa: ANN401
    """A list within a list is a colour."""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if not is_list(value):
        raise TypeError(f"a {type(value).__name__} is no flag's value; give text or a number")
    if kind == "colour":
        return colour_text(value)
    between = {"size": "x", "field": ":"}.get(kind, ",")
    return between.join("" if part is None else text_of(part) for part in value)


def is_picture(value: object) -> bool:
    """An array of rows, or one of Pillow's images."""
    return value.ndim > 1 if isinstance(value, np.ndarray) else hasattr(value, "getbands")


def flags_of(
    command: Mapping[str, Any], keywords: Mapping[str, object], pictures: dict[str, Any]
) -> list[str]:
    """Names and values in turn. A picture in a value gets a name, and goes into `pictures`."""
    known = {parameter["name"].replace("-", "_"): parameter for parameter in command["parameters"]}
    words = []
    for keyword, value in keywords.items():
        if keyword not in known:
            hint = "".join(
                f"; did you mean {near}?" for near in difflib.get_close_matches(keyword, known, 1)
            )
            raise TypeError(f"{command['name']} has no keyword argument {keyword!r}{hint}")
        if value is None:
            continue
        parameter = known[keyword]
        values: Any = [value]
        parts = list(value) if isinstance(value, list | tuple) and value else [value]
        if parameter["type"] in {"field", "file"} and is_picture(parts[0]):
            name = f"(an array for {keyword})"
            pictures[name] = parts[0]
            ends = parts[1:] or ([0, 1] if parameter["type"] == "field" else [])
            words += [parameter["name"], ":".join([name, *map(text_of, ends)])]
            continue
        # So start=(3, 4) is one value, and start=[(3, 4), (5, 6)] two.
        several = parameter["repeatable"] and isinstance(value, list | tuple)
        if several and not any(isinstance(part, numbers.Real) for part in values[0]):
            values = value
        for one in values:
            words += [parameter["name"], text_of(one, parameter["type"])]
    return words
