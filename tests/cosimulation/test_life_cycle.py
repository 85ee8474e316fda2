"""The order of calls, and runs that an FMU ends or cannot step through."""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile

import pytest
from pytest import approx

from powershift_fmu import Block, PowershiftError, cosimulate
from support import run_python

pytestmark = pytest.mark.filterwarnings("error")

INTEGRATOR = {"u": "U", "x": ("X", {"initial": "exact"})}
ENGINE = {"w": "U", "P": "POWER", "M": "TORQUE"}
INERTIA = {"M": "U", "w": ("X", {"initial": "exact"})}
CLOCK = Block(lambda t, h, u: {"now": t + h}, {}, {"now": "s"})


def test_held_inputs_and_start_values_are_set_when_the_standard_allows(probe, version, journal):
    r = cosimulate({"a": probe(version, INTEGRATOR)}, {"a.u": 2, "a.x": 5}, step=0.5, stop=1)
    assert r["a.x"].tolist() == [5, 6, 7]
    assert journal() == ["terminate", "free"]


def test_the_result_has_the_parameters_as_the_fmu_holds_them(probe, version):
    r = cosimulate({"e": probe(version, ENGINE)}, {"e.P": 600, "e.w": 2}, step=1, stop=1)
    assert [r.parameters[name] for name in ("e.P", "e.w", "e.end_at")] == [600, 2, 1e9]


@pytest.mark.parametrize(
    ("experiment", "expected"),
    [('<DefaultExperiment tolerance="1e-7"/>', 1e-7), ("<DefaultExperiment/>", -1), ("", -1)],
)
def test_the_default_tolerance_is_passed_on_if_there_is_one(probe, version, experiment, expected):
    r = cosimulate({"a": probe(version, {"given": "TOLERANCE"}, experiment)}, step=1, stop=1)
    assert r["a.given"][0] == expected


def test_a_local_start_value_can_be_set_but_no_constant_or_result(probe, version):
    local = ("U", {"causality": "local"})
    variables = {
        "guess": ("POWER", {"causality": "local", "initial": "approx"}),
        "M": "TORQUE",
        "w": "U",
        "inner": local,
        "pi": ("SPARE", {"causality": "local", "variability": "constant", "initial": "exact"}),
    }
    parts = {"a": probe(version, variables)}
    assert cosimulate(parts, {"a.guess": 6, "a.w": 2}, step=1, stop=1)["a.M"].tolist() == [3, 3]
    for name in ("a.inner", "a.pi", "a.M"):
        with pytest.raises(PowershiftError, match=f"{name} has .* no start value"):
            cosimulate(parts, {name: 1}, step=1, stop=1)


@pytest.mark.parametrize("start", [{"initial": "exact"}, {"initial": "approx"}])
@pytest.mark.parametrize("order", ["ei", "ie"])
def test_values_are_judged_once_they_have_settled(probe, version, order, start):
    fmus = {"e": probe(version, ENGINE), "i": probe(version, INERTIA | {"w": ("X", start)})}
    r = cosimulate({name: fmus[name] for name in order}, {"e.P": 600, "i.w": 20}, step=1, stop=1)
    assert r["e.M"][0] == 30


def test_a_value_that_settles_at_infinity_is_refused(probe, version):
    parts = {"e": probe(version, ENGINE), "i": probe(version, INERTIA)}
    with pytest.raises(PowershiftError, match=r"e\.M became inf at 0 s"):
        cosimulate(parts, {"e.P": 600}, step=1, stop=1)


def test_a_chain_longer_than_the_settling_passes_settles_in_any_order(probe):
    fmu, names = probe(3, {"u": "U", "y": "ECHO"}), [f"p{i}" for i in range(110)]
    wires = [(f"p{i + 1}.y", f"p{i}.u") for i in range(109)]
    r = cosimulate(dict.fromkeys(names, fmu), {"p109.u": 4}, step=1, stop=1, connections=wires)
    assert r["p0.y"][0] == 4


def test_a_loop_that_never_settles_is_named(probe):
    roles = {"u": "U_ARRAY", "k": "GAINS", "y": "Y_ARRAY"}
    parts = {"a": probe(3, {name: (role, {"dimensions": [3]}) for name, role in roles.items()})}
    with pytest.raises(PowershiftError, match="do not settle"):
        cosimulate(parts, {"a.k[1]": -1}, step=1, stop=1, connections=[("a.y[1]", "a.u[1]")])


@pytest.mark.parametrize("parallel", [False, True])
def test_the_first_value_that_is_not_finite_is_named_and_reaches_no_input(probe, parallel):
    def spoil(t, h, _):
        return {"aside": float("inf") if t >= 1 else 0, "u": float("nan") if t >= 2 else 0}

    parts = {"b": Block(spoil, {}, {"u": "", "aside": ""}), "a": probe(2, INTEGRATOR)}
    with pytest.raises(PowershiftError, match=r"b\.aside became inf at 2 s"):
        cosimulate(parts, step=1, stop=9, parallel=parallel)


@pytest.mark.parametrize(("end", "last"), [(3, 3), (3.2, 3), (2500.25, 2500)])
@pytest.mark.parametrize("order", ["ac", "ca"])
def test_an_fmu_that_ends_the_run_keeps_its_rows(probe, version, journal, order, end, last):
    parts = {name: {"a": probe(version, INTEGRATOR), "c": CLOCK}[name] for name in order}
    with pytest.warns(UserWarning, match=f"a ended the simulation at {end} s, .* {last} s") as seen:
        r = cosimulate(parts, {"a.u": 2, "a.end_at": end}, step=0.5, stop=3000)
    assert (r["time"][-1], r["c.now"][-1], r["a.x"][-1]) == (last, last, 2 * last)
    assert {len(signal) for signal in r.values()} == {2 * last + 1}
    assert [warning.filename for warning in seen] == [__file__]
    assert journal() == ["terminate", "free"]


