"""A table beside a run. The run is a shaft under a constant torque, so its speed is known."""

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PAPER_INPUTS, PowershiftError, Result, simulate, sweep

RPM = np.pi / 30
FREE = {"time": [0, 2], "M1": 10, "M2": 0, "Kca": 0, "Kcb": 0}


@pytest.fixture(scope="module")
def run():
    return simulate(FREE, {"J1": 0.5, "w1_start": 100})  # w1 = 100 + 20 t


@pytest.mark.parametrize(("unit", "size"), [("rad/s", 1), ("rpm", RPM), ("deg/s", np.pi / 180)])
@pytest.mark.parametrize("period", [0.0037, 0.25])
def test_other_units_and_other_times(run, tmp_path, unit, size, period):
    time = np.arange(-0.4999, 3, period)
    rows = np.column_stack([1000 * time, (100 + 23 * time) / size, time])
    header = f"time [ms],w1 [{unit}],gearbox_oil"
    np.savetxt(tmp_path / "log.csv", rows, delimiter=",", header=header, comments="")
    comparison = run.compare(tmp_path / "log.csv")
    shared = time[(time >= 0) & (time <= 2)]
    assert list(comparison) == ["w1"]
    rms = 3 * np.sqrt(np.mean(shared**2))
    assert comparison["w1"] == approx((rms, 3 * shared[-1], shared[-1], -3 * shared.mean()))
    assert comparison.residuals["w1"] == approx(-3 * shared)


@pytest.mark.parametrize(("unit", "value"), [("K", 358.15), ("°C", 85), ("degF", 185)])
def test_a_temperature_has_a_zero_point(run, unit, value):
    comparison = run.compare({"time": [0, 1], f"temperature_a [{unit}]": value})
    assert comparison["temperature_a"].mean == approx(-5)  # the clutch stays at 80 degC


@pytest.mark.parametrize("suffix", ["csv", "mat", "parquet", "mf4"])
def test_a_run_equals_its_own_file(tmp_path, suffix):
    run = simulate(PAPER_INPUTS)
    run.save(path := tmp_path / f"run.{suffix}", every=3)
    comparison = run.compare(path)
    assert list(comparison) == list(run)[1:]
    assert {each.largest for each in comparison.values()} == {0}


def test_another_result_a_picked_column_and_a_period(run):
    heavier = simulate(FREE, {"J1": 1.0, "w1_start": 100}, step=0.05)
    assert run.compare(heavier)["w1"].largest == approx(20)
    picked = run.compare({"n": [100, 110, 121]}, column={"w1": "n"}, period=0.5)
    assert (picked["w1"].largest, picked["w1"].time) == approx((1, 1))


def test_a_gear_holds_between_rows():
    run = Result({"time": np.arange(4.0), "gear": np.array([1, 1, 3, 3])}, {})
    assert run.compare({"time": [0, 1.5, 2, 2.5], "gear": [1, 1, 3, 3]})["gear"].largest == 0


def test_a_signal_is_not_taken_for_its_dotted_twin():
    ones = np.ones(2)
    signals = {"time": np.arange(2.0), "engine.torque": ones, "engine_torque": 3 * ones}
    run = Result(signals, dict.fromkeys(signals, "N.m"))
    assert run.compare({"time": [0, 1], "engine_torque": 3}) == {"engine_torque": (0, 0, 0, 0)}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"time": [0, 1], "rpm": [1, 2]}, "no column that is named like a signal.*--column"),
        ({"time": [5, 6], "w1": [1, 2]}, "no row within the run: it goes from 5 to 6 s"),
        ({"time": [0, 1], "w1 [bar]": [1, 2]}, "unknown unit 'bar' for w1"),
        ({"time": [0, 1], "w1": [1, np.nan]}, "not a finite number"),
        ({"w1": [1, 2]}, "no column time.*--period"),
        ("absent.csv", "cannot read absent.csv"),
    ],
)
def test_a_bad_table_is_refused(run, table, message):
    with pytest.raises(PowershiftError, match=message):
        run.compare(table)


def test_a_sweep_is_compared_run_by_run(run):
    runs = sweep(FREE, {"J1": [0.5, 1.0], "w1_start": 100})
    with pytest.raises(PowershiftError, match=r"result.run\(k\)"):
        runs.compare(run)
    assert [runs.run(k).compare(run)["w1"].largest for k in (0, 1)] == approx([0, 20])


def test_the_plot_has_both_in_the_unit_that_engineers_read(run):
    (axes,) = run.compare({"time": [0, 1], "w1 [rpm]": [900, 1200]}).plot().axes
    theirs, ours = axes.lines
    assert theirs.get_ydata() == approx([900, 1200])
    assert ours.get_ydata()[-1] == approx(140 / RPM)
