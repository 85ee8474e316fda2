"""Clutches, brakes and freewheels, against algebra and against the paper's gearbox."""

import numpy as np
import pytest
from pytest import approx

from layouts import EIGHT_SPEED, rig, run
from powershift_fmu import PAPER_INPUTS, Driveline, simulate
from powershift_fmu.model.driveline import solver
from support import REAL_CLUTCHES, bits

NAMES = {
    "M1": "input.torque",
    "M2": "output.torque",
    "Kca": "low.command",
    "Kcb": "high.command",
    "w1": "input.speed",
    "w2": "output.speed",
    "phi1": "input.angle",
    "phi2": "output.angle",
    "Mca": "low.torque",
    "Mcb": "high.torque",
    "J1": "input.inertia",
    "J2": "output.inertia",
    "Ra": "low.ratio",
    "Rb": "high.ratio",
    "damping1": "input.damping",
    "damping2": "output.damping",
}


def renamed(name):
    return NAMES.get(name) or {"a": "low", "b": "high"}[name[-1]] + "." + name[:-2]


@pytest.mark.parametrize(
    "left_out", [tuple(REAL_CLUTCHES), ("drag", "damping"), ()], ids=["ideal", "dry", "all"]
)
@pytest.mark.parametrize("seed", range(4))
def test_the_two_speed_equals_the_papers_fmu(built, left_out, seed):
    rng = np.random.default_rng(seed)
    values = {name: x for name, x in REAL_CLUTCHES.items() if not name.startswith(left_out or "?")}
    inputs = PAPER_INPUTS
    if seed:
        values |= {"J1": rng.uniform(0.02, 1), "Ra": rng.uniform(2.1, 5), "Rb": rng.uniform(-2, 2)}
        inputs = {"time": np.arange(30) / 5} | {M: rng.uniform(-90, 90, 30) for M in ("M1", "M2")}
        inputs |= {K: rng.uniform(-100, 200, 30) for K in ("Kca", "Kcb")}
    paper = simulate(inputs, values, fmu=built("Powershift"))
    table = {"time": paper["time"]} | {NAMES[n]: paper[n] for n in ("M1", "M2", "Kca", "Kcb")}
    values = {renamed(name): x for name, x in values.items()}
    r = simulate(table, values, model="two-speed", step=0.02, sample="end")
    assert paper.events
    for name in paper.keys() - {"time", "gear", "Mout"}:
        assert r[renamed(name)] == approx(paper[name], rel=1e-9, abs=1e-9), name


@pytest.mark.parametrize(
    ("gear", "ratio"),
    list(
        zip(
            "R12345678",
            [-3.2968, 4.6957, 3.1304, 2.1039, 1.6667, 1.2845, 1, 0.8392, 0.6667],
            strict=True,
        )
    ),
)
@pytest.mark.parametrize("model", [EIGHT_SPEED, "eight-speed"])
def test_the_published_ratios_of_the_eight_speed(model, gear, ratio):
    box = Driveline(model)
    closed = {f"{name}.command": 2000 for name in box.gears[gear].elements}
    r = run(model, closed | {box.inputs[0]: 50}, stop=0.5)
    assert r["turbine.speed"][-1] / r["output.speed"][-1] == approx(ratio, abs=5e-5)
    assert r["gear"][-1] == (-1 if gear == "R" else int(gear))


@pytest.mark.parametrize(
    ("closed", "gear", "ratio"),
    [("RL", -1, -2.648), ("F", 1, 2.816), ("FB", 2, 1.497), ("FH", 3, 1), ("HB", 4, 0.725)],
)
def test_the_published_ratios_of_the_four_speed(closed, gear, ratio):
    r = run(
        "four-speed", {f"{name}.command": 999 for name in closed} | {"engine.torque": 50}, stop=0.5
    )
    assert int(1000 * r["turbine.speed"][-1] / r["output.speed"][-1]) / 1000 == ratio  # truncated
    assert r["gear"][-1] == gear


