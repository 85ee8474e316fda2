"""Compiles and runs the benchmarks that have no Python in them."""

import subprocess
from pathlib import Path
from tempfile import mkdtemp

import fmpy
import mujoco
import numpy as np

from powershift_fmu.export.native.toolchain import FMI_HEADERS

SOURCES = Path(__file__).parent / "c"


def numbers_from(*command):
    return [float(word) for word in subprocess.check_output(list(map(str, command))).split()]


class CHosts:
    def __init__(self, folder):
        self.folder = folder
        # The wheel's library and headers may be in a package of their own.
        installed = Path(mujoco.__file__).parents[1]
        engine = next(installed.glob("mujoco*/**/libmujoco.so*"))
        headers = next(installed.glob("mujoco*/**/include/mujoco/mujoco.h")).parents[1]
        for name, options in {
            "native_host": ["-I", FMI_HEADERS, "-ldl"],
            "mujoco_host": ["-I", headers, engine, f"-Wl,-rpath,{engine.parent}"],
        }.items():
            command = ["cc", "-O2", SOURCES / f"{name}.c", *options, "-o", folder / name]
            subprocess.run(command, check=True)

    def _with_inputs(self, held):
        own = Path(mkdtemp(dir=self.folder))
        (own / "inputs").write_bytes(np.append(held.shape, held).tobytes())
        return own

    def native(self, fmu, outputs, held):
        """Return a function that takes the host's task, and gives numbers."""
        own = self._with_inputs(held)
        description = fmpy.read_model_description(fmpy.extract(str(fmu), own))
        first = next(v.valueReference for v in description.modelVariables if v.causality == "input")
        references = {v.name: v.valueReference for v in description.modelVariables}
        library = next(own.glob("binaries/*/*.so"))
        native = library, description.guid, own / "inputs", first, *map(references.get, outputs)
        host = self.folder / "native_host"
        return lambda *task: numbers_from(host, *native, *(task or ["scenario"]))

    def mujoco(self, xml, held):
        own = self._with_inputs(held)
        (own / "model.xml").write_text(xml)
        return lambda: numbers_from(self.folder / "mujoco_host", own / "model.xml", own / "inputs")


def best_in_turns(*hosts, rounds):
    """Return the nanoseconds of each. They take turns, so that a busy spell hits them all."""
    return np.min([[host()[0] for host in hosts] for _ in range(rounds)], axis=0)
