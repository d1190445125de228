"""Ray-traces the sample picture: spheres on a table by a window. Usage: make_sample.py OUTPUT"""

import sys
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

WIDTH, HEIGHT, OVERSAMPLING = 960, 640, 2
EYE = np.array([0.0, 2.0, -7.5])
LIGHT = np.array([-0.62, 0.66, -0.42]) / np.linalg.norm([-0.62, 0.66, -0.42])
# Centre, radius, colour, and how much it mirrors.
SPHERES = [
    (np.array([-1.55, 1.2, 0.7]), 1.2, np.array([0.7, 0.13, 0.04]), 0.04),
    (np.array([1.1, 1.45, 1.7]), 1.45, np.array([0.01, 0.05, 0.16]), 0.22),
    (np.array([0.15, 0.55, -1.35]), 0.55, np.array([0.95, 0.88, 0.7]), 0.03),
    (np.array([2.05, 0.4, -0.9]), 0.4, np.array([0.9, 0.55, 0.04]), 0.08),
]


def dot(a: Array, b: Array) -> Array:
    result: Array = (a * b).sum(axis=-1, keepdims=True)
    return result


def unit(a: Array) -> Array:
    result: Array = a / np.sqrt(dot(a, a))
    return result


def lighting(point: Array, normal: Array) -> Array:
    """Sunlight with soft shadows, and skylight less what the spheres hide."""
    sun, sky = np.clip(dot(normal, LIGHT), 0, 1), 0.6 + 0.4 * normal[..., 1:2]
    for centre, radius, _, _ in SPHERES:
        offset = centre - point
        ahead, squared = dot(offset, LIGHT), dot(offset, offset)
        miss = np.sqrt(np.maximum(squared - ahead**2, 0)) - radius
        shade = np.clip(0.5 + 3 * miss / np.maximum(ahead, 1e-3), 0, 1)
        sun = sun * np.where(ahead > 0, shade * shade * (3 - 2 * shade), 1)
        sky = sky * (1 - np.clip(dot(normal, unit(offset)), 0, 1) * radius**2 / squared)
    result: Array = 1.05 * sun + 0.13 * sky
    return result


def trace(origin: Array, ray: Array, bounces: int) -> Array:
    height = ray[..., 1:2]
    distance = np.where(height < -1e-4, -origin[..., 1:2] / np.minimum(height, -1e-4), 1e4)
    point = origin + distance * ray
    rings = np.sin(4.5 * np.hypot(point[..., 0:1] - 0.15, point[..., 2:3] + 1.35))
    colour = np.array([0.95, 0.88, 0.76]) * (0.9 + 0.1 * rings)
    normal, mirror = np.zeros_like(ray) + [0, 1, 0], np.zeros_like(distance)
    for centre, radius, sphere_colour, sphere_mirror in SPHERES:
        ahead = dot(centre - origin, ray)
        chord = radius**2 - dot(centre - origin, centre - origin) + ahead**2
        near = ahead - np.sqrt(np.maximum(chord, 0))
        hit = (chord > 0) & (near > 1e-3) & (near < distance)
        distance = np.where(hit, near, distance)
        normal = np.where(hit, (origin + near * ray - centre) / radius, normal)
        colour, mirror = np.where(hit, sphere_colour, colour), np.where(hit, sphere_mirror, mirror)
    point = origin + distance * ray + 1e-3 * normal
    lit = colour * lighting(point, normal)
    if bounces > 0:
        lit = lit + mirror * trace(point, ray - 2 * dot(ray, normal) * normal, bounces - 1)
    window = 30 * np.clip((dot(ray, LIGHT) - 0.975) * 60, 0, 1)
    backdrop = np.array([0.5, 0.62, 0.72]) * np.exp(0.9 * ray[..., 0:1] - 2.2 * height) + window
    haze = 1 - np.exp(-((np.maximum(distance - 9, 0) / 7) ** 2))
    result: Array = lit * (1 - haze) + backdrop * haze
    return result


def main(output: str) -> None:
    y, x = (np.mgrid[: HEIGHT * OVERSAMPLING, : WIDTH * OVERSAMPLING] + 0.5) / OVERSAMPLING
    rays = np.dstack([x - WIDTH / 2, HEIGHT / 2 - y - 150, np.full_like(x, 1150)])
    light = np.clip(trace(EYE + np.zeros_like(rays), unit(rays), 1), 0, 1)
    light = cv2.resize(light, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)
    pixels = np.rint(255 * light[..., ::-1] ** (1 / 2.2)).astype(np.uint8)
    cv2.imwrite(output, pixels, [cv2.IMWRITE_PNG_COMPRESSION, 9])


if __name__ == "__main__":
    main(sys.argv[1])
