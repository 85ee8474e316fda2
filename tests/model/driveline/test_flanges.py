"""Flanges, against algebra and against the same system solved whole."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from joined import (
    CAR,
    TEMPLATES,
    Outer,
    as_one,
    bench_inputs,
    stepped_apart,
    template,
    with_flanges,
)
from layouts import random_inputs, random_layout, rig
from powershift_fmu import Driveline, PowershiftError, drive, simulate
from support import EVERYTHING, bits

pytestmark = pytest.mark.filterwarnings("error:.*flange", "ignore:.*too long")

STEP = 0.01
GEARBOXES = [
    "two-speed", "eight-speed", "dual-clutch", "four-speed", "shuttle", "electric-two-speed",
    "hydraulic-two-speed",
]  # fmt: skip
MASTERS_AND_INERTIAS = [(parallel, x) for parallel in (False, True) for x in (0.5, 0.8, 1, 2)]


def constant(steps, **values):
    return {name.replace("_", "."): np.full(steps, float(x)) for name, x in values.items()}


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("name", GEARBOXES)
def test_with_a_car_the_error_is_near_that_of_the_whole(name):
    """Each template's inputs launch and shift, and the paper's end in a tie-up."""
    model, inputs = template(name), bench_inputs(name, STEP)
    outers, speed = {"road": Outer(model["output"], CAR, drag=0.1)}, f"{model['input']}.speed"
    whole = partial(simulate, TEMPLATES / f"{name}.csv", model=as_one(model, outers))
    exact = whole(step=STEP / 50)[speed][50::50]
    of_the_whole = np.abs(whole(step=STEP)[speed][1:] - exact).max()
    for parallel, stated in MASTERS_AND_INERTIAS:
        run = stepped_apart(model, outers, inputs, STEP, parallel, stated)
        assert np.abs(run[speed] - exact).max() < 1.5 * of_the_whole, (parallel, stated)


@pytest.mark.parametrize("inertia", [0.003, 0.3, CAR, 900])
@pytest.mark.parametrize(("parallel", "stated"), MASTERS_AND_INERTIAS)
def test_a_tie_up_stops_light_and_heavy_loads_and_holds_them(inertia, parallel, stated):
    model = template("two-speed")
    outers = {"road": Outer("output", inertia, load=-2 * inertia)}
    strong = 200 + 20 * inertia
    inputs = constant(400, input_torque=40, output_torque=0, low_command=strong, high_command=0)
    inputs["high.command"][100:] = strong
    run = stepped_apart(model, outers, inputs, STEP, parallel, stated)
    assert not run["output.speed"][300:].any()
    assert np.abs(run["road"][-20:]).max() < 1e-6
    assert run["road.torque"][-1] == approx(2 * inertia, rel=1e-4)


@pytest.mark.parametrize("substeps", [1, 4])
@pytest.mark.parametrize(("parallel", "stated"), MASTERS_AND_INERTIAS)
def test_two_flanges_share_a_steady_acceleration_as_algebra_says(substeps, parallel, stated):
    """An engine of 0.2 kg.m2 gives 100 N.m through a locked ratio of 3, against 60 N.m."""
    model = template("two-speed") | {"substeps": substeps}
    outers = {"engine": Outer("input", 0.2, load=100), "road": Outer("output", CAR, load=-60)}
    inputs = constant(300, input_torque=0, output_torque=0, low_command=400, high_command=0)
    run = stepped_apart(model, outers, inputs, STEP, parallel, stated)
    rate = (3 * 100 - 60) / (9 * (0.2 + 0.1) + 0.5 + CAR)
    assert run["road.torque"][-1] == approx(CAR * rate + 60)
    assert run["engine.torque"][-1] == approx(0.2 * 3 * rate - 100)
    assert not run["low.slip"][100:].any()
    # A parallel master leaves the other model one step behind.
    assert run["road"][-1] == approx(run["output.speed"][-1 - parallel])
    assert run["engine"][-1] == approx(3 * run["road"][-1])


@pytest.mark.parametrize("parallel", [False, True])
def test_a_stiff_spring_before_the_flange_swings_as_algebra_says(parallel):
    """The far shaft has no inertia but the other model's."""
    stiffness, near = 600.0, 0.5
    model = rig({"near": {"inertia": near, "start_speed": 1}})
    model["shafts"]["far"] = {}
    model["springs"] = {"shaft": {"a": "near", "b": "far", "stiffness": stiffness}}
    box = Driveline(with_flanges(model, {"road": Outer("far", CAR)}, coupling_delay=int(parallel)))
    frequency = np.sqrt(stiffness * (1 / near + 1 / CAR))
    assert np.abs(np.linalg.eigvals(box.linear().A).imag).max() == approx(frequency)
    speed, state, torques = 0.0, box.state, []
    for _ in range(500):
        before, state = state, box.step(0.001, {"road.speed": speed})
        speed += 0.001 * (before if parallel else state)["road.torque"] / CAR
        torques.append(state["road.torque"])
    middles = 0.001 * (np.arange(500) + 0.5)
    assert torques == approx(stiffness / frequency * np.sin(frequency * middles), abs=0.05)


