"""A dynamometer keeps its speed exactly, and reports the torque that this takes."""

import numpy as np
import pytest
from pytest import approx

from layouts import rig, run
from powershift_fmu import PowershiftError, simulate, sweep
from powershift_fmu.simulation import sweeps
from support import bits

TIME = np.linspace(0, 1, 101)


def bench(shaft=2, **keys):
    return rig({"s": shaft}, dynamometers={"D": {"shaft": "s"} | keys})


@pytest.mark.parametrize("sample", ["mean", "start", "end"])
@pytest.mark.parametrize("substeps", [1, 3])
def test_a_log_is_replayed_exactly_from_its_first_row(sample, substeps):
    log = {"time": TIME, "D.speed": 100 + 30 * np.sin(9 * TIME), "s.torque": 7}
    r = simulate(log, {"substeps": substeps}, model=bench(), sample=sample)
    assert r["s.speed"] == approx(log["D.speed"], rel=1e-14)
    assert (r["s.speed"] == r["D.speed"]).all()
    assert r["D.torque"][1:] == approx(2 * np.diff(log["D.speed"]) / 0.01 - 7)
    assert abs(r.energy.remainder) < 1e-9


def test_at_its_limit_the_shaft_falls_behind_and_catches_up():
    r = run(bench({"inertia": 2, "start_speed": 0}, max_torque=50), {"D.speed": 10}, stop=1)
    assert r["s.speed"] == approx(np.minimum(25 * TIME, 10))
    assert r["D.torque"][[1, 39, 42]].tolist() == [50, 50, 0]


@pytest.mark.parametrize("speed", [10, -10])
@pytest.mark.parametrize(("most", "turns"), [(100, True), (60, False)])
def test_against_a_brake_the_stronger_one_wins(speed, most, turns):
    model = bench({"inertia": 0.01, "start_speed": 0}, max_torque=most)
    model["brakes"] = {"B": {"shaft": "s"}}
    r = run(model, {"D.speed": speed, "B.command": 80}, stop=0.05)
    assert (r["s.speed"][-1], r["B.slip"][-1], r["B.locked"][-1]) == (speed * turns,) * 2 + (
        not turns,
    )
    assert r["D.torque"][-1] == r["B.torque"][-1] == np.sign(speed) * min(most, 80)


def test_a_clutch_between_two_slips_as_they_say_and_locks_when_they_agree():
    benches = {"A": {"shaft": "a"}, "B": {"shaft": "b"}}
    clutch = {"a": "a", "b": "b", "ratio": 3, "drag": 0.1, "peak": 1.3}
    model = rig({"a": 1e-6, "b": 1e-6}, dynamometers=benches, clutches={"C": clutch})
    slip = np.interp(TIME, [0, 0.4, 0.6, 1], [20, 0, 0, -20])
    log = {"time": TIME, "A.speed": 30 + slip, "B.speed": 10, "a.torque": 0, "b.torque": 0}
    r = simulate(log | {"C.command": 50}, model=model)
    assert r["C.slip"] == approx(slip)
    assert (r["C.locked"] == (slip == 0))[1:].all()
    torque = np.sign(slip) * 50 + 0.1 * slip
    assert r["A.torque"][slip != 0][1:] == approx(torque[slip != 0][1:], abs=1e-3)
    assert r["B.torque"][slip != 0][1:] == approx(-3 * torque[slip != 0][1:], abs=1e-3)


def test_a_freewheel_to_the_housing_stalls_it():
    model = bench(max_torque=500) | {"freewheels": {"F": {"a": "s", "b": "housing"}}}
    r = run(model, {"D.speed": 5}, stop=0.02)
    assert (r["s.speed"].tolist(), r["F.torque"][-1]) == ([0, 0, 0], 500)


@pytest.mark.usefixtures("compiler")
def test_a_compiled_sweep_starts_at_each_runs_speed(monkeypatch):
    monkeypatch.setattr(sweeps, "python_cost", lambda *_: np.inf)
    log = {"time": [0, 0.1], "s.torque": 1}
    runs = sweep(log, {"D.speed": [3, 40]}, model=bench())
    assert bits(runs["s.speed"].tolist()) == bits([[3.0] * 11, [40.0] * 11])


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.parametrize(
    ("model", "columns", "hint"),
    [
        (rig({"s": 1}), ["s.speed"], 'bench = { shaft = "s" } to the driveline file'),
        (None, ["M1", "w2", "Kca", "Kcb"], "--column bench.speed=w2 --set output.torque=0"),
        (rig({"s": 1}), ["other"], None),
    ],
)
def test_a_speed_in_place_of_a_torque_gets_a_hint(as_file, model, columns, hint, tmp_path):
    (path := tmp_path / "log.csv").write_text(
        "\n".join([",".join(["time", *columns]), *(t + ",5" * len(columns) for t in "01")])
    )
    with pytest.raises(PowershiftError) as refusal:
        simulate(path if as_file else {"time": [0, 1]} | dict.fromkeys(columns, 5), model=model)
    assert hint in str(refusal.value) if hint else "dynamometer" not in str(refusal.value)


def test_the_hints_cure_works(tmp_path):
    (path := tmp_path / "log.csv").write_text("time,s.speed [rpm]\n0,300\n1,600\n")
    r = simulate(path, {"s.torque": 0}, model=bench(), column={"D.speed": "s.speed"})
    assert r["D.torque"][1:] == approx(2 * 10 * np.pi)
