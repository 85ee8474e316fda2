"""The tables of `[shifts]`, and the limit on a clutch's pressure."""

import json

import numpy as np
import pytest
import tomli
from fmpy import read_model_description
from fmpy.validation import validate_fmu
from pytest import approx

from cars import RPM, drive
from fleet import SIX_SPEED, template
from powershift_fmu import PowershiftError, build, sweep_drives
from powershift_fmu.cli import main
from powershift_fmu.design.control.plant import Plant
from powershift_fmu.driving.showing.summary import shift_table
from requested_shifts import (
    BAR,
    LOADER,
    heat_of,
    requested,
    slipping_time,
    time_in_phase,
)
from support import bits, instance

pytestmark = pytest.mark.filterwarnings("ignore:.*at a speed ratio of 1")

UPSHIFT = requested(2, 3, speed=8, throttle=0.6, at=4)
KICKDOWN = requested(4, 2, speed=16, throttle=1, before=0.15)
TWO_SPEED = "hydraulic-two-speed"
ONE_TWO = requested(1, 2, speed=14, throttle=0.5)
TABLE = """
[shifts.2-3]
torque = [0, 150, 350]
torque_phase_time = "180 ms"
inertia_phase_time = ["0.5 s", "0.4 s", "0.35 s"]
trim_share = [0, 0.5, 1]
fill_pressure = "3.5 bar"
fill_time = "120 ms"
"""


def six_speed(**shifts):
    return tomli.loads(SIX_SPEED.read_text()) | {"shifts": shifts}


def calibrated(shift, **keys):
    return {f"shifts.{shift}.{key}": value for key, value in keys.items()}


@pytest.mark.parametrize("time", [0.2, 0.4, 0.9])
@pytest.mark.parametrize(("cycle", "shift"), [(UPSHIFT, "2-3"), (KICKDOWN, "4-2")])
def test_a_given_inertia_phase_is_met(cycle, shift, time):
    model = six_speed(**{name: {"inertia_phase_time": time} for name in ("2-3", "4-2")})
    r = drive(cycle, model=model, step=0.005)
    assert time_in_phase(r, 3) == approx(time, rel=0.1)
    assert slipping_time(r) == approx(time, rel=0.1)
    assert [s.limit for s in r.shifts] == [""]


@pytest.mark.soak
@pytest.mark.parametrize("time", [None, 0.4, 1.0])
def test_the_loaders_upshift_follows_its_calibration(time):
    settings = {"schedule.pedal": [0], "schedule.up.1": ["5.5 km/h"], "schedule.up.2": ["20 km/h"]}
    settings |= calibrated("1-2", inertia_phase_time=time)
    r = drive({"time": [0, 3], "throttle": 1, "brake": 0}, settings, model=LOADER)
    assert r.shifts[0].completed
    assert r.shifts[0].duration < 1 + (time or 0.8)
    assert not time or time_in_phase(r, 3) == approx(time, rel=0.1)


@pytest.mark.soak
@pytest.mark.parametrize("time", [0.5, 1.0])
def test_a_reversal_behind_a_converter_follows_its_table(time):
    cycle = {"time": [0, 1, 3, 6], "speed": [1, 1, -1, -1]}
    r = drive(cycle, calibrated("1-R", inertia_phase_time=time), model=LOADER)
    assert r["gear"][-1] == -1
    slipping = (r["phase"] == 3) & (r["KR.locked"] == 0)
    assert 0.01 * np.count_nonzero(slipping) == approx(time, rel=0.1)


@pytest.mark.soak
@pytest.mark.parametrize(("time", "limit"), [(0.3, "response"), (0.55, ""), (1.5, "")])
def test_an_interrupted_shift_takes_the_torque_out_in_its_given_time(time, limit):
    cycle = requested(7, 8, speed=7, throttle=0.6, lasting=4)
    r = drive(cycle, calibrated("7-8", torque_phase_time=time), model="truck")
    rows = r["phase"] == 6
    left = r["M1"][rows] / r["M1"][rows][0]
    taken = 0.01 * np.count_nonzero((left < 0.9) & (left > 0.1)) / 0.8
    assert taken > 1.1 * time if limit else taken == approx(time, rel=0.1)
    assert r.shifts[0].limit == limit
    assert r["gear"][-1] == 8


