"""Curves, maps and the battery at steady points, against SciPy's interpolation and algebra."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import RegularGridInterpolator

from cars import RPM
from loads import Bench, hybrid
from powershift_fmu import PowershiftError

FULL_LOAD = [["600 rpm", 120], ["2000 rpm", 300], ["5000 rpm", 260]]
DRAG = [[0, -20], [600, -50]]


def random_map(rng, speeds, torques, values):
    """Return a map on uneven axes, and SciPy's interpolation of it."""
    x, y = (np.sort([*ends, *rng.uniform(*ends, 5)]) for ends in (speeds, torques))
    z = values(*np.meshgrid(x, y)) * rng.uniform(0.95, 1, (7, 7))
    inline = {"speed": x.tolist(), "torque": y.tolist(), "values": z.tolist()}
    return inline, RegularGridInterpolator((x, y), z.T)


def engine(**keys):
    return Bench({f"EngineVehicle.{key}": x for key, x in keys.items()})


def electric(battery=(), **keys):
    pack = {f"battery.{key}": x for key, x in dict(battery).items()}
    return Bench({f"ElectricVehicle.{key}": x for key, x in ({"mass": 1500} | keys).items()} | pack)


@pytest.mark.parametrize("seed", range(3))
def test_the_torque_and_the_fuel_are_those_of_the_curves_and_the_map(seed):
    rng = np.random.default_rng(seed)
    fuel, expected = random_map(rng, (50, 600), (-60, 320), lambda w, T: w * (T + 70) / 15e6)
    bench = engine(full_load=FULL_LOAD, engine_drag=DRAG, fuel_map=fuel, accessory_power="1.5 kW")
    for w, pedal in [(5000 * RPM, 1), *rng.uniform((110, 0.02), (520, 1), (20, 2))]:
        full, drag = np.interp(w / RPM, [600, 2000, 5000], [120, 300, 260]), -20 - w / 20
        torque = drag + pedal * (full - drag)
        bench.start(w1=w, throttle=pedal)
        now = bench.step(0.01)
        assert (now["M1"], now["most_torque"]) == approx((torque - 1500 / w, full - 1500 / w))
        assert bench.load.full_load(w) == approx(full - 1500 / w)
        assert (now["fuel_rate"], 100 * now["fuel"]) == approx([*expected([(w, torque)])] * 2, 1e-9)


def test_the_generic_map_is_the_documented_willans_line():
    now = engine(peak_torque=560).start(w1=3250 * RPM, follows_request=1, torque_request=200)
    assert now["fuel_rate"] == approx((200 + 0.09 * 560) * 3250 * RPM / (0.4 * 43e6))


def test_the_fuel_is_cut_in_the_overrun_and_flows_at_idle():
    bench = engine(accessory_power=800)
    bench.start(w1=300, throttle=0.5)
    bench.step(0.01)
    assert bench.step(0.01, throttle=0)["fuel_rate"] > 0
    assert bench.settle()["fuel_rate"] == 0
    idling = bench.settle(w1=800 * RPM)
    assert (idling["M1"], idling["engine_torque"]) == approx((0, 800 / (800 * RPM)), abs=1e-6)
    assert idling["fuel_rate"] > 0


def test_vectos_engine_burns_what_its_file_says(shared_data):
    curves, points = (shared_data(f"vecto/40t_Long_Haul_Truck.{x}") for x in ("vfld", "vmap"))
    bench = engine(
        full_load={"file": curves, "column": "Mfull"}, idle_speed="560 rpm", fuel_map=points,
        engine_drag={"file": curves, "column": "Mdrag"},
    )  # fmt: skip
    rows = np.genfromtxt(points, delimiter=",", skip_header=1, encoding="utf-8-sig")
    for rpm, torque, flow in rows[(rows[:, 0] >= 800) & (rows[:, 1] >= 0)]:
        now = bench.start(w1=rpm * RPM, follows_request=1, torque_request=torque)
        assert 3.6e6 * now["fuel_rate"] == approx(flow, rel=1e-3)


@pytest.mark.parametrize("quadrants", [1, 2, 4])
def test_the_batterys_power_is_that_of_the_map(quadrants):
    rng = np.random.default_rng(quadrants)
    speeds, torques = (-500 * (quadrants == 4), 500), (-250 * (quadrants > 1), 250)
    grid, expected = random_map(rng, speeds, torques, lambda w, T: 2000 * (1 + (w + T) / 1e4))
    pack = {"voltage": [[0, 300], [1, 400]], "resistance": 0.1, "start_charge": "50 %"}
    bench = electric(pack, accessory_power=300, loss_map=grid)
    for w, torque in rng.uniform((-480, -250), (480, 250), (20, 2)):
        mirrored = {1: (abs(w), abs(torque)), 2: (abs(w), torque * np.sign(w)), 4: (w, torque)}
        power = w * torque + expected(mirrored[quadrants])
        bench.start(w1=w, follows_request=1, torque_request=torque)
        now = bench.step(0.01)
        volts, amperes = now["battery.voltage"], now["battery.current"]
        assert (volts * amperes, volts) == approx((power + 300, 350 - 0.1 * amperes), 1e-9)
        assert now["battery_energy"] == approx(0.01 * 350 * amperes)


def test_a_motors_curve_replaces_its_peaks():
    bench = electric(full_load=[[0, 400], [300, 400], [900, 100]])
    torques = [bench.start(w1=w, throttle=1)["M1"] for w in (0, 600, 900, 950)]
    assert torques == approx([400, 250, 100, 0])


