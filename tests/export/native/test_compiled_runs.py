"""`simulate` with the compiled step, and the cache that keeps it."""

import gc
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from powershift_fmu import PAPER_INPUTS, Driveline, PowershiftError, simulate, sweep
from powershift_fmu.cli import main
from powershift_fmu.export import build as products
from powershift_fmu.export.native import cache, library, model_code
from powershift_fmu.model.powershift.gearbox import GEARBOX
from powershift_fmu.simulation import runners
from support import REAL_CLUTCHES, bits, constant

pytestmark = pytest.mark.usefixtures("compiler")

LONG = {"step": 7e-5, "stop": 7.50001}  # with a short last step


@pytest.fixture
def python_steps(monkeypatch):
    """Count the steps that Python takes."""
    counts, original = [], runners.Runner._run_python

    def counting(self, time, *rest):
        counts.append(len(time) - 1)
        original(self, time, *rest)

    monkeypatch.setattr(runners.Runner, "_run_python", counting)
    return counts


@pytest.fixture
def new_process(monkeypatch, tmp_path):
    """Return a function that forgets what is loaded, and says whether it then had to compile."""
    monkeypatch.setenv("POWERSHIFT_CACHE", str(tmp_path / "cache"))
    original, compiled = cache.compiled, []
    monkeypatch.setattr(cache, "compiled", lambda *x: compiled.append(1) or original(*x))

    def compiles():
        monkeypatch.setattr(library, "_binaries", {})
        cache._entry.cache_clear()
        compiled.clear()
        assert library.library(GEARBOX, "run.c").run
        return bool(compiled)

    return compiles


@pytest.mark.parametrize("parameters", [{}, REAL_CLUTCHES])
def test_a_long_run_is_compiled_and_has_the_same_bits(parameters, python_steps, monkeypatch):
    shares = []
    compiled = simulate(PAPER_INPUTS, parameters, **LONG, progress=shares.append)
    assert python_steps == []
    assert len(shares) > 3
    assert shares[-1] == 1
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "ziglang", None)
    interpreted = simulate(PAPER_INPUTS, parameters, **LONG)
    assert sum(python_steps) == len(compiled["time"]) - 1
    assert bits(list(compiled.values())) == bits(list(interpreted.values()))


def test_a_short_run_does_not_wait_for_the_compiler(python_steps):
    simulate(PAPER_INPUTS)
    assert python_steps == [300]


def test_an_overflow_names_its_time_and_variable():
    with pytest.raises(PowershiftError, match=r"at 0\.\d+ s, \w+ overflowed"):
        simulate(constant(M1=1e308), **LONG)


def test_a_compiler_that_fails_costs_only_speed(monkeypatch, python_steps):
    monkeypatch.setenv("CC", "false")
    with pytest.warns(UserWarning, match="stepping in Python.*false failed"):
        simulate(PAPER_INPUTS, **LONG)
    assert python_steps


def test_the_cache_is_used_and_survives_damage(new_process, tmp_path):
    assert [new_process(), new_process()] == [True, False]
    (file,) = (tmp_path / "cache").glob("*.library")
    file.write_bytes(file.read_bytes()[:3000])
    assert [new_process(), new_process()] == [True, False]
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").write_text("in the way, so that not even root can write there")
    assert new_process()


def geared(ratio, inertia=0.1):
    return {
        "name": "Geared", "input": "a", "output": "b",
        "shafts": {"a": {"inertia": inertia}, "b": {"inertia": 2.0}},
        "meshes": {"gear": {"a": "a", "b": "b", "ratio": ratio}},
    }  # fmt: skip


PUSHED = {"time": [0, 1], "a.torque": 10, "b.torque": 0}


def test_a_sweep_over_ratios_translates_and_compiles_once(new_process, monkeypatch, tmp_path):
    monkeypatch.setattr(library, "_binaries", {})
    library._sources.cache_clear()  # which an earlier test may have filled
    ratios, before = [1.5 + k / 7 for k in range(40)], model_code._translation.cache_info().misses
    varied = {"gear.ratio": ratios}
    runs = sweep(PUSHED, varied, model=geared(2), step=1e-3, signals=["b.speed"], threads=4)
    assert runs["b.speed"][:, -1] == pytest.approx([10 * i / (0.1 * i**2 + 2) for i in ratios])
    assert model_code._translation.cache_info().misses <= before + 1
    assert sorted(x.suffix for x in (tmp_path / "cache").iterdir()) == [".library", ".sources"]


def test_models_that_share_a_binary_keep_their_own_numbers(python_steps, monkeypatch):
    def speeds(k):
        return bits(simulate(PUSHED, model=geared(1.1 + k, 0.1 + k), step=1e-3)["b.speed"])

    interpreted = [speeds(k) for k in range(6)]
    monkeypatch.setattr(runners, "python_cost", lambda *_: runners.REPAYS_COMPILING)
    python_steps.clear()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(speeds, range(6))) == interpreted
    assert not python_steps


@pytest.mark.soak
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_copies_that_are_no_longer_used_are_unloaded():
    def copies():
        gc.collect()
        lines = Path("/proc/self/maps").read_text().splitlines()
        return len({line.split()[5] for line in lines if "/step.so" in line})

    before, models = copies(), [Driveline(geared(2 + k))._model for k in range(3 * library.KEPT)]
    held = [library.library(model, "run.c") for model in models]
    assert copies() >= len(held)
    del held
    assert copies() <= before + library.KEPT


@pytest.mark.soak
def test_two_processes_share_an_empty_cache(tmp_path):
    code = "from powershift_fmu import *; print(simulate(PAPER_INPUTS, step=5e-5)['heat_a'][-1])"
    environment = os.environ | {"POWERSHIFT_CACHE": str(tmp_path)}
    command = [sys.executable, "-W", "error", "-c", code]
    both = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) for _ in range(2)]
    heats = [float(process.communicate()[0]) for process in both]
    assert heats == [simulate(PAPER_INPUTS, step=5e-5)["heat_a"][-1]] * 2
    assert sorted(file.suffix for file in tmp_path.iterdir()) == [".library", ".sources"]


@pytest.mark.parametrize(
    ("command", "result"), [("demo", "fmus/demo.csv"), ("cosim", "cosim_result.csv")]
)
@pytest.mark.soak
def test_where_pythonfmu_has_no_binary_the_native_fmus_run(
    command, result, monkeypatch, tmp_path, capfd
):
    monkeypatch.chdir(tmp_path)
    assert main([command]) == 0
    expected = (tmp_path / result).read_bytes()
    monkeypatch.setattr(products, "PYTHONFMU_PLATFORMS", ())
    monkeypatch.setattr(products, "python_fmu", None)
    assert main([command]) == 0
    assert "so this takes the native FMUs" in capfd.readouterr().err
    assert (tmp_path / result).read_bytes() == expected
