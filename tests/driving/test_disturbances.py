"""[disturbances]: what each passes on is worked out again, with NumPy, from the true signals."""

from math import pi
from typing import Annotated

import numpy as np
import pytest
import tomli
from pytest import approx

from launch_classes import Launch
from powershift_fmu import Block, Input, Output, PowershiftError, drive, sweep_drives
from powershift_fmu.cli import main
from powershift_fmu.export.native import library
from powershift_fmu.model.disturbance.disturbance import disturbance_model
from powershift_fmu.model.kit.model import Model
from same_drives import assert_same_signals
from support import bits

pytestmark = pytest.mark.usefixtures("compiler")

CYCLE = {"time": [0, 3], "speed": [2, 8]}
RPM = pi / 30
MODEL = "hydraulic-two-speed"


def settings(**disturbances):
    return {
        f"disturbances.{name}.{key}": value
        for name, keys in disturbances.items()
        for key, value in keys.items()
    }


def driven(cycle=CYCLE, step=None, controller=None, model=MODEL, **disturbances):
    given = settings(**disturbances)
    return drive(cycle, given, model=model, step=step, controller=controller, native=True)


def as_read(run, name):
    """The gearbox steps last, so the controller reads the row before."""
    return np.append(run[name][0], run[name][:-1])


EVERY_KIND = settings(
    speed={"signal": "w2", "noise": "3 rpm", "resolution": "1 rpm", "delay": "15 ms", "seed": 7},
    slip={"signal": "low.slip", "frozen": True, "start": 1, "stop": "1.2 s"},
    pedal={"signal": "throttle", "offset": "-0.5 %", "noise": "1 %"},
    lever={"signal": "gear_request", "value": 1, "start": 2},
    valve={"signal": "low.pressure", "gain": "90 %"},
)


@pytest.mark.parametrize(
    "model",
    [MODEL, *(pytest.param(x, marks=pytest.mark.soak) for x in (None, "truck", "parallel-hybrid"))],
)
def test_one_that_does_nothing_changes_no_number_on_any_wire(model):
    """So it adds no delay, and the start is the same."""
    plain = driven(model=model)
    ends = [end for wire in plain.wiring.items() if wire[1] for end in wire]
    names = dict.fromkeys(end.partition(".")[2] for end in ends if "ShiftController." in end)
    run = driven(model=model, **{f"d{k}": {"signal": name} for k, name in enumerate(names)})
    assert len(names) >= 10
    assert list(run) == [*plain, *(f"disturbances.d{k}" for k in range(len(names)))]
    for name, values in plain.items():
        assert run[name].tolist() == values.tolist(), name


def test_gain_offset_and_resolution_act_between_start_and_stop():
    keys = {"gain": 1.02, "offset": "5 rpm", "resolution": "2 rpm", "start": "1 s", "stop": 2}
    run = driven(sensor={"signal": "output.speed", **keys})
    true, acts = as_read(run, "output.speed"), (run["time"] > 1) & (run["time"] <= 2)
    disturbed = 2 * RPM * np.round((1.02 * true + 5 * RPM) / (2 * RPM))
    assert run["disturbances.sensor"] == approx(np.where(acts, disturbed, true), rel=1e-14)
    assert run.units["disturbances.sensor"] == "rad/s"


def test_the_times_are_those_of_the_cycle():
    late = {"time": [100, 102], "speed": [2, 6]}
    run = driven(late, cut={"signal": "throttle", "value": 0, "start": 101, "stop": 101.05})
    cut = run["time"][run["disturbances.cut"] != run["throttle"]]
    assert cut.tolist() == [101.01, 101.02, 101.03, 101.04, 101.05]
    with pytest.warns(UserWarning, match=r"disturbances\.cut never acts.* from 100 to 102 s"):
        driven(late, cut={"signal": "throttle", "value": 0, "start": 1, "stop": 2})


@pytest.mark.parametrize(
    ("delay", "step"),
    [
        (0.03, 0.01), (0.013, 0.01), (0.004, 0.01), (0.254, 0.001),
        pytest.param(0.2557, 0.001, marks=pytest.mark.soak),
    ],
)  # fmt: skip
def test_a_delay_need_not_be_a_multiple_of_the_step(delay, step):
    run = driven(step=step, late={"signal": "w1", "delay": delay})
    expected = np.interp(run["time"] - delay, run["time"], as_read(run, "input.speed"))
    assert run["disturbances.late"] == approx(expected, rel=1e-12)


def test_a_delay_that_starts_later_knows_the_time_before():
    run = driven(late={"signal": "throttle", "delay": 0.2, "start": 1})
    assert bits(run["disturbances.late"][:101]) == bits(run["throttle"][:101])
    assert bits(run["disturbances.late"][101:]) == bits(run["throttle"][81:-20])


def test_a_frozen_signal_keeps_its_last_value():
    run = driven(stuck={"signal": "w2", "frozen": "true", "start": 1, "stop": 2})
    expected = as_read(run, "output.speed")
    expected[101:201] = expected[100]
    assert bits(run["disturbances.stuck"]) == bits(expected)