@pytest.mark.parametrize("seed", range(30 if EVERYTHING else 4))
def test_on_any_shafts_of_any_layout_the_true_inertias_give_the_whole_system(seed):
    rng = np.random.default_rng(8000 + seed)
    model = random_layout(rng, decades=2)
    shafts = rng.choice(list(model["shafts"]), rng.integers(1, 4)).tolist()
    outers = {f"f{k}": Outer(x, float(10 ** rng.uniform(-2, 2))) for k, x in enumerate(shafts)}
    table = random_inputs(rng, Driveline(model).inputs, 160, STEP)
    inputs = {name: x[::2].repeat(8) for name, x in table.items() if name != "time"}
    whole = simulate(table, model=as_one(model, outers), step=STEP)
    for parallel in (False, True):
        run = stepped_apart(model, outers, inputs, STEP, parallel)
        for shaft in model["shafts"]:
            assert run[f"{shaft}.speed"] == approx(whole[f"{shaft}.speed"][1:], abs=1e-6)


@pytest.mark.parametrize(("parallel", "stated"), MASTERS_AND_INERTIAS)
def test_a_jump_of_the_other_models_load_parts_the_speeds_only_briefly(parallel, stated):
    """Its worst case: our shaft is held, so it cannot follow."""
    model = rig({"s": 0.5}, brakes={"B": {"shaft": "s"}})
    outers = {"road": Outer("s", CAR, load=200)}
    run = stepped_apart(model, outers, constant(150, B_command=1e4), STEP, parallel, stated)
    assert np.abs(run["road"]).max() < 5 * 200 * STEP / CAR
    assert abs(run["road"][-1]) < 1e-5


@pytest.mark.parametrize("seed", range(12 if EVERYTHING else 2))
def test_loads_that_jump_with_our_torque_do_not_mislead_it_into_ringing(seed):
    rng = np.random.default_rng(seed)
    model = with_flanges(rig({"s": 1e3 * CAR}), {"road": Outer("s", CAR)}, stated=2)
    box, speed = Driveline(model), 50.0
    state = box.state
    for k in range(1200):
        if k % 100 == 0:
            ours = rng.uniform(-200, 200)
            load = -ours * rng.uniform(0, 0.9)
        before, state = state, box.step(STEP, {"road.speed": speed, "s.torque": 1001 * ours})
        speed += STEP * (before["road.torque"] + load) / CAR
        if k % 100 == 99:
            assert state["road.torque"] == approx(ours - load, abs=1)


@pytest.mark.parametrize("parallel", [False, True])
def test_of_a_model_with_a_soft_spring_only_the_hub_is_stated(parallel):
    hub, stiffness, damping, fine = 0.3, 600, 5, 100
    model = with_flanges(template("two-speed"), {"road": Outer("output", hub)})
    box = Driveline(model, {"road.coupling_delay": int(parallel)})
    state, speed, car, twist = box.state, 0.0, 0.0, 0.0
    for _ in range(400):
        inputs = {"road.speed": speed, "input.torque": 40, "low.command": 80}
        before, state = state, box.step(STEP, inputs)
        for _ in range(fine):
            shaft = stiffness * twist + damping * (speed - car)
            speed += STEP / fine * ((before if parallel else state)["road.torque"] - shaft) / hub
            car += STEP / fine * shaft / CAR
            twist += STEP / fine * (speed - car)
    assert shaft == approx(3 * 40 * CAR / (9 * 0.1 + 0.5 + hub + CAR), rel=0.01)


def test_the_other_model_decides_the_start_speed():
    model = template("two-speed") | {"start_gear": 2}
    del model["shafts"]["input"]["start_speed"]
    state = Driveline(with_flanges(model, {"road": Outer("output", CAR)})).step(
        STEP, {"road.speed": 80, "high.command": 100}
    )
    assert [state["output.speed"], state["input.speed"], state["road.torque"]] == [80, 160, 0]


def test_a_short_last_step_makes_no_leap_of_torque():
    box = Driveline(with_flanges(template("two-speed"), {"road": Outer("output", CAR)}))
    for speed in (10, 10):
        box.step(STEP, {"road.speed": speed})
    saved = box.state
    usual = box.step(STEP, {"road.speed": 10.5})["road.torque"]
    box.state = saved
    assert abs(box.step(1e-6, {"road.speed": 10.5})["road.torque"]) <= abs(usual) * 1.001


def test_rolling_back_across_a_refined_inertia_gives_the_same_bits():
    outer = Outer("output", CAR)
    box = Driveline(with_flanges(template("two-speed"), {"road": outer}, 0.5, coupling_delay=0))

    def run():
        speed, rows = 10.0, []
        for k in range(40):
            state = box.step(STEP, {"road.speed": speed, "low.command": 20 * (k > 10)})
            speed = outer.advanced(speed, state["road.torque"], STEP)
            rows.append([*state.values(), speed])
        return rows

    start, first = box.state, run()
    box.state = start
    assert bits(run()) == bits(first)
    # Only with the true inertia does the torque settle within a step, at its share of 3 * 20 N.m.
    assert box.state["road.torque"] == approx(60 * CAR / (CAR + 0.5), rel=1e-3)


