"""Worms, loss maps and limited-slip differentials, against static balances."""

import numpy as np
import pytest
from pytest import approx

from layouts import rig, run
from powershift_fmu import Driveline, simulate
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER


def geared(Ja=0.01, Jb=5, **keys):
    return rig({"a": Ja, "b": Jb}, meshes={"m": {"a": "a", "b": "b", "ratio": 20} | keys})


def on_a_bench(model, shaft):
    return model | {"dynamometers": {"bench": {"shaft": shaft}}}


@pytest.mark.parametrize(("forth", "back"), [(0.7, 0.4), (0.45, 0), (1, 0.5), (0.5, 1)])
@pytest.mark.parametrize("speed", [50, -50])
@pytest.mark.parametrize("load", [100, -100])
def test_each_direction_has_its_efficiency(forth, back, speed, load):
    model = on_a_bench(geared(efficiency=forth, back_efficiency=back), "a")
    r = run(model, {"bench.speed": speed, "b.torque": load}, stop=0.1)
    factor = back if load * speed > 0 else 1 / forth
    assert r["bench.torque"][1:] == approx(-load / 20 * factor, abs=1e-6)
    assert abs(r.energy.remainder) < 1e-9


@pytest.mark.parametrize("Ja", [0, 1e-5, 1])
def test_a_worm_that_locks_itself_holds_any_load_exactly(Ja):
    model = geared(Ja, efficiency=0.4, back_efficiency=0)
    r = run(model, lambda t: {"b.torque": 1e4 * np.sin(7 * t) * t}, stop=2)
    assert np.abs(r["b.speed"]).max() == 0
    assert r["unfinished_steps"][-1] == 0


@pytest.mark.parametrize(("motor", "acceleration"), [(12.4, 0), (15, 2.5 / 0.04125), (-0.1, -10)])
def test_it_takes_a_torque_to_lift_and_one_to_lower(motor, acceleration):
    """Lifting meets 0.01 + 5 / 20^2 / 0.4 kg.m2 and 12.5 N.m; lowering, the worm's own inertia."""
    r = run(
        geared(efficiency=0.4, back_efficiency=0), {"a.torque": motor, "b.torque": -100}, stop=1
    )
    assert r["a.speed"] == approx(acceleration * r["time"], rel=1e-4)
    assert not r["unfinished_steps"].any()


def test_a_hoist_comes_to_rest_and_stays():
    model = geared(efficiency=0.4, back_efficiency=0)
    r = run(model, lambda t: {"a.torque": 20.0 * (t < 0.3), "b.torque": -100}, stop=1)
    assert r["a.speed"].min() == 0
    assert r["a.speed"][30] > 50
    assert np.abs(r["a.speed"][60:]).max() == 0


def test_the_chart_takes_the_efficiency_of_the_way_that_the_power_goes():
    model = geared(efficiency=0.7, back_efficiency=0.4) | {"gears": {"1": []}}
    for ends, efficiency in (("ab", 0.7), ("ba", 0.4)):
        box = Driveline(model | dict(zip(("input", "output"), ends, strict=True)))
        assert box.gears["1"].efficiency == approx(efficiency)


def lost(speed, torque):
    return 2 + 0.01 * speed + np.where(torque > 0, 0.03 * torque, -0.05 * torque)


def loss_map(torques):
    values = lost(np.array([0, 300]), np.array(torques)[:, None]).tolist()
    return {"speed": [0, 300], "torque": torques, "values": values}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("speed", [120, -120])
@pytest.mark.parametrize("torque", [200, 1, 0, -150])
@pytest.mark.parametrize("torques", [[-400, 0, 400], [0, 400]])
def test_a_map_gives_the_lost_torque_in_every_quadrant(speed, torque, torques):
    model = on_a_bench(geared(loss_map=loss_map(torques)), "b")
    r = run(model, {"bench.speed": speed / 20, "a.torque": torque}, stop=0.1)
    driving = np.sign(speed) * torque if torques[0] else abs(torque)
    loss = lost(120, driving)
    assert r["bench.torque"][1:] == approx(-20 * (torque - np.sign(speed) * loss))
    assert (r["m.load"][-1], r["m.heat"][-1]) == approx((torque, loss * 120 * 0.1), abs=1e-9)