@pytest.mark.parametrize("capacity", ["10 Ah", "3.5 kWh"])
def test_the_charge_counts_the_current(capacity):
    bench = electric({"capacity": capacity, "voltage": [[0, 300], [1, 400]], "resistance": 0.2})
    bench.start(w1=300, throttle=0.5)
    coulombs = sum(0.01 * bench.step(0.01)["battery.current"] for _ in range(100))
    assert bench["battery.charge"] == approx(0.8 - coulombs / 36000, 1e-12)


@pytest.mark.parametrize(
    ("pack", "out", "back"),
    [
        ({"max_power": "30 kW"}, 30e3, -30e3),
        ({"voltage": 200, "resistance": 0.5, "max_power": 45e3}, 200**2 / (4 * 0.5), -45e3),
        ({"start_charge": 0, "max_power": 45e3}, 0, -45e3),
        ({"start_charge": 1, "max_power": 45e3}, 45e3, 0),
    ],
)
def test_the_battery_limits_the_torque(pack, out, back):
    loss = {"speed": [0, 900], "torque": [0, 100, 400], "values": [[0, 0], [900] * 2, [12e3] * 2]}
    bench = electric(pack, loss_map=loss)
    for request, power, end in ((999, out, "most_torque"), (-999, back, "least_torque")):
        now = bench.start(w1=400, follows_request=1, torque_request=request)
        taken = 400 * now["M1"] + np.interp(abs(now["M1"]), [0, 100, 400], [0, 900, 12e3])
        assert (taken, now[end]) == (approx(power, abs=0.01), approx(now["M1"]))
        assert now["battery.limiting"]


def test_with_a_full_battery_the_friction_brake_takes_over():
    bench = electric({"start_charge": 1}, rolling_resistance=0)
    bench.start(w1=300, w2=100, brake=0.2)
    assert (bench.step(0.001)["M1"], bench["friction_force"]) == approx((0, 2400))


def test_two_motors_never_pass_the_batterys_limits_and_may_feed_each_other():
    motors = {"motor": {}, "generator": {"shaft": "engine", "torque_lag": 0.1}}
    pack = {"max_power": "10 kW", "capacity": "20 kJ", "resistance": 0.3}
    bench, rng = Bench(model=hybrid(motors=motors, battery=pack)), np.random.default_rng(1)
    bench.start(**{"motor.speed": 300, "generator.speed": 300})
    charges = []
    for lean in (150, -150) * 3:
        for motor, generator in rng.uniform(lean - 300, lean + 300, (10, 2)):
            for _ in range(30):
                now = bench.step(0.01, **{"motor.request": motor, "generator.request": generator})
                assert abs(now["motor.power"] + now["generator.power"]) <= 10e3 + 1e-6
                charges.append(now["battery.charge"])
                assert now["battery_energy"] == approx(20e3 * (0.8 - charges[-1]), abs=1e-6)
    assert min(charges) < 0.2 < 0.8 < max(charges)
    now = bench.settle(**{"motor.request": 100, "generator.request": -120})
    assert (now["motor.torque"], now["generator.torque"]) == approx((100, -120), rel=1e-3)


def test_the_battery_feeds_the_accessories_while_the_engine_is_off():
    tables = {"motors": {"motor": {"efficiency": 1}}, "EngineVehicle": {"accessory_power": 700}}
    bench = Bench(model=hybrid(battery={"voltage": "350 V"}, **tables))
    assert bench.start(w1=200)["battery.current"] == 0
    assert bench.step(0.01, ignition=0)["battery.current"] == approx(2)


def square(*values, **more):
    return {"speed": [100, 200], "torque": [50, 100], "values": [values[:2], values[2:]]} | more


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("EngineVehicle.fuel_map", square(1, 1, 1, 0.7, unit="g/s"), "200 rad/s and 100 N.m.*66%"),
        ("EngineVehicle.fuel_map", square(1, -1, 1, 2, unit="g/s"), "must not be negative"),
        ("EngineVehicle.fuel_map", "nowhere.csv", "fuel_map: cannot read nowhere.csv"),
        ("EngineVehicle.fuel_map", 3, "EngineVehicle.fuel_map: "),
        ("EngineVehicle.full_load", [[90, 0], [200, 90]], "no torque at the idle_speed"),
        ("EngineVehicle.engine_drag", [[0, 5], ["900 rpm", -30]], "one sign"),
        ("ElectricVehicle.efficiency_map", square(90, 91, 92, 93), 'add unit = "%"'),
        ("ElectricVehicle.efficiency_map", square(0.9, 0, 0.9, 0.9), "leave a cell"),
        ("ElectricVehicle.loss_map", square(5, 5, -5, 5), "at 100 rad/s and 100 N.m, a loss"),
        ("ElectricVehicle.fuel_map", square(1, 1, 1, 1), "no parameter or input"),
        ("battery.voltage", [[0, 300], [100, 400]], "from 0 to 1"),
        ("battery.voltage", "-3e2", "must be a finite number > 0"),
        ("battery.voltage", "400V.csv", "cannot read 400V.csv"),
        ("battery", {"voltage": 400}, "set each of its keys"),
    ],
)  # fmt: skip
def test_tables_that_no_real_source_has(name, value, message):
    with pytest.raises(PowershiftError, match=message):
        Bench({name: value} | ({"ElectricVehicle.mass": 900} if "battery" in name else {}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"EngineVehicle.full_load": FULL_LOAD, "EngineVehicle.peak_torque": 9}, "no effect"),
        ({"EngineVehicle.road_load_a": 99, "EngineVehicle.drag_area": 1}, "no effect"),
        ({"EngineVehicle.fuel_map": square(900, 900, 900, 900, unit="g/s")}, "efficient at best"),
        ({"ElectricVehicle.mass": 900, "battery.capacity": 60}, '"60 kWh" or "60 Ah"'),
    ],
)
def test_settings_that_are_likely_a_slip(settings, message):
    with pytest.warns(UserWarning, match=message):
        Bench(settings)
