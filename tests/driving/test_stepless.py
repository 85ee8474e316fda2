"""Our controller works a variator: belts and geared neutrals, in seeded cars."""

import numpy as np
import pytest
import tomli

from powershift_fmu import PowershiftError, drive, simulate
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER
from support import ROOT, bits

RPM = np.pi / 30
STEP = 0.01
IDLE = 850 * RPM
LOW, HIGH = 1300 * RPM, 2100 * RPM  # a tractor's engine speeds with no and with full pedal

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def template(name):
    return tomli.loads((TEMPLATE_FOLDER / f"{name}.toml").read_text())


def box(shafts, **tables):
    shafts = {name: {"inertia": inertia} for name, inertia in shafts.items()}
    return {"name": "Box", "input": "engine", "output": "output", "shafts": shafts, **tables}


def variator(a, b, low, high, **keys):
    return {"unit": {"a": a, "b": b, "min_ratio": low, "max_ratio": high, **keys}}


def clutch_then_belt():
    return box(
        {"engine": 0.18, "primary": 0.03, "output": 0.25},
        clutches={"launch": {"a": "engine", "b": "primary", "lag": 0.03}},
        variators=variator("primary", "output", 0.45, 2.4, rate=2, efficiency=0.9),
    )


def belt_then_clutch():
    """Its ratio is written the other way round, and its output turns backwards."""
    return box(
        {"engine": 0.18, "secondary": 0.03, "output": 0.25},
        clutches={"launch": {"a": "secondary", "b": "output", "ratio": -1.2}},
        variators=variator("secondary", "engine", 0.5, 2.6, rate=2),
    )


def belt_with_two_ranges():
    clutches = {"low": 1.7, "high": 1}
    return box(
        {"engine": 0.18, "secondary": 0.03, "output": 0.25},
        clutches={n: {"a": "secondary", "b": "output", "ratio": x} for n, x in clutches.items()},
        variators=variator("engine", "secondary", 0.5, 1.7, rate=2),
        gears={"1": ["low"], "2": ["high"]},
    )


def pure_hydrostat():
    return box(
        {"engine": 1.0, "output": 0.3},
        variators=variator("output", "engine", -0.8, 1.2, rate=2, efficiency=0.8, capacity=2500),
    )


def output_coupled_split():
    """output = ratio * sun, and the engine drives the carrier."""
    gears = {"sun": "sun", "carrier": "engine", "ring": "output", "sun_teeth": 40, "ring_teeth": 70}
    return box(
        {"engine": 1.0, "sun": 0.03, "output": 0.3},
        planetary={"splitting": gears},
        variators=variator("output", "sun", -0.12, 2.5, rate=8, efficiency=0.85),
    )


BELTS = [lambda: template("cvt"), clutch_then_belt, belt_then_clutch, belt_with_two_ranges]
NEUTRALS = [lambda: template("hydrostatic-split"), pure_hydrostat, output_coupled_split]
BELT_NAMES = ["cvt", "clutch then belt", "belt then clutch", "two ranges"]
NEUTRAL_NAMES = ["hydrostatic-split", "pure hydrostat", "output-coupled"]


def seeded(layout, like, seed):
    """Return the layout in a vehicle whose mass, torque and driveshaft differ by up to 25 %."""
    rng, vehicle = np.random.default_rng(seed), template(like)["EngineVehicle"]
    vehicle["mass"] = rng.uniform(0.75, 1.25) * (1350 if like == "cvt" else 8000)
    vehicle["shaft_stiffness"] *= rng.uniform(0.75, 1.25)
    strength = rng.uniform(0.9, 1.25)
    vehicle |= {key: strength * x for key, x in vehicle.items() if key.endswith("_torque")}
    return layout() | {"EngineVehicle": vehicle}


def noisy(seed):
    keys = {"noise": "3 rpm", "delay": "10 ms", "seed": seed}
    return {
        f"disturbances.{signal}_sensor.{key}": x
        for signal in ("w1", "w2")
        for key, x in (keys | {"signal": signal}).items()
    }


def speed_line(low, high):
    name = "ShiftController.engine_speed"
    return {f"{name}_no_pedal": low, f"{name}_full_pedal": high}


def between(run, name, start, stop):
    return run[name][(run["time"] >= start) & (run["time"] <= stop)]


def assert_healthy(run, model):
    ((name, keys),) = model["variators"].items()
    request = run[f"{name}.request"]
    assert run.problems == []
    assert keys["min_ratio"] <= request.min() <= request.max() <= keys["max_ratio"]
    assert run["engine.speed"].min() > 600 * RPM
    assert run.on_target == 1
    assert abs(run.energy.remainder) < 1e-4 * run.energy.supplied["fuel"]


