"""The first layer alone: inputs in, an observation out."""

import numpy as np
import pytest
from pytest import approx

from cars import RPM


@pytest.mark.parametrize("pedal", ["throttle", "brake"])
@pytest.mark.parametrize(
    ("band", "travel", "seen_as"),
    [(0.01, 0.005, 0), (0.01, 0.015, 0.01), (0.01, 0.02, 0.02), (0.05, 0.04, 0), (0.05, 1, 1),
     (0, 1e-6, 1e-6)],
)  # fmt: skip
def test_a_pedal_has_a_dead_band_and_no_jump_at_its_edge(desk, pedal, band, travel, seen_as):
    seen = desk("eight-speed", pedal_dead_band=band).observe({pedal: travel})
    assert getattr(seen, pedal) == approx(seen_as)
    assert getattr(seen, f"on_{pedal}") == (seen_as > 0)


@pytest.mark.parametrize(
    ("travel", "slip", "holds", "is_released"),
    [(1, 0, True, False), (1, 1e-9, True, False), (0.98, -1.5, True, False), (1, 3, False, False),
     (0.5, 0, False, True)],
)  # fmt: skip
def test_a_dog_holds_with_its_sleeve_in_and_its_slip_in_the_band(
    desk, travel, slip, holds, is_released
):
    truck = desk("truck")
    seen = truck.observe({"D2.travel": travel, "D2.slip": slip})
    dog = seen.elements[truck.elements.index("D2")]
    assert dog.holds == holds
    assert dog.is_released == is_released


@pytest.mark.parametrize("step", [0.001, 0.01])
def test_the_speeds_lag_by_the_filters_time_at_any_step_and_keep_their_ratio(desk, step):
    box = desk("two-speed", step, speed_filter_time=0.03)
    for n in range(round(0.6 / step) + 1):
        w2 = 50 + 20 * n * step
        seen = box.observe({"w1": 3 * w2, "w2": w2})
        assert seen.input_speed == approx(3 * seen.output_speed)
        assert n > 0 or seen.output_speed == 50  # the first value is taken as it is
    assert seen.output_speed == approx(w2 - 20 * 0.03)


def test_noise_is_filtered_and_does_not_move_a_standing_truck(desk):
    truck, rng = desk("truck"), np.random.default_rng(0)
    speeds, standing = [], []
    for noise in rng.normal(0, 3 * RPM, 2000):
        seen = truck.observe({"w1": 63, "w2": noise, "brake": 0.5})
        speeds.append(seen.output_speed)
        standing.append(seen.is_standing)
    # The mean of a new sample and the last result keeps a third of the variance.
    assert np.std(speeds) == approx(3 * RPM / np.sqrt(3), rel=0.06)
    assert np.mean(standing) > 0.98


def test_the_rolling_speed_leaves_most_of_the_shuffle_out(desk):
    car = {"car_inertia": 25, "shaft_stiffness": 500, "J1": 0.1, "J2": 0.6}
    box, rolling = desk("two-speed", 0.002, **car), []
    box.s.phase, box.s.target_gear = 1, 1
    frequency = np.sqrt(500 * (1 / (0.1 * 3 * 3 + 0.6) + 1 / 25))
    for time in np.arange(0, 3, 0.002):
        w2 = 80 + 5 * np.sin(frequency * time)
        rolling.append(box.observe({"w1": 3 * w2, "w2": w2}).rolling_speed)
    assert rolling[750:] == approx([80] * 750, abs=0.4 * 5)
