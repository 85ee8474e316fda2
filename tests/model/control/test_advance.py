"""The third layer alone: an observation and a wanted gear in, a phase and a target out."""

import pytest
from pytest import approx

from powershift_fmu.model.control.variables import (
    CLOSING,
    IN_GEAR,
    INERTIA_PHASE,
    LAUNCH,
    NEUTRAL,
    PREPARING,
    TORQUE_PHASE,
    UNLOADING,
)


def see_engaged(box, gear):
    """Let these elements hold, and all others be open."""
    closes = box.layout.gears[box.index(gear)].closes
    for element, is_closed in zip(box.work.seen.elements, closes, strict=True):
        element.holds, element.is_released, element.is_filled = is_closed, not is_closed, True


def driving(desk, template, gear, input_speed, torque=100.0):
    box = desk(template)
    box.s.phase, box.s.target_gear, box.s.last_gear, box.s.started = IN_GEAR, gear, gear, True
    w2 = input_speed / box.ratio(gear)
    box.observe({"w1": input_speed, "w2": w2, "M1": torque, "throttle": 0.4, "most_torque": 280})
    see_engaged(box, gear)
    return box


def seconds_until_it_leaves(box, wanted):
    before = box.s.phase, box.s.target_gear
    return next(n for n in range(1, 1000) if box.advance(wanted) != before) * box.work.Ts


def test_it_stays_in_the_wanted_gear_and_counts_the_time(desk):
    box = driving(desk, "two-speed", 1, 300)
    assert {box.advance(1) for _ in range(50)} == {(IN_GEAR, 1)}
    assert box.s.timer == approx(0.5)


@pytest.mark.parametrize(
    ("old", "new", "torque", "first"),
    [(1, 2, 100, TORQUE_PHASE), (1, 2, -20, INERTIA_PHASE), (2, 1, 100, INERTIA_PHASE),
     (2, 1, -20, TORQUE_PHASE)],
)  # fmt: skip
def test_the_four_kinds_of_swap_begin_as_their_torque_allows(desk, old, new, torque, first):
    box = driving(desk, "two-speed", old, 300, torque)
    box.work.seen.throttle, box.work.seen.on_throttle = 0.4 * (torque > 0), torque > 0
    assert box.advance(new) == (first, new)
    assert box.s.last_gear == old


def test_an_upshift_goes_through_its_phases_whatever_is_wanted_meanwhile(desk):
    box = driving(desk, "two-speed", 1, 300)
    box.advance(2)
    assert seconds_until_it_leaves(box, 1) == approx(box.p.torque_phase_time, abs=0.011)
    assert box.advance(1) == (INERTIA_PHASE, 2)
    box.work.seen.input_speed = box.ratio(2) * box.work.seen.output_speed
    assert box.advance(1) == (CLOSING, 2)
    seconds_until_it_leaves(box, 1)
    assert (box.s.phase, box.s.target_gear) == (IN_GEAR, 2)


def test_a_piston_that_never_fills_fails_the_shift_and_bars_the_gear(desk):
    box = driving(desk, "hydraulic-two-speed", 1, 300)
    box.work.seen.elements[box.elements.index("high")].is_filled = False
    assert box.advance(2) == (PREPARING, 2)
    assert seconds_until_it_leaves(box, 2) == approx(3)
    assert (box.s.phase, box.s.target_gear, box.s.barred_gear) == (IN_GEAR, 1, 2)
    assert box.s.barred_time == approx(30, abs=0.011)


def test_an_interrupted_shift_waits_for_the_torque_and_falls_back_if_a_dog_stays_out(desk):
    truck = driving(desk, "truck", 8, 150, torque=1000)
    assert truck.advance(9) == (UNLOADING, 9)
    truck.s.taken_out = 1.0
    assert truck.advance(9) == (UNLOADING, 9)
    truck.work.seen.input_torque = 0.0
    assert truck.advance(9) == (NEUTRAL, 9)
    assert seconds_until_it_leaves(truck, 9) == approx(3)
    assert (truck.s.phase, truck.s.target_gear, truck.s.barred_gear) == (NEUTRAL, 8, 9)


@pytest.mark.parametrize("phase", [IN_GEAR, PREPARING, TORQUE_PHASE, INERTIA_PHASE, CLOSING])
def test_any_phase_opens_before_a_stall(desk, phase):
    box = driving(desk, "two-speed", 1, 50)
    box.s.phase = phase
    assert box.advance(1) == (LAUNCH, 1)


@pytest.mark.parametrize(
    ("template", "input_speed", "target"),
    [("shuttle", 150, -1), ("truck", 150, 1), ("truck", 3, -1)],
)
def test_a_reversal_opens_the_drive_and_a_plain_dog_waits_for_the_standstill(
    desk, template, input_speed, target
):
    box = driving(desk, template, 1, input_speed)
    box.work.seen.direction = -1.0
    assert box.advance(1) == (LAUNCH, target)
