"""A stepless gearbox: its variator holds the engine at a speed that the pedal sets.

With the speed ratio k = w2 / w1, the output accelerates by dw2/dt = w1 * dk/dt + k * dw1/dt.
The pedal's torque and the load give dw2/dt, the engine's speed error gives dw1/dt, and that leaves
dk/dt. So no speed is divided by k, and the same law holds in a geared neutral, where k is 0.

The feedback is too slow and too late to feed the shuffle. A ratio that simply followed w2 would.
Speeds, torques and k count as positive in the direction of the gear, or of the selector.
"""

from math import copysign, pi
from typing import NamedTuple

from ..kit.arithmetic import between, clamp
from ..kit.declaration import require_below
from . import full_load
from .observation import Observation
from .questions import shuffle_period, target
from .table import ShiftTable, VariatorPath
from .variables import CLOSING, IN_GEAR, LAUNCH, Parameters, State
from .work import Work

MAX_GAIN = 2.0  # 1/s, from the engine's speed error to its acceleration
GAIN_BELOW_SHUFFLE = 6.0  # the least ratio of the shuffle frequency to that gain
FEEDBACK_LAG = 1.2  # radians of the shuffle, for each of two lags
USUAL_SHUFFLE = 10.0  # rad/s, if the car is not known
REVVING_SHARE = 0.5  # the most of the pedal's torque that goes into the engine's own speed
SAGGING_BELOW = 0.95  # of the idle speed
RESCUE_GAIN = 10.0  # 1/s, with which the ratio unloads an engine that sags
LEAST_DIVISOR = 1.0  # rad/s of the input
MOST_SLIP = 0.03  # of the range of k; the ratio goes no further from that of the speeds


class RatioDemand(NamedTuple):
    speed_ratio: float  # k, with the output's own sign
    trim: float  # of the engine's torque


def check(p: Parameters) -> None:
    for line in p.speed_lines:
        low, high = line.engine_speed_no_pedal, line.engine_speed_full_pedal
        require_below("idle_speed", p.idle_speed, "engine_speed_no_pedal", low)
        require_below("engine_speed_full_pedal", high, "rev_limit", p.rev_limit)
        if low != high:  # a tractor may keep one speed, for its power take-off
            require_below("engine_speed_no_pedal", low, "engine_speed_full_pedal", high)


def speed_ratio_at(path: VariatorPath, ratio: float) -> float:
    """Return the output's speed over the input's, at this ratio of the variator."""
    return (ratio * path.b_per_input - path.a_per_input) / (
        path.a_per_output - ratio * path.b_per_output
    )


def ratio_for(path: VariatorPath, speed_ratio: float) -> float:
    return (path.a_per_input + path.a_per_output * speed_ratio) / (
        path.b_per_input + path.b_per_output * speed_ratio
    )


def speed_ratios(path: VariatorPath, p: Parameters, way: float) -> tuple[float, float]:
    """Return the least and the greatest k. `way` is the sign of the output's speed that counts."""
    one = way * speed_ratio_at(path, p.variators[0].min_ratio)
    other = way * speed_ratio_at(path, p.variators[0].max_ratio)
    return min(one, other), max(one, other)


def pedal_speed(p: Parameters, throttle: float) -> float:
    """The pedal is squared, so that a light one loads the engine before it speeds it up."""
    line = p.speed_lines[0]
    return between(line.engine_speed_no_pedal, line.engine_speed_full_pedal, throttle * throttle)


def greatest_leverage(p: Parameters, most: float) -> float:
    """Return the output's torque over the pedal's near a geared neutral. k goes up to `most`."""
    return max(p.geared_neutrals[0].standstill_ratio, 1.0 / most if most > 0.0 else 0.0)


def way_of(layout: ShiftTable, work: Work, seen: Observation, g: int) -> float:
    """Return the sign of the output's speed in the direction that the driver has selected."""
    is_reversed = layout.stepless.has_neutral and seen.direction < 0.0
    return copysign(1.0, -work.ratios[g] if is_reversed else work.ratios[g])


def shuffle_frequency(p: Parameters, work: Work, g: int) -> float:
    period = shuffle_period(p, work, g)
    return 2.0 * pi / period if period else USUAL_SHUFFLE


def feedback_gain(p: Parameters, work: Work, g: int) -> float:
    return min(shuffle_frequency(p, work, g) / GAIN_BELOW_SHUFFLE, MAX_GAIN)


def engine_inertia(p: Parameters, seen: Observation) -> float:
    return p.J1 * (1.0 - seen.uncoupled)


