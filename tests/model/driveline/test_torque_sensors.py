"""A gear's `load`, against the balance of its shafts."""

import numpy as np
import pytest
from pytest import approx

from layouts import rig, run
from powershift_fmu import Driveline, PowershiftError, simulate
from powershift_fmu.simulation import runners
from shift_runs import through_the_gears
from support import bits

SENSOR = {"torque_sensor": True}
EIGHT_SPEED_SENSORS = {f"P{k}.torque_sensor": True for k in range(1, 5)}


def pair(speed=300, **keys):
    mesh = {"a": "a", "b": "b", "ratio": -2, **keys}
    return rig({"a": {"inertia": 1, "start_speed": speed}, "b": 8}, meshes={"m": mesh})


@pytest.mark.parametrize("speed", [300, -300])
@pytest.mark.parametrize("torque", [10, -10])
@pytest.mark.parametrize(
    ("keys", "forwards", "backwards"),
    [
        ({}, 1, 1),
        ({"efficiency": 0.8}, 0.8, 0.8),
        ({"efficiency": 0.8, "back_efficiency": 0.5}, 0.8, 0.5),
    ],
)
def test_a_mesh_passes_on_what_its_first_shaft_does_not_need(
    speed, torque, keys, forwards, backwards
):
    r = run(pair(speed, **keys, **SENSOR), {"a.torque": torque}, stop=0.1)
    behind = 2 / forwards if torque * speed > 0 else 2 * backwards
    assert r["m.load"][0] == 0
    assert r["m.load"][-1] == approx(torque * behind / (1 + behind), rel=1e-9)


@pytest.mark.parametrize("efficiency", [1, 0.9])
def test_a_suns_load_with_the_ring_held(efficiency):
    teeth = {"sun_teeth": 30, "ring_teeth": 90, "efficiency": efficiency}
    model = rig(
        {"s": {"inertia": 0.5, "start_speed": 100}, "c": 40},
        planetary={"P": {"sun": "s", "carrier": "c", "ring": "housing"} | teeth | SENSOR},
    )
    r = run(model, {"s.torque": 60, "c.torque": -100}, stop=0.1)
    gain = 1 + 3 * efficiency  # of the torque, from the sun to the carrier
    load, _ = np.linalg.solve([[1, 0.5 * 4], [gain, -40]], [60, 100])
    assert r["P.load"][-1] == approx(load, rel=1e-9)


def test_it_is_the_mean_over_substeps_through_a_lock_up_with_damping_and_a_spring():
    """Shaft a balances in every step, whatever happens behind the mesh."""
    motor, damped = {"inertia": 0.2, "start_speed": 80}, {"inertia": 1, "damping": 2}
    model = rig(
        {"motor": motor, "a": 0.1, "b": damped, "car": 9},
        clutches={"C": {"a": "motor", "b": "a", "drag": 0.05}},
        meshes={"m": {"a": "a", "b": "b", "ratio": 3, "efficiency": 0.9} | SENSOR},
        springs={"k": {"a": "b", "b": "car", "stiffness": 3000, "backlash": 0.02}},
    )
    r = run(model, {"C.command": 60, "motor.torque": 10}, {"substeps": 4}, stop=0.6)
    assert r["C.locked"].any()
    needed = 0.1 * np.diff(r["a.speed"]) / 0.01
    assert r["m.load"][1:] == approx(r["C.torque"][1:] - needed, abs=1e-9)


def test_of_two_equal_meshes_the_first_carries_all():
    model = pair(**SENSOR)
    model["meshes"]["twin"] = model["meshes"]["m"]
    r = run(model, {"a.torque": 9}, stop=0.1)
    assert [r["m.load"][-1], r["twin.load"][-1]] == approx([6, 0])


def test_only_parts_with_the_key_get_it_and_nothing_else_changes():
    table = through_the_gears("eight-speed", seconds=0.3)
    plain = simulate(table, model="eight-speed")
    sensed = simulate(
        table, {"P2.torque_sensor": True, "P3.torque_sensor": False}, model="eight-speed"
    )
    assert list(sensed) == [*plain, "P2.load"]
    assert bits([sensed[name] for name in plain]) == bits(list(plain.values()))


def test_a_loss_map_keeps_its_one_load_and_a_differential_has_none():
    losses = {"speed": [0, 400], "torque": [0, 100], "values": [[1, 1], [2, 2]]}
    r = run(pair(loss_map=losses, **SENSOR), {"a.torque": 30}, stop=0.5)
    assert r["m.load"][-1] == approx(30 - np.diff(r["a.speed"])[-1] / 0.01, rel=1e-4)
    axle = {"case": "c", "left": "l", "right": "r"} | SENSOR
    with pytest.raises(PowershiftError, match="torque_sensor"):
        Driveline(rig({"c": 1, "l": 1, "r": 1}, differentials={"D": axle}))


@pytest.mark.soak
@pytest.mark.usefixtures("compiler")
def test_the_c_gives_the_same_bits(monkeypatch):
    def simulated(cost):
        monkeypatch.setattr(runners, "python_cost", lambda *_: cost)
        table = through_the_gears("eight-speed", seconds=0.3)
        return list(simulate(table, EIGHT_SPEED_SENSORS, model="eight-speed").values())

    assert bits(simulated(np.inf)) == bits(simulated(0))
