"""Against Dymola's results for examples of the Modelica library; see docs/validation.md."""

import numpy as np
import pytest

from layouts import rig, run


@pytest.fixture
def error(shared_data):
    def largest(example, column, time, ours):
        """Dymola adds rows at its events, which lie between our steps."""
        reference = np.genfromtxt(shared_data(f"{example}.csv"), delimiter=",", names=True)
        rows = reference["time"] / time[1]
        regular = np.abs(rows - rows.round()) < 1e-6
        assert regular.sum() >= 400
        found = np.abs(ours[rows[regular].round().astype(int)] - reference[column][regular]).max()
        print(f"{example}, {column}, at {1000 * time[1]:g} ms: {found:.2g} rad/s")
        return found

    return largest


def test_coupled_clutches(error):
    shafts = {"J1": {"inertia": 1, "start_speed": 10}, "J2": 1, "J3": 1, "J4": 1}
    clutches = {f"c{k}": {"a": f"J{k}", "b": f"J{k + 1}", "peak": 1.1} for k in (1, 2, 3)}

    def inputs(t):
        commands = {"c2.command": 10.0 * (t > 0.4), "c3.command": 10.0 * (t > 0.9)}
        return commands | {
            "J1.torque": 10 * np.sin(10 * np.pi * t),
            "c1.command": 10 * np.cos(0.4 * np.pi * t),
        }

    r = run(rig(shafts, clutches=clutches), inputs, step=0.001, stop=1.5)
    assert error("CoupledClutches", "J1w", r["time"], r["J1.speed"]) < 0.00014


def test_one_way_clutch(error):
    model = rig(
        {"a": {"inertia": 1, "start_speed": -0.5}, "b": 1},
        clutches={"c": {"a": "a", "b": "b", "peak": 25}},
        freewheels={"f": {"a": "a", "b": "b"}},
    )

    def inputs(t):
        closed = t > 0.3 and (t - 0.3) % 1.3 < 0.65
        return {"a.torque": 10 * np.sin(6 * np.pi * t), "c.command": 1.5 * closed}

    r = run(model, inputs, step=0.001, stop=2)
    assert error("OneWayClutch", "inertiaInw", r["time"], r["a.speed"]) < 0.000022


def test_lossy_gear(error):
    model = rig(
        {"a": 1, "b": 1.5}, meshes={"m": {"a": "a", "b": "b", "ratio": 2, "efficiency": 0.5}}
    )

    def inputs(t):
        return {"a.torque": 10 * np.sin(2 * np.pi * t), "b.torque": -10 + 2.5 * t}

    r = run(model, inputs, step=0.00025, stop=0.5)
    assert error("LossyGearDemo1", "Inertia2w", r["time"], r["b.speed"]) < 0.00009


@pytest.mark.parametrize(
    ("column", "gap", "stated"),
    [("springDamperw_rel", 0, 0.15), ("elastoBacklashw_rel", np.pi / 4, 0.44)],
)
def test_backlash_at_second_order(error, column, gap, stated):
    spring = {"a": "s", "b": "housing", "stiffness": 2e4, "damping": 50, "start_twist": np.pi / 2}
    model = rig({"s": 5}, springs={"k": spring | {"backlash": gap}})
    runs = (run(model, step=step, stop=1) for step in (0.001, 0.00025))
    coarse, fine = (error("Backlash", column, r["time"], r["s.speed"]) for r in runs)
    assert coarse < 1.05 * stated
    assert fine < coarse / 12
