"""The published round rule on OpenCV's GaussianBlur, in float32, reusing its buffers.

Usage: halftone_opencv.py INPUT OUTPUT RADIUS STEPS
"""

import sys

import cv2
import numpy as np

from classic import NOISE, read_grey, weights, write_bilevel

MARGIN = 64


def main(source: str, output: str, radius: float, steps: int) -> None:
    grey = read_grey(source)
    height, width = grey.shape
    weight = weights(grey)
    random = np.random.default_rng(0)
    # Drawing fresh noise would cost more than the blurs, so each step takes a window of one sheet.
    sheet = NOISE * random.standard_normal((height + MARGIN, width + MARGIN), np.float32)
    alive = random.random(grey.shape, np.float32) < grey
    state, active, inhibited = (np.empty_like(grey) for _ in range(3))

    def size(sigma: float) -> tuple[int, int]:
        return (2 * round(3 * sigma) + 1,) * 2

    for x, y in random.integers(MARGIN, size=(steps, 2)):
        np.add(sheet[y : y + height, x : x + width], alive, out=state)
        cv2.GaussianBlur(state, size(radius / 2), radius / 2, dst=active)
        cv2.GaussianBlur(state, size(radius), radius, dst=inhibited)
        np.less(np.multiply(inhibited, weight, out=inhibited), active, out=alive)
    write_bilevel(output, alive)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]), int(sys.argv[4]))
