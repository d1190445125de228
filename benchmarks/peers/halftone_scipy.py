"""The published oriented rule on SciPy: eight angles, float32, one shared forward FFT a step.

Usage: halftone_scipy.py INPUT OUTPUT RADIUS STEPS
"""

import sys

import cv2
import numpy as np
from scipy import fft

from classic import NOISE, Picture, read_grey, weights, write_bilevel

ANGLES = 8
ANISOTROPY = 0.5


def spectrum(shape: tuple[int, int], sigma: float, angle: float) -> Picture:
    """An oriented Gaussian's transform, in closed form."""
    up = -fft.fftfreq(shape[0]).astype(np.float32)[:, None]
    right = fft.rfftfreq(shape[1]).astype(np.float32)[None, :]
    cos, sin = np.float32(np.cos(angle)), np.float32(np.sin(angle))
    along, across = (right * cos + up * sin) / ANISOTROPY, up * cos - right * sin
    exponent = -2 * (np.pi * sigma) ** 2 * (along * along + across * across)
    # The floor keeps denormal numbers, which are slow, out of the transforms.
    result: Picture = np.exp(np.maximum(exponent, -30))
    return result


def nearest_angles(grey: Picture, radius: float) -> Picture:
    right, up = cv2.Scharr(grey, -1, 1, 0), -cv2.Scharr(grey, -1, 0, 1)
    cosine = cv2.GaussianBlur(up * up - right * right, (0, 0), 2 * radius)
    sine = cv2.GaussianBlur(-2 * right * up, (0, 0), 2 * radius)
    result: Picture = np.rint(np.arctan2(sine, cosine) * (ANGLES / 2 / np.pi)) % ANGLES
    return result


def main(source: str, output: str, radius: float, steps: int) -> None:
    grey = read_grey(source)
    shape = (grey.shape[0], grey.shape[1])
    nearest, weight = nearest_angles(grey, radius), weights(grey).ravel()
    bank = []
    for index in range(ANGLES):
        angle, cells = np.pi * index / ANGLES, np.flatnonzero(nearest == index)
        pair = spectrum(shape, radius / 2, angle), spectrum(shape, radius, angle)
        bank.append((cells, weight[cells], pair))

    random = np.random.default_rng(0)
    state = (random.random(shape, np.float32) < grey).astype(np.float32)
    for _ in range(steps):
        state += NOISE * random.standard_normal(shape, np.float32)
        forward = fft.rfft2(state, workers=-1)
        for cells, cell_weights, pair in bank:
            active, inhibited = (
                fft.irfft2(forward * kernel, shape, overwrite_x=True, workers=-1).take(cells)
                for kernel in pair
            )
            state.put(cells, cell_weights * inhibited < active)
    write_bilevel(output, state)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]), int(sys.argv[4]))
