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

    def contenders(self, fmu, outputs, mujoco_xml, held):
        """Return a function for each host. It takes the other arguments, and gives numbers."""
        own = Path(mkdtemp(dir=self.folder))
        (own / "inputs").write_bytes(np.append(held.shape, held).tobytes())
        (own / "model.xml").write_text(mujoco_xml)
        description = fmpy.read_model_description(fmpy.extract(str(fmu), own))
        first = next(v.valueReference for v in description.modelVariables if v.causality == "input")
        references = {v.name: v.valueReference for v in description.modelVariables}
        library = next(own.glob("binaries/*/*.so"))
        native = library, description.guid, own / "inputs", first, *map(references.get, outputs)
        return (
            lambda *task: numbers_from(self.folder / "native_host", *native, *task),
            lambda: numbers_from(self.folder / "mujoco_host", own / "model.xml", own / "inputs"),
        )


def best_nanoseconds(native, peer, rounds):
    """The two take turns, so that a busy spell of the machine hits both."""
    return np.min([native("scenario") + peer() for _ in range(rounds)], axis=0)