@pytest.mark.parametrize("time", [0.1, 0.35])
def test_a_given_torque_phase_is_the_time_in_which_the_load_changes_over(time):
    r = drive(ONE_TWO, calibrated("1-2", torque_phase_time=time), model=TWO_SPEED, step=0.002)
    share = (r["high.torque"] / r["M1"])[1:]
    begins, ends = (r["time"][np.argmax(share > x)] for x in (0.1, 0.9))
    assert (ends - begins) / 0.8 == approx(time, rel=0.1)


@pytest.mark.parametrize("throttle", [0.1, 0.5, 1])
def test_the_values_are_linear_over_the_load_and_level_beyond_it(throttle):
    loads, times = [50, 150, 200], [0.9, 0.5, 0.3]
    settings = calibrated("1-2", torque=loads, inertia_phase_time=times)
    r = drive(requested(1, 2, speed=14, throttle=throttle), settings, model=TWO_SPEED)
    load = r["M1"][np.argmax(r["target_gear"] == 2)]
    assert time_in_phase(r, 3) == approx(np.interp(load, loads, times), rel=0.06)


def test_a_table_over_the_load_gives_the_same_bits_in_the_python_fmus():
    settings = calibrated("1-2", torque=[0, 300], inertia_phase_time=[0.5, 0.3])
    cycle = requested(1, 2, speed=14, throttle=0.5, at=0.1, lasting=1)
    packed = drive(cycle, settings, model=TWO_SPEED, native=False)
    assert bits(packed["high.heat"]) == bits(drive(cycle, settings, model=TWO_SPEED)["high.heat"])
    assert packed["gear"][-1] == 2


def test_a_tip_in_takes_the_values_of_the_load_that_is_coming():
    settings = calibrated("2-1", torque=[50, 200], inertia_phase_time=[1.0, 0.4])
    r = drive(requested(2, 1, speed=16, throttle=1, before=0.15), settings, model=TWO_SPEED)
    assert time_in_phase(r, 3) == approx(0.4, rel=0.1)


def test_the_trim_spares_the_clutch_the_inputs_energy():
    none, whole = (drive(ONE_TWO, calibrated("1-2", trim_share=x), model=TWO_SPEED) for x in (0, 1))
    row = np.argmax(none["phase"] == 3)
    slip = none["input.speed"][row] - 2 * none["output.speed"][row]
    assert not none["torque_trim"].any()
    assert heat_of(none) - heat_of(whole) == approx(0.5 * 0.1 * slip**2, rel=0.2)


def test_a_fill_pulse_is_plain_and_the_torque_phase_follows_it():
    r = drive(UPSHIFT, model=six_speed(**tomli.loads(TABLE)["shifts"]))
    first = np.argmax(r["B.pressure"] > 0)
    assert r["B.pressure"][first : first + 12] == approx(3.5 * BAR)
    assert r["B.pressure"][first + 12] < 2 * BAR
    assert np.argmax(r["phase"] == 2) == first + 12


def test_a_pulse_that_is_too_short_flares_and_one_that_is_too_long_jolts():
    """At -20 degC and 5 bar the piston needs 2 * 0.75 s / (sqrt(4.2) + sqrt(3.8)) = 0.375 s."""
    cold = {"oil_temperature": "-20 degC", "shifts.1-2.fill_pressure": "5 bar"}
    right, short, long = (
        drive(ONE_TWO, cold | {"shifts.1-2.fill_time": time}, model=TWO_SPEED).shifts[0]
        for time in (0.37, 0.37 / 3, 0.37 * 1.5)
    )
    assert right.flare < RPM
    assert short.flare > 100 * RPM
    assert long.peak_jerk > 2 * right.peak_jerk


@pytest.mark.parametrize(
    ("model", "cycle", "settings", "limit"),
    [
        (TWO_SPEED, ONE_TWO, {"high.max_pressure": "5 bar"}, "max_pressure"),
        (TWO_SPEED, ONE_TWO, {"ShiftController.clamp_torque": 150}, "clamp_torque"),
        (TWO_SPEED, ONE_TWO, calibrated("1-2", torque_phase_time=0.01), "response"),
        ("four-speed", requested(2, 1, speed=7, throttle=0.3), {}, "input torque"),
    ],
)
def test_a_shift_that_misses_its_time_says_what_held_it(model, cycle, settings, limit):
    old, new = cycle["gear_request"][0], cycle["gear_request"][-1]
    times = calibrated(f"{old}-{new}", torque_phase_time=0.2, inertia_phase_time=0.15)
    r = drive(cycle, times | settings, model=model)
    assert [(s.completed, s.limit) for s in r.shifts] == [(True, limit)]
    assert limit == "response" or time_in_phase(r, 3) > 1.1 * 0.15
    assert shift_table(r).rows[0][-1] == limit


