"""The FMUs' sources in a real-time program: several in one, or the model with no FMI at all."""

import re
import shutil
import subprocess
import sys
from math import pi

import fmpy
import pytest

from powershift_fmu import Driveline, Gearbox
from powershift_fmu.export.native.model_code import model_sources
from powershift_fmu.export.native.native_fmu import native_fmu
from powershift_fmu.export.native.toolchain import FMI_HEADERS
from powershift_fmu.model.powershift.gearbox import GEARBOX
from support import ROOT, WARNINGS, bits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's tools")

START = {
    2: """
        static const fmi2CallbackFunctions none = {0};
        void *c = @fmi2Instantiate("x", fmi2CoSimulation, GUID, "", &none, 0, 0);
        @fmi2EnterInitializationMode(c);
        @fmi2ExitInitializationMode(c);
        if (@fmi2DoStep(c, 0, 0.01, 1) || @fmi2GetReal(c, &first, 1, &value)) return 1;
    """,
    3: """
        bool flag;
        void *c = @fmi3InstantiateCoSimulation("x", GUID, "", 0, 0, 0, 0, 0, 0, 0, 0, 0);
        @fmi3EnterInitializationMode(c, 0, 0, 0, 0, 0);
        @fmi3ExitInitializationMode(c);
        if (@fmi3DoStep(c, 0, 0.01, 1, &flag, &flag, &flag, &value)) return 1;
        if (@fmi3GetFloat64(c, &first, 1, &value, 1)) return 1;
    """,
}


@pytest.fixture
def standard_headers(tmp_path):
    """FMPy's copy of the FMI 2 header drops the prefix, which the standard's own pastes on."""
    folder = shutil.copytree(FMI_HEADERS, tmp_path / "headers")
    header = folder / "fmi2Functions.h"
    pasting = (
        "#define JOIN_NOW(a, b) a##b\n#define JOIN(a, b) JOIN_NOW(a, b)\n"
        "#define fmi2FullName(name) JOIN(FMI2_FUNCTION_PREFIX, name)"
    )
    header.write_text(header.read_text().replace("#define fmi2FullName(name) name", pasting))
    return folder


