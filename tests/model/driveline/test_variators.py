"""Variators, against the conservation of energy and static balances."""

import numpy as np
import pytest
from pytest import approx

from layouts import rig, run
from powershift_fmu import Driveline, simulate
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER

BELT = {"a": "a", "b": "b", "min_ratio": -2.5, "max_ratio": 2.5}


def pair(Ja, Jb, wb, **keys):
    return rig({"a": Ja, "b": {"inertia": Jb, "start_speed": wb}}, variators={"V": BELT | keys})


@pytest.mark.parametrize("inertias", [(0.2, 5), (5, 0.2), (1, 1)])
@pytest.mark.parametrize(("first", "last"), [(2.5, 0.5), (0.5, 2.5), (1, -1), (0, 2)])
@pytest.mark.parametrize("substeps", [1, 2])
def test_two_free_inertias_keep_their_energy(inertias, first, last, substeps):
    Ja, Jb = inertias
    model = pair(Ja, Jb, 100, start_ratio=first, rate=2)
    r = run(model, {"V.request": last}, {"substeps": substeps}, stop=1.2)
    assert r["V.ratio"] == approx(np.interp(r["time"], [0, 1], [first, last]))
    energy = 0.5 * (Ja * r["a.speed"] ** 2 + Jb * r["b.speed"] ** 2)
    assert energy == approx(energy[0], rel=1e-6)
    assert not r["V.slip"].any()
    assert r["a.speed"] == approx(r["V.ratio"] * r["b.speed"], rel=1e-14, abs=1e-12)
    assert r["V.heat"][-1] < 1e-6 * energy[0]


@pytest.mark.parametrize("Ja", [1e-3, 1, 1e3])
@pytest.mark.parametrize("last", [2.5, 0.1, 0, -2])
def test_a_jump_of_the_ratio_gains_nothing_and_books_what_it_loses(Ja, last):
    r = run(pair(Ja, 1, 100), {"V.request": last}, stop=0.02)
    energy = 0.5 * (Ja * r["a.speed"] ** 2 + r["b.speed"] ** 2)
    assert energy[-1] + r["V.heat"][-1] == approx(energy[0], rel=1e-4)
    assert (r["V.ratio"][1], r["unfinished_steps"][-1]) == (last, 0)


def test_the_request_and_the_start_are_kept_within_the_range():
    r = run(pair(1, 1, 10, min_ratio=1.5), lambda t: {"V.request": 9 if t < 0.02 else 0}, stop=0.03)
    assert r["V.ratio"].tolist() == [1.5, 2.5, 2.5, 1.5]


def test_it_slips_at_its_capacity_and_locks_again():
    model = pair(1, 1e9, 50, start_ratio=2, capacity=30)
    r = run(model, lambda t: {"V.request": 2, "a.torque": 40.0 * (t < 0.3)}, stop=0.6)
    assert r["V.slip"] == approx(np.interp(r["time"], [0, 0.3, 0.4], [0, 3, 0]), abs=1e-6)
    assert not r["V.slip"][41:].any()
    assert r["V.heat"][-1] == approx(30 * 0.5 * 3 * 0.4, rel=1e-6)


def test_a_clutch_before_a_moving_variator_locks_and_lets_go_once():
    shafts = {"engine": {"inertia": 0.2, "start_speed": 150}, "a": 0.02}
    shafts["b"] = {"inertia": 4, "start_speed": 0}
    variator = BELT | {"start_ratio": 2.5, "rate": 0.4}
    model = rig(shafts, clutches={"K": {"a": "engine", "b": "a"}}, variators={"V": variator})

    def inputs(t):
        return {"engine.torque": 100, "K.command": 130 if t < 3 else 40, "V.request": 0.5}

    r = run(model, inputs, stop=4)
    assert [event.description for event in r.events] == ["K locks", "K lets go"]
    assert r.events[1].time == 3.01
    assert (r["engine.speed"] == r["a.speed"])[r["K.locked"]].all()
    assert not r["V.slip"].any()
    assert abs(r.energy.remainder) < 1e-6 * r.energy.work_in


@pytest.mark.parametrize("ratio", [2, -0.5])
@pytest.mark.parametrize("torque", [10, -10])
def test_its_efficiency_in_both_directions(ratio, torque):
    model = pair(0.1, 1, 100, start_ratio=ratio, efficiency=0.8)
    model["dynamometers"] = {"bench": {"shaft": "b"}}
    r = run(model, {"V.request": ratio, "a.torque": torque, "bench.speed": 100}, stop=0.1)
    factor = 0.8 if torque * ratio > 0 else 1 / 0.8
    assert r["bench.torque"][-1] == approx(-torque * ratio * factor, rel=1e-6)
    assert abs(r.energy.remainder) < 1e-9


def test_the_tractor_stands_still_under_load_and_passes_through_zero():
    r = simulate(TEMPLATE_FOLDER / "hydrostatic-split.csv", model="hydrostatic-split")
    assert not r["output.speed"][:201].any()
    assert r["output.speed"] == approx(50 * np.pi * (2 + r["hydrostat.ratio"]) / 3, abs=1e-9)
    assert (r["output.speed"].min(), r["hydrostat.ratio"].max()) == approx((-25 * np.pi / 3, 1.5))
    assert abs(r.energy.remainder) < 1e-6 * r.energy.work_in


@pytest.mark.parametrize(("start", "ratio"), [(2, 6), (0, 7.5)])
def test_a_gear_has_the_start_ratio_unless_that_stops_the_input(start, ratio):
    model = rig(
        {"a": 1, "b": 1, "c": 1},
        variators={"V": BELT | {"start_ratio": start, "efficiency": 0.9}},
        dogs={"D": {"a": "b", "b": "c", "ratio": 3}},
        gears={"1": ["D"]},
    )
    gear = Driveline(model | {"input": "a", "output": "c"}).gears["1"]
    assert (gear.ratio, gear.efficiency) == approx((ratio, 0.9))
