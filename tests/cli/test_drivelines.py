"""The commands on drivelines, and the record that repeats a run."""

import json
from pathlib import Path

import numpy as np
import pytest
import tomli

from powershift_fmu.design.driveline.reading import TEMPLATES


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True, deletechars="")


def test_a_template_with_a_cycle_writes_that_too(powershift):
    Path("taken_cycle.csv").write_text("mine")
    assert "exists already" in powershift("new wheel-loader taken.toml")[2]
    assert not Path("taken.toml").exists()
    assert "my_cycle.csv" in powershift("new wheel-loader my.toml")[1]
    assert "time,speed [km/h],drawbar [kN],pump.torque" in Path("my_cycle.csv").read_text()


def test_from_a_template_to_a_result(powershift):
    assert [line.split()[0] for line in powershift("new")[1].splitlines()] == list(TEMPLATES)
    assert powershift("new four-speed my.toml")[0] == 0
    assert "exists already" in powershift("new eight-speed my.toml")[2]
    status, out, _ = powershift("inspect my.toml --plot layout.png --set front.sun_teeth=40")
    assert status == 0
    assert f"{129 / 40:.4f}" in out
    assert "Tie-ups: " in out
    assert powershift("build --model my.toml")[0] == 0
    built = {"FourSpeed.fmu", "FourSpeedController.fmu", "EngineVehicle.fmu", "Powertrain.ssp"}
    assert {path.name for path in Path("fmus").iterdir()} == built
    status, out, err = powershift("simulate my_inputs.csv --model my.toml --plot run.png")
    assert (status, err) == (0, "")
    assert all(text in out for text in ("O lets go", "B locks", "rpm", "Remainder", "converter"))


def test_the_chart_as_json(powershift):
    gears = json.loads(powershift("inspect eight-speed --json")[1])["gears"]
    assert gears["1"]["ratio"] == pytest.approx(108 / 23)
    assert (gears["1"]["torques"]["C"], gears["6"]["efficiency"], gears["R"]["frequencies"]) == (
        1,
        1,
        [],
    )


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize(
    ("name", "gears"),
    [
        ("two-speed", {1, 2}),
        ("four-speed", {1, 2, 3, 4}),
        ("power-split", set()),
        ("eight-speed", set(range(1, 9))),
        ("dual-clutch", set(range(1, 7))),
        ("truck", {1, 2, 3}),
        ("hydraulic-two-speed", {1, 2}),
        ("parallel-hybrid", {1}),
        ("hydrostatic-split", set()),
        ("cvt", {1}),
        ("four-wheel-drive", set()),
        ("shuttle", {1, 2, -2}),
        ("wheel-loader", {1, 2, -2}),
        ("electric-two-speed", {1, 2}),
    ],
)
def test_each_templates_demo_shifts(powershift, name, gears):
    status, _, err = powershift(f"demo --model {name}")
    assert (status, err) == (0, "")
    assert set(table("fmus/demo.csv")["gear"]) - {0} == gears
    assert Path("fmus/demo.png").exists()


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("simulate in.csv", "--step 7ms --stop 3 --sample end --set w1_start=3000rpm --set M2=-50"),
        ("simulate in.csv", "--continuous --set J1=0.2"),
        (
            "simulate my_inputs.csv",
            "--model my.toml --set low.ratio=2.5 --set substeps=2 --set input.torque=30",
        ),
        (
            "cosim",
            "cycle.csv --model my.toml --step 0.005 --set ElectricVehicle.mass=1t "
            "--column 'speed [km/h]=x'",
        ),
        (
            "cosim",
            "cycle.csv --column 'speed [m/s]=x' --set lag_a=50ms --set EngineVehicle.final_drive=4",
        ),
    ],
)
def test_the_record_repeats_the_run(powershift, command, options):
    powershift("new two-speed my.toml")
    Path("cycle.csv").write_text("time,x\n0,3\n3,9\n")
    assert powershift(f"{command} {options} --output first.csv")[::2] == (0, "")
    Path("my.toml").unlink()
    assert powershift(f"{command} --parameters first.csv.toml --output again.csv")[::2] == (0, "")
    assert Path("again.csv").read_bytes() == Path("first.csv").read_bytes()
    first, again = (
        tomli.loads(Path(f"{name}.csv.toml").read_text()) for name in ("first", "again")
    )
    assert first == again
    assert first["run"].keys() >= {"version", "step", "input_sha256"}


def test_set_wins_over_the_file_and_that_over_the_driveline(powershift):
    Path("p.toml").write_text("[TwoSpeed]\nlow.lag = 0.1\nlow.peak = 2\noutput.inertia = 3")
    powershift("new two-speed my.toml")
    powershift("simulate my_inputs.csv --model my.toml --parameters p.toml --set low.lag=0.2")
    used = tomli.loads(Path("my_inputs_result.csv.toml").read_text())["driveline"]
    assert [used["clutches"]["low"][key] for key in ("lag", "peak", "ratio", "drag")] == [
        0.2,
        2,
        3,
        0,
    ]
    assert used["shafts"]["output"]["inertia"] == 3


