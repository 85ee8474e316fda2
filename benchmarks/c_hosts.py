"""Compiles and runs the benchmarks that have no Python in them."""

import subprocess
from functools import cache
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

import fmpy
import numpy as np

from powershift_fmu.export.native.toolchain import FMI_HEADERS

SOURCES = Path(__file__).parent / "c"


class Laps(NamedTuple):
    """The speeds of the input and the output after each step, and nanoseconds."""

    speeds: np.ndarray
    mean: float
    slowest: float


class Host:
    """A program that steps a model through the inputs `held`, in a folder of its own."""

    def __init__(self, command, held, folder, files=None):
        self.command, self.folder = command, Path(mkdtemp(dir=folder))
        (self.folder / "inputs").write_bytes(np.append(held.shape, held).tobytes())
        for name, text in (files or {}).items():
            (self.folder / name).write_text(text)

    def run(self, *task, timeout=None):
        words = [str(word) for word in (*self.command, *task)]
        return subprocess.check_output(words, cwd=self.folder, timeout=timeout)

    def numbers(self, *task):
        return [float(word) for word in self.run(*task).split()]

    def laps(self, runs, timeout=None):
        """Return a row for each step, as `Lap` in timing.h."""
        self.run(runs, timeout=timeout)
        return np.fromfile(self.folder / "laps").reshape(-1, 4)


def summary(*rounds):
    *speeds, alone, batched = np.min(rounds, axis=0).T
    return Laps(np.array(speeds), batched.mean(), alone.max())


def best_in_turns(*hosts, rounds, runs=10):
    """Return the `Laps` of each. They take turns, so that a busy spell hits them all."""
    turns = [[host.laps(runs) for host in hosts] for _ in range(rounds)]
    return [summary(*laps) for laps in zip(*turns, strict=True)]


@cache
def compiled(source, folder, *options):
    program = folder / Path(source).stem
    compiler = "c++" if source.endswith(".cpp") else "cc"
    subprocess.run([compiler, "-O2", SOURCES / source, *options, "-lm", "-o", program], check=True)
    return program


def fmi_host(source, folder):
    return compiled(source, folder, "-I", FMI_HEADERS, "-ldl")


def unpacked(fmu, folder):
    """Return an FMU's folder, its binary, its description and its value references by name."""
    own = Path(fmpy.extract(str(fmu), mkdtemp(dir=folder)))
    description = fmpy.read_model_description(own, validate=False)
    references = {v.name: v.valueReference for v in description.modelVariables}
    return own, next(own.glob("binaries/*/*.so")), description, references


def native_host(fmu, outputs, held, folder):
    """Our FMU. It reads four `outputs`, which begin with the two speeds."""
    _, binary, description, references = unpacked(fmu, folder)
    first = next(v.valueReference for v in description.modelVariables if v.causality == "input")
    arguments = binary, description.guid, first, *map(references.get, outputs)
    return Host([fmi_host("native_host.c", folder), *arguments], held, folder)
