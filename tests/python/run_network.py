"""Runs a network on Google's own runtime. Usage: run_network.py NETWORK INPUT OUTPUT.

Both files hold float32 values, and the second those of each output in turn.
"""

import sys

import numpy as np
from ai_edge_litert.interpreter import Interpreter

network = Interpreter(sys.argv[1])
network.allocate_tensors()
(given,) = network.get_input_details()
network.set_tensor(given["index"], np.fromfile(sys.argv[2], "f4").reshape(given["shape"]))
network.invoke()
outputs = [network.get_tensor(output["index"]).ravel() for output in network.get_output_details()]
np.concatenate(outputs).tofile(sys.argv[3])
