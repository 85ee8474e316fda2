"""A car's further motors as the controller knows them: where they sit, and what they share."""

from fractions import Fraction

import numpy as np

from ...model.control.schedule import USABLE_SPEED
from ...model.control.table import NONE, Hybrid, Motor, ShiftTable
from ...warning import warn
from ..gearbox.gearing import Gearing
from ..load.load import Load

ENGINE_ON = 0.1  # of its peak power
CHARGING_TIME = 60.0  # s in which the rule would make up a missing charge


def hybrid_of(gearing: Gearing) -> Hybrid:
    coupling_of = _in_a_split if gearing.is_split else _beside_gears
    motors = tuple(coupling_of(gearing, shaft) for shaft in gearing.motor_shafts)
    if gearing.is_split:
        return Hybrid(motors, NONE, True, _cross_inertia(gearing))
    if gearing.disconnect is None:
        return Hybrid(motors, NONE, False, 0.0)
    return Hybrid(motors, gearing.elements.index(gearing.disconnect), False, 0.0)


def _beside_gears(gearing: Gearing, shaft: str) -> Motor:
    """It turns with the input in every gear, or with the output."""
    closed = [gearing.closed(facts.elements) for facts in gearing.facts.values()]
    row, is_in_M1 = {shaft: Fraction(1)}, shaft == gearing.input
    per_input, per_output = (
        {speeds.ratio(row, end) for speeds in closed} for end in (gearing.input, gearing.output)
    )
    behind = gearing.closed(()).ratio(row, gearing.output)
    if len(per_output) == 1 and behind and not is_in_M1:
        return Motor(0.0, float(behind), False)
    if len(per_input) == 1 and (before := per_input.pop()):
        return Motor(float(before), 0.0, is_in_M1)
    warn(
        f"the motor on {shaft} turns neither with the input nor with the output in every gear, so "
        "our controller leaves it idle: command it from a controller of your own"
    )
    return Motor(0.0, 0.0, False)


def _speeds(gearing: Gearing, turning: str, standing: str) -> dict[str, Fraction]:
    return gearing.closed(()).values({standing: Fraction(0), turning: Fraction(1)})


def _in_a_split(gearing: Gearing, shaft: str) -> Motor:
    ends = gearing.input, gearing.output
    per_input, per_output = (_speeds(gearing, *order)[shaft] for order in (ends, ends[::-1]))
    return Motor(float(per_input), float(per_output), shaft == gearing.input)


def _cross_inertia(gearing: Gearing) -> float:
    ends = gearing.input, gearing.output
    a, b = _speeds(gearing, *ends), _speeds(gearing, *ends[::-1])
    return float(
        sum(part["inertia"] * a[part.name] * b[part.name] for part in gearing.design.of("shafts"))
    )


def sharing_of(load: Load, table: ShiftTable, first_ratio: float) -> dict[str, float]:
    """Return the values with which the controller shares the work between several sources."""
    if not load.motors:
        return {}
    p = load.parameters
    top = p.engines[0].rev_limit if p.engines else p.motors[0].max_speed
    speeds = np.linspace(0.0, USABLE_SPEED * top, 50).tolist()
    torque = abs(first_ratio) * max(map(load.full_load, speeds))
    engine_power = max(w * load.full_load(w) for w in speeds)
    motors = [motor.parameters for motor in load.motors.values()]
    for coupling, motor in zip(table.hybrid.motors, motors, strict=True):
        torque += motor.peak_torque * abs(coupling.per_input * first_ratio + coupling.per_output)
    boost = sum(motor.peak_power for motor in motors)
    if table.hybrid.is_split:  # one motor generates, and the other can add what the battery gives
        boost = min([max(motor.peak_power for motor in motors), *(x.max_power for x in p.packs)])
    values = {"pedal_torque": torque, "pedal_power": engine_power + boost}
    values["engine_on_power"] = ENGINE_ON * engine_power
    for pack in p.packs:
        values["target_charge"] = pack.start_charge
        values["charge_gain"] = pack.capacity / CHARGING_TIME
    return values
