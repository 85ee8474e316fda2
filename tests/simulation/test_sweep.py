import pickle
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

from powershift_fmu import (
    PAPER_INPUTS,
    Block,
    Driveline,
    Gearbox,
    PowershiftError,
    cosimulate,
    drive,
    simulate,
    simulate_continuous,
    sweep,
)
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER
from powershift_fmu.simulation import sweeps
from support import REAL_CLUTCHES, bits, constant


def assert_each_equals_simulate(inputs, parameters, **options):
    result = sweep(inputs, parameters, **options)
    options.pop("signals", None), options.pop("threads", None)
    for k in range(result.runs):
        own = {name: x if np.ndim(x) == 0 else x[k] for name, x in parameters.items()}
        alone = simulate(inputs[k] if isinstance(inputs, list) else inputs, own, **options)
        for name, values in result.run(k).items():
            assert (bits(values), values.dtype) == (bits(alone[name]), alone[name].dtype), (k, name)
    return result


@pytest.mark.parametrize("threads", [1, 3])
def test_parameters_and_held_inputs(threads, monkeypatch):
    monkeypatch.setattr(sweeps, "CHUNK", 2000)
    varied = {
        "J1": np.linspace(0.05, 0.3, 11),
        "M2": range(-70, -48, 2),
        "w1_start": ["900 rpm"] * 11,
    }
    options = {
        "step": 0.0023,
        "threads": threads,
        "signals": ["w1", "gear", "locked_a", "M2", "heat_b"],
    }
    r = assert_each_equals_simulate(PAPER_INPUTS, REAL_CLUTCHES | varied, **options)
    assert (list(r), r["w1"].shape) == (["time", *options["signals"]], (11, 2610))
    assert r.parameters["J1"][-1] == r.run(-1).parameters["J1"] == 0.3


@pytest.mark.parametrize("sample", ["mean", "end"])
def test_a_table_for_each_run(sample):
    rng = np.random.default_rng(0)
    tables = [
        constant(M1=40, M2=-60)
        | {"time": [0, *np.sort(rng.uniform(0, 2, 3)), 2], "Kca": rng.uniform(0, 99, 5)}
        for _ in range(13)
    ]
    assert_each_equals_simulate(tables, {}, step=0.001, sample=sample)


def test_a_driveline_whose_ratios_differ_too():
    varied = {
        "low.ratio": [3, 2.6] * 5,
        "high.lag": np.linspace(0, 0.1, 10),
        "substeps": [1, 2] * 5,
    }
    assert_each_equals_simulate(TEMPLATE_FOLDER / "two-speed.csv", varied, model="two-speed")


def test_with_no_compiler_it_works_and_says_how_to_get_the_speed(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.warns(UserWarning, match="install gcc or clang"):
        assert_each_equals_simulate(PAPER_INPUTS, {"J1": [0.1, 0.2, 0.3, 0.4]}, step=0.001)


@pytest.mark.parametrize(
    ("parameters", "options", "message"),
    [
        ({"J1": [0.1, 0.2, -1]}, {}, r"run 2 \(J1 = -1\): J1 = -1\.0 must be"),
        (
            {"Ra": [3] * 70 + [2], "J1": [0.2] * 71},
            {},
            r"run 70 \(Ra = 2, J1 = 0\.2\): .*must differ",
        ),
        ({"M1": [1] * 90 + [1e308]}, {}, r"run 90 \(M1 = 1e\+308\): at .* overflowed"),
        ({"J1": [1, 2], "J2": [1, 2, 3]}, {}, "J1 has 2, J2 has 3"),
        ({"J1": []}, {}, "J1 has 0"),
        ({"J1": np.ones(100_000)}, {"step": 1e-6}, "GiB are free: keep fewer signals"),
        ({}, {"signals": ["w3"]}, "w3"),
        ({}, {"threads": 0}, "threads = 0"),
    ],
)
def test_a_sweep_that_cannot_be(parameters, options, message):
    with pytest.raises(PowershiftError, match=message):
        sweep(PAPER_INPUTS, parameters, **options)


@pytest.mark.usefixtures("compiler")
def test_progress_and_ctrl_c():
    shares, threads = [], threading.active_count()

    def interrupt(share):
        shares.append(share)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(PAPER_INPUTS, {"J1": np.ones(4000)}, step=2e-4, signals=["w1"], progress=interrupt)
    assert len(shares) == 1
    assert shares[0] < 0.5
    assert threading.active_count() == threads
    sweep(PAPER_INPUTS, {"J1": np.ones(2000)}, signals=["w1"], progress=shares.append)
    assert shares[1:] == sorted(shares[1:])
    assert shares[-1] == 1


def test_models_and_results_pickle():
    gearbox, driveline = Gearbox(J1=0.2), Driveline("dual-clutch")
    gearbox.step(0.01, M1=9), driveline.step(0.01, {"engine.torque": 9})
    for box in (gearbox, driveline):
        assert pickle.loads(pickle.dumps(box)).step(0.01) == box.step(0.01)
    assert pickle.loads(pickle.dumps(driveline.state)) == driveline.state
    results = [
        simulate(PAPER_INPUTS),
        simulate_continuous(PAPER_INPUTS),
        sweep(PAPER_INPUTS, {"J1": [1, 2]}),
        simulate(TEMPLATE_FOLDER / "two-speed.csv", model="two-speed"),
        cosimulate({"b": Block(lambda *_: {"y": 1}, {}, {"y": ""})}, step=1, stop=2),
    ]
    for result in results:
        copy = pickle.loads(pickle.dumps(result))
        assert (repr(copy), copy.units, getattr(copy, "events", 0)) == (
            repr(result), result.units, getattr(result, "events", 0),
        )  # fmt: skip


@pytest.mark.soak
def test_a_process_pool_spreads_drives_and_returns_their_errors():
    cycle = {"time": [0, 8], "speed": [10, 24]}
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        light, wrong = (pool.submit(drive, cycle, {"EngineVehicle.mass": m}) for m in (1000, -1))
        here = drive(cycle, {"EngineVehicle.mass": 1000})
        assert bits(light.result()["w1"]) == bits(here["w1"])
        assert light.result().shifts[0].heat == here.shifts[0].heat
        assert light.result().plot().axes
        with pytest.raises(PowershiftError, match="mass = -1"):
            wrong.result()