@pytest.mark.parametrize(("torque", "turns"), [(2.0, False), (2.2, True), (-2.0, False)])
def test_a_maps_loss_holds_a_shaft_at_rest_and_never_drives_it(torque, turns):
    r = run(geared(0, loss_map=loss_map([-400, 0, 400])), {"a.torque": torque}, stop=0.1)
    assert r["a.speed"].any() == turns


def test_a_run_says_how_long_it_was_outside_the_map():
    model = on_a_bench(geared(loss_map=loss_map([0, 400])), "b")
    with pytest.warns(UserWarning, match=r"m spent 0\.25 s outside its loss_map"):
        run(model, lambda t: {"bench.speed": 5, "a.torque": 500 if t > 0.75 else 100}, stop=1)


def test_vectos_gear_loses_what_its_file_says(shared_data):
    file = shared_data("vecto/Indirect_Gear.vtlm")
    rpm, torque, loss = np.loadtxt(file, delimiter=",", skiprows=1)[100]
    model = on_a_bench(geared(loss_map=str(file)), "b")
    r = run(model, {"bench.speed": rpm * np.pi / 30 / 20, "a.torque": torque}, stop=0.02)
    assert r["bench.torque"][-1] == approx(-20 * (torque - loss))


def axle(**keys):
    """Each wheel has a brake for its grip."""
    return rig(
        {"c": 0, "l": 1e-3, "r": 1e-3},
        differentials={"d": {"case": "c", "left": "l", "right": "r"} | keys},
        brakes={"L": {"shaft": "l"}, "R": {"shaft": "r"}},
    )


@pytest.mark.parametrize(("bias", "preload"), [(1, 30), (2.5, 0), (4, 20)])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_gripping_wheel_gets_the_bias_ratio_times_the_others_torque(bias, preload, direction):
    model = on_a_bench(axle(bias_ratio=bias, preload=preload), "c")
    r = run(model, {"bench.speed": 5 * direction, "L.command": 100, "R.command": 1e4}, stop=0.1)
    gripping = bias * 100 + (bias + 1) * preload
    assert (r["L.torque"][-1], r["R.torque"][-1]) == approx(
        (100 * direction, gripping * direction), rel=1e-3
    )
    assert (r["l.speed"][-1], r["r.speed"][-1]) == (10 * direction, 0)
    assert np.diff(r["d.heat"])[-1] == approx(0.01 * 10 * (gripping - 100) / 2, rel=1e-3)


@pytest.mark.parametrize(("grip", "locked"), [(245, True), (255, False)])
def test_within_the_bias_ratio_both_wheels_turn_as_one(grip, locked):
    model = on_a_bench(axle(bias_ratio=2.5), "c")
    r = run(model, {"bench.speed": 5, "L.command": 100, "R.command": grip}, stop=0.1)
    assert (r["l.speed"] == r["r.speed"])[1:].all() == locked


def test_on_split_friction_the_limited_slip_and_the_transfer_clutch_each_help():
    def speed(**changes):
        inputs = TEMPLATE_FOLDER / "four-wheel-drive.csv"
        return simulate(inputs, changes, model="four-wheel-drive", stop=3)["body.speed"]

    rear_only = {"transfer.command": 0}
    is_open = speed(**rear_only, **{"rear.bias_ratio": 1, "rear.preload": 0})
    limited, both = speed(**rear_only), speed()
    assert is_open[-1] < limited[-1] < both[-1]
    inertia = 220 + 4 * 1.5 + 2.02 * (41 / 11) ** 2
    assert np.diff(both)[-1] / 0.01 == approx((400 * 41 / 11 - 70) / inertia)