def test_the_published_ratios_of_the_power_split():
    r = run("power-split", {"engine.torque": 50, "motor.torque": -40}, stop=0.5)
    w = {name.partition(".")[0]: x[-1] for name, x in r.items() if name.endswith(".speed")}
    assert int(1000 * w["rings"] / w["wheels"]) == 3267
    assert w["motor"] / w["rings"] == approx(-58 / 22)
    assert 108 * w["engine"] == approx(30 * w["generator"] + 78 * w["rings"])


def test_a_differential_and_a_double_pinion():
    axle = rig(
        {"c": 0, "l": 1, "r": 3}, differentials={"d": {"case": "c", "left": "l", "right": "r"}}
    )
    r = run(axle, {"c.torque": 12}, stop=1)
    assert [r[f"{shaft}.speed"][-1] for shaft in "lrc"] == approx([6, 2, 4])
    teeth = {"sun_teeth": 30, "ring_teeth": 75, "double_pinion": True}
    gear = rig(
        {"s": 0, "r": 1}, planetary={"p": {"sun": "s", "carrier": "housing", "ring": "r"} | teeth}
    )
    r = run(gear, {"s.torque": 2}, stop=1)
    assert (r["s.speed"][-1], r["r.speed"][-1]) == approx((12.5, 5))


@pytest.mark.usefixtures("compiler")
@pytest.mark.soak
def test_a_million_steps_with_no_creep():
    torque = {"time": np.arange(1001.0), "turbine.torque": 100 * np.cos(np.arange(1001.0))}
    r = run(
        EIGHT_SPEED,
        torque | dict.fromkeys(["B.command", "C.command", "E.command"], 500),
        step=0.001,
    )
    assert len(r["time"]) == 1_000_001
    assert not np.any([r[f"{name}.slip"] for name in "BCE"])
    assert not r["ring1.angle"].any()
    assert bits(r["turbine.angle"]) == bits(r["ring3.angle"]) == bits(r["ring2.angle"])


def test_a_held_car_does_not_move_while_the_engine_runs():
    held = dict.fromkeys(["A.command", "B.command", "D.command", "E.command"], 900)
    r = run("eight-speed", held | {"engine.torque": 60, "output.torque": -150}, stop=3)
    assert not r["output.angle"].any()
    assert r["engine.speed"].min() > 80


@pytest.mark.parametrize("heavy", [0.3, 1e3, 1e6])
def test_a_changing_demand_that_equals_the_capacity_holds(heavy):
    model = rig({"a": 1.0, "b": heavy}, clutches={"c": {"a": "a", "b": "b", "ratio": 1.7}})
    share = heavy / (heavy + 1.7**2)

    def inputs(t, shortfall=0.0):
        torque = 50 + 40 * np.sin(7 * t)
        return {"a.torque": torque, "c.command": share * torque * (1 - shortfall)}

    assert run(model, inputs, stop=3)["c.locked"][1:].all()
    assert not run(model, lambda t: inputs(t, 1e-9), stop=3)["c.locked"].any()


@pytest.mark.parametrize(
    ("load", "torques"),
    [(20, [20, 0, 0]), (50, [30, 20, 0]), (100, [30, 40, 30]), (-60, [-30, -30, 0])],
)
def test_redundant_elements_take_the_load_in_the_order_of_the_file(load, torques):
    brakes = {"first": {"shaft": "s"}, "second": {"shaft": "s"}}
    model = rig({"s": 1}, freewheels={"last": {"a": "s", "b": "housing"}}, brakes=brakes)
    r = run(model, {"s.torque": load, "first.command": 30, "second.command": 40}, stop=0.1)
    for name, torque in zip(["first", "second", "last"], torques, strict=True):
        assert r[f"{name}.torque"][1:] == approx(torque)
        assert r[f"{name}.locked"][1:].all()
    assert not r["s.angle"].any()


def test_at_the_cap_the_torques_keep_their_limits_and_the_run_warns(monkeypatch):
    monkeypatch.setattr(solver, "PASSES_PER_ROW", 0)
    with pytest.warns(UserWarning, match="met its cap in 1 steps"):
        r = run(
            rig({"s": 2}, brakes={"b": {"shaft": "s"}}), {"s.torque": 50, "b.command": 30}, stop=1
        )
    assert (r["b.torque"][1:] == 30).all()
    assert r["s.speed"][-1] == approx(10)


