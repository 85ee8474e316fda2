"""A drive that asks for a gear from its first row starts in that gear."""

import pytest
from pytest import approx

from cars import drive

# From the eight-speed's teeth.
RATIOS = {2: 3.1304, 4: 1.6667, 8: 0.6667}


def start_with(request, speed):
    cycle = {"time": [0, 1], "speed": speed, "gear_request": request}
    return drive(cycle, model="eight-speed")


@pytest.mark.parametrize(("gear", "speed"), [(2, 14), (4, 25), (8, 20)])
def test_it_starts_in_the_requested_gear_with_no_shift(gear, speed):
    run = start_with(gear, speed)
    assert run.shifts == []
    assert set(run["gear"][1:]) == {gear}
    assert run["turbine.speed"][0] == approx(RATIOS[gear] * run["output.speed"][0], rel=1e-4)


def test_it_does_not_start_in_one_that_would_over_rev():
    assert start_with(2, 45)["gear"][1] == start_with(0, 45)["gear"][1] == 8
