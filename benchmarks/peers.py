"""The peers in Python: MuJoCo, tanh friction under SciPy, and an empty slave."""

import mujoco
import numpy as np
from pythonfmu import FmuBuilder
from scipy.integrate import solve_ivp

import mujoco_peer
from scenario import EXACT, HELD, INPUT_NAMES, START, TABLE
from shift_runs import TWO_SPEED

MUJOCO_XML = mujoco_peer.xml(TWO_SPEED)
MODEL = mujoco.MjModel.from_xml_string(MUJOCO_XML)
DATA = mujoco.MjData(MODEL)
ROWS = HELD.tolist()

TANH_WIDTH = 0.1  # rad/s

EMPTY_SLAVE = """
from pythonfmu import Fmi2Causality, Fmi2Slave, Real

class Empty(Fmi2Slave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        for causality, names in (("input", {inputs!r}), ("output", {outputs!r})):
            for name in names:
                setattr(self, name, 0.0)
                self.register_variable(Real(name, causality=Fmi2Causality[causality]))

    def do_step(self, time, step):
        return True
"""


def mujoco_loop(rows=ROWS):
    """Set the four inputs, step and record the two speeds, in the quickest way we found."""
    mujoco.mj_resetDataKeyframe(MODEL, DATA, 0)
    torque, capacity, speed = map(
        memoryview, (DATA.qfrc_applied, MODEL.tendon_frictionloss, DATA.qvel)
    )
    step, speeds = mujoco.mj_step, list(START)
    for torque[0], torque[1], capacity[0], capacity[1] in rows:
        step(MODEL, DATA)
        speeds += speed
    return np.reshape(speeds, (-1, 2)).T


def tanh_friction():
    columns = [TABLE[name].copy() for name in INPUT_NAMES]
    times = TABLE["time"].copy()

    def rates(time, w):
        M1, M2, Kca, Kcb = (np.interp(time, times, column) for column in columns)
        Mca = Kca * np.tanh((w[0] - 3 * w[1]) / TANH_WIDTH)
        Mcb = Kcb * np.tanh((w[0] - 2 * w[1]) / TANH_WIDTH)
        return (M1 - Mca - Mcb) / 0.1, (M2 + 3 * Mca + 2 * Mcb) / 0.5

    return solve_ivp(rates, (0, 6), START, "LSODA", EXACT["time"], rtol=1e-6, max_step=0.02).y


def empty_fmu(folder, outputs):
    script = folder / "empty_slave.py"
    script.write_text(EMPTY_SLAVE.format(inputs=INPUT_NAMES, outputs=outputs))
    return FmuBuilder.build_FMU(script, folder)
