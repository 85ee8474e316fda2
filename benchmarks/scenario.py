"""The paper's scenario at 1 ms, with the continuous model's result."""

import numpy as np

from measuring import STEP
from powershift_fmu import PAPER_INPUTS, simulate, simulate_continuous

STEPS = 6000
TABLE = np.genfromtxt(PAPER_INPUTS, delimiter=",", names=True)
INPUT_NAMES = TABLE.dtype.names[1:]
OUTPUT_NAMES = ("w1", "w2", "Mca", "Mcb")
EXACT = simulate_continuous(TABLE, step=STEP)
START = EXACT["w1"][0], EXACT["w2"][0]

_run = simulate(TABLE, step=STEP)
HELD = np.column_stack([_run[name][1:] for name in INPUT_NAMES])  # each step's mean inputs
