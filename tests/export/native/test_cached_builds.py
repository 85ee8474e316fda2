"""A build compiles each model once, and what the cache gives is what an empty one would."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import fmpy
import matplotlib as mpl
import pytest

from powershift_fmu import Driveline, build
from powershift_fmu.export.native import cache, source_cache, toolchain
from powershift_fmu.export.native.native_fmu import native_fmu
from powershift_fmu.export.native.toolchain import HOST, Compilation, compilers
from support import instance

pytestmark = [
    pytest.mark.usefixtures("compiler"),
    pytest.mark.skipif(sys.platform == "win32", reason="its compilers are shell scripts"),
]


def geared(ratio=2.0, inertia=0.1, damping=0.0):
    return {
        "name": "Geared", "input": "a", "output": "b",
        "shafts": {"a": {"inertia": inertia, "damping": damping}, "b": {"inertia": 2.0}},
        "meshes": {"gear": {"a": "a", "b": "b", "ratio": ratio}},
    }  # fmt: skip


@pytest.fixture
def compiled(monkeypatch, empty_cache):
    """List the main file of each compilation."""
    original, mains = cache.compiled, []
    monkeypatch.setattr(cache, "compiled", lambda *x: mains.append(x[1].main) or original(*x))
    return mains


def contents(paths):
    return {name: path.read_bytes() for name, path in paths.items()}


@pytest.mark.soak
def test_a_car_compiles_each_model_once_and_then_only_start_values(compiled, tmp_path):
    build(tmp_path, model="eight-speed", native=True)
    # The fourth is the SSP's gearbox, which has start speeds for all shafts.
    assert [compiled.count(main) for main in ("stages.c", "fmi2.c", "fmi3.c")] == [4, 4, 3]
    compiled.clear()
    cache._entry.cache_clear()  # as in a new process
    values = {"C.lag": 0.04, "EngineVehicle.mass": 1234}
    build(tmp_path, values, model="eight-speed", native=True)
    assert set(compiled) == {"fmu_data.c"}


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("change", [{"damping": 0.5}, {"inertia": 0.3}, {"ratio": 3.0}])
def test_a_full_cache_gives_the_bytes_of_an_empty_one(change, compiled, monkeypatch, tmp_path):
    build(tmp_path, model=geared(), native=True)
    compiled.clear()
    warm = contents(build(tmp_path, model=geared(**change), native=True))
    assert sorted(compiled) == ["fmu_data.c"] * 2 + ["stages.c"] * ("ratio" in change)
    monkeypatch.setenv("POWERSHIFT_CACHE", str(tmp_path / "another"))
    with mpl.rc_context({"font.family": "serif"}):  # nor does the user's style reach the picture
        assert contents(build(tmp_path, model=geared(**change), native=True)) == warm


@pytest.mark.parametrize("version", [2, 3])
def test_fmus_that_share_their_code_have_their_own_start_values(version, tmp_path):
    model = Driveline(geared())._model
    for inertia, torque in (0.25, 6.0), (1.0, -3.0):
        values = {"a.inertia": inertia, "a.torque": torque}
        (tmp_path / "x.fmu").write_bytes(native_fmu(model, values, compilers([]), version))
        with instance(tmp_path / "x.fmu") as fmu:
            fmu.start()
            fmu.step(1.0)
            assert fmu["b.speed"] == pytest.approx(2 * torque / (4 * inertia + 2.0))


def test_a_compiler_that_takes_no_warning_builds_the_parts(tmp_path):
    strict = {HOST: ["cc", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]}
    (tmp_path / "x.fmu").write_bytes(native_fmu(Driveline(geared())._model, {}, strict))
    assert fmpy.supported_platforms(str(tmp_path / "x.fmu")) == ["c-code", fmpy.platform]


ANSWER = Compilation({"a.c": b"#include <answer.h>\nint answer = ANSWER;\n"}, "a.c", "a.so.o")


def test_whatever_changes_a_binary_compiles_it_again(compiled, monkeypatch, tmp_path):
    launcher, real = tmp_path / "launcher", tmp_path / "real"
    launcher.write_text(f'#!/bin/sh\nexec sh "{real}" "$@"\n')
    launcher.chmod(0o755)
    real.write_text('exec cc -DRELEASE=1 "$@"')
    for answer in "12":
        (tmp_path / answer).mkdir()
        (tmp_path / answer / "answer.h").write_text(f"#define ANSWER {answer}\n")
    monkeypatch.setenv("CPATH", str(tmp_path / "1"))

    def compiles(*flags, **changes):
        """Tell whether a new process would."""
        compiled.clear()
        cache._entry.cache_clear()
        toolchain._predefined_macros.cache_clear()
        cache.cached_or_compiled([str(launcher), *flags], ANSWER._replace(**changes))
        return bool(compiled)

    assert [compiles(), compiles()] == [True, False]
    assert compiles("-g")
    assert compiles(options=["-O1"])
    assert compiles(files={"a.c": b"int answer = 3;\n"})
    assert not compiles()
    real.write_text('exec cc -DRELEASE=2 "$@"')  # an upgrade behind a launcher, as of zig
    assert compiles()
    os.utime(launcher, (1, 1))
    assert compiles()
    monkeypatch.setenv("CPATH", str(tmp_path / "2"))
    assert compiles()
    monkeypatch.setattr(toolchain, "FLAGS", (*toolchain.FLAGS, "-g"))
    assert compiles()


def test_threads_wait_for_the_one_that_makes_a_file(compiled):
    made = []

    def make():
        made.append(time.sleep(0.05))
        return b"content"

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: cache.kept(cache.SOURCES, "recipe", make), range(4)))
    assert (results, len(made)) == ([b"content"] * 4, 1)


def test_a_file_under_another_name_is_not_taken(compiled):
    cache.kept(cache.SOURCES, "one", lambda: b"one")
    shutil.copy(cache._file(cache.SOURCES, "one"), cache._file(cache.SOURCES, "two"))
    assert cache.kept(cache.SOURCES, "two", lambda: b"two") == b"two"


def test_the_files_that_were_used_last_stay(compiled, monkeypatch):
    monkeypatch.setattr(cache, "MAX_FILES", 2)
    for age, recipe in enumerate("ab"):
        cache.kept(cache.SOURCES, recipe, recipe.encode)
        os.utime(cache._file(cache.SOURCES, recipe), (age, age))
    cache._entry.cache_clear()
    for recipe in "ac":
        cache.kept(cache.SOURCES, recipe, recipe.encode)
    assert [cache._file(cache.SOURCES, recipe).exists() for recipe in "abc"] == [True, False, True]


def test_edited_code_neither_reads_nor_spoils_the_cache(compiled, monkeypatch, tmp_path):
    monkeypatch.setattr(source_cache, "PACKAGE", tmp_path)

    def result(code, edited_at, made):
        (tmp_path / "code.py").write_text(code)
        os.utime(tmp_path / "code.py", (edited_at, edited_at))
        source_cache._checksum.cache_clear()
        return source_cache.kept_with_code((".",), "recipe", lambda: made)

    assert result("x = 1", 0, b"first") == b"first"
    assert result("x = 1", 0, b"unused") == b"first"
    assert result("x = 2", time.time(), b"by the old code") == b"by the old code"
    assert result("x = 2", 0, b"by the new code") == b"by the new code"


@pytest.mark.soak
def test_processes_that_share_an_empty_cache_build_the_same_bytes(tmp_path):
    code = f"import sys, powershift_fmu as p; p.build(sys.argv[1], model={geared()}, native=True)"
    environment = os.environ | {"POWERSHIFT_CACHE": str(tmp_path / "cache")}
    folders = [tmp_path / name for name in "ab"]
    both = [subprocess.Popen([sys.executable, "-c", code, x], env=environment) for x in folders]
    assert [process.wait() for process in both] == [0, 0]
    first, second = ({x.name: x.read_bytes() for x in folder.iterdir()} for folder in folders)
    assert len(first) == 3
    assert first == second