def resistance(p: Parameters, seen: Observation, way: float) -> float:
    """Return the torque of the road and the brake against the output."""
    road, brake = way * seen.road_torque, p.braking_rate * seen.brake * (p.car_inertia + p.J2)
    if seen.is_standing and seen.direction < 0.0 and not seen.on_brake:
        # At rest the load has the friction of a start forwards, which looks like a hill behind.
        road = max(road, 0.0) if seen.on_throttle else abs(road)
    if way * seen.output_speed < 0.0 and not seen.is_standing:
        return road - brake
    if seen.on_throttle:  # a brake that only holds the hill is let go as the drive builds up
        return road + max(brake - max(road, 0.0), 0.0)
    return road + brake


def learn(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """Filter the speed error, and learn the input torque that neither the load nor inertia takes.

    That is the gearbox's loss, a power take-off, and all that is wrong with the car's data.
    """
    g, loop = target(layout, s), s.speed_loops[0]
    way = way_of(layout, work, seen, g)
    k = way * speed_ratio_at(layout.stepless.paths[g], seen.variator_ratio)
    loop.wanted_engine_speed = pedal_speed(p, seen.throttle)
    error = loop.wanted_engine_speed - seen.input_speed
    is_driving = not seen.is_standing or layout.stepless.has_neutral
    lost = seen.input_torque - k * resistance(p, seen, way) if is_driving else 0.0
    if not s.has_speeds:
        loop.noticed_error, loop.speed_error, loop.felt_trim = error, error, 0.0
        lost = first_loss(layout, p, work, seen, g, k, lost)
        loop.mean_loss, loop.noticed_loss, loop.lost_torque = lost, lost, lost
        return
    if is_driving and s.phase == IN_GEAR:
        gained = engine_inertia(p, seen) * (seen.input_speed - s.last_input_speed)
        gained += k * (p.car_inertia + p.J2) * way * (seen.output_speed - s.last_w2)
        loop.mean_loss += feedback_gain(p, work, g) * (work.Ts * (lost - loop.mean_loss) - gained)
    share = work.Ts / (work.Ts + FEEDBACK_LAG / shuffle_frequency(p, work, g))
    loop.noticed_error += share * (error - loop.noticed_error)
    loop.speed_error += share * (loop.noticed_error - loop.speed_error)
    loop.noticed_loss += share * (loop.mean_loss - loop.noticed_loss)
    loop.lost_torque += share * (loop.noticed_loss - loop.lost_torque)
    loop.felt_trim += work.Ts / (work.Ts + p.source_lag) * (s.torque_trim - loop.felt_trim)


def first_loss(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, k: float, left: float
) -> float:
    """The start is steady, so what the road has `left` is lost, unless the trim has yet to act."""
    if seen.is_standing:
        return 0.0
    way = way_of(layout, work, seen, g)
    _, most = speed_ratios(layout.stepless.paths[g], p, way)
    if not layout.stepless.has_neutral or k * greatest_leverage(p, most) >= 1.0:
        return left
    return abs(seen.road_torque / work.ratios[g]) * (1.0 / layout.gears[g].efficiency - 1.0)


def demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> RatioDemand:
    """With the drive open, the ratio gets ready for the pedal's speed. In a shift it waits."""
    g = target(layout, s)
    path, way = layout.stepless.paths[g], way_of(layout, work, seen, g)
    if not s.started:
        return RatioDemand(speed_ratio_at(path, seen.variator_ratio), 0.0)
    if layout.stepless.has_neutral:
        return demand_through_neutral(layout, p, work, s, seen)
    if s.phase == IN_GEAR or s.phase == CLOSING:
        return demand_of_a_belt(layout, p, work, s, seen)
    if s.phase == LAUNCH:
        least, most = speed_ratios(path, p, way)
        ready = way * seen.rolling_speed / s.speed_loops[0].wanted_engine_speed
        return RatioDemand(way * min(max(ready, least), most), 0.0)
    return RatioDemand(speed_ratio_at(path, s.variators[0].request), 0.0)


def demand_of_a_belt(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> RatioDemand:
    """The output gets all of the engine's torque that is to spare."""
    g = target(layout, s)
    path, way = layout.stepless.paths[g], way_of(layout, work, seen, g)
    k = way * speed_ratio_at(path, s.variators[0].request)
    least, most = speed_ratios(path, p, way)
    revving = engine_acceleration(p, work, s, seen, g, seen.input_torque)
    spare = seen.input_torque - s.speed_loops[0].lost_torque - engine_inertia(p, seen) * revving
    wanted = k + change_of_ratio(p, work, seen, way, k * revving, spare / k)
    return RatioDemand(way * min(max(wanted, least), most), 0.0)


def demand_through_neutral(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> RatioDemand:
    """Near the neutral, the ratio has no hold on the engine, so the trim governs its speed."""
    g, loop = target(layout, s), s.speed_loops[0]
    path, way = layout.stepless.paths[g], way_of(layout, work, seen, g)
    k, speed = (
        way * speed_ratio_at(path, s.variators[0].request),
        max(seen.input_speed, LEAST_DIVISOR),
    )
    least, most = speed_ratios(path, p, way)

    full = max(seen.most_torque, full_load.of_source(p, seen.engine_speed))
    pedal = min(seen.input_torque - loop.felt_trim, seen.throttle * full)
    revving = engine_acceleration(p, work, s, seen, g, pedal)
    taken = loop.lost_torque + p.J1 * revving
    leverage = greatest_leverage(p, most)
    nearness = min(max(1.0 - k * leverage, 0.0), 1.0)
    added = min(nearness * max(taken, 0.0), full - pedal)
    torque = output_torque(k, leverage, pedal, pedal + added - taken)
    if k < 0.0:  # it still rolls against the selector, and drives the engine
        torque = min(leverage * max(pedal, p.source_drag), absorbed(p, work, s, seen, g) / -k)
    gaining = (seen.input_torque - loop.lost_torque - k * torque) / p.J1  # while the trim lags
    wanted = k + change_of_ratio(p, work, seen, way, k * gaining, torque)

    # A relief valve may be open. And the machine is never let roll against its selector.
    measured, slip = way * seen.output_speed / speed, MOST_SLIP * (most - least)
    wanted = min(max(wanted, measured - slip), measured + slip)
    wanted = min(max(wanted, min(k, 0.0)), most)
    if wanted == most and most > 0.0:
        return RatioDemand(way * most, 0.0)  # from here on, only the engine's speed adds to it

    # The engine gives only what the output takes, which is less while the variator lags behind.
    reached = way * speed_ratio_at(path, within_the_rate(p, work, s, ratio_for(path, way * wanted)))
    torque -= (p.car_inertia + p.J2) * speed * max(wanted - reached, 0.0) / work.Ts
    may_idle = not seen.on_throttle and seen.engine_speed > SAGGING_BELOW * p.idle_speed
    most_trim = min(added, max(loop.lost_torque, 0.0)) if may_idle else added
    return RatioDemand(way * wanted, min(k * torque + taken - pedal, most_trim))


def change_of_ratio(
    p: Parameters, work: Work, seen: Observation, way: float, by_the_engine: float, torque: float
) -> float:
    """Return the step of k that gives the output this torque. `by_the_engine` is k * dw1/dt."""
    accelerating = (torque - resistance(p, seen, way)) / (p.car_inertia + p.J2)
    return work.Ts * (accelerating - by_the_engine) / max(seen.input_speed, LEAST_DIVISOR)


def engine_acceleration(
    p: Parameters, work: Work, s: State, seen: Observation, g: int, pedal: float
) -> float:
    """The engine's inertia must neither take all of the pedal's torque, nor push the car on."""
    wanted = feedback_gain(p, work, g) * s.speed_loops[0].speed_error
    rising = REVVING_SHARE * max(pedal, p.source_drag) / p.J1
    falling = max(REVVING_SHARE * max(pedal, 0.0), p.source_drag) / p.J1
    rescue = RESCUE_GAIN * max(SAGGING_BELOW * p.idle_speed - seen.engine_speed, 0.0)
    return min(max(wanted, -falling), rising) + rescue


def output_torque(k: float, leverage: float, pedal: float, spare: float) -> float:
    """Near a geared neutral, any power would give any torque, so the pedal sets it as in a gear."""
    if spare < 0.0:
        return spare / max(k, 1.0 / leverage)
    asked = leverage * max(pedal, 0.0)
    return spare / k if k * asked > spare else asked


def absorbed(p: Parameters, work: Work, s: State, seen: Observation, g: int) -> float:
    """Return the torque that may drive the engine, without taking it past its highest speed."""
    room = p.speed_lines[0].engine_speed_full_pedal - seen.engine_speed
    inertia = p.J1 * feedback_gain(p, work, g) * room
    return max(p.source_drag + s.speed_loops[0].lost_torque + inertia, 0.0)


def within_the_rate(p: Parameters, work: Work, s: State, ratio: float) -> float:
    last = s.variators[0].request
    return last + clamp(ratio - last, p.variators[0].rate * work.Ts)


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, wanted: RatioDemand) -> None:
    ratio = ratio_for(layout.stepless.paths[target(layout, s)], wanted.speed_ratio)
    ratio = within_the_rate(p, work, s, ratio) if s.started else ratio
    s.variators[0].request = min(max(ratio, p.variators[0].min_ratio), p.variators[0].max_ratio)
