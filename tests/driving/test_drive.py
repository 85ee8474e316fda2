"""The whole car: the controller's shifts, the driver, and the coupling."""

import numpy as np
import pytest
from fmpy import read_model_description
from pytest import approx

from cars import drive
from powershift_fmu import PowershiftError, build, cosimulate
from powershift_fmu.design.control.plant import Plant
from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.model.car.load import ENGINE_VEHICLE
from powershift_fmu.model.powershift.gearbox import GEARBOX
from support import REAL_CLUTCHES, bits

RPM = np.pi / 30
SHIFT_CONTROLLER = Plant(transmission_of(Settings())).controller
MODELS = GEARBOX, ENGINE_VEHICLE, SHIFT_CONTROLLER


@pytest.fixture
def cycle(tmp_path):
    def save(*rows, grade=0.0):
        text = "".join(f"{time},{speed},{grade}\n" for time, speed in rows)
        (tmp_path / "cycle.csv").write_text("time,speed [m/s],grade\n" + text)
        return tmp_path / "cycle.csv"

    return save


def assert_well_driven(r, longest_shift=1.5):
    assert r.on_target >= 0.99
    assert r["w1"].min() > 600 * RPM
    assert r["vehicle_speed"].min() > -0.05
    assert (r["gear"] != 3).all()
    for shift in r.shifts:
        during = (r["time"] > shift.time) & (r["time"] < shift.time + shift.duration)
        if shift.gear == 2 and r["M1"][during].min() > 5:
            assert r["Mout"][during].min() > 0
    for shift in r.shifts:
        assert shift.completed
        assert shift.duration < longest_shift
    assert np.diff([shift.time for shift in r.shifts]).min(initial=np.inf) > 3


def coupling_error(r):
    return sum(map(abs, r.coupling_energy.values())) / r.engine_work


@pytest.mark.soak
def test_udds(shared_data):
    r = drive(shared_data("udds.csv"))
    assert_well_driven(r)
    assert np.abs(r["vehicle_speed"] - r["target_speed"]).max() < 0.894
    assert r["distance"][-1] == approx(11990, rel=0.005)  # 7.45 miles
    assert len(r.shifts) <= 2 * 17  # up and down once between two stops, on average
    assert coupling_error(r) < 0.01


@pytest.mark.parametrize(
    ("step", "parallel", "parameters"),
    [(0.001, False, {}), (0.02, False, {}), (0.02, True, {}), (0.01, True, REAL_CLUTCHES)],
)
def test_the_short_cycle_at_any_step(step, parallel, parameters):
    r = drive(None, parameters, step=step, parallel=parallel)
    assert_well_driven(r)
    assert [shift.gear for shift in r.shifts] == [2, 1, 2, 1]
    assert r["vehicle_speed"][-1] == 0


@pytest.mark.parametrize("grade", [-0.08, 0, 0.06, 0.1])
def test_hills_and_the_motorway(cycle, grade):
    rows = (0, 0), (2, 0), (20, 20), (45, 36), (55, 36), (80, 0), (83, 0), (86, 2), (92, 2)
    r = drive(cycle(*rows, grade=grade))
    assert_well_driven(r)
    assert [shift.gear for shift in r.shifts] == [2, 1]


def test_the_tracking_figure_sees_a_car_that_cannot_follow(cycle):
    r = drive(cycle((0, 0), (5, 0), (5, 40), (10, 40)))
    assert r.on_target == approx(0.6, abs=0.002)  # the jump is forgiven for one second


@pytest.mark.parametrize("parameters", [{}, REAL_CLUTCHES])
@pytest.mark.parametrize("speed", [8, 15, 30])
def test_an_emergency_stop_does_not_stall_the_engine(cycle, speed, parameters):
    rows = (0, speed), (1, speed), (1, 0), (7, 0)
    r = drive(cycle(*rows), parameters, step=0.02, parallel=True)
    assert r["brake"].max() == 1
    assert r.stall_time is None
    assert (r["vehicle_speed"][-1], r["Kca"][-1], r["Kcb"][-1]) == (0, 0, 0)


