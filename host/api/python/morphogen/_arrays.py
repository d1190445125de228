"""Between NumPy's arrays and the library's pixels."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._bridge import Pixels
from ._errors import UsageError

Array = NDArray[Any]

# The numbers of a Pillow image in any other mode are not grey or RGB.
PLAIN_MODES = ("1", "L", "LA", "RGB", "RGBA", "I;16", "I;16L", "I;16B", "I", "F")


def samples_of(picture: Any) -> Array:  # noqa: ANN401
    """Rows of pixels of 8-bit or 16-bit samples, with no gaps."""
    if hasattr(picture, "getbands") and picture.mode not in PLAIN_MODES:
        clear = picture.mode[-1] in "Aa" and picture.mode != "LAB" or "transparency" in picture.info
        picture = picture.convert("RGBA" if clear else "RGB")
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


def pixels_of(samples: Array) -> Pixels:
    height, width, channels = samples.shape
    pixels = Pixels(samples.ctypes.data, width, height, channels, 8 * samples.itemsize)
    pixels.owner = samples
    return pixels


def array_of(pixels: Pixels) -> Array:
    shape = (pixels.height, pixels.width, pixels.channels)[: 2 if pixels.channels == 1 else 3]
    array = np.empty(shape, np.uint16 if pixels.depth == 16 else np.uint8)
    ctypes.memmove(array.ctypes.data, pixels.bytes, array.nbytes)
    return array