def test_noise_has_its_deviation_and_differs_by_name_and_by_seed():
    keys = {"noise": "0.1 N.m"}
    runs = [
        driven(step=0.001, a={"signal": "M1", **keys, **seed}, b={"signal": "most_torque", **keys})
        for seed in ({}, {"seed": 1})
    ]
    (a, b), (other_a, other_b) = (
        (run["disturbances.a"] - run["M1"], run["disturbances.b"] - run["most_torque"])
        for run in runs
    )
    assert [a.std(), b.std()] == approx([0.1, 0.1], rel=4 / 6000**0.5)
    assert np.abs(np.corrcoef([a, b, other_a]) - np.eye(3)).max() < 4 / 3000**0.5
    assert other_b == approx(b, abs=1e-12)
    assert a[0] == 0


def test_only_the_controller_gets_a_disturbed_pedal_and_within_its_range():
    run = driven(pedal={"signal": "throttle", "noise": 0.5})
    assert (run["disturbances.pedal"].min(), run["disturbances.pedal"].max()) == (0, 1)
    assert run.wiring["EngineVehicle.throttle"] == "Driver.throttle"
    assert np.median(np.abs(np.diff(run["throttle"]))) < 0.02


def test_a_dead_valve_opens_the_clutch_though_the_controller_commands_it():
    run = driven(valve={"signal": "low.pressure", "value": "0 bar", "start": 1})
    assert run["low.capacity"][100] > 50
    assert run["low.capacity"][130:].max() == 0
    assert run["low.pressure"][130] > 1.2e5
    assert run.on_target < 0.9


def test_several_on_one_wire_act_in_their_order():
    twice, more = {"signal": "throttle", "gain": 0.5}, {"signal": "throttle", "offset": 0.1}
    run = driven(first=twice, second=more)
    assert run["disturbances.second"] == approx(0.5 * run["throttle"] + 0.1)
    assert run.wiring["ShiftController.throttle"] == "Disturbance second.passed_on"
    run = driven(first=more, second=twice)
    assert run["disturbances.second"] == approx(0.5 * np.minimum(run["throttle"] + 0.1, 1))


class Echo(Launch):
    """Gives back what it reads."""

    is_locked: Annotated[bool, Input(name="locked_a")] = False
    request: Annotated[int, Input(name="gear_request")] = 0
    heat: Annotated[float, Input("K", name="temperature_a")] = 0.0
    saw_locked: Annotated[bool, Output()] = False
    saw_request: Annotated[int, Output()] = 0
    saw_heat: Annotated[float, Output("K")] = 0.0

    def step(self, Ts):
        super().step(Ts)
        self.saw_locked, self.saw_request, self.saw_heat = self.is_locked, self.request, self.heat


def test_a_class_with_an_integer_a_boolean_and_a_temperature():
    cycle = {"time": [0, 1, 2], "speed": [2, 4, 6], "gear_request": [1, 3, 3]}
    given = settings(
        switch={"signal": "locked_a", "gain": -1, "offset": 1},
        lever={"signal": "gear_request", "delay": "27 ms", "gain": 1.2},
        probe={"signal": "temperature_a", "offset": "9 degF", "stop": 1},
        short={"signal": "temperature_a", "value": "100 degC", "start": 1},
        valve={"signal": "Kca", "gain": 0.5},
    )
    run = drive(cycle, given, controller=Echo, native=True)
    assert run["saw_locked"][1:].tolist() == (~run["locked_a"][:-1]).tolist()
    assert run["saw_request"][3:].tolist() == [{1: 1, 3: 4}[x] for x in run["gear_request"][:-3]]
    assert run["saw_heat"][1:101] == approx(run["temperature_a"][:100] + 5)
    assert run["saw_heat"][101:] == approx(373.15)
    assert run["capacity_a"][1:] == approx(0.5 * run["Kca"][1:])
    kinds = [run[f"disturbances.{name}"].dtype.kind for name in ("switch", "lever", "probe")]
    assert kinds == ["b", "i", "f"]
    assert_same_signals(run, drive(cycle, given, controller=Echo))


def test_a_block_in_its_own_units():
    seen = []

    def control(time, step, inputs):
        seen.append(inputs["w1"])
        return {"low.pressure": 3.0}

    block = Block(control, {"w1": "rpm"}, {"low.pressure": "bar"})
    given = settings(
        sensor={"signal": "w1", "offset": "30 rpm"}, valve={"signal": "low.pressure", "offset": 5e4}
    )
    run = drive(CYCLE, given, model=MODEL, controller=block)
    assert seen == approx(run["input.speed"][:-1] / RPM + 30)
    assert run["low.capacity"][-1] == approx(40 * (3 + 0.5 - 1.2))