@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize(("speed", "grade"), [(2, 0.05), (8, 0), (20, -0.08), (33, 0.03)])
def test_a_start_in_steady_cruise_has_no_transient(cycle, speed, grade, parallel):
    r = drive(cycle((100, speed), (105, speed), grade=grade), parallel=parallel)
    assert r["vehicle_speed"] == approx(speed, abs=1e-9)
    assert max(np.ptp(r[name]) for name in ("w1", "M1", "M2", "throttle", "brake")) < 1e-6


@pytest.mark.parametrize(
    ("rows", "grade", "gear", "power_on"),
    [
        ([(0, 10), (10, 25)], 0, 2, True),
        ([(0, 10), (30, 16)], 0, 2, True),
        ([(0, 11), (20, 15)], -0.02, 2, None),
        ([(0, 15), (4, 15), (8, 28)], 0, 1, True),
        ([(0, 16), (12, 5)], 0, 1, False),
    ],
)
def test_each_kind_of_shift_keeps_its_torque(cycle, rows, grade, gear, power_on):
    r = drive(cycle(*rows, grade=grade))
    shift = r.shifts[0]
    during = (r["time"] > shift.time) & (r["time"] <= shift.time + shift.duration)
    assert (shift.gear, shift.completed, r["gear"][during][-1]) == (gear, True, gear)
    torque_phase_first = (gear == 2) == (r["M1"][during][0] > 0)
    assert list(dict.fromkeys(r["phase"][during])) == [2, 3, 4, 1][not torque_phase_first :]
    if power_on is not None:
        assert (np.sign(r["Mout"][during]) == (1 if power_on else -1)).all()


def test_a_power_off_upshift_lets_the_engine_fall_by_itself(built):
    parts = {name: built(name) for name in ("EngineVehicle", "ShiftController", "Powershift")}
    start = {"Powershift.w1_start": 450, "Powershift.w2_start": 150}
    r = cosimulate(parts, start, step=0.01, stop=5)
    assert list(dict.fromkeys(r["ShiftController.phase"])) == [1, 3, 4]
    assert (r["ShiftController.target_gear"][0], r["Powershift.gear"][-1]) == (1, 2)
    falling = r["Powershift.w1"][r["ShiftController.phase"] == 3]
    assert np.diff(falling).max() < 0


@pytest.mark.parametrize("throttle", [0, 1])
@pytest.mark.parametrize("w1", [84, 603, 670])
def test_rolling_fast_out_of_gear_engages_second(built, w1, throttle):
    parts = {name: built(name) for name in ("EngineVehicle", "ShiftController", "Powershift")}
    start = {"Powershift.w1_start": w1, "Powershift.w2_start": 300}
    start |= {"EngineVehicle.throttle": throttle, "ShiftController.throttle": throttle}
    r = cosimulate(parts, start, step=0.01, stop=3)
    assert r["Powershift.gear"][-1] == 2
    assert r["Powershift.w1"].max() < 6500 * RPM


@pytest.mark.parametrize(
    "parameters",
    [
        {"J1": 0.5},
        {"J1": 0.3, "Ra": 4},
        {"J1": 0.3, "ShiftController.inertia_phase_time": 0.1},
        {"EngineVehicle.rev_limit": 450},
        {"lag_a": 0.1, "lag_b": 0.1},
    ],
)
def test_other_cars_shift_up_under_power_too(parameters):
    r = drive(None, parameters)
    upshifts = [shift for shift in r.shifts if shift.gear == 2]
    # An engine with a low limit has no use for the kickdown at 35 km/h.
    assert (len(upshifts), r.stall_time) == (1 if 450 in parameters.values() else 2, None)
    assert r.on_target > 0.99
    for shift in upshifts:
        during = (r["time"] > shift.time) & (r["time"] < shift.time + shift.duration)
        assert r["Mout"][during].min() > 0


def test_a_car_that_cannot_climb_does_not_run_away_backwards(cycle):
    r = drive(cycle((0, 0), (10, 5), grade=0.2), {"ShiftController.clamp_torque": 30})
    assert r["vehicle_speed"].min() > -0.3


def test_a_cycle_that_starts_too_fast_is_refused(cycle):
    with pytest.raises(PowershiftError, match="starts faster than the engine's rev_limit"):
        drive(cycle((0, 55), (5, 55)))


