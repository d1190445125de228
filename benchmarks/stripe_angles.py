"""Measures the angle of crossed ellipses' stripes against the angle asked for, on each lattice.

Prints the table of docs/pattern.md. Run it as `benchmarks/run stripe_angles`.
"""

import subprocess
import tempfile

import cv2
import numpy as np

from cases import ours

SIDE = 512
ROTATIONS = np.arange(0, 181, 3)
LATTICES = {
    "Square": "",
    "Square, turned 20°": "--lattice-angle 20",
    "Hexagonal": "--lattice hex",
    "Random": "--lattice random",
}


def stripe_rotation(path: str) -> float:
    """The mean direction of the spectrum's power, which is 0 for upright stripes."""
    picture = np.asarray(cv2.imread(path, cv2.IMREAD_GRAYSCALE), np.float64)
    window = np.outer(np.hanning(SIDE), np.hanning(SIDE))
    power = np.abs(np.fft.fft2((picture - picture.mean()) * window)) ** 2
    right, down = np.meshgrid(np.fft.fftfreq(SIDE), np.fft.fftfreq(SIDE))
    return float(np.degrees(np.angle((power * np.exp(2j * np.arctan2(-down, right))).sum())) / 2)


def errors(flags: str, path: str) -> list[float]:
    found = []
    for rotation in ROTATIONS:
        shape = f"--size {SIDE}x{SIDE} --inner 1.5,3 --outer 6,3 --rotate {rotation}"
        subprocess.run(ours(f"pattern -o {path} {shape} {flags}"), check=True)
        found.append((stripe_rotation(path) - float(rotation) + 90) % 180 - 90)
    return found


def main() -> None:
    print("| Lattice | Masks | RMS error | Worst error | Largest turn for 3° asked |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for lattice, flags in LATTICES.items():
            for masks, samples in (("Area-weighted", 16), ("One sample", 1)):
                error = np.array(errors(f"{flags} --mask-samples {samples}", f"{folder}/a.png"))
                turns = np.diff(error + ROTATIONS)
                print(
                    f"| {lattice} | {masks} | {np.sqrt((error**2).mean()):.1f}° "
                    f"| {np.abs(error).max():.1f}° | {turns.max():.1f}°, "
                    f"near {ROTATIONS[turns.argmax()] + 1.5:.0f}° |"
                )


if __name__ == "__main__":
    main()
