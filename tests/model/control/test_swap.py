"""The swap's plan and demands, and the actuators, with no car behind them."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PowershiftError
from powershift_fmu.model.control import actuators, calibration, slip_control, swap
from powershift_fmu.model.control.plan_variables import ShiftPoint
from powershift_fmu.model.control.table import Calibration
from powershift_fmu.model.control.variables import CLOSING, INERTIA_PHASE, TORQUE_PHASE
from powershift_fmu.model.control.work import Demand

BAR = 1e5
LOW, HIGH = 0, 1  # the two-speed's clutches, with the ratios 3 and 2, and an input of 0.1 kg.m2


def shifting(desk, old, new, torque, **parameters):
    """A two-speed whose output turns at 100 rad/s whatever it is given, as the shift begins."""
    box = desk("two-speed", car_inertia=0, speed_filter_time=0, **parameters)
    box.s.phase, box.s.target_gear, box.s.last_gear, box.s.started = 1, old, old, True
    box.observe({"w1": 100 * box.ratio(old), "w2": 100, "M1": torque, "throttle": 0.5})
    box.advance(new)
    return box


def asked(box):
    return box.layout, box.p, box.work, box.s, box.work.seen


def capacities(box):
    return [max(swap.demand(*asked(box), k).capacity, 0) for k in (LOW, HIGH)]


@pytest.mark.parametrize(
    ("old", "new", "torque", "phase"),
    [
        (1, 2, 100, TORQUE_PHASE),
        (2, 1, -30, TORQUE_PHASE),
        (1, 2, -30, INERTIA_PHASE),
        (2, 1, 100, INERTIA_PHASE),
    ],
)
def test_the_oncoming_clutch_takes_the_load_first_only_if_it_can(desk, old, new, torque, phase):
    assert shifting(desk, old, new, torque).s.phase == phase


def test_in_the_torque_phase_the_off_going_clutch_always_holds_what_is_left(desk):
    box = shifting(desk, 1, 2, 100)
    for step in range(1, 21):
        low, high = capacities(box)
        assert high == approx(100 * step / 20)
        assert 100 - high <= low + 1e-9 <= 2 * (100 - high) + 1e-6
        box.advance(2)
    assert box.s.phase == INERTIA_PHASE


@pytest.mark.parametrize("error", [0.7, 1, 1.3])
@pytest.mark.parametrize(
    ("old", "new", "torque"), [(1, 2, 100), (2, 1, 100), (1, 2, -40), (2, 1, -40)]
)
def test_on_a_bare_inertia_the_speeds_match_on_time_though_the_clutches_are_off(
    desk, old, new, torque, error
):
    box, speed, steps = shifting(desk, old, new, torque), 100.0 * (4 - old), 0
    while box.s.phase == TORQUE_PHASE:
        box.advance(new)
    while box.s.phase == INERTIA_PHASE:
        swap.advance(*asked(box))
        low, high = capacities(box)
        assert min(low, high) == 0
        speed = np.clip(speed + 0.01 * (torque + error * (low - high)) / 0.1, 200, 300)
        box.observe({"w1": speed, "w2": 100, "M1": torque, "throttle": 0.5})
        box.advance(new)
        steps += 1
    assert box.s.phase == CLOSING
    assert 0.01 * steps == approx(0.4, rel=0.1)
    assert speed == approx(100 * box.ratio(new), abs=2)


def test_the_curve_goes_from_rest_through_its_target():
    x = np.linspace(0, 1.2, 1201)
    done, slope = (
        np.array([f(each) for each in x]) for f in (slip_control.done_at, slip_control.slope_at)
    )
    assert (done[0], slope[0], done[1000]) == approx((0, 0, 1))
    assert np.gradient(done, x) == approx(slope, abs=0.005)
    assert slope[1000] > 0.25


def test_a_table_is_looked_up_as_numpy_does_and_what_is_left_out_stays_so(desk):
    loads, times = [-20, 50, 60, 300], [0.9, 0.5, 0.6, 0.2]
    points = [
        ShiftPoint(7),
        *(ShiftPoint(x, inertia_phase_time=y) for x, y in zip(loads, times, strict=True)),
    ]
    p, shift = replace(desk("two-speed").p, shift_points=tuple(points)), Calibration(0, 1, 1, 4)
    for load in np.linspace(-50, 350, 41):
        found = calibration.look_up(p, shift, load)
        assert found.inertia_phase_time == approx(np.interp(load, loads, times))
        assert found.trim_share == -1
    layout = desk("two-speed").layout._replace(calibrations=(Calibration(0, 1, 0, 2),))
    with pytest.raises(PowershiftError, match="torques must rise"):
        calibration.check(layout, p)


def commands(box, demand, steps):
    """Return the command of the second clutch in each step, and its estimated capacity."""
    box.s.started, box.s.target_gear, rows = True, 2, []
    box.work.demands[:] = Demand(0.0, False), demand
    for _ in range(steps):
        actuators.command(box.layout, box.p, box.work, box.s)
        order = box.s.valves[HIGH].pressure if box.s.valves else box.s.orders[HIGH].command
        rows.append((order, box.s.estimates[HIGH].estimate))
    return np.transpose(rows)


def test_a_command_makes_up_for_four_fifths_of_a_lag(desk):
    box = desk("two-speed", step=0.0005, **{"high.lag": 0.1})
    command, estimate = commands(box, Demand(50.0, False), 200)
    assert estimate == approx(50 * (1 - np.exp(-0.0005 * np.arange(1, 201) / 0.02)), abs=0.3)
    assert command[0] == approx(5 * 50, rel=0.03)


@pytest.mark.parametrize("step", [0.001, 0.01])
def test_a_tapered_fill_lands_softly_and_in_the_same_time_at_any_step(desk, step):
    box = desk("hydraulic-two-speed", step=step)
    pressure, estimate = commands(box, Demand(0.0, True), round(0.3 / step))
    assert estimate.max() < 8
    assert pressure[-1] == approx(1.2 * BAR)
    assert step * np.argmax(estimate > 0) == approx(0.135, abs=0.01)


def test_a_pulse_ends_within_a_step_so_that_its_time_has_no_steps(desk):
    box = desk("hydraulic-two-speed")
    box.s.plan.pulse_pressure, box.s.plan.pulse_time = 4 * BAR, 0.0325
    pressure, _ = commands(box, Demand(0.0, True), 6)
    assert pressure / BAR == approx([4, 4, 4, 1.2 + 0.25 * 2.8, 1.2, 1.2])


@pytest.mark.parametrize("pulse", [0, 0.05])
def test_no_pressure_passes_the_limit(desk, pulse):
    box = desk("hydraulic-two-speed", **{"high.max_pressure": 3 * BAR})
    box.s.plan.pulse_pressure, box.s.plan.pulse_time = 9 * BAR, pulse
    pressure, estimate = commands(box, Demand(400.0, False), 60)
    assert pressure.max() == 3 * BAR
    assert estimate[-1] == approx(40 * (3 - 1.2))
