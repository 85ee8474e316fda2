"""The paper's scenario. Its inputs were fitted to its event times: see docs/validation.md."""

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PAPER_INPUTS, simulate, simulate_continuous
from support import bits

EVENTS = [
    (0.652, "first gear locks"),
    (1.544, "clutch a lets go"),
    (1.590, "second gear locks"),
    (3.025, "clutch b lets go"),
    (3.055, "first gear locks"),
    (4.770, "full lock"),
]


@pytest.mark.parametrize("sample", ["mean", "start", "end"])
@pytest.mark.parametrize(("step", "tolerance"), [(0.001, 0.005), (0.02, 0.04)])
def test_the_six_events_through_the_fmu(built, step, tolerance, sample):
    r = simulate(PAPER_INPUTS, step=step, sample=sample, fmu=built("Powershift"))
    found = [(e.time, e.description) for e in r.events]
    assert found == [(approx(time, abs=tolerance + 1e-9), what) for time, what in EVENTS]
    assert [r[name][-1] for name in ("w1", "w2", "Mca", "Mcb")] == [0, 0, 38, 2]


def test_the_six_events_in_continuous_time():
    found = [(e.time, e.description) for e in simulate_continuous(PAPER_INPUTS).events]
    assert found == [(approx(time, abs=0.003), what) for time, what in EVENTS]


def test_an_fmu_gives_the_same_bits_as_the_model_in_process(gearbox_fmu):
    here, there = simulate(PAPER_INPUTS), simulate(PAPER_INPUTS, fmu=gearbox_fmu)
    assert list(here) == list(there)
    assert all(bits(here[name]) == bits(there[name]) for name in here)


def test_energy_balance_at_5_ms():
    r = simulate(PAPER_INPUTS, step=0.005)
    work = np.sum(r["M1"][1:] * np.diff(r["phi1"]) + r["M2"][1:] * np.diff(r["phi2"]))
    kinetic = 0.5 * (0.1 * r["w1"] ** 2 + 0.5 * r["w2"] ** 2)
    spent = kinetic[-1] - kinetic[0] + r["heat_a"][-1] + r["heat_b"][-1]
    print(f"the balance closes to {abs(spent / work - 1):.4%}")
    assert spent == approx(work, rel=0.005)


@pytest.mark.parametrize(("sample", "low", "high"), [("mean", 0, 0.8), ("end", 10.3, 10.5)])
def test_largest_error_at_20_ms(sample, low, high):
    exact = simulate_continuous(PAPER_INPUTS, step=0.02)
    assert low <= np.abs(simulate(PAPER_INPUTS, sample=sample)["w1"] - exact["w1"]).max() <= high