def test_an_ending_at_the_stop_is_no_news_and_one_at_the_start_leaves_no_run(probe, version):
    parts = {"a": probe(version, INTEGRATOR)}
    assert cosimulate(parts, {"a.end_at": 2}, step=1, stop=2)["time"][-1] == 2
    with pytest.raises(PowershiftError, match=r"at 0\.5 s, before the first step was complete"):
        cosimulate(parts, {"a.end_at": 0.5}, step=1, stop=2)


@pytest.mark.parametrize(("start", "step", "stop"), [(0, 0.1, 0.3), (5, 0.1, 5.75), (-1, 0.3, 1.1)])
def test_the_stop_time_is_passed_on_and_never_overstepped(probe, version, start, step, stop):
    r = cosimulate({"a": probe(version, {"stop": "STOP"})}, start=start, step=step, stop=stop)
    assert r["a.stop"][0] == approx(stop, rel=1e-15)
    assert r["time"][-1] == stop


def test_a_fixed_step_ends_at_the_last_whole_one(probe, version):
    parts = {"a": probe(version, {"stop": "STOP"}, canHandleVariableCommunicationStepSize="false")}
    with pytest.warns(UserWarning, match=r"step of a is fixed.* 0\.9 s, and not at 1 s"):
        r = cosimulate(parts, {"a.fixed_step": 1}, step=0.3, stop=1)
    assert r["time"].tolist() == [0, 0.3, 0.6, 0.9]
    assert r["a.stop"][0] == approx(0.9)
    assert len(cosimulate(parts, {"a.fixed_step": 1}, step=0.3333333333, stop=0.9999999999)) == 2
    assert len(cosimulate(parts, {"a.fixed_step": 1}, step=0.33333334, stop=1)["time"]) == 4


def test_our_fmus_take_a_short_last_step(gearbox_fmu):
    assert cosimulate({"box": gearbox_fmu}, step=0.3, stop=1)["time"][-1] == 1


def test_the_step_is_checked_against_the_internal_one(probe):
    parts = {"a": probe(3, INTEGRATOR, fixedInternalStepSize="0.1")}
    cosimulate(parts, step=0.3, stop=1)
    for step, stop, which in ((0.25, 1, "the step"), (0.04, 1, "the step"), (0.2, 0.45, "last")):
        with pytest.warns(UserWarning, match=f"{which}.* no multiple of a's fixedInternalStepSize"):
            cosimulate(parts, step=step, stop=stop)


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_everything_is_freed_on_an_error(probe, journal, error, monkeypatch, tmp_path):
    def failing(*_):
        raise error

    parts = {"a": probe(2, {}), "b": probe(3, {}), "x": Block(failing, {}, {})}
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    with pytest.raises(error):
        cosimulate(parts, step=0.01, stop=1)
    assert journal() == ["free", "free"]
    assert not list((tmp_path / "temp").iterdir())


def test_an_fmu_that_cannot_be_loaded_says_why(probe, tmp_path):
    with ZipFile(tmp_path / "exchange.fmu", "w") as archive:
        xml = '<fmiModelDescription fmiVersion="2.0"><ModelVariables/></fmiModelDescription>'
        archive.writestr("modelDescription.xml", xml)
    for fmu, cause in (
        (probe(2, {}, guid="other"), "the GUID other is wrong"),
        (probe(3, {}, platform="riscv64-linux"), "no binary for .*, only for riscv64-linux"),
        (tmp_path / "exchange.fmu", "not for FMI 2 or 3 co-simulation"),
    ):
        with pytest.raises(PowershiftError, match=f"cannot load .*{cause}") as caught:
            cosimulate({"a": fmu}, step=1, stop=1)
        assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_is_not_lost_in_the_logger(probe):
    code = """
        import signal, sys, pytest
        from powershift_fmu import cosimulate
        from powershift_fmu.cosimulation.log import Log
        signal.signal(signal.SIGINT, signal.default_int_handler)
        Log.receive = lambda *_: signal.raise_signal(signal.SIGINT)
        with pytest.raises(KeyboardInterrupt):
            cosimulate({"a": sys.argv[1]}, step=1, stop=3)
    """
    run_python(code, probe(3, {}))


@pytest.mark.skipif(sys.platform != "linux", reason="links as GNU ld does")
def test_a_binary_may_look_for_its_neighbours_in_the_working_folder(probe, tmp_path):
    (tmp_path / "helper.c").write_text("int helper;")
    source = Path(__file__).with_name("probe.c")
    for arguments in (["helper.c", "-o", "helper.so"], [source, "./helper.so", "-o", "probe.so"]):
        command = ["cc", "-shared", "-fPIC", "-Wl,--no-as-needed", *arguments, "-lm"]
        subprocess.run(command, cwd=tmp_path, check=True)
    with ZipFile(probe(2, INTEGRATOR)) as plain, ZipFile(tmp_path / "two.fmu", "w") as two:
        two.writestr("modelDescription.xml", plain.read("modelDescription.xml"))
        for name in ("helper.so", "probe.so"):
            two.write(tmp_path / name, f"binaries/linux64/{name}")
    before = Path.cwd()
    assert cosimulate({"a": tmp_path / "two.fmu"}, {"a.u": 2}, step=1, stop=1)["a.x"][-1] == 2
    assert Path.cwd() == before
