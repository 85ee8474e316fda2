"""Helpers that use FMPy directly, and none of our runners."""

import os
import shutil
import subprocess
import sys
import textwrap
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import fmpy
import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
EVERYTHING = bool(os.environ.get("POWERSHIFT_TEST_ALL"))  # as in .ci/run
WARNINGS = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"]
TWINS = ["Native", "NativeFmi3"]
NATIVE_FMUS = ["PowershiftNative", "PowershiftNativeFmi3"]
GEARBOX_FMUS = ["Powershift", *NATIVE_FMUS]
CAR_FMUS = [model + kind for model in ("EngineVehicle", "ShiftController") for kind in ("", *TWINS)]
INPUTS = ("M1", "M2", "Kca", "Kcb")

# Every option switched on, and different for the two clutches.
REAL_CLUTCHES = {
    "peak_a": 1.3, "peak_b": 1.1, "friction_slope_a": -0.002, "friction_slope_b": 0.001,
    "drag_a": 0.02, "drag_b": 0.03, "lag_a": 0.03, "lag_b": 0.05, "damping1": 0.01,
    "damping2": 0.04, "heat_capacity_a": 500.0, "cooling_b": 30.0,
}  # fmt: skip


def needs(present, what):
    """Skip without a tool, except under .ci/run, which installs them all."""
    if not present:
        (pytest.fail if EVERYTHING else pytest.skip)(f"needs {what}")


def shared_library(source, folder):
    needs(shutil.which("cc"), "a C compiler")
    binary = folder / f"{source.stem}.so"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", binary, "-lm"], check=True)
    return binary


def valgrind():
    """The launcher for faults that touch freed memory but seldom crash."""
    needs(shutil.which("valgrind"), "valgrind")
    return ["valgrind", "--quiet", "--undef-value-errors=no"]


def constant(M1=0.0, M2=0.0, Kca=0.0, Kcb=0.0):
    return {"time": [0.0], "M1": M1, "M2": M2, "Kca": Kca, "Kcb": Kcb}


def run_python(code, *arguments, **keywords):
    """Run code in a process of its own, which must end well, and return what it printed."""
    command = [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)]
    keywords.setdefault("cwd", ROOT / "tests")
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def bits(values):
    return np.asarray(values, dtype=np.float64).tobytes()


class Instance:
    """An FMI 2 or 3 instance whose variables go by name."""

    def __init__(self, folder):
        description = fmpy.read_model_description(folder)
        self.variables = {v.name: v for v in description.modelVariables}
        self.outputs = [name for name, v in self.variables.items() if v.causality == "output"]
        self.is_fmi2 = description.fmiVersion == "2.0"
        self.fmu = fmpy.instantiate_fmu(folder, description, debug_logging=True)
        self.time = 0.0

    def set(self, **values):
        for name, value in values.items():
            variable = self.variables[name]
            getattr(self.fmu, f"set{variable.type}")([variable.valueReference], [value])

    def __getitem__(self, name):
        variable = self.variables[name]
        return getattr(self.fmu, f"get{variable.type}")([variable.valueReference])[0]

    def start(self, **values):
        self.set(**values)
        if self.is_fmi2:
            self.fmu.setupExperiment(startTime=0.0)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()
        self.time = 0.0

    def step(self, length, **inputs):
        self.set(**inputs)
        self.fmu.doStep(self.time, length)
        self.time += length
        return [self[name] for name in self.outputs]

    def saved(self):
        state = self.fmu.getFMUState()
        data = self.fmu.serializeFMUState(state)
        self.fmu.freeFMUState(state)
        return data

    def load(self, data):
        state = self.fmu.deserializeFMUState(data)
        self.fmu.setFMUState(state)
        self.fmu.freeFMUState(state)


@contextmanager
def instance(path):
    with TemporaryDirectory() as folder:
        made = Instance(fmpy.extract(str(path), folder))
        try:
            yield made
        finally:
            made.fmu.freeInstance()
