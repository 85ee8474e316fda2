"""The paper's scenario at 1 ms, which every contender runs, and how a run is judged."""

import numpy as np

from measuring import STEP
from powershift_fmu import PAPER_INPUTS, simulate, simulate_continuous

STEPS = 6000
TABLE = np.genfromtxt(PAPER_INPUTS, delimiter=",", names=True)
INPUT_NAMES = TABLE.dtype.names[1:]
EXACT = simulate_continuous(TABLE, step=STEP)
START = EXACT["w1"][0], EXACT["w2"][0]

_run = simulate(TABLE, step=STEP)
HELD = np.column_stack([_run[name][1:] for name in INPUT_NAMES])  # each step's mean inputs


def accuracy(w1, w2):
    """Return the largest error of w1, and the largest slip from 50 ms after a lock-up."""
    slips = []
    for locked, ratio in ((EXACT["locked_a"], 3), (EXACT["locked_b"], 2)):
        settled = locked & np.roll(locked, 50) & np.roll(locked, -5)
        slips.append(np.abs(w1 - ratio * w2)[settled].max())
    return np.abs(w1 - EXACT["w1"]).max(), max(slips)