def test_substeps_are_shorter_steps_with_mean_torques():
    inputs = {"engine.torque": 80, "K1.command": 60, "S1.command": 30, "output.torque": -40}
    fine = run("dual-clutch", inputs, step=0.002, stop=1)
    coarse = run("dual-clutch", inputs, {"substeps": 5}, step=0.01, stop=1)
    assert bits(coarse["output.speed"]) == bits(fine["output.speed"][::5])
    assert coarse["K1.torque"][1:] == approx(fine["K1.torque"][1:].reshape(-1, 5).mean(axis=1))


def test_a_friction_table_scales_the_sliding_torque_and_the_peak():
    brake = {"shaft": "s", "peak": 1.5, "friction": [[0, 0.8], ["300 rpm", 1.2], [60, 1]]}
    model = rig({"s": {"inertia": 1, "start_speed": -90}}, brakes={"b": brake})
    r = run(model, {"b.command": 20}, stop=4)
    factor = np.interp(-r["s.speed"][:-1], [0, 10 * np.pi, 60], [0.8, 1.2, 1])
    assert r["b.torque"][1:] == approx(-20 * factor)
    for load, holds in ((23.9, True), (24.1, False)):
        r = run(model, {"b.command": 20, "s.torque": load}, {"s.start_speed": 0}, stop=0.1)
        assert r["b.locked"][-1] == holds


@pytest.mark.parametrize("excess", [0.8, 0.95, 1.05, 1.2])
def test_judder_starts_where_the_slope_cancels_the_damping(excess):
    """J x'' + (d + K slope) x' + c x = 0, so the swing grows if K slope < -d."""
    J, c, d, K = 0.05, 400, 0.1, 100
    slope = -excess * d / K
    model = rig(
        {"engine": {"inertia": 1e9, "start_speed": 100}, "disc": J},
        clutches={
            "k": {
                "a": "engine",
                "b": "disc",
                "friction": [[0, 1 - 100 * slope], [200, 1 + 100 * slope]],
            }
        },
        springs={"shaft": {"a": "disc", "b": "housing", "stiffness": c, "damping": d}},
    )
    r = run(model, {"k.command": K}, step=0.0005, stop=1.5)
    early, late = (np.abs(r["disc.speed"][first : first + 140]).max() for first in (0, 2810))
    assert np.log(late / early) / 1.405 == approx((excess - 1) * d / (2 * J), abs=0.005)


def test_two_strong_brakes_that_stop_a_shaft_in_one_step_do_not_fight():
    brakes = {"A": {"shaft": "s"}, "B": {"shaft": "s"}}
    model = rig({"s": {"inertia": 1, "start_speed": 1}}, brakes=brakes)
    r = run(model, {"A.command": 2000, "B.command": 1000}, stop=0.01)
    assert [r["A.torque"][-1], r["B.torque"][-1]] == approx([100, 0])
    assert [r["A.heat"][-1], r["B.heat"][-1]] == approx([0.5, 0])


@pytest.mark.parametrize("model", [None, "two-speed"])
def test_a_tie_up_of_two_close_ratios_books_the_energy_that_it_stops(model):
    """Both slips have one sign, and the two torques that end them have opposite ones."""
    if model:
        inputs = {"input.torque": 0, "output.torque": 0, "low.command": 1e9, "high.command": 1e9}
        r = simulate({"time": [0, 0.01]} | inputs, {"low.ratio": 2.1}, model=model)
    else:
        inputs = {"M1": 0, "M2": 0, "Kca": 1e9, "Kcb": 1e9}
        r = simulate({"time": [0, 0.02]} | inputs, {"Ra": 2.1})
    w1, w2 = 1000 * np.pi / 30, 100 * np.pi / 30
    assert sum(r.energy.losses.values()) == approx(0.5 * 0.1 * w1**2 + 0.5 * 0.5 * w2**2)
