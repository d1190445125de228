"""The neighbourhood model on CuPy's correlate, with the two masks folded into one.

Usage: pattern_cupy.py OUTPUT SIDE INNER OUTER STEPS cuda|cpu REPEATS
"""

import sys

from classic import Picture
from pattern_opencv import mask
from warm import array_libraries, on_host, time_warm


def main(
    output: str, side: int, inner: float, outer: float, steps: int, device: str, repeats: int
) -> None:
    xp, ndimage = array_libraries(device)
    reach = int(outer + 0.5)
    kernel = xp.asarray(mask(inner, reach) - mask(outer, reach))

    def render() -> Picture:
        alive = xp.random.default_rng(0).integers(0, 2, (side, side), xp.uint8)
        sums = xp.empty((side, side), xp.float32)
        for _ in range(steps):
            ndimage.correlate(alive.astype(xp.float32), kernel, output=sums, mode="mirror")
            alive = sums > 0
        return on_host(alive)

    time_warm(render, output, repeats)


if __name__ == "__main__":
    output, side, inner, outer, steps, device, repeats = sys.argv[1:]
    main(output, int(side), float(inner), float(outer), int(steps), device, int(repeats))
