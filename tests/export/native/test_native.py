import os
import random
import re
import shutil
import subprocess
import sys
import sysconfig
from zipfile import ZipFile

import fmpy
import pytest

from powershift_fmu import PAPER_INPUTS, PowershiftError, simulate
from powershift_fmu.export.native import toolchain
from support import EVERYTHING, NATIVE_FMUS, REAL_CLUTCHES, ROOT, WARNINGS, bits, instance, needs

native = pytest.mark.parametrize("name", NATIVE_FMUS)
linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's tools")


def random_gearbox(rng):
    values = {"J1": 10 ** rng.uniform(-3, 2), "J2": 10 ** rng.uniform(-3, 2)}
    values |= {"Ra": rng.choice([0.0, 3.0, rng.uniform(-5, 5)]), "Rb": rng.uniform(-5, 5)}
    values["w2_start"] = w2 = rng.choice([0.0, rng.uniform(-100, 100)])
    values["w1_start"] = rng.choice([values["Ra"] * w2, values["Rb"] * w2, rng.uniform(-300, 300)])
    ranges = {"peak_": (1, 2), "friction_slope_": (-0.02, 0.02), "drag_": (0, 1), "lag_": (0, 0.1)}
    ranges |= {"heat_capacity_": (1, 2000), "cooling_": (0, 500)}
    options = {name + clutch: limits for name, limits in ranges.items() for clutch in "ab"}
    options |= {"damping1": (0, 1), "damping2": (0, 1), "oil_temperature": (250, 400)}
    share = rng.choice([0, 0.15, 0.5, 1])
    return values | {name: rng.uniform(*x) for name, x in options.items() if rng.random() < share}


@native
def test_the_same_bits_as_the_python_fmu(built, name):
    rng, gears = random.Random(name), set()
    with instance(built("Powershift")) as reference, instance(built(name)) as twin:
        for _ in range(400 if EVERYTHING else 60):
            values, step, inputs = random_gearbox(rng), 10 ** rng.uniform(-4, -1), {}
            for box in (reference, twin):
                box.fmu.reset()
                box.start(**values)
            for k in range(60):
                if k == 0 or rng.random() < 0.2:
                    inputs = {M: rng.uniform(-200, 200) for M in ("M1", "M2")}
                    inputs |= {K: rng.choice([0.0, rng.uniform(-50, 600)]) for K in ("Kca", "Kcb")}
                for box in (reference, twin):
                    box.set(**inputs)
                    box.fmu.doStep(k * step, step)
                assert twin.saved() == reference.saved(), values  # every number, bit for bit
                gears.add(twin["gear"])
            assert bits(twin.step(step)) == bits(reference.step(step))
    assert gears == {0, 1, 2, 3}


@native
def test_every_function_of_the_standard_is_exported(built, name):
    with instance(built(name)) as box:
        header = toolchain.FMI_HEADERS / f"fmi{2 if box.is_fmi2 else 3}Functions.h"
        functions = re.findall(r"_Export\s+(fmi\w+)TYPE", header.read_text())
        assert len(functions) == (44 if box.is_fmi2 else 75)
        assert [function for function in functions if not hasattr(box.fmu.dll, function)] == []


@linux
@native
def test_misuse_under_the_sanitizers(built, name, tmp_path):
    fmpy.extract(str(built(name)), tmp_path)
    subprocess.run(
        ["cc", "-std=c99", "-g", "-fsanitize=address,undefined,float-cast-overflow",
         "-fno-sanitize-recover=all", f"-DFMI={3 if name.endswith('3') else 2}",
         "-I", tmp_path / "sources", "-I", toolchain.FMI_HEADERS, ROOT / "tests/c/misuse.c",
         "-o", tmp_path / "misuse", "-lm"],
        check=True,
    )  # fmt: skip
    done = subprocess.run([tmp_path / "misuse"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert int(done.stdout.split()[0]) > 3000


@linux
def test_the_step_stands_alone_with_no_calls_and_no_global_state(built, tmp_path):
    fmpy.extract(str(built("PowershiftNative")), tmp_path)

    def symbols(source):
        command = [
            "cc",
            "-std=c99",
            "-O2",
            "-fno-pic",
            "-fno-stack-protector",
            *WARNINGS,
            "-c",
            source,
        ]
        subprocess.run(
            [*command, "-I", toolchain.FMI_HEADERS, "-o", "x.o"], cwd=tmp_path, check=True
        )
        listing = subprocess.check_output(["nm", "-P", "x.o"], cwd=tmp_path, text=True)
        return {line.split()[1].upper() for line in listing.splitlines()}

    assert symbols("sources/gearbox.c") <= {"T", "R"}  # code and constants
    assert symbols("sources/fmi2.c") <= {"T", "R", "U"}


@pytest.mark.soak
@native
def test_fmpy_compile_rebuilds_it_with_the_same_bits(built, name, tmp_path):
    stripped = tmp_path / f"{name}.fmu"
    with ZipFile(built(name)) as whole, ZipFile(stripped, "w") as sources:
        for entry in whole.namelist():
            if not entry.startswith("binaries"):
                sources.writestr(entry, whole.read(entry))
    scripts = sysconfig.get_path("scripts")  # where FMPy's CMake is
    # Where the processor can fuse a multiply and an add, the sources themselves must forbid it.
    environment = {"PATH": scripts + os.pathsep + os.environ["PATH"], "CFLAGS": "-march=native"}
    needs(shutil.which("make"), "make")
    command = [shutil.which("fmpy", path=scripts), "compile", stripped, "--all-warnings"]
    subprocess.run([*command, "--warning-as-error"], env=os.environ | environment, check=True)
    rebuilt, expected = (simulate(PAPER_INPUTS, REAL_CLUTCHES, fmu=fmu) for fmu in (stripped, None))
    assert bits(list(rebuilt.values())) == bits(list(expected.values()))


def test_fmi3_has_a_clock(built):
    with instance(built("PowershiftNativeFmi3")) as box:
        box.start()
        box.step(0.25)
        assert box["time"] == 0.25


@pytest.mark.parametrize(
    ("platforms", "message"),
    [([], r"install gcc or clang, or .*\[native\]"), (["all"], r"needs ziglang.*\[native\]")],
)
def test_without_a_compiler_the_message_says_what_to_install(monkeypatch, platforms, message):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(PowershiftError, match=message):
        toolchain.compilers(platforms)