def test_a_record_notices_another_input_and_replaces_no_other_file(powershift):
    powershift("simulate in.csv")
    Path("in.csv").write_text(Path("in.csv").read_text().replace("40", "41"))
    Path("out.csv.toml").write_text("mine")
    status, _, err = powershift("simulate in.csv --parameters in_result.csv.toml --output out.csv")
    assert (status, Path("out.csv.toml").read_text()) == (0, "mine")
    assert "in.csv is not the input that" in err
    assert "out.csv.toml cannot be replaced" in err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("new eight", "did you mean 'eight-speed'"),
        ("inspect missing.toml", "cannot read missing.toml"),
        ("inspect in.csv", "not valid TOML"),
        ("demo --model shutle", "did you mean 'shuttle'"),
        ("build --model shuttle --set forward.lagg=1", "did you mean 'forward.lag'"),
        ("build --model shuttle --set EngineVehicle.J1=1", "follows the file of Shuttle"),
        ("simulate in.csv --model two-speed", "no column input.torque"),
        ("simulate in.csv --model shuttle --set counter.torque=1", "port = true"),
        ("simulate in.csv --model two-speed --continuous", "--model"),
        ("simulate in.csv --parameters missing.toml", "missing.toml"),
        ("simulate in.csv --step 3rpm", "--step = '3rpm' is a speed of rotation"),
        ("cosim --model hydrostatic-split --set hydrostat.request=1", "a clutch or a converter"),
        ("cosim --model shuttle --signals low.torq", "low.torque"),
    ],
)
def test_a_mistake_is_one_line_and_status_2(powershift, command, cause):
    status, out, err = powershift(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


@pytest.mark.soak
def test_a_record_says_what_does_not_follow_a_change(powershift):
    Path("c.csv").write_text("time,mps\n0,0\n1,1\n")
    assert powershift("cosim c.csv --model two-speed")[0] == 0
    again = "cosim c.csv --parameters c_result.csv.toml --output again.csv"
    assert "keeps its tuning" in "".join(powershift(f"{again} --set EngineVehicle.mass=2t")[1:])
    assert "replaces the [driveline]" in "".join(powershift(f"{again} --model two-speed")[1:])


BENCH = """
name = "Bench"
input = "x"
output = "y"
shafts = { x = { inertia = 1 }, y = { inertia = 1 }, z = { inertia = 1 }, w = { inertia = 1 } }
meshes.m = { a = "z", b = "w", ratio = 2, loss_map = "loss.csv" }
variators.V = { a = "x", b = "y", min_ratio = 2, max_ratio = 4 }
converters.C = { pump = "y", turbine = "z", table = "converter.csv" }
brakes.B = { shaft = "w", gain = "9 N.m/bar", kiss_pressure = "1 bar", fill_time = 0.1, fill_temperature = "fill.csv" }
dynamometers.D = { shaft = "x", max_torque = 300 }
"""  # noqa: E501
BENCH_FILES = {
    "box.toml": BENCH,
    "loss.csv": "speed [rpm],torque [Nm],loss [Nm]\n0,0,1\n0,500,9\n5000,0,2\n5000,500,12\n",
    "converter.csv": "speed ratio,torque ratio,MP1000\n0,2,90\n0.8,1,70\n1,1,0\n",
    "fill.csv": "temperature [degC],factor\n0,4\n100,1.5\n",
}


@pytest.mark.soak
def test_files_beside_a_driveline_are_shown_and_its_record_holds_their_values(powershift):
    Path("box").mkdir()
    for name, text in BENCH_FILES.items():
        Path("box", name).write_text(text)
    status, out, _ = powershift("inspect box/box.toml --plot layout.png")
    fill = f"fills in {1000 * 0.1 * 2 / 2**0.5:.0f} ms"
    shown = "0.500   0.250", "a loss map from 0 to 5000 rpm", fill, "sets the speed of x"
    assert (status, [text for text in shown if text not in out]) == (0, [])

    Path("log.csv").write_text(
        "time,D.speed [rpm],B.pressure [bar]\n0,900,0\n0.2,3000,3\n1,3000,3\n"
    )
    held = "--set x.torque=0 --set y.torque=0 --set V.request=3"
    status, out, err = powershift(
        f"simulate log.csv --model box/box.toml {held} --output a.csv --plot a.png"
    )
    assert status == 0
    assert err == ""
    assert "D was at its max_torque for" in out
    for name in BENCH_FILES:
        Path("box", name).unlink()
    assert powershift("simulate log.csv --parameters a.csv.toml --output b.csv")[::2] == (0, "")
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()


def test_the_demo_has_no_model_for_a_flange(powershift):
    powershift("new two-speed my.toml")
    with Path("my.toml").open("a") as file:
        file.write('\n[flanges]\nroad = { shaft = "output", inertia = 8 }\n')
    assert "the flange road needs another model" in powershift("demo --model my.toml")[2]
    assert not Path("fmus").exists()
