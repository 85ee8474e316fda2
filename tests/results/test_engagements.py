"""Each engagement's figures against their closed forms."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import powershift_fmu
from cars import drive

J1, J2, HEAT_CAPACITY, WINDOW = 0.4, 1.2, 500.0, 0.02
REDUCED = J1 * J2 / (J1 + J2)


def simulate(inputs, **options):
    return powershift_fmu.simulate({"a.torque": 0, "b.torque": 0} | inputs, **options)


def bench(**clutch):
    return {
        "name": "Bench",
        "input": "a",
        "output": "b",
        "shafts": {"a": {"inertia": J1, "start_speed": 200}, "b": {"inertia": J2}},
        "clutches": {
            "K": {"a": "a", "b": "b", "heat_capacity": HEAT_CAPACITY, "cooling": 0} | clutch
        },
    }


@pytest.mark.parametrize("step", [0.001, 0.01])
def test_two_engagements_of_two_flywheels(step):
    """It closes with 100 N.m. Then it opens, a is braked for 0.5 s, and it closes with 40."""
    inputs = {
        "time": [0, 0.5, 0.5, 2, 2, 2.5, 2.5, 3, 3, 5],
        "K.command": [0, 0, 100, 100, 0, 0, 0, 0, 40, 40],
        "a.torque": [0, 0, 0, 0, -64, -64, 0, 0, 0, 0],
    }
    run = simulate(inputs, model=bench(), step=step)
    expected = [(0.5, 100, 200), (3, 40, 64 * 0.5 / J1)]
    for found, (time, torque, slip) in zip(run.engagements, expected, strict=True):
        duration, heat = REDUCED * slip / torque, 0.5 * REDUCED * slip**2
        assert (found.element, found.time) == ("K", approx(time))
        assert found.duration == approx(duration, abs=1.01 * step)
        assert found.heat == approx(heat, rel=1e-6)
        assert found.peak_slip == approx(slip)
        assert found.peak_power == approx(torque * slip * (1 - WINDOW / 2 / duration), rel=1e-6)
        assert found.temperature_rise == approx(heat / HEAT_CAPACITY, rel=1e-6)
    assert list(pd.DataFrame(run.engagements)) == [
        "element", "time", "duration", "heat", "peak_power", "peak_slip", "temperature_rise",
    ]  # fmt: skip


def test_drag_is_no_engagement():
    run = simulate({"time": [0, 1], "K.command": 0}, model=bench(drag=0.05), step=0.01)
    assert run["K.heat"][-1] > 1000
    assert run.engagements == []


def test_the_tail_of_a_lag_does_not_join_two():
    inputs = {"time": [0, 0.2, 0.2, 1.5, 1.5, 3], "K.command": [50, 50, 0, 0, 50, 50]}
    opening, closing = simulate(inputs, model=bench(lag=0.05), step=0.01).engagements
    assert opening.duration == approx(0.2 + 0.05 * np.log(1e4), abs=0.06)
    assert closing.time == approx(1.5)


@pytest.mark.parametrize(("pause", "count"), [(0.05, 1), (0.2, 2)])
def test_a_short_pause_does_not_end_one(pause, count):
    time = np.array([0, 0.2, 0.2, 0.2 + pause, 0.2 + pause, 2])
    run = simulate({"time": time, "K.command": [50, 50, 0, 0, 50, 50]}, model=bench(), step=0.01)
    assert len(run.engagements) == count
    assert sum(x.heat for x in run.engagements) == approx(0.5 * REDUCED * 200**2)


@pytest.mark.parametrize("model", [None, pytest.param("dual-clutch", marks=pytest.mark.soak)])
def test_a_drives_engagements_have_all_of_its_clutches_heat(model, tmp_path):
    run = drive({"time": [0, 1, 20, 35], "speed": [0, 0, 27, 0]}, model=model)
    table = pd.DataFrame(run.engagements)
    assert table["time"].is_monotonic_increasing
    names = ("heat_{}", "{}.heat")[bool(model)]
    totals = table.groupby("element")["heat"].sum()
    assert len(totals) >= 2
    for element, heat in totals.items():
        assert heat == approx(run[names.format(element)][-1], rel=0.01)

    run.report(tmp_path / "run.html")
    cells = f"<td>{totals.idxmax()}</td><td>{sum(table['element'] == totals.idxmax())}</td>"
    assert f"{cells}<td>{totals.max() / 1000:.2f}</td>" in (tmp_path / "run.html").read_text()
