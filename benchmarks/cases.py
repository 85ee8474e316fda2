"""A driveline with its inputs at 1 ms, which every contender gets, and how a run is judged."""

from typing import NamedTuple

import numpy as np

from c_hosts import native_host
from measuring import STEP
from powershift_fmu import Driveline, simulate, sweep
from powershift_fmu.export.native.native_fmu import native_fmu
from powershift_fmu.export.native.toolchain import compilers
from scenario import EXACT, OUTPUT_NAMES
from shift_runs import EIGHT_SPEED, TWO_SPEED, papers_scenario, through_the_gears

SETTLING_STEPS = 50  # after a lock-up, before its slip counts
RELEASE_STEPS = 5  # before a breakaway, when it no longer does
FINE_SUBSTEPS = 50


def todays_fmu(model, folder):
    (fmu := folder / "native.fmu").write_bytes(
        native_fmu(Driveline(model)._model, {}, compilers([]))
    )
    return fmu


class Case:
    """Our FMU is the driveline's, unless another is given with the four outputs to read."""

    def __init__(self, model, table, folder, fmu=None, outputs=None):
        self.model, self.box = model, Driveline(model)
        self.inputs = self.box.inputs
        self.run = simulate(table, model=model, step=STEP)
        assert set(self.run["gear"]) >= {int(gear) for gear in self.box.gears if gear.isdigit()}
        self.held = np.column_stack([self.run[name][1:] for name in self.inputs])
        self.speed_names = [name.replace("torque", "speed") for name in self.inputs[:2]]
        torque_names = [name.replace("command", "torque") for name in self.inputs[2:4]]
        self.outputs = outputs or self.speed_names + torque_names
        self.native = native_host(fmu or todays_fmu(model, folder), self.outputs, self.held, folder)


class Reference(NamedTuple):
    """Each array has a value for the end of each step."""

    description: str
    input_speed: np.ndarray
    locked: dict[float, np.ndarray]  # by the ratio that is held

    def error(self, speeds):
        """The largest error of the input's speed; infinite for a run that has blown up."""
        return np.nan_to_num(np.abs(speeds[0] - self.input_speed).max(), nan=np.inf)

    def locked_slip(self, speeds):
        slips = []
        for ratio, locked in self.locked.items():
            settled = locked & np.roll(locked, SETTLING_STEPS) & np.roll(locked, -RELEASE_STEPS)
            slips.append(np.abs(speeds[0] - ratio * speeds[1])[settled].max())
        return max(slips)


PAPERS_REFERENCE = Reference(
    "the continuous model",
    EXACT["w1"][1:],
    {3: EXACT["locked_a"][1:], 2: EXACT["locked_b"][1:]},
)


def papers_case(fmu, folder):
    return Case(TWO_SPEED, papers_scenario(), folder, fmu, OUTPUT_NAMES), PAPERS_REFERENCE


def eight_speed_case(folder):
    table = through_the_gears(EIGHT_SPEED)
    case = Case(EIGHT_SPEED, table, folder)

    def input_speed(substeps):
        name = case.speed_names[0]
        run = sweep(table, {}, model=EIGHT_SPEED, step=STEP / substeps, signals=[name])
        return run[name][0, substeps::substeps]

    fine = input_speed(FINE_SUBSTEPS)
    change = np.abs(fine - input_speed(2 * FINE_SUBSTEPS)).max()
    description = (
        f"our step of {1e6 * STEP / FINE_SUBSTEPS:g} µs, "
        f"which changes by {change:.1g} rad/s when it is halved"
    )
    locked = {
        facts.ratio: case.run["gear"][1:] == int(gear)
        for gear, facts in case.box.gears.items()
        if gear.isdigit()
    }
    return case, Reference(description, fine, locked)
