"""McCabe's plain method on OpenCV: every scale is blurred at full size, at every step.

Usage: multiscale_opencv.py OUTPUT SIDE STEPS

As McCabe's did, it uses box blurs, whose cost does not follow their radius. It draws plain grey.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np

from classic import Picture

# Each scale's sigma, in 512ths of the side, and its amount.
SCALES = [(40, 0.04), (13, 0.031), (4.5, 0.025), (1.6, 0.02)]


def main(output: str, side: int, steps: int) -> None:
    values = np.random.default_rng(0).uniform(-1, 1, (side, side)).astype(np.float32)

    def difference(scale: tuple[float, float]) -> Picture:
        width = int(scale[0] * side / 512 * 12**0.5) | 1
        near = cv2.blur(values, (width, width))
        far = cv2.blur(values, (2 * width + 1, 2 * width + 1))
        return np.asarray(cv2.subtract(near, far), np.float32)

    with ThreadPoolExecutor() as pool:
        for _ in range(steps):
            least = np.full_like(values, np.inf)
            move = np.zeros_like(values)
            for (_, amount), found in zip(SCALES, pool.map(difference, SCALES), strict=True):
                size = np.abs(found)
                wins = cv2.compare(size, least, cv2.CMP_LT)
                cv2.copyTo(np.copysign(np.float32(amount), found), wins, move)
                cv2.min(size, least, least)
            cv2.normalize(values + move, values, -1, 1, cv2.NORM_MINMAX)
    cv2.imwrite(output, (127.5 * values + 127.5).astype(np.uint8))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
