"""Runs a peer, and prints its seconds without the start of Python and of its libraries.

Usage: timed.py SCRIPT [ARGUMENT...]
"""

import importlib
import runpy
import sys
import time

for library in ("cv2", "numpy", "scipy.fft", "concurrent.futures"):
    importlib.import_module(library)
del sys.argv[0]
start = time.perf_counter()
runpy.run_path(sys.argv[0], run_name="__main__")
print(time.perf_counter() - start)
