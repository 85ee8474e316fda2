"""The gearbox stands open here, so w1 stays at its start of 1000 rpm."""

import re
from pathlib import Path

import pytest

OPEN = "--set M2=0 --set Kca=0 --set Kcb=0"
TIMED, UNTIMED = "time,M1\n0,0\n1,0\n", "M1\n0\n0\n"


@pytest.mark.parametrize(
    ("inputs", "log", "options"),
    [
        (TIMED, "time,w1 [rpm]\n0,1000\n1,1004\n", ""),
        (TIMED, "clock,n\n0,1000\n1000,1004\n", '--column "time [ms]=clock" --column "w1 [rpm]=n"'),
        (TIMED, "w1 [rpm]\n1000\n1000\n1004\n", "--period 0.5"),
        (UNTIMED, "time,w1 [rpm]\n0,1000\n1,1004\n", "--period 1"),
        (UNTIMED, "w1 [rpm]\n1000\n1004\n", "--period 1"),
        ("time,x\n0,0\n1,0\n", "time,n [rpm]\n1,1004\n", "--column M1=x --column w1=n"),
        ("0,0,1000\n1,0,1004\n", None, '--columns "time,M1,w1 [rpm]"'),
    ],
)
def test_each_table_gets_the_options_that_it_needs(powershift, inputs, log, options):
    Path("in.csv").write_text(inputs)
    if log:
        Path("log.csv").write_text(log)
    compared = "log.csv" if log else "in.csv"
    status, out, err = powershift(f"simulate in.csv {OPEN} --compare {compared} {options}")
    assert (status, err) == (0, "")
    assert "At 1 s" in out
    assert re.search(r"w1 +rpm +\S+ +\S+ +4 +1\.000", out)


@pytest.mark.soak
def test_a_drive_beside_an_earlier_one(powershift):
    Path("cycle.csv").write_text("time,speed [m/s]\n0,0\n2,3\n")
    assert powershift("cosim cycle.csv --output old.csv")[0] == 0
    status, out, _ = powershift("cosim cycle.csv --compare old.csv --report run.html")
    assert status == 0
    assert re.search(r"vehicle_speed +km/h +0 +0 +0", out)
    assert "input_sha256" in Path("run.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--report run.txt", "should end in .html"),
        ("--compare absent.csv", "cannot read absent.csv"),
        ("--compare in_result.csv", "would replace the input"),
    ],
)
def test_a_mistake_is_found_before_the_run(powershift, options, message):
    status, _, err = powershift(f"simulate in.csv {options}")
    assert status == 2
    assert message in err
    assert not Path("in_result.csv").exists()


def test_a_bad_table_loses_no_run(powershift):
    Path("log.csv").write_text("time,n\n0,1\n")
    status, _, err = powershift("simulate in.csv --compare log.csv")
    assert status == 2
    assert "--column" in err
    assert Path("in_result.csv").exists()
