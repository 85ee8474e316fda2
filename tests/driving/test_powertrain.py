"""One plant for every gearbox, the roles of its clutches, and the compiled loop."""

import pickle

import numpy as np
import pytest
from pytest import approx

from cars import drive
from fleet import template
from powershift_fmu import Driveline, PowershiftError, build
from support import bits

LAUNCH = {"time": [0, 1, 9], "speed": [0, 0, 16]}
MOTORWAY = {"time": [0, 2, 25, 35], "speed": [0, 0, 28, 28]}


@pytest.mark.filterwarnings("error:stepping in Python")
@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize(
    "model",
    [None, "electric-two-speed", pytest.param("eight-speed", marks=pytest.mark.soak)],
)
def test_the_compiled_loop_gives_the_bits_of_the_fmus(compiler, model, parallel):
    cycle = {"time": [0, 6.005], "speed": [9, 20]}  # with a short last step
    loop, fmus = (drive(cycle, model=model, parallel=parallel, native=x) for x in (True, False))
    assert (list(loop), loop.units, loop.wiring) == (list(fmus), fmus.units, fmus.wiring)
    assert [x.dtype for x in loop.values()] == [x.dtype for x in fmus.values()]
    assert bits(list(loop.values())) == bits(list(fmus.values()))
    assert loop.coupling_energy == fmus.coupling_energy


def test_the_compiled_loop_reports_progress_and_can_be_stopped(compiler):
    cycle, told = {"time": [0, 1000], "speed": [20, 20]}, []
    drive(cycle, progress=told.append)
    assert len(told) > 2
    assert told == sorted(told)
    assert told[-1] == 1

    def interrupt(_done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        drive(cycle, progress=interrupt)


def test_a_refused_step_has_one_message_in_c_and_in_python(compiler):
    """A brake that stops the car at once twists the shaft against the flywheel."""
    car = {"J2": 200, "EngineVehicle.max_brake_force": 1e7, "EngineVehicle.shaft_stiffness": 1e5}
    stop = {"time": [0, 1, 1.1, 3], "speed": [30, 30, 0, 0]}
    messages = []
    for native in (True, False):
        with pytest.raises(PowershiftError, match=r"torque ran away.*in the step from") as error:
            drive(stop, car, native=native)
        messages.append(str(error.value))
    assert messages[0] == messages[1]


def test_a_result_can_be_pickled():
    r = drive(LAUNCH)
    assert bits(pickle.loads(pickle.dumps(r))["w1"]) == bits(r["w1"])


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("model", ["eight-speed", "electric-two-speed", "shuttle"])
def test_our_own_fmu_takes_the_gearboxs_place(model, build_once):
    fmu = build_once(f"stand-in-{model}", model=model)[f"{template(model)['name']}.fmu"]
    cycle = {"time": [0, 0.5, 3], "speed": [0, 0, 4]}
    ours, theirs = drive(cycle, model=model), drive(cycle, model=model, gearbox=fmu)
    assert theirs["vehicle_speed"] == approx(ours["vehicle_speed"], abs=1e-6)


def test_the_car_takes_the_parameters_of_the_gearbox_fmu(tmp_path):
    light = {"output.inertia": 0.05}
    fmu = build(tmp_path, light, model="two-speed")["TwoSpeed.fmu"]
    ours, theirs = (
        drive(LAUNCH, light, model="two-speed"),
        drive(LAUNCH, model="two-speed", gearbox=fmu),
    )
    assert bits(theirs["vehicle_speed"]) == bits(ours["vehicle_speed"])
    assert theirs.on_target == 1


def test_a_pulley_on_the_engine_leaves_the_lock_up_alone():
    model = template("four-speed")
    model["shafts"]["pulley"] = {"inertia": 0.005}
    model["springs"] = {"belt": {"a": "engine", "b": "pulley", "stiffness": 2000, "damping": 1}}
    plain, with_pulley = (drive(MOTORWAY, model=m)["lockup.locked"] for m in ("four-speed", model))
    assert with_pulley.mean() == approx(plain.mean(), abs=0.02)
    assert with_pulley[-1]


def test_a_lock_up_clutch_may_act_through_a_damper():
    model = template("four-speed")
    model["shafts"]["plate"] = {"inertia": 0.01}
    model["clutches"]["lockup"]["b"] = "plate"
    model["springs"] = {"damper": {"a": "plate", "b": "turbine", "stiffness": 900, "damping": 3}}
    assert drive(MOTORWAY, model=model)["lockup.locked"][-1]


def test_a_stated_role_counts_and_the_peak_does_not():
    def holes(peak):
        own = {
            f"{c}.{k}": x for c in ("low", "high") for k, x in (("peak", peak), ("role", "shift"))
        }
        return [shift.torque_hole for shift in drive(MOTORWAY, own, model="two-speed").shifts]

    assert holes(3.0) == approx(holes(2.9), rel=0.02)


def test_a_role_does_not_change_whose_saved_state_it_is():
    Driveline("two-speed", {"low.role": "launch"}).state = Driveline("two-speed").state
    with pytest.raises(PowershiftError, match="did you mean 'launch'"):
        Driveline("two-speed", {"low.role": "lanch"})


def test_a_torque_on_a_spare_port_is_held():
    model = template("two-speed")
    model["shafts"]["motor"] = {"inertia": 1e-9, "port": True}
    model["meshes"] = {"belt": {"a": "motor", "b": "input", "ratio": 1}}
    cruise = {"time": [0, 30], "speed": [25, 25]}
    plain, helped = (drive(cruise, own, model=model) for own in ({}, {"motor.torque": 15}))
    assert np.mean((plain["M1"] - helped["M1"])[-200:]) == approx(15, rel=0.01)
    assert helped.parameters["motor.torque"] == 15
    with pytest.raises(PowershiftError, match=r"input\.torque is set by the co-simulation"):
        drive(cruise, {"input.torque": 15}, model=model)
