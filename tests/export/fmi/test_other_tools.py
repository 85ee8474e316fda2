"""Our files, as built, in PyFMI and OMSimulator: the cars, and a load from OpenModelica."""

import fmpy
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from fleet import template
from launch_classes import Launch
from openmodelica import exported
from other_tools import System, in_omsimulator, in_pyfmi, run_tool, ssp_in_omsimulator, system_in
from powershift_fmu import cosimulate, simulate
from powershift_fmu.export.native import toolchain

pytestmark = pytest.mark.usefixtures("compiler")

# A converter; a motor and synchronisers; plain dogs; pressures; no engine.
TEMPLATES = ["eight-speed", "parallel-hybrid", "truck", "hydraulic-two-speed", "electric-two-speed"]
CARS = ["paper", *TEMPLATES, "class"]
# The paper's gearbox is also the template two-speed, under these names.
AS_TWO_SPEED = {
    "M1": "input.torque", "M2": "output.torque",
    "Kca": "low.command", "Kcb": "high.command",
    "w1_start": "input.start_speed", "w2_start": "output.start_speed",
}  # fmt: skip


@pytest.fixture
def files_of(build_once, fmus, monkeypatch):
    def files(name, model=None):
        if name == "paper":
            return fmus
        monkeypatch.setattr(toolchain, "FLAGS", (*toolchain.FLAGS, "-O0"))  # which saves minutes
        choice = {"controller": Launch} if name == "class" else {"model": model or name}
        return build_once(f"other-tools-{name}", native=True, **choice)

    return files


def in_our_master(system):
    return cosimulate(
        system.parts, system.values, connections=system.wires, step=system.step, stop=system.stop,
        parallel=True,
    )  # fmt: skip


def assert_as_in_our_master(signals, system):
    """OMSimulator writes 12 digits."""
    ours = in_our_master(system)
    assert {sink for sink, source in ours.wiring.items() if source} == {b for _, b in system.wires}
    for source, _ in system.wires:
        scale = max(np.abs(ours[source]).max(), 1.0)
        assert np.abs(signals[source] - ours[source]).max() < 1e-7 * scale, source


def parameters_of(fmu):
    variables = fmpy.read_model_description(fmu).modelVariables
    return {v.name: float(v.start) for v in variables if v.causality == "parameter"}


def assert_as_if_solved_whole(signals, system, name):
    """Put the driveshaft and the vehicle into the gearbox's file, and give it the run's commands.

    That leaves no coupling, so the two differ by the coupling's error.
    """
    gearbox, load, _ = system.parts
    p = parameters_of(system.parts[load])
    radius = p["wheel_radius"] / p["final_drive"]
    model = template(name if name in TEMPLATES else "two-speed")
    output = model["output"]
    model["shafts"]["car"] = {"inertia": p["mass"] * radius**2, "port": True, "start_speed": 0}
    model.setdefault("springs", {})["driveshaft"] = {
        "a": output, "b": "car",
        "stiffness": p["shaft_stiffness"] / p["final_drive"] ** 2,
        "damping": p["shaft_damping"] / p["final_drive"] ** 2,
    }  # fmt: skip
    starts = {
        AS_TWO_SPEED.get(key, key): value
        for key, value in parameters_of(system.parts[gearbox]).items()
        if "start" in key
    }
    inputs = {"high.command": 0.0} if name == "class" else {}
    for source, sink in system.wires:
        part, _, variable = sink.partition(".")
        if part == gearbox:
            inputs[AS_TWO_SPEED.get(variable, variable)] = signals[source]
    road = -signals[f"{load}.road_torque"]
    inputs |= {"time": signals["time"], f"{output}.torque": 0.0, "car.torque": road}

    whole = simulate(inputs, starts, model=model, step=system.step, sample="start")
    speed = signals[f"{load}.vehicle_speed"]
    assert speed[-1] > 3
    assert np.abs(speed - radius * whole["car.speed"]).max() < 0.01 * speed[-1]


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("name", CARS)
def test_omsimulator_runs_the_native_ssp(files_of, name, tmp_path):
    ssp = files_of(name)["PowertrainNative.ssp"]
    system = system_in(ssp, tmp_path / "ssp")
    assert_as_if_solved_whole(ssp_in_omsimulator(ssp, tmp_path), system, name)
    # Its clock adds the steps up. Unless that is exact, a timer may end one step apart from ours.
    exact = 1 / 128
    assert_as_in_our_master(ssp_in_omsimulator(ssp, tmp_path, exact), system._replace(step=exact))


@pytest.mark.soak
@pytest.mark.parametrize(
    ("name", "ssp"),
    [*((name, "Powertrain.ssp") for name in CARS), ("truck", "PowertrainNative.ssp")],
)
def test_pyfmis_master_drives_the_car_with_all_wires(files_of, name, ssp, tmp_path):
    system = system_in(files_of(name)[ssp], tmp_path / "ssp")._replace(stop=8.0)
    signals = in_pyfmi(system, tmp_path)
    assert_as_in_our_master(signals, system)
    assert_as_if_solved_whole(signals, system, name)


@pytest.mark.soak
@pytest.mark.parametrize(("name", "passes"), [("paper", 0), ("hydraulic-two-speed", 3)])
def test_pyfmis_master_takes_the_single_fmus_at_another_pedal(files_of, name, passes, tmp_path):
    """With pressures its solver needs the help that the manual gives."""
    files = files_of(name)
    system = system_in(files["Powertrain.ssp"], tmp_path / "ssp")
    _, load, controller = system.parts
    system = system._replace(
        parts={part: files[f"{part}.fmu"] for part in system.parts},
        values={f"{load}.throttle": 1.0, f"{controller}.throttle": 1.0},
        stop=3.0,
    )
    assert_as_in_our_master(in_pyfmi(system, tmp_path, passes), system)