def tie_up(stated, parallel, inertia=CAR, **keys):
    inputs = constant(300, input_torque=0, output_torque=0, low_command=1e9, high_command=1e9)
    outers = {"road": Outer("output", inertia)}
    return stepped_apart(template("two-speed"), outers, inputs, STEP, parallel, stated, **keys)


def test_a_ringing_flange_names_its_parameters():
    with pytest.warns(UserWarning, match=r"road rings: road.inertia = 25.32.*road.coupling_delay"):
        assert tie_up(stated=3, parallel=True)["road.ringing"][-1] > 0


@pytest.mark.filterwarnings("ignore:.*rings")
def test_a_runaway_ends_the_run_and_names_the_parameters():
    with pytest.raises(PowershiftError, match=r"ran away.*road.inertia = 84.4.*coupling_delay"):
        tie_up(stated=10, parallel=False)


@pytest.mark.parametrize("parallel", [False, True])
def test_a_wrong_delay_is_still_stable(parallel):
    run = tie_up(stated=1.5, parallel=parallel, coupling_delay=int(not parallel))
    assert abs(run["road"][-1]) < 1e-6


def test_noise_on_the_speed_neither_rings_nor_misleads_the_inertia():
    rng, outer = np.random.default_rng(1), Outer("output", CAR)
    box = Driveline(with_flanges(template("two-speed"), {"road": outer}, coupling_delay=0))
    speed = 10.0
    for _ in range(2000):
        noisy = speed + rng.normal(0, 0.02)
        state = box.step(STEP, {"road.speed": noisy, "input.torque": 4, "low.command": 300})
        speed = outer.advanced(speed, state["road.torque"], STEP)
    momentum = 3 * 0.1 * 1000 * np.pi / 30 + (0.5 + CAR) * 10 + 3 * 4 * 20
    assert speed == approx(momentum / (0.9 + 0.5 + CAR), abs=0.02)


def under_firing_pulses(steps_a_pulse):
    """Return the torque of ten pulses of 150 N.m at 200 rad/s, over its share by the inertias."""
    engine, step = Outer("s", 0.15), np.pi / 100 / steps_a_pulse
    box = Driveline(with_flanges(rig({"s": 1.0}), {"crank": engine}, coupling_delay=0))
    speed, torques = 100.0, []
    for k in range(20 * steps_a_pulse):
        torques.append(box.step(step, {"crank.speed": speed, "s.torque": 0})["crank.torque"])
        speed = engine.advanced(speed, torques[-1] + 150 * np.sin(200 * k * step), step)
    return np.array(torques[10 * steps_a_pulse :]) / (150 * 1.0 / 1.15)


def test_firing_pulses_need_a_short_step_and_the_warning_names_them():
    with pytest.warns(UserWarning, match="firing pulses: take a shorter step"):
        coarse = under_firing_pulses(30)
    assert coarse.max() == approx(1.25, abs=0.05)
    assert coarse.mean() == approx(0, abs=1e-6)
    assert under_firing_pulses(200).max() == approx(1, abs=0.02)
    assert under_firing_pulses(300).max() == approx(1, abs=0.01)


def test_the_energy_account_counts_the_work_on_the_other_model():
    model = with_flanges(rig({"s": 2.0}), {"road": Outer("s", 2.0)})
    run = simulate({"time": [0, 3], "s.torque": 50, "road.speed": [10, 10]}, model=model)
    assert run.energy.work_out == approx(50 * 10 * 3, rel=0.05)
    assert abs(run.energy.remainder) < 1e-6


def test_a_drive_leaves_the_flanges_out():
    cycle, model = {"time": [0, 3], "speed": [0, 5]}, template("two-speed")
    flanged = drive(cycle, model=with_flanges(model, {"road": Outer("output", CAR)}), native=False)
    assert bits(list(flanged.values())) == bits(list(drive(cycle, model=model).values()))


def test_a_drive_says_that_a_flanges_setting_does_nothing():
    model = with_flanges(template("two-speed"), {"road": Outer("output", CAR)})
    with pytest.warns(UserWarning, match="road.inertia has no effect: a drive leaves the flanges"):
        drive({"time": [0, 0.1], "speed": [0, 0]}, {"road.inertia": 3}, model=model)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"shaft": "output"}, "flanges.road: it lacks the key inertia"),
        ({"shaft": "output", "inertia": 0}, "inertia = 0.0 must be a finite number > 0"),
        ({"shaft": "outptu", "inertia": 1}, "did you mean 'output'"),
        ({"shaft": "housing", "inertia": 1}, "it joins housing to itself"),
        ({"shaft": "output", "inertia": 1, "coupling_delay": 2}, "coupling_delay = 2"),
        ({"shaft": "output", "inertia": 1, "stiffness": 1e4}, "add a spring"),
    ],
)
def test_a_bad_entry_is_refused(entry, message):
    with pytest.raises(PowershiftError, match=message):
        Driveline(template("two-speed") | {"flanges": {"road": entry}})
