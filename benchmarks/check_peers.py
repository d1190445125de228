"""Runs the Python peers for a GPU on the CPU, and compares their pictures with the other peers'.

Each pair draws other noise, so the measures are the local tone, and the length and direction of
the marks' outlines.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

PEERS = Path(__file__).resolve().parent / "peers"
HALFTONE = "in.png out.png 4 20"
PATTERN = "out.png 512 3 6 30"
PAIRS = [
    (f"halftone_torch.py {HALFTONE} fft cpu 0", f"halftone_scipy.py {HALFTONE}"),
    (f"halftone_torch.py {HALFTONE} conv2d cpu 0", f"halftone_scipy.py {HALFTONE}"),
    (f"halftone_cupy.py {HALFTONE} cpu 0", f"halftone_opencv.py {HALFTONE}"),
    (f"pattern_cupy.py {PATTERN} cpu 0", f"pattern_opencv.py {PATTERN}"),
]
# With another seed, the SciPy peer differs from itself by up to 0.04 in one part of the picture.
MOST_IN_A_PART = 0.05
MOST_IN_THE_WHOLE = 0.01


def measures(command: str, folder: Path) -> NDArray[np.float64]:
    """For each sixteenth of the picture: its tone, and how often it changes in four directions."""
    script, *arguments = command.split()
    subprocess.check_output([sys.executable, PEERS / script, *arguments], cwd=folder)
    marks = np.array(cv2.imread(str(folder / "out.png"), cv2.IMREAD_GRAYSCALE)) > 0
    shifts = [(0, 1), (1, 0), (1, 1), (1, -1)]
    planes = np.stack([marks, *(marks != np.roll(marks, shift, (0, 1)) for shift in shifts)])
    means: NDArray[np.float64] = planes.reshape(5, 4, 128, 4, 128).mean(axis=(2, 4))
    return means


def main() -> int:
    photo = np.array(cv2.imread(str(PEERS.parents[1] / "docs" / "sample.png")))
    failed = False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cv2.imwrite(str(folder / "in.png"), cv2.resize(photo, (512, 512)))
        for new, known in PAIRS:
            differences = measures(new, folder) - measures(known, folder)
            part, whole = np.abs(differences).max(), np.abs(differences.mean(axis=(1, 2))).max()
            print(f"{part:.4f} in a part, {whole:.4f} in the whole: {new}, against {known}")
            failed |= bool(part > MOST_IN_A_PART or whole > MOST_IN_THE_WHOLE)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
