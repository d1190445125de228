"""The neighbourhood model on OpenCV's filter2D, with the two masks folded into one.

Usage: pattern_opencv.py OUTPUT SIDE INNER OUTER STEPS
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np

from classic import Picture, write_bilevel

SAMPLES = 16


def mask(radius: float, reach: int) -> Picture:
    side = 2 * reach + 1
    y, x = (np.mgrid[: side * SAMPLES, : side * SAMPLES] + 0.5) / SAMPLES - side / 2
    covered = (np.hypot(x, y) <= radius).reshape(side, SAMPLES, side, SAMPLES).sum(axis=(1, 3))
    result: Picture = (covered / covered.sum()).astype(np.float32)
    return result


def main(output: str, side: int, inner: float, outer: float, steps: int) -> None:
    reach = int(outer + 0.5)
    kernel = mask(inner, reach) - mask(outer, reach)
    state = np.random.default_rng(0).integers(0, 2, (side, side), np.uint8).astype(np.float32)
    following = np.empty_like(state)

    # filter2D uses one thread, so strips are shared among the cores here.
    def step_strip(top: int) -> None:
        bottom, start = min(top + 500, side), max(top - reach, 0)
        sums = cv2.filter2D(state[start : bottom + reach], -1, kernel)
        cv2.threshold(
            sums[top - start : bottom - start], 0, 1, cv2.THRESH_BINARY, following[top:bottom]
        )

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for _ in range(steps):
            list(pool.map(step_strip, range(0, side, 500)))
            state, following = following, state
    write_bilevel(output, state)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]), int(sys.argv[5]))
