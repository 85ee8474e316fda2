"""Awkward files, from the command line to the result."""

import shlex
import shutil
from math import pi
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from pytest import approx

from powershift_fmu import PowershiftError, drive
from powershift_fmu.cli import main

FILES = Path(__file__).parent / "files"
NO_TIME = 'cosim no-time.mat --period 1s --column "speed [m/s]=speed_vector"'


@pytest.fixture
def powershift(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))
    return lambda command: (main(shlex.split(f"{command} --output o.parquet")), *capfd.readouterr())


def result():
    return {name: np.array(y) for name, y in pq.read_table("o.parquet").to_pydict().items()}


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize(
    ("command", "seconds", "signal", "largest"),
    [
        ("simulate torque-named-T_s.csv", 2, "Kca", 80),
        ("simulate notes.xlsx", 2, "M1", 200),
        ("simulate notes.csv", 2, "M1", 200),
        ("simulate midnight.xlsx", 2, "M1", 1),
        ("cosim workspace.mat", 10, "target_speed", 30 / 3.6),
        ("cosim percent.xlsx", 10, "grade", 0.05),
        ("cosim index.parquet", 4, "target_speed", 20 / 3.6),
        ("cosim epa-quoted.txt", 9, "target_speed", 4.4704),
        ("cosim two-speeds.csv --column speed=WheelBasedVehicleSpeed", 5, "target_speed", 20 / 3.6),
        ("cosim modelica-result.mat --column speed=car.v", 5, "target_speed", 10),
        (NO_TIME, 6, "target_speed", 3),
    ],
)
def test_runs(powershift, command, seconds, signal, largest):
    status, _, err = powershift(command)
    assert (status, err) == (0, "")
    run = result()
    assert (np.ptp(run["time"]), run[signal].max()) == approx((seconds, largest))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate formulas.xlsx", "row 4, column 1 (time): its formula has no saved value"),
        ("cosim two-speeds.csv", "is it 'WheelBasedVehicleSpeed'?"),
    ],
)
def test_refusals(powershift, command, message):
    status, _, err = powershift(command)
    assert status == 2
    assert message in err


@pytest.mark.soak
@pytest.mark.parametrize(
    "command",
    [
        NO_TIME,
        "simulate notes.csv --period 250ms --columns=-,-,M1,M2,Kca,Kcb",
        "simulate notes.csv --period 250ms --columns=-,-,M1,M2,Kca,Kcb --continuous",
    ],
)
def test_the_record_repeats_the_period(powershift, command):
    assert powershift(command)[0] == 0
    first = result()
    assert first["time"][-1] == (6 if command == NO_TIME else 0.75)
    Path("o.parquet.toml").rename("run.toml")
    assert powershift(" ".join([*command.split()[:2], "--parameters run.toml"]))[0] == 0
    np.testing.assert_equal(result(), first)


def test_the_output_shaft_follows_a_cycle_of_its_speed(powershift):
    car = "--set EngineVehicle.final_drive=5 --set EngineVehicle.wheel_radius=0.3"
    status, out, _ = powershift(f'cosim shaft-speed.csv --column "speed [rpm]=tailshaft_rpm" {car}')
    assert status == 0
    assert "output shaft, where 1000 rpm is 22.6 km/h" in " ".join(out.split())
    run = result()
    assert run["target_speed"][-1] == approx(30 * pi * 0.3 / 5)
    assert run["w2"][-1] == approx(30 * pi, rel=0.02)


def test_a_shaft_speed_must_be_chosen():
    cycle = {"time": [0, 1], "speed [rad/s]": [0, 10]}
    with pytest.raises(PowershiftError, match=r"unknown unit 'rad/s'.*output shaft"):
        drive(cycle)
    car = {"EngineVehicle.final_drive": 4, "EngineVehicle.wheel_radius": 0.4}
    assert drive(cycle, car, column={"speed": 2})["target_speed"][-1] == approx(1)