@pytest.mark.soak
@pytest.mark.parametrize(
    ("version", "kind", "with_fmpys_headers"),
    [(2, "Native", False), (2, "Native", True), (3, "NativeFmi3", False)],
)
def test_three_fmus_and_two_builds_of_one_link_statically(
    built, standard_headers, tmp_path, version, kind, with_fmpys_headers
):
    headers = FMI_HEADERS if with_fmpys_headers else standard_headers
    other = tmp_path / "other.fmu"
    other.write_bytes(native_fmu(GEARBOX, {"J1": 0.25}, {}, version))
    names = [model + kind for model in ("Powershift", "EngineVehicle", "ShiftController")]
    fmus = {f"{name}_": built(name) for name in names} | {"Other_": other}
    declarations, calls = [], []
    for prefix, fmu in fmus.items():
        folder = fmpy.extract(str(fmu), tmp_path / prefix)
        rename = [f"-DFMI{version}_FUNCTION_PREFIX={prefix}"] * (fmu == other or with_fmpys_headers)
        source = f"{folder}/sources/fmi{version}.c"
        command = ["cc", *WARNINGS, *rename, "-isystem", headers, "-c", source]
        subprocess.run([*command, "-o", f"{prefix}.o"], cwd=tmp_path, check=True)
        listing = subprocess.check_output(
            ["nm", "-gP", "--defined-only", f"{prefix}.o"], cwd=tmp_path
        )
        assert all(line.startswith(prefix) for line in listing.decode().splitlines())

        guid = fmpy.read_model_description(folder).guid
        declarations += [f"{f}TYPE {prefix}{f};" for f in re.findall(r"@(\w+)", START[version])]
        body = START[version].replace("@", prefix).replace("GUID", f'"{guid}"')
        calls.append(f'{{ {body} printf("%g ", value); }}')
    (tmp_path / "main.c").write_text(
        f'#include <stdio.h>\n#include "fmi{version}FunctionTypes.h"\n{"".join(declarations)}\n'
        f"int main(void) {{ const unsigned first = 0; double value; {''.join(calls)} return 0; }}"
    )
    types = ["-include", "fmi2TypesPlatform.h", "-I", headers]
    objects = [f"{prefix}.o" for prefix in fmus]
    subprocess.run(["cc", *types, "main.c", *objects, "-lm"], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"]).split() == [b"0.1"] * 3 + [b"0.25"]  # J1


@pytest.mark.soak
def test_fmpys_headers_alone_give_the_bare_names_that_its_host_calls(built, tmp_path):
    fmpy.extract(str(built("PowershiftNative")), tmp_path)
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "fmi2Functions.h"\nint main(void) { puts(fmi2GetVersion()); }'
    )
    command = ["cc", "-I", FMI_HEADERS, "main.c", "sources/fmi2.c", "-lm"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"]) == b"2.0\n"


def test_the_released_c_interface(built, tmp_path):
    fmpy.extract(str(built("PowershiftNative")), tmp_path / "fmu")
    for name in ("gearbox.c", "gearbox.h", "gearbox_variables.h"):  # these three are all of it
        shutil.copy(tmp_path / "fmu" / "sources" / name, tmp_path)
    (tmp_path / "main.c").write_text("""
        #include <stdio.h>
        #include "gearbox.h"
        int main(void) {
            PowershiftParameters p = POWERSHIFT_START_PARAMETERS;
            PowershiftState s = powershift_start(&p);
            PowershiftInputs u = POWERSHIFT_START_INPUTS, huge = {.M1 = 1e308};
            u.M1 = 40, u.M2 = -60, u.Kca = 80;
            for (int k = 0; k < 500; k++)
                if (!powershift_step(&p, &s, &u, k % 2 ? 0.001 : 0.002)) return 1;
            if (powershift_step(&p, &s, &huge, 1.0) || !powershift_ratios_differ(&p)) return 2;
            fwrite(&s, sizeof s, 1, stdout);
            return 0;
        }
    """)
    subprocess.run(["cc", *WARNINGS, "-O2", "main.c", "gearbox.c"], cwd=tmp_path, check=True)
    box = Gearbox()
    for k in range(500):
        box.step(0.001 if k % 2 else 0.002, M1=40, M2=-60, Kca=80)
    assert subprocess.check_output([tmp_path / "a.out"]) == bits(box.state)


def c_program_prints(model, main, folder):
    for name, text in (model_sources(model, {}) | {"main.c": main.encode()}).items():
        (folder / name).write_bytes(text)
    subprocess.run(["cc", *WARNINGS, "main.c", "driveline.c", "-lm"], cwd=folder, check=True)
    return subprocess.check_output([folder / "a.out"], text=True)


@pytest.mark.usefixtures("compiler")
def test_the_docs_call_a_driveline_from_c(tmp_path):
    (main,) = re.findall(r"```c\n(.*?)```", (ROOT / "docs/generated-c.md").read_text(), re.DOTALL)
    # The clutch of ratio 3 leaves 3*J1*w1 + J2*w2 as it is, and 40 N.m act for 1 s.
    momentum = 3 * 0.1 * 1000 * pi / 30 + 0.9 * 100 * pi / 30 + 3 * 40
    expected = f"gear 1, {momentum / (9 * 0.1 + 0.9):.6f} rad/s\n"
    assert c_program_prints(Driveline("two-speed")._model, main, tmp_path) == expected


@pytest.mark.usefixtures("compiler")
def test_each_part_has_a_constant_of_its_own(tmp_path):
    inertias = {"a": 1, "A": 2, "a_": 3, "int": 4, "NULL": 5}
    shafts = "".join(f"{name} = {{ inertia = {value} }}\n" for name, value in inertias.items())
    (tmp_path / "odd.toml").write_text(f'name = "Odd"\n[shafts]\n{shafts}')
    prints = "".join(
        f'printf("%g ", p.shafts[DRIVELINE_SHAFT_{name}].inertia);'
        for name in ("a", "A", "A_", "INT", "NULL")
    )
    main = (
        '#include <stdio.h>\n#include "driveline.h"\nint main(void) {'
        f"DrivelineParameters p = POWERSHIFT_DRIVELINE_START_PARAMETERS; {prints} return 0; }}\n"
    )
    assert c_program_prints(Driveline(tmp_path / "odd.toml")._model, main, tmp_path) == "1 2 3 4 5 "
