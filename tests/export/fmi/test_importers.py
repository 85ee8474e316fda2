"""The FMUs in hosts other than FMPy. Each runs in a process of its own."""

import json
import os
import shutil
import subprocess
import sysconfig
from importlib.util import find_spec
from pathlib import Path
from zipfile import ZipFile

import fmpy
import numpy as np
import pytest

from powershift_fmu import PAPER_INPUTS, build, cosimulate, simulate
from powershift_fmu.export.native.platforms import PLATFORMS
from powershift_fmu.export.native.toolchain import FMI_HEADERS, HOST, zig_compiler
from powershift_fmu.model.powershift.gearbox import GEARBOX
from support import (
    INPUTS,
    NATIVE_FMUS,
    REAL_CLUTCHES,
    ROOT,
    bits,
    constant,
    needs,
    run_python,
    valgrind,
)

HOST_OUTPUTS = ("w1", "w2", "Mca", "Mcb", "heat_a", "heat_b", "temperature_a", "temperature_b")
HOST_SOURCE = ROOT / "tests" / "c" / "host.c"


def run_c_host(fmu, folder, platform, compiler, launcher=(), environment=None):
    """Run the paper's scenario with real clutches, and compare the bits with Python's."""
    description = fmpy.read_model_description(str(fmu))
    fmpy.extract(str(fmu), folder)
    version = description.fmiVersion[0]
    binaries = PLATFORMS[platform].fmi2_folder if version == "2" else platform
    library = f"binaries/{binaries}/{fmu.stem}{PLATFORMS[platform].suffix}"
    libraries = [] if "windows" in platform else ["-ldl"]
    compile_host = [*compiler, f"-DFMI={version}", "-I", FMI_HEADERS, HOST_SOURCE, *libraries]
    subprocess.run([*compile_host, "-o", folder / "host.exe"], check=True)

    expected = simulate(PAPER_INPUTS, REAL_CLUTCHES)
    numbers = [REAL_CLUTCHES.get(v.name, v.start) for v in GEARBOX.parameters] + [0.02]
    numbers += np.column_stack([expected[name][1:] for name in INPUTS]).ravel().tolist()
    arguments = [folder / library, description.guid, (folder / "resources").as_uri()]
    done = subprocess.run(
        [*launcher, folder / "host.exe", *arguments],
        input=" ".join(f"{word:x}" for word in np.array(numbers).view(np.uint64)),
        env=os.environ | (environment or {}), capture_output=True, text=True, timeout=300,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    assert "finalizePythonInterpreter" not in done.stderr
    got = np.array([int(word, 16) for word in done.stdout.split()], dtype=np.uint64)
    assert got.tobytes() == bits(np.column_stack([expected[name][1:] for name in HOST_OUTPUTS]))


@pytest.fixture
def linux_with_cc():
    needs(HOST == "x86_64-linux" and shutil.which("cc"), "x86-64 Linux with a C compiler")


@pytest.mark.usefixtures("linux_with_cc")
@pytest.mark.parametrize("name", NATIVE_FMUS)
def test_native_fmu_in_a_c_host(built, name, tmp_path):
    run_c_host(built(name), tmp_path, HOST, ["cc"])


@pytest.mark.usefixtures("linux_with_cc")
@pytest.mark.soak
def test_python_fmu_in_a_c_host_needs_libpython(built, tmp_path):
    libpython = Path(*map(sysconfig.get_config_var, ("LIBDIR", "INSTSONAME")))
    if ".so" not in libpython.name or not libpython.exists():
        pytest.skip("this Python has no shared library")
    with pytest.raises(AssertionError, match="undefined symbol"):
        run_c_host(built("Powershift"), tmp_path, HOST, ["cc"])
    preload = {"LD_PRELOAD": str(libpython)}
    run_c_host(built("Powershift"), tmp_path, HOST, ["cc"], valgrind(), preload)


@pytest.fixture(scope="module")
def portable(build_once):
    needs(find_spec("ziglang"), "the native extra")
    return build_once("portable", platforms=["all"])


@pytest.mark.parametrize("name", NATIVE_FMUS)
@pytest.mark.parametrize("platform", ["x86_64-linux", "aarch64-linux", "x86_64-windows"])
@pytest.mark.soak
def test_cross_compiled_binary_gives_the_same_bits(portable, name, platform, launch, tmp_path):
    fmu = portable[f"{name}.fmu"]
    run_c_host(fmu, tmp_path, platform, zig_compiler(platform), launch(platform))


@pytest.mark.soak
def test_mac_binaries_are_there_for_both_processors(portable):
    with ZipFile(portable["PowershiftNative.fmu"]) as archive:
        universal = archive.read("binaries/darwin64/PowershiftNative.dylib")
        arm_alone = archive.read("binaries/aarch64-darwin/PowershiftNative.dylib")
    assert universal.endswith(arm_alone)
    magic, count, *slices = np.frombuffer(universal[:48], ">u4").tolist()
    assert (magic, count) == (0xCAFEBABE, 2)
    for (processor, _, offset, size, _), expected in zip(
        (slices[:5], slices[5:]), (0x01000007, 0x0100000C), strict=True
    ):
        library = universal[offset : offset + size]
        assert np.frombuffer(library[:8], "<u4").tolist() == [0xFEEDFACF, expected]
        assert processor == expected
        assert b"_fmi2DoStep" in library
    with ZipFile(portable["PowershiftNativeFmi3.fmu"]) as archive:
        folders = {name.split("/")[1] for name in archive.namelist() if name.startswith("binaries")}
    assert folders == set(PLATFORMS)


@pytest.mark.soak
@pytest.mark.usefixtures("empty_cache")
def test_cross_compiled_fmus_are_the_same_bytes_again(portable, tmp_path):
    for name, path in build(tmp_path, platforms=["all"]).items():
        assert path.read_bytes() == portable[name].read_bytes(), name


# Each prints w1 of the gearbox after every step, as JSON on the last line.
LIBCOSIM = """
    import json, sys
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimObserver import CosimObserver
    from libcosimpy.CosimSlave import CosimLocalSlave

    path, steps = sys.argv[1], int(sys.argv[2])
    if path.endswith(".ssp"):
        execution = CosimExecution.from_ssp_file(path, 10_000_000)
        gearbox = execution.slave_index_from_instance_name("Powershift")
    else:
        execution = CosimExecution.from_step_size(10_000_000)
        slave = CosimLocalSlave(path, "Powershift")
        gearbox = execution.add_local_slave(slave)
        execution.real_initial_value(gearbox, 100, 40.0)
        execution.real_initial_value(gearbox, 102, 30.0)
    observer = CosimObserver.create_last_value()
    execution.add_observer(observer)
    speeds = []
    for _ in range(steps):
        assert execution.step()
        speeds += observer.last_real_values(gearbox, [200])
    print(json.dumps(speeds))
"""
ECOS = """
    import json, sys
    from ecospy import EcosLib, EcosSimulation, EcosSimulationStructure

    EcosLib.set_log_level("err")
    path, steps = sys.argv[1], int(sys.argv[2])
    if path.endswith(".ssp"):
        simulation = EcosSimulation(0.01, ssp_path=path)
        simulation.init()
    else:
        structure = EcosSimulationStructure()
        structure.add_model("Powershift", path)
        structure.add_parameter_set("inputs", {"Powershift::M1": 40.0, "Powershift::Kca": 30.0})
        simulation = EcosSimulation(0.01, structure=structure)
        simulation.init(parameter_set="inputs")
    speeds = []
    for _ in range(steps):
        simulation.step()
        speeds.append(simulation.get_real("Powershift::w1"))
    simulation.terminate()
    simulation.free()
    print(json.dumps(speeds))
"""
IMPORTERS = {"libcosimpy": LIBCOSIM, "ecospy": ECOS}


def speeds_in(importer, path, steps, folder):
    needs(find_spec(importer), "the importers extra")
    printed = run_python(IMPORTERS[importer], path, steps, cwd=folder)
    return json.loads(next(line for line in printed.splitlines()[::-1] if line.endswith("]")))


@pytest.mark.parametrize("importer", IMPORTERS)
def test_gearbox_in_another_importer(importer, gearbox_fmu, tmp_path):
    if importer == "libcosimpy" and gearbox_fmu.stem.endswith("Fmi3"):
        pytest.skip("libcosimpy has no FMI 3")
    expected = simulate(constant(M1=40, Kca=30), step=0.01, stop=2)
    assert expected["gear"][-1] == 1
    speeds = speeds_in(importer, gearbox_fmu, 200, tmp_path)
    assert speeds == pytest.approx(expected["w1"][1:], rel=1e-12)


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("importer", IMPORTERS)
@pytest.mark.parametrize("name", ["Powertrain.ssp", "PowertrainNative.ssp"])
def test_ssp_agrees_with_our_master(importer, built, name, tmp_path):
    with ZipFile(built(name)) as archive:
        archive.extractall(tmp_path / "ssp")
    parts = {p.stem.removesuffix("Native"): p for p in (tmp_path / "ssp" / "resources").iterdir()}
    for part in parts.values():
        with ZipFile(part) as archive:
            assert any(file.endswith(".py") for file in archive.namelist()) != ("Native" in name)
    ours = cosimulate(parts, step=0.01, stop=15, parallel=True)
    gear = ours["Powershift.gear"]
    assert gear[np.flatnonzero(np.diff(gear)) + 1].tolist() == [1, 0, 2]
    assert ours["Powershift.w2"][0] == 0

    speeds = speeds_in(importer, built(name), 1500, tmp_path)
    assert speeds == pytest.approx(ours["Powershift.w1"][1:], rel=1e-9)
