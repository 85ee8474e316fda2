"""Each figure of a shift against its closed form.

The car is rigid, with its mass in J2, and its torques are constant. The old clutch opens at once.
After a gap the new one is pressed at once, so each speed is a chain of straight lines.
"""

from math import copysign, erf, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from powershift_fmu import Block, drive

J1, J2, RATIOS = 0.2, 25.0, {1: 3.2, 2: 1.9}
METRES_PER_RADIAN = 0.33 / 2.5  # the standard car's wheel radius over its final drive
ROAD_TORQUE, CAPACITY = -40.0, 160.0
START_SPEEDS = {1: 9.0, 2: 30.0}  # m/s at which a drive starts in each gear
RELEASE = 1.0  # s
DEVIATION = 0.05  # s, of the Gaussian that the manual names
AFTERMATH = 0.3  # s after a shift in which its jerk still counts
POWER_WINDOW = 0.02  # s
STEP = 0.001


def shift_of(old, engine_torque, gap=0.0, output_torque=lambda time: ROAD_TORQUE, phase=None):
    """`phase` is a function of time. With it, the controller tells when it shifts."""
    new, commands = 3 - old, {1: "Kca", 2: "Kcb"}

    def control(time, step, inputs):
        middle = time + step / 2
        outputs = {
            commands[old]: 1000.0 if middle < RELEASE else 0.0,
            commands[new]: CAPACITY if middle > RELEASE + gap else 0.0,
        }
        if phase:
            has_decided = middle > RELEASE or phase(middle) != 1
            outputs |= {"phase": phase(middle), "target_gear": new if has_decided else old}
        return outputs

    def load(time, step, inputs):
        speed = inputs["w2"] * METRES_PER_RADIAN
        return {"M1": engine_torque, "M2": output_torque(time + step / 2), "vehicle_speed": speed}

    def block(function, inputs):
        start = function(0.0, STEP, dict.fromkeys(inputs, START_SPEEDS[old] / METRES_PER_RADIAN))
        return Block(function, dict.fromkeys(inputs, ""), dict.fromkeys(start, ""), start)

    cycle = {"time": [0, 3.5], "speed": START_SPEEDS[old]}
    gearbox = {"J1": J1, "J2": J2, "Ra": RATIOS[1], "Rb": RATIOS[2]}
    run = drive(cycle, gearbox, step=STEP, controller=block(control, []), load=block(load, ["w2"]))
    (shift,) = run.shifts
    assert (shift.from_gear, shift.gear, shift.completed) == (old, new, True)
    return shift


def locked_acceleration(gear, engine_torque):
    return (RATIOS[gear] * engine_torque + ROAD_TORQUE) / (J2 + RATIOS[gear] ** 2 * J1)


def peak_jerk(jumps, until):
    """Each jump of the output's acceleration, as (time, size), adds a Gaussian to the jerk.

    The time is counted from the shift's start, and the load has each speed a step late.
    """
    time = np.linspace(0, until, 10_000)
    jerk = sum(size * norm.pdf(time, when + STEP, DEVIATION) for when, size in jumps)
    return np.abs(jerk).max() * METRES_PER_RADIAN


@pytest.mark.parametrize(
    ("old", "engine_torque", "gap"),
    [
        pytest.param(1, 100, 0, id="an upshift that jolts most as it locks"),
        pytest.param(1, 100, 0.3, id="an upshift that flares"),
        pytest.param(1, -20, 0, id="an upshift so short that its jolts merge"),
        pytest.param(2, -20, 0, id="a coasting downshift"),
        pytest.param(2, 40, 0.3, id="a downshift that revs up and does not flare"),
    ],
)
def test_duration_heat_flare_and_jerk(old, engine_torque, gap):
    ratio = RATIOS[3 - old]
    before, coasting = locked_acceleration(old, engine_torque), ROAD_TORQUE / J2
    w2_at_release = START_SPEEDS[old] / METRES_PER_RADIAN + before * RELEASE

    # As the new clutch is pressed.
    w1 = RATIOS[old] * w2_at_release + engine_torque / J1 * gap
    w2 = w2_at_release + coasting * gap
    slip = w1 - ratio * w2

    friction = copysign(CAPACITY, slip)
    slipping = (ratio * friction + ROAD_TORQUE) / J2
    slip_time = slip / (ratio * slipping - (engine_torque - friction) / J1)
    after = locked_acceleration(3 - old, engine_torque)
    jumps = [
        (0, coasting - before),
        (gap, slipping - coasting),
        (gap + slip_time, after - slipping),
    ]

    shift = shift_of(old, engine_torque, gap)
    assert shift.time == approx(RELEASE)
    assert shift.duration == approx(gap + slip_time, abs=STEP)
    assert shift.heat == approx(friction * slip * slip_time / 2, rel=1e-4)
    mean_slip = slip * (1 - POWER_WINDOW / 2 / slip_time)  # over the first window
    assert shift.peak_power == approx(friction * mean_slip, rel=1e-4)
    lateness = RATIOS[1] * abs(before) * STEP  # the load's speed is a step behind the output's
    assert shift.flare == approx(max(w1 - RATIOS[1] * w2, 0), abs=lateness)
    assert shift.peak_jerk == approx(peak_jerk(jumps, gap + slip_time + AFTERMATH), rel=2e-3)
    assert shift.torque_hole == approx(0, abs=1e-9)


@pytest.mark.parametrize("sign", [1, -1], ids=["driving", "braking"])
@pytest.mark.parametrize("width", [0.04, 0.2])
def test_the_torque_hole_is_measured_from_the_lesser_end(sign, width):
    """The output's torque falls from 90 to 60 N.m, and later dips by 45 N.m for a moment."""

    def output_torque(time):
        torque = 90 if time < RELEASE + 0.25 else 60
        return -sign * (torque - 45 * (abs(time - RELEASE - 0.6) < width / 2))

    shift = shift_of(1, 100, gap=0.3, output_torque=output_torque)
    assert shift.torque_hole == approx(45 * erf(width / 2 / (DEVIATION * sqrt(2))), rel=2e-3)


@pytest.mark.parametrize(("delay", "tolerance"), [(0.25, 2e-3), (0.35, 0.05)])
def test_a_controllers_phase_times_the_shift_and_its_aftermath(delay, tolerance):
    """A blow on the output, far harder than the shift, comes some time after its end.

    Of the later blow only the flank counts, where the 2 ms grid is worth 4 %.
    """
    decision, end, blow = 0.8, 2.2, -2000
    shift = shift_of(
        1,
        100,
        output_torque=lambda time: ROAD_TORQUE + blow * (time > end + delay),
        phase=lambda time: 3 if decision < time < end else 1,
    )
    assert shift.time == approx(decision)
    assert shift.duration == approx(end - decision, abs=1.01 * STEP)
    jump = end - decision + delay, blow / (J2 + RATIOS[2] ** 2 * J1)
    assert shift.peak_jerk == approx(peak_jerk([jump], end - decision + AFTERMATH), rel=tolerance)