@pytest.mark.filterwarnings("error")
def test_a_clutch_that_is_too_small_slips_and_the_run_says_so():
    r = drive(ONE_TWO | {"time": [0, 1, 1, 5]}, {"high.max_pressure": "3.5 bar"}, model=TWO_SPEED)
    assert r["high.pressure"].max() == 3.5 * BAR
    assert r["high.torque"][-1] == approx(40 * (3.5 - 1.2))
    assert r["high.slip"][-1] > 10
    assert "Clutch high slips in gear 2" in r.problems[-1]
    assert "too small for its max_pressure of 3.5 bar" in r.problems[-1]


def test_a_command_above_30_bar_is_warned_of_unless_there_is_a_limit(recwarn):
    weak = {"B.gain": "30 N.m/bar"}
    r = drive(UPSHIFT, weak | {"B.max_pressure": "16 bar"}, model=SIX_SPEED)
    assert r["B.pressure"].max() == 16 * BAR
    assert (r["gear"][-1], r.problems, len(recwarn)) == (3, [], 0)
    with pytest.warns(UserWarning, match=r"B is commanded up to 58\.\d bar.*B\.max_pressure"):
        drive(UPSHIFT, weak, model=SIX_SPEED)


def test_one_entry_overrules_a_list_and_the_record_repeats_the_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "six.toml").write_text(SIX_SPEED.read_text() + TABLE)
    (tmp_path / "cycle.csv").write_text(
        "time,throttle,brake,start_speed [m/s],gear_request\n"
        "0,.6,0,12,2\n1,.6,0,12,2\n1,.6,0,12,3\n3,.6,0,12,3\n"
    )
    entry, whole = "shifts.2-3.inertia_phase_time.1=0.8 s", "shifts.2-3.trim_share=1, 1, 0.5"
    main(
        ["cosim", "cycle.csv", "--model=six.toml", "--set", entry, "--set", whole, "--output=a.csv"]
    )
    recorded = tomli.loads((tmp_path / "a.csv.toml").read_text())["shifts"]["2-3"]
    assert recorded["inertia_phase_time"] == [0.5, 0.8, 0.35]
    assert recorded["trim_share"] == [1, 1, 0.5]
    again = drive(None, "a.csv.toml")
    first = np.genfromtxt("a.csv", delimiter=",", names=True, deletechars="")
    column = next(name for name in first.dtype.names if name.startswith("B.heat"))
    assert again["B.heat"] == approx(first[column], rel=1e-9)
    by_name = drive("cycle.csv", again.parameters, model=SIX_SPEED)
    assert bits(by_name["B.heat"]) == bits(again["B.heat"])


@pytest.mark.usefixtures("compiler")
def test_a_sweep_of_the_values_uses_one_controller(monkeypatch):
    controllers, made = set(), Plant.__init__
    monkeypatch.setattr(
        Plant, "__init__", lambda *given: (made(*given), controllers.add(given[0].controller))[0]
    )
    settings = calibrated("1-2", torque=[0, 300], inertia_phase_time=[[0.3, 0.3], [0.6, 0.2]])
    settings["shifts.1-2.inertia_phase_time.1"] = [0.3, 0.6]
    runs = sweep_drives(ONE_TWO, settings, model=TWO_SPEED, signals=["phase"])
    assert [time_in_phase(r, 3) for r in runs] == approx([0.3, 0.6], rel=0.1)
    assert len(controllers) == 1


