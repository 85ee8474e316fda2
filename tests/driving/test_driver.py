"""The driver stops as a person does: the braking eases, and the brake holds once the car stands."""

import numpy as np
import pytest
from pytest import approx

from cars import drive, random_car
from fleet import DRIVABLE
from support import EVERYTHING

FAST = 6.0  # m/s


def stop(rng, way=1):
    """Return a cycle that ends in a stop, and its deceleration."""
    slowing, grade = rng.uniform(0.5, 3), rng.choice([-0.08, 0, 0, 0.04])
    time = np.cumsum([0, 2, FAST / slowing, 4])
    cycle = {"time": time, "speed": way * np.array([FAST, FAST, 0, 0]), "grade": way * grade}
    return cycle, slowing


def assert_a_gentle_stop(run, cycle, slowing):
    """Judged from the speed alone, over each 50 ms."""
    time = np.arange(0, run["time"][-1], 0.05)
    speed = np.sign(cycle["speed"][0]) * np.interp(time, run["time"], run["vehicle_speed"])
    braking, before = -np.diff(speed) / 0.05, speed[:-1]
    assert braking[before < 0.15].max() < 0.8
    assert braking[before < 1].max() < max(slowing, 1) + 0.6
    assert speed[time > cycle["time"][2] + 1.5] == approx(0, abs=1e-9)
    assert speed.min() > -0.02


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize("seed", range(24 if EVERYTHING else 8))
def test_any_car_eases_into_its_stop(seed):
    rng = np.random.default_rng(seed)
    parameters, _ = random_car(rng, electric=seed % 4 == 3)
    cycle, slowing = stop(rng)
    assert_a_gentle_stop(drive(cycle, parameters), cycle, slowing)


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("model", DRIVABLE)
def test_any_template_eases_into_its_stop(model):
    cycle, slowing = stop(np.random.default_rng(DRIVABLE.index(model)))
    assert_a_gentle_stop(drive(cycle, model=model), cycle, slowing)


def test_a_stop_in_reverse_against_a_converters_creep():
    cycle, slowing = stop(np.random.default_rng(3), way=-1)
    assert_a_gentle_stop(drive(cycle, model="eight-speed"), cycle, slowing)


def test_a_steep_hill_stops_the_car_and_the_brake_then_catches_it():
    r = drive({"time": [0, 2, 6, 9], "speed": [FAST, FAST, 0, 0], "grade": 0.2})
    assert r["distance"].max() - r["distance"][-1] < 0.02
    assert r["vehicle_speed"][-1] == 0
