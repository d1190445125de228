"""The published round rule on CuPy's separable Gaussian filter, in float32.

Usage: halftone_cupy.py INPUT OUTPUT RADIUS STEPS cuda|cpu REPEATS
"""

import sys

import numpy as np

from classic import NOISE, Picture, read_grey
from warm import array_libraries, on_host, time_warm


def main(source: str, output: str, radius: float, steps: int, device: str, repeats: int) -> None:
    xp, ndimage = array_libraries(device)
    levels = np.rint(255 * read_grey(source)).astype(np.uint8)

    def render() -> Picture:
        grey = xp.asarray(levels).astype(xp.float32) / 255
        weight = (2 - xp.log(xp.maximum(grey, 0.1))) / 2.6
        random = xp.random.default_rng(0)
        alive = random.random(grey.shape, dtype=xp.float32) < grey
        active, inhibited = xp.empty_like(grey), xp.empty_like(grey)
        for _ in range(steps):
            state = NOISE * random.standard_normal(grey.shape, dtype=xp.float32) + alive
            ndimage.gaussian_filter(state, radius / 2, output=active, mode="mirror", truncate=3)
            ndimage.gaussian_filter(state, radius, output=inhibited, mode="mirror", truncate=3)
            alive = weight * inhibited < active
        return on_host(alive)

    time_warm(render, output, repeats)


if __name__ == "__main__":
    source, output, radius, steps, device, repeats = sys.argv[1:]
    main(source, output, float(radius), int(steps), device, int(repeats))
