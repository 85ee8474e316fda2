"""The first layer: from the inputs to the observation, which is all that the others see."""

from math import copysign

from ..kit.arithmetic import between, clamp
from ..kit.curves import Curve, curve_at
from . import actuators, disconnect, variator
from .inputs import Inputs
from .observation import Observation
from .questions import full_capacity, origin, shuffle_period, target
from .table import DOG, NONE, ShiftTable, has_converter
from .variables import LAUNCH, NEUTRAL, UNLOADING, Parameters, State
from .work import Work

RELEASED_BELOW, APPLIED_ABOVE = 0.01, 0.7  # shares of an element's full capacity
SLEEVE_IS_IN = 0.95  # of its travel
STANDING = 0.5  # rad/s of the output
SHUFFLE_MEMORY = 0.4  # the shuffle estimate's time constant, in shuffle periods


def begin(s: State) -> None:
    s.has_speeds, s.shuffle = False, 0.0


def observe(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    seen = work.seen
    for sensor in u.variators:  # first, since it sets the gears' ratios
        follow_the_ratio(layout, p, work, sensor.ratio)
    read_pedals(seen, past_the_dead_band(p, u.throttle), past_the_dead_band(p, u.brake))
    seen.direction, seen.gear_request = u.direction, u.gear_request
    read_elements(layout, p, s, u, seen)
    read_speeds(layout, p, work, s, u)
    read_torques(layout, u, seen)
    read_electrics(layout, u, seen)
    seen.can_stall = can_stall(layout, work) or disconnect.keeps_the_engine(layout, p, s, seen)
    estimate_shuffle(layout, p, work, s, seen)
    if len(u.variators):
        variator.learn(layout, p, work, s, seen)
    s.last_w1, s.last_input_speed = seen.engine_speed, seen.input_speed
    s.last_w2, s.has_speeds = seen.output_speed, True


def follow_the_ratio(layout: ShiftTable, p: Parameters, work: Work, ratio: float) -> None:
    """Give each gear the ratio that it has now. A geared neutral has none, so its gear stays."""
    work.seen.variator_ratio = min(max(ratio, p.variators[0].min_ratio), p.variators[0].max_ratio)
    if not layout.stepless.has_neutral:
        for g, path in enumerate(layout.stepless.paths):
            work.ratios[g] = 1.0 / variator.speed_ratio_at(path, work.seen.variator_ratio)


def past_the_dead_band(p: Parameters, pedal: float) -> float:
    """Return 0 within the band, and the pedal itself from twice the band on, with no jump."""
    return min(pedal, max(2.0 * (pedal - p.pedal_dead_band), 0.0))


def read_pedals(seen: Observation, throttle: float, brake: float) -> None:
    seen.throttle, seen.on_throttle = throttle, throttle > 0.0
    seen.brake, seen.on_brake = brake, brake > 0.0


def read_elements(
    layout: ShiftTable, p: Parameters, s: State, u: Inputs, seen: Observation
) -> None:
    for k, element in enumerate(layout.elements):
        found = seen.elements[k]
        if len(u.sensors):
            found.slips = abs(u.sensors[k].slip) > p.slip_dead_band
            found.slip = u.sensors[k].slip if found.slips else 0.0
        found.is_commanded = actuators.is_commanded(layout, s, k)
        found.is_filled = actuators.is_filled(layout, s, k)
        if element.kind == DOG:
            found.is_released = u.sleeves[element.slot].travel < SLEEVE_IS_IN
            found.holds = not (found.is_released or found.slips)
        else:
            most = full_capacity(layout, p, k)
            found.capacity = actuators.capacity(layout, p, s, k)
            found.is_released = found.capacity <= RELEASED_BELOW * most
            found.holds = found.capacity >= APPLIED_ABOVE * most and not found.slips


def read_speeds(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    seen, input_speed = work.seen, u.w1
    for shaft in u.input_shafts:
        input_speed = shaft.speed
    if layout.hybrid.disconnect != NONE:
        input_speed -= u.sensors[layout.hybrid.disconnect].slip
    kept = p.speed_filter_time / (p.speed_filter_time + work.Ts) if s.has_speeds else 0.0
    seen.engine_speed = between(u.w1, s.last_w1, kept)
    seen.input_speed = between(input_speed, s.last_input_speed, kept)
    seen.output_speed = between(u.w2, s.last_w2, kept)
    seen.is_standing = abs(seen.output_speed) <= STANDING
    for speedometer in u.speedometers:
        seen.vehicle_speed = speedometer.vehicle_speed


def read_torques(layout: ShiftTable, u: Inputs, seen: Observation) -> None:
    seen.source_torque, seen.most_torque, seen.road_torque = u.M1, u.most_torque, u.road_torque
    seen.input_torque, seen.uncoupled = u.M1, 0.0
    if layout.hybrid.disconnect != NONE:
        pass_the_disconnect_clutch(seen, layout.hybrid.disconnect)
    seen.engine_torque = seen.input_torque
    for m, motor in enumerate(layout.hybrid.motors):
        if motor.is_in_M1:
            seen.engine_torque -= u.motors[m].torque
        else:
            seen.input_torque += motor.per_input * u.motors[m].torque
    if has_converter(layout):
        pass_the_converter(layout, seen)


def pass_the_disconnect_clutch(seen: Observation, k: int) -> None:
    clutch = seen.elements[k]
    if not (clutch.is_released or clutch.slips):
        seen.input_torque = clamp(seen.source_torque, clutch.capacity)
    else:
        seen.input_torque, seen.uncoupled = copysign(clutch.capacity, clutch.slip), 1.0


def pass_the_converter(layout: ShiftTable, seen: Observation) -> None:
    k, slip = layout.converter.lockup, seen.engine_speed - seen.input_speed
    bridging = 0.0 if k == NONE else seen.elements[k].capacity
    if k == NONE or seen.elements[k].is_released or seen.elements[k].slips:
        fluid = turbine_torque(layout, seen.engine_speed, seen.input_speed)
        seen.input_torque = fluid + copysign(bridging, slip)
        seen.uncoupled = layout.converter.pump_inertia


def turbine_torque(layout: ShiftTable, pump: float, turbine: float) -> float:
    return fluid_torque(layout, layout.converter.torque, pump, turbine)


def pump_torque(layout: ShiftTable, pump: float, turbine: float) -> float:
    return fluid_torque(layout, layout.converter.capacity, pump, turbine)


def fluid_torque(layout: ShiftTable, curve: Curve, pump: float, turbine: float) -> float:
    """In overrun, the turbine acts as the pump."""
    if pump > abs(turbine):
        return curve_at(layout.numbers, curve, turbine / pump) * pump * pump
    if not turbine:
        return 0.0
    return -curve_at(layout.numbers, curve, pump / turbine) * turbine * abs(turbine)


def read_electrics(layout: ShiftTable, u: Inputs, seen: Observation) -> None:
    for m in range(len(layout.hybrid.motors)):
        seen.motors[m].most_torque = u.motors[m].most_torque
        seen.motors[m].least_torque = u.motors[m].least_torque
    for gauge in u.gauges:
        seen.has_battery, seen.charge = True, gauge.charge


def can_stall(layout: ShiftTable, work: Work) -> bool:
    is_decoupled = has_converter(layout) or layout.hybrid.is_split or layout.stepless.has_neutral
    return work.has_engine and not is_decoupled and layout.hybrid.disconnect == NONE


def estimate_shuffle(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> None:
    """Estimate the shuffle, the part of the output's speed that changes faster than the car can.

    The schedule reads the speed without it, so that an oscillation causes no shift.
    """
    g = origin(layout, s) if s.phase == UNLOADING else target(layout, s)
    period, speed = shuffle_period(p, work, g), seen.output_speed
    if seen.is_standing or not period:
        s.shuffle = 0.0
    elif s.has_speeds:
        ratio = 0.0 if s.phase == LAUNCH or s.phase == NEUTRAL else work.ratios[g]
        inertia = p.car_inertia + p.J2 + p.J1 * ratio * ratio
        rising = (ratio * seen.input_torque - seen.road_torque) / inertia
        rising -= copysign(p.braking_rate * seen.brake, speed)
        s.shuffle += speed - s.last_w2 - work.Ts * rising
        s.shuffle *= SHUFFLE_MEMORY * period / (SHUFFLE_MEMORY * period + work.Ts)
    seen.rolling_speed = speed - s.shuffle
