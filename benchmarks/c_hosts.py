"""Compiles and runs the benchmarks that have no Python in them."""

import subprocess
from pathlib import Path

import fmpy
import mujoco

from peers import MUJOCO_XML
from powershift_fmu.model.powershift.gearbox import GEARBOX
from powershift_fmu.native.toolchain import FMI_HEADERS
from scenario import HELD

SOURCES = Path(__file__).parent / "c"


def numbers_from(*command):
    return [float(word) for word in subprocess.check_output(list(map(str, command))).split()]


class CHosts:
    def __init__(self, folder, native_fmu):
        inputs, model = folder / "inputs.bin", folder / "gearbox.xml"
        inputs.write_bytes(HELD.tobytes())
        model.write_text(MUJOCO_XML)
        unzipped = Path(fmpy.extract(str(native_fmu), folder / "native"))
        library = next(unzipped.glob("binaries/*/*.so"))
        guid = fmpy.read_model_description(unzipped).guid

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
        self.native = folder / "native_host", library, guid, inputs
        self.mujoco = folder / "mujoco_host", model, inputs

    def scenario_nanoseconds(self):
        return numbers_from(*self.native, "scenario") + numbers_from(*self.mujoco)

    def resident_kib(self):
        return numbers_from(*self.native, "memory")

    def mode_nanoseconds(self, steps, gear, values, repeat_first_step=False):
        numbers = [values.get(v.name, v.start) for v in GEARBOX.parameters + GEARBOX.inputs]
        return numbers_from(*self.native, "mode", steps, gear, int(repeat_first_step), *numbers)
