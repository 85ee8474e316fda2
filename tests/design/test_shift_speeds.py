"""A shift speed that conflicts with a derived one moves only that one, and says so."""

import re
import warnings
from itertools import combinations, product
from math import pi

import pytest
from pytest import approx

from powershift_fmu import PowershiftError, drive
from powershift_fmu.design.car import Car
from powershift_fmu.design.control.plant import Plant
from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.settings.parameter_file import Settings

RPM = pi / 30
SPEEDS = DOWN_LIGHT, UP_LIGHT, DOWN_FULL, UP_FULL = (
    "downshift_no_pedal", "upshift_no_pedal", "downshift_full_pedal", "upshift_full_pedal",
)  # fmt: skip
BELOW = [(DOWN_LIGHT, UP_LIGHT), (UP_LIGHT, UP_FULL), (DOWN_LIGHT, DOWN_FULL), (DOWN_FULL, UP_FULL)]
CARS = [None, "eight-speed", "shuttle", "electric-two-speed", "parallel-hybrid", "power-split"]


def tuning(model, chosen):
    """Return every parameter of the controller, and the warnings."""
    given = {f"ShiftController.{name}": f"{speed!r} rad/s" for name, speed in chosen.items()}
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        car = Car.around(Plant(transmission_of(Settings(given), model).in_a_car()))
    values = {v.name: v.start_in(car.controller_values) for v in car.plant.controller.parameters}
    return values, [str(warning.message) for warning in said]


def is_in_order(speeds):
    pairs = [*BELOW, (DOWN_LIGHT, UP_FULL)]
    return all(speeds[a] < speeds[b] for a, b in pairs if a in speeds and b in speeds)


def choices(derived):
    """One speed just short of and just past each of the others, and two far from their places."""
    for name, other, factor in product(SPEEDS, SPEEDS, (0.995, 1.005)):
        yield {name: factor * derived[other]}
    levels = 0.5 * derived[DOWN_LIGHT], 0.51 * derived[DOWN_LIGHT], 1.2 * derived[UP_FULL]
    for pair, values in product(combinations(SPEEDS, 2), combinations(levels, 2)):
        yield dict(zip(pair, values, strict=True))


@pytest.mark.parametrize("model", [*CARS, pytest.param("truck", marks=pytest.mark.soak)])
def test_only_a_speed_in_conflict_moves_and_each_that_moves_is_named(model):
    derived, said = tuning(model, {})
    assert said == []
    for chosen in choices(derived):
        values, said = tuning(model, chosen)
        assert {name: values[name] for name in chosen} == approx(chosen)
        assert is_in_order(values), chosen
        moved = {name for name in values if name not in chosen and values[name] != derived[name]}
        assert moved <= set(SPEEDS), chosen
        for name in moved:
            assert not is_in_order(values | {name: derived[name]}), (chosen, name)
        named = [re.match(r"ShiftController\.(\w+) moves", text)[1] for text in said]
        assert sorted(named) == sorted(moved), chosen


@pytest.mark.parametrize(
    ("model", "rpm"),
    [("parallel-hybrid", 2380), pytest.param("truck", 960, marks=pytest.mark.soak)],
)
def test_a_drive_keeps_the_rest_of_its_tuning(model, rpm):
    cycle, name = {"time": [0, 0.05], "speed": [10, 10]}, f"ShiftController.{DOWN_LIGHT}"
    before = drive(cycle, model=model).parameters
    moves = rf"upshift_no_pedal moves from \d+ to {rpm / 0.9:.0f} rpm, to stay above {DOWN_LIGHT}"
    with pytest.warns(UserWarning, match=moves):
        after = drive(cycle, {name: f"{rpm} rpm"}, model=model).parameters
    changed = {key: value for key, value in after.items() if value != before[key]}
    assert changed == approx({name: rpm * RPM, f"ShiftController.{UP_LIGHT}": rpm / 0.9 * RPM})


@pytest.mark.parametrize(("lower", "higher"), [*BELOW, (DOWN_LIGHT, UP_FULL)])
def test_two_chosen_speeds_in_conflict_are_refused_by_name(lower, higher):
    with pytest.raises(PowershiftError, match=f"{lower} = 300.0 must be less than {higher} = 290"):
        tuning("parallel-hybrid", {lower: 300.0, higher: 290.0})
