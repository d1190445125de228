"""What the peers for a GPU share: their arrays, and their way of timing."""

import importlib
import json
import statistics
import time
from collections.abc import Callable
from typing import Any

from classic import Picture, write_bilevel


def array_libraries(device: str) -> tuple[Any, Any]:
    """CuPy and its filters; or for the device "cpu" NumPy and SciPy, which have the same calls."""
    names = ("numpy", "scipy.ndimage") if device == "cpu" else ("cupy", "cupyx.scipy.ndimage")
    return importlib.import_module(names[0]), importlib.import_module(names[1])


def on_host(array: Any) -> Picture:  # noqa: ANN401
    result: Picture = array.get() if hasattr(array, "get") else array
    return result


def time_warm(render: Callable[[], Picture], output: str, repeats: int) -> None:
    """Prints the seconds of the first render, and the median of `repeats` more.

    A render goes from the host's memory to the host's memory, as those of `morphogen bench` do.
    """
    seconds = []
    for _ in range(1 + repeats):
        start = time.perf_counter()
        picture = render()
        seconds.append(time.perf_counter() - start)
    write_bilevel(output, picture)
    warm = statistics.median(seconds[1:]) if repeats else None
    print(json.dumps({"first_seconds": seconds[0], "median_seconds": warm}))