ALONE_IN_PYFMI = """
import sys, pyfmi
fmu = pyfmi.load_fmu(sys.argv[1])
for torque in (2.0, 3.0):
    fmu.reset()
    fmu.set(["w1_start", "M1"], [10.0, torque])
    fmu.initialize()
    state = fmu.get_fmu_state()
    for _ in range(2):
        fmu.set_fmu_state(state)
        fmu.do_step(0.0, 0.5)
        print(*fmu.get("w1"))
"""


@pytest.mark.soak
def test_pyfmi_resets_the_python_fmu_and_rolls_it_back(built, tmp_path):
    printed = run_tool(["pyfmi-python", "-c", ALONE_IN_PYFMI, built("Powershift")], tmp_path)
    assert [float(w1) for w1 in printed.split()] == pytest.approx([20, 20, 25, 25])  # J1 is 0.1


RIG = """
model Rig "An engine, a driveshaft and a vehicle"
  input Real w1(unit = "rad/s");
  input Real w2(unit = "rad/s");
  output Real M1(unit = "N.m") = 150 - 0.3 * w1;
  output Real M2(unit = "N.m") = -200 * twist - 5 * (w2 - w);
  output Real w(unit = "rad/s", start = 0, fixed = true);
  Real twist(start = 0, fixed = true);
equation
  der(twist) = w2 - w;
  8 * der(w) = -M2 - 0.5 * w;
end Rig;
"""
# With its ring held, a sun of 30 teeth in a ring of 60 turns three times as fast as the carrier.
# The ring's torque is twice the sun's.
PLANETARY = {
    "name": "Planetary", "input": "sun", "output": "carrier",
    "shafts": {
        "sun": {"inertia": 0.1, "start_speed": 100},
        "carrier": {"inertia": 0.5, "start_speed": 0},
        "ring": {},
    },
    "planetary": {
        "set": {
            "sun": "sun", "carrier": "carrier", "ring": "ring", "sun_teeth": 30, "ring_teeth": 60,
        },
    },
    "brakes": {"B": {"shaft": "ring"}},
}  # fmt: skip
PAPERS_NAMES, AT_REST = ["w1", "w2", "M1", "M2"], {"w1_start": 100, "w2_start": 0}
PLANETARY_NAMES = ["sun.speed", "carrier.speed", "sun.torque", "carrier.torque"]


def rig_solved_whole(ratio, capacity, time):
    """The clutch slips until its speeds meet, and then stays locked. Returns w1 and the car's w."""

    def rates(_time, state, is_locked):
        w1, w2, w, twist = state
        M1, M2 = 150 - 0.3 * w1, -200 * twist - 5 * (w2 - w)
        if is_locked:
            a2 = (ratio * M1 + M2) / (0.1 * ratio**2 + 0.5)
            a1 = ratio * a2
            assert abs(M1 - 0.1 * a1) < capacity
        else:
            a1, a2 = (M1 - capacity) / 0.1, (ratio * capacity + M2) / 0.5
        return a1, a2, (-M2 - 0.5 * w) / 8, w2 - w

    def slip(_time, state, _is_locked):
        return state[0] - ratio * state[1]

    slip.terminal = True
    options = {"dense_output": True, "rtol": 1e-9, "atol": 1e-9}
    slipping = solve_ivp(rates, (0, time[-1]), [100, 0, 0, 0], events=slip, args=[False], **options)
    lock = slipping.t[-1]
    locked = solve_ivp(rates, (lock, time[-1]), slipping.y[:, -1], args=[True], **options)
    w1, _, w, _ = np.hstack([slipping.sol(time[time < lock]), locked.sol(time[time >= lock])])
    return w1, w


@pytest.mark.soak
@pytest.mark.parametrize("tool", [in_omsimulator, in_pyfmi])
@pytest.mark.parametrize(
    ("fmu", "names", "values", "ratio"),
    [
        ("Powershift", PAPERS_NAMES, AT_REST | {"Kca": 250}, 3),
        ("Powershift", PAPERS_NAMES, AT_REST | {"Kcb": 250, "Rb": 1.4}, 1.4),
        ("Planetary", PLANETARY_NAMES, {"B.command": 2 * 250}, 3),
    ],
)
def test_a_gearbox_drives_a_load_from_openmodelica(
    files_of, common_folder, tool, fmu, names, values, ratio, tmp_path
):
    files = files_of("paper") if fmu == "Powershift" else files_of("planetary", PLANETARY)
    parts = {"box": files[f"{fmu}Native.fmu"], "rig": exported(RIG, "Rig", "cs", common_folder)}
    w1, w2, M1, M2 = (f"box.{name}" for name in names)
    wires = [(w1, "rig.w1"), (w2, "rig.w2"), ("rig.M1", M1), ("rig.M2", M2)]
    values = {f"box.{name}": value for name, value in values.items()}
    signals = tool(System(parts, wires, values, 0.001, 3.0), tmp_path)
    engine, car = rig_solved_whole(ratio, 250, signals["time"])
    assert np.abs(signals[w1] - engine).max() < 0.01 * engine[-1]
    assert np.abs(signals["rig.w"] - car).max() < 0.002 * car[-1]