def assert_holds_the_pedals_speed(run, low, high, start, stop):
    wanted = low + (high - low) * between(run, "throttle", start, stop) ** 2
    assert between(run, "engine.speed", start, stop) == pytest.approx(wanted, rel=0.04)


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(len(BELTS)), ids=BELT_NAMES)
def test_a_belt_follows_a_trip_on_noisy_speeds(seed):
    model, line = seeded(BELTS[seed], "cvt", seed), (1400 * RPM, 5500 * RPM)
    trip = {
        "time": [0, 1, 11, 21, 25, 27, 29],
        "speed": [0, 0, 15, 15, 0, 0, 3],
        "grade": [0, 0, 0.06, 0.06, 0.06, 0.06, 0.06],
    }
    run = drive(trip, noisy(seed) | speed_line(*line), model=model, step=STEP)
    assert_healthy(run, model)
    assert_holds_the_pedals_speed(run, *line, 18, 20)
    assert between(run, "vehicle_speed", 18, 20) == pytest.approx(15, abs=0.1)


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(len(NEUTRALS)), ids=NEUTRAL_NAMES)
def test_a_geared_neutral_pulls_stops_and_reverses_on_noisy_speeds(seed):
    model = seeded(NEUTRALS[seed], "hydrostatic-split", seed)
    trip = {
        "time": [0, 1, 5, 14, 16, 18, 20, 25, 28, 31, 32, 34],
        "speed": [0, 0, 2, 2, 0, 0, -0.6, -0.6, 1, 1, 0, 0],
        "drawbar [kN]": [10, 10, 25, 25, 5, 5, 5, 5, 0, 0, 0, 0],
    }
    run = drive(trip, noisy(seed) | speed_line(LOW, HIGH), model=model, step=STEP)
    assert_healthy(run, model)
    assert_holds_the_pedals_speed(run, LOW, HIGH, 11, 13)
    assert between(run, "vehicle_speed", 11, 13) == pytest.approx(2, abs=0.1)
    assert between(run, "vehicle_speed", 23, 24.4) == pytest.approx(-0.6, abs=0.12)
    assert np.abs(between(run, "vehicle_speed", 33, 34)).max() < 1e-3


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(len(NEUTRALS)), ids=NEUTRAL_NAMES)
def test_neither_a_full_brake_nor_a_drawbar_that_stops_it_stalls_the_engine(seed):
    pedals = {
        "time": [0, 1, 1, 4, 4, 8, 10, 15],
        "throttle": [0.4, 0.4, 0, 0, 1, 1, 1, 1],
        "brake": [0, 0, 1, 1, 0, 0, 0, 0],
        "drawbar [kN]": [0, 0, 0, 0, 0, 0, 120, 120],
        "start_speed": 6,
    }
    run = drive(pedals, model=seeded(NEUTRALS[seed], "hydrostatic-split", seed), step=STEP)
    assert run["engine.speed"].min() > 0.8 * IDLE
    assert between(run, "vehicle_speed", 7, 8).min() > 3
    assert abs(run["vehicle_speed"][-1]) < 0.02


@pytest.mark.parametrize(
    ("speed", "grade", "least"),
    [(1, 0.2, 0.7), (1, -0.2, 0.7), (-0.6, -0.1, 0.7), (-0.6, 0.2, 0.3)],
)
def test_the_tractor_moves_off_on_a_hill(speed, grade, least):
    """Backwards down the hill, the driver takes longer to learn how much the engine brakes."""
    trip = {"time": [0, 1, 3, 5], "speed": [0, 0, speed, speed], "grade": grade}
    run = drive(trip, model="hydrostatic-split", step=STEP)
    assert (run["vehicle_speed"] / speed).min() > -0.1
    assert least < run["vehicle_speed"][-1] / speed < 1.3


def test_a_power_take_off_does_not_stall_the_tractor_as_it_stops():
    model = template("hydrostatic-split")
    model["shafts"]["pto"] = {"inertia": 0.1, "port": True}
    model["meshes"] = {"pto_drive": {"a": "engine", "b": "pto", "ratio": 2}}
    trip = {"time": [0, 1, 4, 6], "speed": [2, 2, 0, 0], "pto.torque": -700}
    assert drive(trip, model=model, step=STEP)["engine.speed"].min() > 0.75 * IDLE


def test_full_pedal_holds_the_engine_at_its_peak_power():
    pedals = {"time": [0, 5], "throttle": 1, "brake": 0, "start_speed": 15}
    curve = {"peak_torque_speed": 300, "rev_limit": 650, "rev_limit_torque": 60}
    run = drive(pedals, {f"EngineVehicle.{k}": x for k, x in curve.items()}, model="cvt", step=STEP)
    speeds = np.linspace(300, 650, 1000)
    best = speeds[np.argmax(speeds * (180 - 120 * ((speeds - 300) / 350) ** 2))]
    assert between(run, "engine.speed", 3, 5) == pytest.approx(best, rel=0.02)
    assert run["vehicle_speed"][-1] > 21


