"""From the capacity that is wanted of each element to its command, pressure or fork."""

from ..driveline.pistons import BAR, stroke_in_a_step
from ..kit.arithmetic import between
from ..kit.clutch import lagged
from .actuator_variables import Fill, Valve
from .observation import Observation
from .plan_variables import Plan
from .questions import CLOCK_SLACK, full_capacity, target
from .table import COMMANDED, DOG, HYDRAULIC, ShiftTable
from .variables import Parameters, State
from .work import Work

# A clutch stays locked with HOLD_FACTOR * its torque + HOLD_RESERVE * clamp_torque.
HOLD_FACTOR, HOLD_RESERVE = 1.5, 10.0 / 450.0
LAG_LEFT = 0.2  # the share of an actuator's lag that its command does not make up for
LONGEST_STEP = 0.01  # s; gains are those of this step for any shorter one, so that shifts are alike

# The pressure above the return spring in a fill. It falls with the stroke that is left.
MOST_FILL, FILL_TAPER, LANDING = 2.5 * BAR, 6.0 * BAR, 0.03 * BAR


def holding(p: Parameters, seen: Observation) -> float:
    """Return the capacity at the input that is just enough to stay locked."""
    return HOLD_FACTOR * abs(seen.input_torque) + HOLD_RESERVE * p.clamp_torque


def capacity(layout: ShiftTable, p: Parameters, s: State, k: int) -> float:
    """Return the estimated torque capacity of a clutch or a brake."""
    element = layout.elements[k]
    if element.kind == COMMANDED and not p.actuators[k].lag:
        return s.orders[element.slot].command
    return s.estimates[k].estimate


def is_commanded(layout: ShiftTable, s: State, k: int) -> bool:
    element = layout.elements[k]
    if element.kind == COMMANDED:
        return s.orders[element.slot].command > 0.0
    if element.kind == HYDRAULIC:
        return s.valves[element.slot].pressure > 0.0
    return s.forks[element.slot].engage > 0.0


def is_filled(layout: ShiftTable, s: State, k: int) -> bool:
    return layout.elements[k].kind != HYDRAULIC or s.valves[layout.elements[k].slot].filled == 1.0


def begin(s: State) -> None:
    for order in s.orders:
        order.command = 0.0
    for estimate in s.estimates:
        estimate.estimate = 0.0


def command(layout: ShiftTable, p: Parameters, work: Work, s: State) -> None:
    for k, element in enumerate(layout.elements):
        most = full_capacity(layout, p, k)
        wanted = min(max(0.0, work.demands[k].capacity), most)
        if element.kind == DOG:
            s.forks[element.slot].engage = 1.0 if wanted else 0.0
        elif element.kind == HYDRAULIC:
            command_valve(layout, p, work, s, k, wanted)
        elif p.actuators[k].lag and s.started:
            lag, now = p.actuators[k].lag, s.estimates[k].estimate
            order = s.orders[element.slot]
            order.command = lead_command(now, wanted, most, lag, work.Ts)
            s.estimates[k].estimate = lagged(order.command, now, lag / (lag + work.Ts))
        else:
            s.orders[element.slot].command, s.estimates[k].estimate = wanted, wanted


def command_valve(
    layout: ShiftTable, p: Parameters, work: Work, s: State, k: int, wanted: float
) -> None:
    fill, valve = p.fills[layout.elements[k].slot], s.valves[layout.elements[k].slot]
    is_used = wanted > 0.0 or work.demands[k].is_armed
    has_a_pulse = s.plan.pulse_time > 0.0 and layout.gears[target(layout, s)].closes[k]
    if is_used and has_a_pulse and valve.filled < 1.0:
        pulse(fill, valve, s.plan, work.Ts)
    else:
        most, lag = full_capacity(layout, p, k), p.actuators[k].lag
        pressurize(fill, valve, wanted, most, is_used, lag, work.Ts, s.started)
    is_pressed = valve.filled == 1.0 and valve.lagged > fill.kiss_pressure
    s.estimates[k].estimate = fill.gain * (valve.lagged - fill.kiss_pressure) if is_pressed else 0.0


def lead_command(now: float, wanted: float, most: float, lag: float, Ts: float) -> float:
    """Overshoot the command, so that a lagging actuator follows sooner."""
    return min(max(0.0, between(now, wanted, (lag + Ts) / (LAG_LEFT * lag + Ts))), most)


def within_limit(p: Fill, pressure: float) -> float:
    return min(pressure, p.max_pressure) if p.max_pressure else pressure


def pulse(p: Fill, s: Valve, plan: Plan, Ts: float) -> None:
    """Fill at one pressure for a given time, and then take the piston as filled."""
    share = min((plan.pulse_time - s.pulsed) / Ts, 1.0)  # of this step, in the pulse
    s.pressure = between(p.kiss_pressure, within_limit(p, plan.pulse_pressure), max(share, 0.0))
    s.lagged = p.kiss_pressure
    s.pulsed += Ts
    if s.pulsed + CLOCK_SLACK >= plan.pulse_time:
        s.filled = 1.0


def pressurize(
    p: Fill, s: Valve, wanted: float, most: float, is_used: bool, lag: float, Ts: float,
    started: bool,
) -> None:  # fmt: skip
    """Fill the piston quickly, land it softly, and then command the capacity's pressure."""
    pressure = p.kiss_pressure + wanted / p.gain if is_used else 0.0
    s.pulsed = 0.0
    if not started:
        s.pressure, s.lagged, s.filled = pressure, pressure, 1.0 if is_used else 0.0
        return
    rise = p.kiss_pressure - p.preload_pressure
    spring = p.preload_pressure + rise * s.filled
    if is_used and s.filled < 1.0:
        # The pressure must be down again by the time that the plates touch.
        taper = FILL_TAPER * p.fill_time / (p.fill_time + 4.0 * (lag + max(Ts, LONGEST_STEP)))
        pressure = spring + min(LANDING + taper * (1.0 - s.filled), MOST_FILL)
    highest = within_limit(p, p.kiss_pressure + max(most / p.gain, MOST_FILL))
    s.pressure = lead_command(s.lagged, pressure, highest, lag, Ts)
    s.lagged = lagged(s.pressure, s.lagged, lag / (lag + Ts))
    if s.lagged < p.kiss_pressure - LANDING or s.filled < 1.0:
        stroke = stroke_in_a_step(s.lagged - spring, rise, Ts / p.fill_time)
        s.filled = min(max(s.filled + stroke, 0.0), 1.0)
