"""OpenCV's painterly filter at its defaults. It smooths and outlines, and draws no strokes.

Usage: paint_opencv.py INPUT OUTPUT
"""

import sys

import cv2


def main(source: str, output: str) -> None:
    picture = cv2.imread(source)
    assert picture is not None
    cv2.imwrite(output, cv2.stylization(picture))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
