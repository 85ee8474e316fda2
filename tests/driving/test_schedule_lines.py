"""A shift begins on its line, and a derived line lies where the machine can get to."""

from itertools import pairwise

import numpy as np
import pytest
import tomli
from pytest import approx
from scipy.optimize import brentq

from cars import IN_GEAR, RPM, drive, random_car
from fleet import FAMILY, Vehicle, template
from powershift_fmu.cli import main
from support import EVERYTHING, ROOT

CARS = ROOT / "tests" / "data" / "cars"
GEARED = [model for model in FAMILY if model != "power-split"]
pytestmark = pytest.mark.filterwarnings("ignore:.*at a speed ratio of 1")


def random_lines(rng, leverages, idle, limit):
    """Lines within the engine's range. A leverage is its speed for 1 m/s."""
    lines = {"pedal": [0, 1]}
    for gear, (low, high) in enumerate(pairwise(leverages), 1):
        light = max(1.7 * idle / high, rng.uniform(0.3, 0.4) * limit / low)
        up = np.array([light, max(light, rng.uniform(0.6, 0.75) * limit / low)])
        lines |= {f"up.{gear}": up.tolist(), f"down.{gear + 1}": (0.88 * up).tolist()}
    return lines


def assert_on_the_lines(lines, settings, model, rng):
    """A constant pedal, and then light braking. Return the lines that were crossed.

    Only the launch or the shift before may hold a shift up, and the lift-off those just after it.
    """
    pedal = rng.uniform(0.4, 0.6)
    cycle = {"time": [0, 25, 25, 70], "throttle": [pedal, pedal, 0, 0], "brake": [0, 0, 0.06, 0.06]}
    settings = settings | {f"schedule.{key}": x for key, x in lines.items()}
    exceptions_off = {"ShiftController.anticipates": 0, "ShiftController.lugging_ratio": 1}
    r = drive(cycle, settings | exceptions_off, model=model)
    aim, speed, kept = r["target_gear"].astype(int), r["vehicle_speed"], []
    is_free = (
        (r["phase"] == IN_GEAR)
        & (r["torque_share"] == 1)
        & ~np.isin(r.get("engine_state", 0), (1, 2))
    )
    for row in np.flatnonzero((np.diff(aim) != 0) & (r["phase"][:-1] == IN_GEAR)):
        way = "up" if aim[row + 1] > aim[row] else "down"
        line = np.interp(r["throttle"][row + 1], lines["pedal"], lines[f"{way}.{aim[row]}"])
        late = speed[row] - line if way == "up" else line - speed[row]
        was_held = not is_free[row - 3 : row].all() or 25 <= r["time"][row + 1] < 29
        tolerance = max(0.03 * line, 0.15)
        assert -tolerance < late < (np.inf if was_held else tolerance), (r["time"][row], way)
        kept.append(f"{way}.{aim[row]}")
    return kept


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize("seed", range(24 if EVERYTHING else 6))
def test_any_car_shifts_on_any_lines(seed):
    rng = np.random.default_rng(seed)
    settings, _ = random_car(rng, electric=seed % 4 == 3)
    car = {name.rpartition(".")[2]: x for name, x in settings.items()}
    leverages = [car[ratio] * car["final_drive"] / car["wheel_radius"] for ratio in ("Ra", "Rb")]
    limit = car.get("rev_limit") or car["max_speed"]
    lines = random_lines(rng, leverages, car.get("idle_speed", 0), limit)
    assert assert_on_the_lines(lines, settings, None, rng)[0] == "up.1"


@pytest.mark.soak
@pytest.mark.parametrize("model", GEARED, ids=lambda model: getattr(model, "stem", model))
def test_any_template_shifts_on_any_lines(model):
    rng = np.random.default_rng(GEARED.index(model))
    vehicle = Vehicle(model, rng)
    leverages = [vehicle.leverage(ratio) for ratio, _ in vehicle.gears]
    idle, limit = vehicle.car["idle_speed"], vehicle.car["rev_limit"]
    if "max_speed" in vehicle.car:
        idle, limit = 0, vehicle.car["max_speed"]
    kept = assert_on_the_lines(
        random_lines(rng, leverages, idle, limit), vehicle.settings, model, rng
    )
    assert kept[0] == "up.1"


def test_the_first_upshift_does_not_wait():
    r = drive({"time": [0, 6], "throttle": 0.45, "brake": 0}, model=CARS / "early-upshift.toml")
    begins = np.argmax(r["target_gear"] == 2)
    assert 3.6 * r["vehicle_speed"][begins] == approx(15, abs=0.3)


def test_a_loader_leaves_first_gear_and_makes_its_speed():
    r = drive(CARS / "loader-cycle.csv", model=CARS / "loader.toml")
    for seconds, kmh in ((6, 9), (17, -9), (24, 9), (34, -9)):
        leg = (r["time"] > seconds - 2) & (r["time"] < seconds)
        assert (3.6 * r["vehicle_speed"][leg] / kmh).max() > 0.97
    assert {-2, -1, 1, 2} <= set(r["gear"])


def turbine_torque(machine, turbine):
    """At full pedal, from the file's tables. The governor cuts the fuel over the last 5 %."""
    converter, car = machine["converters"]["tc"], machine["EngineVehicle"]

    def table(rows, speed):
        return np.interp(speed / RPM, [float(w.split()[0]) for w, _ in rows], [x for _, x in rows])

    def taken(pump):
        capacity = np.interp(turbine / pump, converter["speed_ratio"], converter["mp1000"])
        return capacity * (pump / (1000 * RPM)) ** 2

    def spare(pump):
        fuel, drag = min(20 * (1 - pump / limit), 1), -table(car["engine_drag"], pump)
        return fuel * (table(car["full_load"], pump) + drag) - drag - taken(pump)

    limit = 2100 * RPM / 0.95
    pump = brentq(spare, turbine, limit)
    return taken(pump) * np.interp(
        turbine / pump, converter["speed_ratio"], converter["torque_ratio"]
    )


@pytest.mark.parametrize("seed", range(6))
def test_behind_any_converter_full_pedal_shifts_up_where_the_next_gear_pulls_as_hard(
    seed, tmp_path, capsys
):
    rng, text = np.random.default_rng(seed), (CARS / "loader.toml").read_text()
    size, steps = rng.uniform(0.5, 1.6), rng.uniform(1.4, 2.2, 3)
    ratios = (0.64 * np.append(np.cumprod(steps)[::-1], 1)).tolist()
    for old, new in zip((4.15, 2.09, 1.07), ratios, strict=False):
        text = text.replace(f"ratio = {old},", f"ratio = {new},")
    usual = template(CARS / "loader.toml")["converters"]["tc"]["mp1000"]
    text = text.replace(str(usual), str([size * x for x in usual]))
    (file := tmp_path / "machine.toml").write_text(text)
    main(["inspect", str(file)])
    printed = capsys.readouterr().out
    lines, machine = (
        tomli.loads(printed[printed.index("[schedule]") :])["schedule"],
        tomli.loads(text),
    )
    for gear, (low, high) in enumerate(pairwise(ratios), 1):
        speeds = [float(x.split()[0]) / 3.6 * 23 / 0.75 for x in lines["up"][str(gear)]]
        before, after = (x * turbine_torque(machine, x * max(speeds)) for x in (low, high))
        assert before == approx(after, rel=0.04)