def test_the_energy_of_the_whole_car_adds_up():
    """An audit that does not use the master's own estimate of the coupling's error."""
    r = drive()
    speed, gearing = r["vehicle_speed"], 2.5 / 0.33
    stored = 0.5 * (0.1 * r["w1"] ** 2 + 0.5 * r["w2"] ** 2 + 1400 * speed**2 + r["M2"] ** 2 / 480)
    road = np.sum((0.39 * speed[:-1] ** 2 + r["friction_force"][1:]) * np.diff(r["distance"]))
    damper = np.trapezoid(3.2 * (r["w2"] - gearing * speed) ** 2, r["time"])
    spent = stored[-1] - stored[0] + road + damper + r["heat_a"][-1] + r["heat_b"][-1]
    error = abs(spent - np.sum(r["M1"][1:] * np.diff(r["phi1"]))) / r.engine_work
    print(f"audit {error:.4%}, the master's estimate {coupling_error(r):.3%}")
    assert error < coupling_error(r) < 0.01


@pytest.mark.soak
def test_a_launch_and_a_shift_converge_to_one_fine_loop_without_fmus(built):
    values = {"throttle": 0.5, "brake": 0, "grade": 0, "w2_start": 0, "coupling_delay": 0}
    own = {m: {v.name: values[v.name] for v in m.parameters if v.name in values} for m in MODELS}
    parameters = {}
    for model in MODELS:  # the built controller knows its car, which the declared values do not
        described = read_model_description(str(built(model.name))).modelVariables
        starts = {v.name: float(v.start) for v in described if v.causality == "parameter"}
        parameters[model] = model.configured(starts | own[model])
    prepared = {m: m.prepare(parameters[m], 1e-4) for m in MODELS}
    states, fine = {}, []
    for k in range(140_001):
        for model in MODELS if k == 0 else MODELS[1:] + MODELS[:1]:
            p, inputs = parameters[model], [v.start_in(values) for v in model.inputs]
            states[model] = (
                model.step(p, prepared[model], states[model], inputs)
                if k
                else model.start(p, inputs)
            )
            values.update(zip((v.name for v in model.states), states[model], strict=True))
        fine.append((values["w1"], values["vehicle_speed"]))
    assert values["gear"] == 2

    parts = {name: built(name) for name in ("EngineVehicle", "ShiftController", "Powershift")}
    given = {f"{m.name}.{name}": x for m in MODELS for name, x in own[m].items()}
    given |= {"EngineVehicle.throttle": 0.5, "ShiftController.throttle": 0.5}
    errors = []
    for every in (200, 100, 10):
        r = cosimulate(parts, given, step=every * 1e-4, stop=14)
        run = np.column_stack([r["Powershift.w1"], r["EngineVehicle.vehicle_speed"]])
        errors.append(np.abs(run - fine[::every]).max(axis=0))
    print("largest errors of w1 and the speed at 20, 10 and 1 ms:", *errors)
    assert (errors[2] / errors[0]).max() < 1 / 5
    np.testing.assert_array_less(errors[2], [1, 0.002])


def test_any_gearbox_fmu_gives_the_same_run(gearbox_fmu, cycle):
    file = cycle((0, 0), (10, 15))
    assert bits(drive(file, gearbox=gearbox_fmu)["w1"]) == bits(drive(file)["w1"])


def test_the_car_takes_its_ratios_from_the_gearbox_fmu(tmp_path):
    gearbox = build(tmp_path, {"Ra": 3.6, "Rb": 1.8, "J1": 0.2})["Powershift.fmu"]
    r = drive(gearbox=gearbox)
    assert_well_driven(r, longest_shift=2)  # twice the inertia, and a wider step
    assert r["w1"][r["gear"] == 2] == approx(1.8 * r["w2"][r["gear"] == 2])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"Ra": -3}, "for ShiftController, Ra = -3.0"),
        ({"mass": 1}, "did you mean 'EngineVehicle.mass'"),
        ({"EngineVehicle.mas": 1}, "did you mean '.*mass'"),
        ({"EngineVehicle.J2": 1}, "follows Powershift.J2"),
        ({"Powershift.w1_start": 1}, "set by the cycle"),
        ({"EngineVehicle.throttle": 1}, "set by the co-simulation"),
        ({"EngineVehicle.shaft_stiffness": 1e6}, "largest safe step is 0.00220 s"),
    ],
)
def test_settings_that_cannot_work(parameters, message):
    with pytest.raises(PowershiftError, match=message):
        drive(None, parameters, step=0.01)
