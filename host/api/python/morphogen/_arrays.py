"""Between NumPy's arrays and the library's pixels."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._bridge import Pixels
from ._errors import UsageError
from ._pillow import labels_of, numbers_of

Array = NDArray[Any]


def samples_of(picture: ArrayLike) -> Array:
    """Rows of pixels of 8-bit or 16-bit samples, with no gaps."""
    array = np.asarray(picture)
    if array.ndim not in (2, 3) or array.size == 0 or (array.ndim == 3 and array.shape[2] > 4):
        raise UsageError(
            f"the array's shape is {array.shape}; give (height, width), "
            "or (height, width, channels) with 1 to 4 channels"
        )
    if array.dtype.kind == "b":
        array = np.where(array, np.uint8(255), np.uint8(0))
    elif array.dtype.kind == "f":
        # Resampling overshoots a little. Much more means another scale, such as 0 to 255.
        if not (array.min() >= -0.25 and array.max() <= 1.25):
            raise UsageError("the array's numbers must run from 0 to 1; scale them, or use uint8")
        array = np.rint(np.clip(array.astype(np.float64), 0, 1) * 65535).astype(np.uint16)
    elif array.dtype.kind != "u" or array.itemsize > 2:
        raise UsageError(
            f"an array of {array.dtype} has no white; use uint8, uint16, bool or float"
        )
    return np.ascontiguousarray(np.atleast_3d(array), array.dtype.newbyteorder("="))


def pixels_of(picture: ArrayLike) -> Pixels:
    from_pillow = hasattr(picture, "getbands")
    samples = samples_of(numbers_of(picture) if from_pillow else picture)
    height, width, channels = samples.shape
    pixels = Pixels(samples.ctypes.data, width, height, channels, 8 * samples.itemsize)
    pixels.owner = samples
    if from_pillow:
        pixels.labels = ctypes.pointer(labels_of(picture))
    return pixels


def array_of(pixels: Pixels) -> Array:
    shape = (pixels.height, pixels.width, pixels.channels)[: 2 if pixels.channels == 1 else 3]
    array = np.empty(shape, np.uint16 if pixels.depth == 16 else np.uint8)
    ctypes.memmove(array.ctypes.data, pixels.bytes, array.nbytes)
    return array
