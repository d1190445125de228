"""What the peers share."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Picture = NDArray[Any]

NOISE = 0.1


def read_grey(path: str) -> Picture:
    picture = cv2.imread(path, cv2.IMREAD_GRAYSCALE)
    if picture is None:
        raise SystemExit(f"cannot read {path}")
    result: Picture = picture.astype(np.float32) / 255
    return result


def weights(grey: Picture) -> Picture:
    """The article's calibration curve, solved for the weight."""
    result: Picture = (2 - np.log(np.maximum(grey, 0.1))) / 2.6
    return result


def write_bilevel(path: str, state: Picture) -> None:
    cv2.imwrite(path, state.astype(np.uint8), [cv2.IMWRITE_PNG_BILEVEL, 1])