@pytest.mark.parametrize(
    ("model", "cycle"),
    [
        ("cvt", {"speed": 14, "grade": 0.04}),
        ("cvt", {"speed": 35}),
        (clutch_then_belt(), {"speed": 12}),
        ("hydrostatic-split", {"speed": 3, "drawbar [kN]": 20}),
    ],
)
def test_it_starts_in_a_steady_cruise(model, cycle):
    run = drive({"time": [0, 2], **cycle}, model=model, step=STEP)
    assert run["vehicle_speed"] == pytest.approx(cycle["speed"], abs=0.03)
    assert run["engine.speed"] == pytest.approx(run["engine.speed"][0], rel=0.03)


@pytest.mark.parametrize(
    ("model", "cycle"),
    [
        ("cvt", {"speed": 2, "grade": 0.1}),
        ("hydrostatic-split", {"speed": 0.5, "drawbar [kN]": 20}),
        ("hydrostatic-split", {"speed": -0.6, "drawbar [kN]": 5}),
    ],
)
def test_a_start_at_a_crawl_is_nearly_steady(model, cycle):
    """The driver does not know a converter's gain, and the engine starts without its trim."""
    run = drive({"time": [0, 2], **cycle}, model=model, step=STEP)
    assert run["vehicle_speed"] == pytest.approx(cycle["speed"], abs=0.15)
    assert run["engine.speed"] == pytest.approx(run["engine.speed"][0], rel=0.1)


@pytest.mark.soak
@pytest.mark.parametrize("model", ["cvt", "hydrostatic-split"])
def test_the_compiled_drive_gives_the_same_bits(model):
    trip = {"time": [0, 3, 5, 7], "speed": [0, 4, 0, -0.5]}
    python, native = (drive(trip, model=model, step=STEP, native=x) for x in (False, True))
    assert bits(list(native.values())) == bits(list(python.values()))


def test_the_figure_has_the_ratio_and_the_wanted_speed():
    figure = drive({"time": [0, 0.5], "speed": 2}, model="hydrostatic-split", step=STEP).plot()
    labels = {line.get_label() for axes in figure.axes for line in axes.lines}
    assert {"hydrostat", "wanted"} <= labels


def test_the_tractors_gearbox_is_on_the_bench_as_it_was_released():
    released = ROOT / "tests" / "data" / "release-1.2.0" / "hydrostatic-split.toml"
    inputs = {"time": [0, 1], "governor.speed": 150, "hydrostat.request": 2, "output.torque": -99}
    inputs["engine.torque"] = 0
    old, new = (simulate(inputs, model=x, step=STEP) for x in (released, "hydrostatic-split"))
    assert list(new) == list(old)
    assert bits(list(new.values())) == bits(list(old.values()))


def test_a_request_that_the_user_holds_is_left_alone():
    settings = {"belt.request": 1.5, "belt.start_ratio": 1.5}
    run = drive({"time": [0, 1], "speed": [8, 9]}, settings, model="cvt", step=STEP)
    assert run["belt.ratio"] == pytest.approx(1.5)


def with_two_variators():
    model = clutch_then_belt()
    model["shafts"]["fan"] = {"inertia": 0.01}
    model["variators"]["fan_drive"] = {"a": "fan", "b": "engine", "min_ratio": 1, "max_ratio": 2}
    return model


def with_a_variator_aside():
    model = with_two_variators()
    del model["variators"]["unit"]
    return model | {"meshes": {"gear": {"a": "primary", "b": "output", "ratio": 2}}}


def with_a_belt_through_zero():
    return clutch_then_belt() | {"variators": variator("primary", "output", -1, 2)}


def with_ranges_behind_a_neutral():
    return belt_with_two_ranges() | {"variators": variator("secondary", "engine", 0, 1)}


@pytest.mark.parametrize(
    ("layout", "reason"),
    [
        (with_two_variators, "there is more than one variator"),
        (with_a_variator_aside, "it does not set the ratio of gear 1"),
        (with_a_belt_through_zero, "a ratio within its range stops the input"),
        (with_ranges_behind_a_neutral, "it has both a geared neutral and several gears"),
    ],
)
def test_a_variator_that_it_cannot_work_gets_a_warning(layout, reason):
    with pytest.warns(UserWarning, match=f"does not work the variator .*, because {reason}"):
        drive({"time": [0, 0.1], "speed": 0}, model=layout(), step=STEP)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ((50, 500), "idle_speed.* engine_speed_no_pedal"),
        ((300, 200), "engine_speed_no_pedal.* engine_speed_full_pedal"),
        ((150, 900), "engine_speed_full_pedal.* rev_limit"),
    ],
)
def test_engine_speeds_that_cannot_be_held_are_refused(line, message):
    with pytest.raises(PowershiftError, match=message):
        drive({"time": [0, 1], "speed": 0}, speed_line(*line), model="cvt")
