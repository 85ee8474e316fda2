"""Inputs, time, results and files in the Python API."""

import csv
import os

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PAPER_INPUTS, Gearbox, PowershiftError, Result, simulate
from powershift_fmu.results.plots import MAX_POINTS
from support import REAL_CLUTCHES, bits, constant


def test_a_gearbox_rolls_back_and_survives_a_refusal():
    box = Gearbox(**REAL_CLUTCHES)
    saved = box.step(0.01, M1=40, Kca=30)
    first = box.step(0.01, M1=40, Kca=80)
    box.state = saved
    with pytest.raises(PowershiftError, match="M2 = nan"):
        box.step(0.01, M2=float("nan"))
    with pytest.raises(PowershiftError, match=r"step = -1\.0"):
        box.step(-1)
    assert box.step(0.01, M1=40, Kca=80) == first


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"J1": 0}, r"J1 = 0\.0 must be a finite number > 0"),
        ({"Ra": 2}, "Ra = 2.0 and Rb = 2.0 must differ"),
        ({"peak_b": 0.9}, "peak_b = 0.9 must be a finite number >= 1"),
        ({"j2": 1}, "did you mean 'J2'"),
        ({"lag_a": "soon"}, "lag_a = 'soon'"),
        ({"M1": 1}, "M1 is an input"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(PowershiftError, match=message):
        Gearbox(**parameters)


@pytest.mark.parametrize(
    ("sample", "held"),
    [("start", [0, 1, 2, 10, 10]), ("end", [1, 2, 3, 10, 20]), ("mean", [0.5, 1.5, 2.5, 10, 17.5])],
)
def test_sampling_with_jumps_on_and_between_the_steps(sample, held):
    inputs = constant() | {"time": [0, 0.3, 0.3, 0.425, 0.425], "M1": [0, 3, 10, 10, 20]}
    r = simulate(inputs, step=0.1, stop=0.5, sample=sample)
    assert r["time"].tolist() == [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    assert r["M1"][1:] == approx(held)


def test_the_mean_delivers_a_tables_whole_impulse_at_any_step():
    rng = np.random.default_rng(1)
    time, torque = np.sort(rng.uniform(-3, 7, 500)).repeat(2)[1:], rng.normal(size=999)
    for step in (1e-3, 0.37, 100):
        r = simulate(constant(M2=0.1) | {"time": time, "M1": torque}, {"w1_start": 0}, step=step)
        assert 0.1 * r["w1"][-1] == approx(np.trapezoid(torque, time), rel=1e-9)
        assert (r["M2"] == 0.1).all()
        assert (r["time"][0], r["time"][-1]) == (time[0], time[-1])


def test_a_stop_between_steps_is_reached_with_a_short_step():
    r = simulate(constant(M1=1), {"w1_start": 0}, step=0.02, stop=0.05)
    assert r["time"].tolist() == [0, 0.02, 0.04, 0.05]
    assert r["w1"][-1] == approx(0.5)


def test_a_table_may_start_at_a_unix_time():
    r = simulate(constant(M1=1) | {"time": [1.7e9 + 0.1, 1.7e9 + 1.1]}, {"w1_start": 0}, step=0.001)
    assert len(r["time"]) == 1001
    assert r["w1"][-1] == approx(10, rel=1e-12)


@pytest.mark.parametrize("kind", ["timedelta64[ms]", "datetime64[ms]"])
def test_numpy_times_are_seconds(kind):
    assert simulate(constant() | {"time": np.array([0, 500], kind)})["time"][-1] == 0.5


def test_a_function_a_structured_array_and_a_held_input():
    r = simulate(lambda t: {"M1": t, "M2": 0, "Kca": 0}, {"Kcb": 0, "w1_start": 0}, stop=1)
    assert r["w1"][-1] == approx(5)
    table = np.genfromtxt(PAPER_INPUTS, delimiter=",", names=True)
    assert bits(simulate(table)["w1"]) == bits(simulate(PAPER_INPUTS)["w1"])
    assert (simulate(PAPER_INPUTS, {"M1": 7})["M1"] == 7).all()


@pytest.mark.parametrize(
    ("inputs", "keywords", "message"),
    [
        (constant(), {}, "give a stop time"),
        (constant(), {"stop": -1}, "stop = -1.0 must be after"),
        (constant(), {"stop": 1, "step": 0}, "step = 0.0"),
        (constant(), {"stop": 1e9}, "the limit is 20,000,000"),
        (constant(), {"stop": 1, "step": 5e-324}, "the limit is 20,000,000"),
        (constant(), {"stop": 1, "sample": "middle"}, "mean, start, end"),
        (constant(M1=1e308), {"stop": 1}, r"at 0.\d+ s, \w+ overflowed"),
        (constant(M1=[1, 2]), {"stop": 1}, "M1 must be a number, or one"),
        (constant(Kca=np.inf), {"stop": 1}, r"Kca\[0\] = inf"),
        (constant() | {"time": [1, 0]}, {}, "time goes backwards"),
        ({"time": [0, 1], "m1": 0}, {}, "lack M1; did you mean 'm1'"),
        (lambda t: dict.fromkeys(constant(), np.nan), {"stop": 1}, "at 0 s, M1 = nan"),
        (lambda t: (0, 0, 0, 0), {"stop": 1}, "must return a dict"),
    ],
)
def test_bad_runs(inputs, keywords, message):
    with pytest.raises(PowershiftError, match=message):
        simulate(inputs, **keywords)


def test_a_saved_result_reads_back_exactly_and_replays(tmp_path):
    r = simulate(PAPER_INPUTS, REAL_CLUTCHES)
    r.save(tmp_path / "run.csv")
    names, *rows = csv.reader((tmp_path / "run.csv").read_text().splitlines())
    assert names == list(r)
    assert names[0] == "time"
    assert {row[names.index("locked_a")] for row in rows} == {"0", "1"}
    assert bits(np.array(rows, dtype=float).T) == bits(list(r.values()))
    assert bits(simulate(tmp_path / "run.csv", REAL_CLUTCHES, sample="end")["w1"]) == bits(r["w1"])


def test_users_names_stay_text(tmp_path):
    result = Result({name: np.arange(2.0) for name in ("time", '=a,"b"', "$x_$")}, {})
    result.save(tmp_path / "run.csv")
    header = next(csv.reader((tmp_path / "run.csv").read_text().splitlines()))
    assert header == ["time", '\'=a,"b"', "$x_$"]
    result.plot(tmp_path / "run.png")
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


def test_an_interrupted_save_leaves_the_old_file(tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    (tmp_path / "run.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        simulate(PAPER_INPUTS).save(tmp_path / "run.csv", progress=interrupt)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("run.csv", "old")]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    simulate(constant(), stop=0.02).save(tmp_path / "pipe")
    assert os.read(reader, 5) == b"time,"
    os.close(reader)


def test_the_plot_of_a_long_run_keeps_its_peaks():
    spike = constant() | {"time": [0, 7, 7, 7.001, 7.001, 50], "Kca": [0, 0, 9, 9, 0, 0]}
    torque = simulate(spike, {"Rb": 0}, step=0.001).plot().axes[1].lines[0].get_ydata()
    assert len(torque) < 2 * MAX_POINTS
    assert torque.max() == 9