def test_the_values_are_parameters_of_the_controllers_fmu(tmp_path):
    shifts = {"1-2": {"torque": [0, 200], "inertia_phase_time": [0.7, 0.3]}}
    plain, path = (
        build(tmp_path / name, model=template(TWO_SPEED) | more)["HydraulicTwoSpeedController.fmu"]
        for name, more in (("plain", {}), ("calibrated", {"shifts": shifts}))
    )
    before, after = (
        {v.name: v.valueReference for v in read_model_description(str(x)).modelVariables}
        for x in (plain, path)
    )
    assert validate_fmu(str(path)) == []
    assert before.items() < after.items()
    with instance(path) as fmu, instance(plain) as other:
        assert fmu["shift_1_2.point_1.inertia_phase_time"] == 0.3
        assert fmu["shift_1_2.point_1.trim_share"] == -1
        other.start()
        with pytest.raises(Exception, match=r"SetFMUstate|DeSerializeFMUstate"):
            fmu.load(other.saved())


@pytest.mark.parametrize(
    ("model", "seconds"),
    [(SIX_SPEED, 14), pytest.param("dual-clutch", 14, marks=pytest.mark.soak)],
)
def test_the_printed_table_gives_nearly_the_same_shifts(model, seconds, tmp_path, capsys):
    main(["inspect", str(model)])
    printed = capsys.readouterr().out
    table = printed[printed.index("[shifts.") : printed.index("# The shift schedule")]
    (tmp_path / "pasted.toml").write_text(table)
    main(["inspect", str(model), "--json"])
    assert (
        json.loads(capsys.readouterr().out)["shifts"].keys() == tomli.loads(table)["shifts"].keys()
    )
    for throttle in (0.25, 0.7):
        cycle = {"time": [0, seconds], "throttle": throttle, "brake": 0}
        derived, pasted = (
            [s for s in drive(cycle, x, model=model).shifts if s.completed]
            for x in (None, tmp_path / "pasted.toml")
        )
        assert len(derived) > 1
        assert [s.duration for s in pasted] == approx([s.duration for s in derived], rel=0.1)
        assert [s.heat for s in pasted] == approx([s.heat for s in derived], rel=0.1)
        assert not any(s.limit for s in pasted)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"shifts.2-7.trim_share": 1}, r"shifts\.2-7 is no shift.* has R, 1, 2, 3, 4, 5, 6"),
        ({"shifts.2-2.trim_share": 1}, "two different gears"),
        ({"shifts.trim_share": 1}, "must name a shift and a key"),
        (calibrated("2-3", inertia_time=1), "no key 'inertia_time'.*inertia_phase_time"),
        (calibrated("2-3", trim_share=[0, 1]), "has 2 values, and torque is not given"),
        (calibrated("2-3", torque=[0, 1, 2], trim_share=[0, 1]), "2 values, and torque has 3"),
        (calibrated("2-3", torque=[100, 100]), r"2-3\.torque must rise"),
        (calibrated("2-3", torque=[]), "a list of 1 to 20"),
        (calibrated("2-3", trim_share=50), r"trim_share = 50.0 must be .* <= 1"),
        (calibrated("2-3", trim_share=True), "not true or false"),
        (calibrated("2-3", torque_phase_time=180), r"torque_phase_time = 180.0 must be .* <= 4"),
        (calibrated("2-3", inertia_phase_time=0), r"must be a finite number > 0"),
        (calibrated("2-3", inertia_phase_time="3 bar"), "is a pressure"),
        (calibrated("2-3", fill_time=0.1), "needs both fill_pressure and fill_time"),
        (calibrated("2-3", fill_time=0.1, fill_pressure=3.5), r"must exceed B\.kiss.*in Pa"),
        ({"shifts.2-3.trim_share.1": 1}, "its values count from 0 to 0"),
        ({"shifts.2-3.torque": [0, 9], "shifts.2-3.trim_share.1": 1}, r"share\.0 has no value"),
    ],
)
def test_a_wrong_table_is_refused(settings, message):
    with pytest.raises(PowershiftError, match=message):
        drive(UPSHIFT, settings, model=SIX_SPEED)


def test_a_pulse_needs_a_piston_and_a_shift_that_is_never_made_is_warned_of():
    with pytest.raises(PowershiftError, match="closes no hydraulic clutch"):
        drive(None, calibrated("1-2", fill_time=0.1, fill_pressure="3 bar"))
    with pytest.warns(UserWarning, match=r"shifts\.6-1 has no effect"):
        drive(
            {"time": [0, 0.1], "speed": 0},
            calibrated("6-1", trim_share=1),
            model=SIX_SPEED,
            native=False,
        )
