"""Reads a Pillow image as its file would be read. The package does not depend on Pillow."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._bridge import Labels
from ._errors import UsageError

Image = Any

SPACES = {"CMYK": 1, "LAB": 2}
STRAIGHT_ALPHA = {"La": "LA", "RGBa": "RGBA"}


def numbers_of(image: Image) -> NDArray[Any]:
    """Grey, RGB, CMYK or Lab, perhaps with alpha."""
    mode = image.mode
    key = image.info.get("transparency")
    if mode == "LAB":
        # The whole image's array has signed a and b; each band alone has them as ICC does.
        return np.dstack([np.asarray(band) for band in image.split()])
    if mode in STRAIGHT_ALPHA:
        return np.asarray(image.convert(STRAIGHT_ALPHA[mode]))
    if mode in ("P", "PA"):
        clear = mode == "PA" or key is not None or image.palette.mode == "RGBA"
        return np.asarray(image.convert("RGBA" if clear else "RGB"))
    if mode not in ("1", "L", "LA", "RGB", "RGBA", "CMYK", "F") and not mode.startswith("I"):
        return np.asarray(image.convert("RGB"))
    numbers = np.asarray(image.convert("L") if mode == "1" else image)
    if mode == "I":
        # Pillow opens 16-bit grey files so.
        if numbers.size and not (numbers.min() >= 0 and numbers.max() <= 65535):
            raise UsageError("an image of mode I must run from 0 to 65535; scale it")
        numbers = numbers.astype(np.uint16)
    if key is None or mode in ("LA", "RGBA", "CMYK", "F"):
        return numbers
    opaque = (np.atleast_3d(numbers) != (255 * bool(key) if mode == "1" else key)).any(axis=2)
    return np.dstack([numbers, (opaque * np.iinfo(numbers.dtype).max).astype(numbers.dtype)])


def labels_of(image: Image) -> Labels:
    """Call it once the image is loaded: a PNG's labels may follow its pixels."""
    info = image.info
    profile, exif = (bytes(info.get(name) or b"") for name in ("icc_profile", "exif"))
    # Where a JPEG's own header has no resolution, Pillow takes EXIF's or makes one up.
    made_up = exif and image.format in ("JPEG", "MPO") and info.get("jfif_unit") not in (1, 2)
    across, down = (float(dpi) for dpi in info.get("dpi", (0, 0)))
    if made_up or not across > 1:
        across = down = 0
    # PNG and BMP store whole pixels for each metre.
    across, down = (round(dpi) if abs(dpi - round(dpi)) < 0.0254 else dpi for dpi in (across, down))
    return Labels(profile, len(profile), exif, len(exif), across, down, SPACES.get(image.mode, 0))