def test_an_fmu_as_the_controller(built):
    given = settings(
        pedal={"signal": "throttle", "noise": 0.3},
        lever={"signal": "gear_request", "value": 2, "start": 2},
        valve={"signal": "Kca", "delay": 0.02},
    )
    run = drive(CYCLE, given, controller=built("ShiftController"))
    assert_same_signals(run, drive(CYCLE, given, native=True))


def test_python_and_c_give_equal_bits():
    run = drive(CYCLE, EVERY_KIND, model=MODEL, native=True)
    assert_same_signals(run, drive(CYCLE, EVERY_KIND, model=MODEL))
    assert bits(run["input.speed"]) != bits(driven()["input.speed"])


def test_a_sweep_equals_its_drives_and_compiles_nothing_more():
    drive(CYCLE, EVERY_KIND, model=MODEL, native=True)
    compiled = len(library._binaries)
    varied = settings(
        speed={"noise": [0, "3 rpm", "9 rpm"], "delay": [0, 0.4, "2 ms"], "seed": np.arange(3)},
        lever={"value": [None, 1, 2]},
        slip={"signal": [None, "low.slip", "w1"]},
    )
    runs = sweep_drives(CYCLE, EVERY_KIND | varied, model=MODEL, signals="gear,disturbances.speed")
    for k, run in enumerate(runs):
        one = {name: values[k] for name, values in varied.items()}
        alone = drive(CYCLE, EVERY_KIND | one, model=MODEL, native=True)
        assert_same_signals(run, alone)
        assert (run.problems, run.parameters) == (alone.problems, alone.parameters)
    assert len(library._binaries) == compiled


@pytest.mark.soak
def test_the_command_records_them_and_repeats(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cycle.csv").write_text("time,speed [m/s]\n0,2\n3,8\n")
    (tmp_path / "faults.toml").write_text(
        '[disturbances]\nsensor = { signal = "w2", noise = "3 rpm", delay = "10 ms" }\n'
        '[actual]\nlow.gain = "46 N.m/bar"\n'
    )
    first = f"cosim cycle.csv --model {MODEL} --parameters faults.toml --native --output a.csv"
    main([*first.split(), "--set", "disturbances.sensor.seed=5", "--report", "a.html"])
    main(["cosim", "--parameters", "a.csv.toml", "--native", "--output", "b.csv"])
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
    record = tomli.loads((tmp_path / "a.csv.toml").read_text())
    sensor = {"signal": "w2", "noise": approx(3 * RPM), "delay": 0.01, "seed": 5}
    assert record["disturbances"] == {"sensor": sensor}
    assert "Disturbed" in capsys.readouterr().out
    assert "passed on" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_parallel_stepping_says_that_they_add_a_step():
    given = settings(pedal={"signal": "throttle"})
    with pytest.warns(UserWarning, match="one more step"):
        run = drive(CYCLE, given, model=MODEL, native=True, parallel=True)
    assert bits(run["disturbances.pedal"]) == bits(as_read(run, "throttle"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"signal": "low.slp"}, r"carries 'low\.slp'; did you mean 'low\.slip'.* w1, w2, "),
        ({"signal": "fuel"}, r"no wire to or from ShiftController carries 'fuel'\. Its signals"),
        ({"signal": "gear_ratio"}, "no wire"),  # a drive holds that input of an engine's load
        ({"noise": 1}, "lacks the key signal"),
        ({"signal": "w1", "nois": 1}, "no key 'nois'; did you mean 'noise'"),
        ({"signal": "w1", "noise": "3 bar"}, r"d\.noise = '3 bar' is a pressure; it must be"),
        ({"signal": "w1", "noise": -1}, r"d\.noise = -1\.0 must be a finite number >= 0"),
        ({"signal": "w1", "offset": "nan"}, r"d\.offset = nan must be a finite number"),
        ({"signal": "w1", "seed": 1.5}, r"d\.seed = 1\.5 must be a whole number"),
        ({"signal": "w1", "delay": 50}, r"too long: at a step of 0\.01 s, the limit is 40\.94 s"),
        ({"signal": "w1", "start": 2, "stop": 1}, "stops at 1 s, before it starts"),
        ({"signal": "w1", "value": 0, "frozen": True}, "both value and frozen"),
        ({"signal": "throttle", "value": 2}, "throttle is at most 1"),
        ({"signal": "gear_request", "value": 1.5}, "gear_request is a whole number"),
        ({"signal": {"noise": 1}}, "is a table: set each of its keys"),
        ({"signal": "w1", "more.noise": 1}, "whose name is one word"),
    ],
)  # fmt: skip
def test_mistakes_are_named(keys, message):
    with pytest.raises(PowershiftError, match=message):
        driven(d=keys)


def test_no_thread_of_a_sweep_can_see_its_ports_before_they_have_the_signals_unit():
    """The first value that a model keeps of its variables must be the final one."""
    _, inputs, _ = Model.variables.func(disturbance_model(float, "rad/s", 256))
    assert [v.quantity.unit for v in inputs] == ["rad/s", "s"]
