"""The package's files, names and folder. None of this needs a Modelica tool."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from layouts import random_layout, rig
from powershift_fmu import PowershiftError, build
from powershift_fmu.cli import main
from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.export.modelica.folder import write_folder
from powershift_fmu.export.modelica.package import modelica_package
from support import WARNINGS

TWO_SHAFTS = {"name": "Box", "shafts": {"a": {"inertia": 1}, "b": {"inertia": 2}}}
FILES = {"package.mo": b"first", "Resources/old.c": b"old"}


def texts(model, parameters=None):
    package = modelica_package(transmission_of(Settings.of(parameters), model), "unwritten")
    return {name: x.decode() for name, x in package.files.items() if not name.endswith(".png")}


def declared(kind, text):
    return re.findall(rf"^  Internal\.{kind} (\w+)", text, re.MULTILINE)


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_the_command_writes_it_with_no_compiler(tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("PATH", "")
    command = ["build", "--modelica", "--out", str(tmp_path), "--set", "J2=2", "--set", "Kca=70"]
    assert main(command) == 0
    assert f"Wrote {tmp_path / 'Powershift'}\n" in capfd.readouterr().out
    first = content(tmp_path / "Powershift")
    assert 'parameter Real J2(unit = "kg.m2", min = 0.0) = 2.0 ' in first["Gearbox.mo"].decode()
    assert "gearbox.Kca = 70;" in first["Example.mo"].decode()
    assert first["Resources/Images/layout.png"].startswith(b"\x89PNG")

    paths = build(tmp_path, {"J2": 2, "Kca": 70}, modelica=True)
    assert content(paths["Powershift"]) == first
    assert sorted(tmp_path.iterdir()) == sorted(paths.values())


@pytest.mark.parametrize(
    ("keys", "flanges", "inputs"),
    [
        ({"input": "b", "output": "a"}, ["flange_a", "flange_b"], []),
        ({"output": "a"}, ["flange_b"], []),
        (rig({"a": 1, "b": 2}), ["a", "b"], []),
        (
            {"input": "a", "output": "b", "flanges": {"road": {"shaft": "b", "inertia": 8}}},
            ["road"],
            ["a_torque"],
        ),
    ],
)
def test_a_connector_takes_the_place_of_a_torque(keys, flanges, inputs):
    gearbox = texts(TWO_SHAFTS | keys)["Gearbox.mo"]
    assert declared("Flange", gearbox) == flanges
    assert declared("RealInput", gearbox) == inputs
    assert declared("RealOutput", gearbox) == ["a_speed", "a_angle", "b_speed", "b_angle"]


def test_a_gearbox_with_no_port_is_refused(tmp_path):
    with pytest.raises(PowershiftError, match="has no shaft for a Modelica connector"):
        build(tmp_path, model=TWO_SHAFTS, modelica=True)
    assert not list(tmp_path.iterdir())


def test_names_that_are_reserved_or_collide_get_an_underscore():
    model = rig({"input": 1, "gear": 1, "Ts": 1, "C": 1}) | {"name": "package"}
    model["clutches"] = {"K": {"a": "input", "b": "C"}, "K_loss": {"a": "Ts", "b": "C"}}
    model["shafts"]["K_slip"] = {"inertia": 1, "port": True}
    with pytest.warns(UserWarning, match="in Modelica") as notes:
        files = texts(model)
    assert declared("Flange", files["Gearbox.mo"]) == ["input_", "gear_", "Ts_", "C", "K_slip"]
    assert "K_slip_" in declared("RealOutput", files["Gearbox.mo"])
    assert "\npackage package_ " in files["package.mo"]
    assert "in Modelica, K.slip is named K_slip_, because K_slip is taken" in [
        str(note.message) for note in notes
    ]


def test_a_description_stays_a_string():
    files = texts(rig({"a": 1}) | {"description": 'A "b" \\ $package\nend\x00Rig; ü'})
    for name in ("package.mo", "Gearbox.mo"):
        assert r' "A \"b\" \\ $package end Rig; ü"' + "\n" in files[name]


@pytest.mark.soak
def test_the_c_of_any_packages_compiles_as_one_file(compiler, tmp_path):
    rng = np.random.default_rng(3)
    layouts = (random_layout(rng, extras=True, actuators=True) for _ in range(6))
    models = [None, *(layout | {"name": f"Rig{k}"} for k, layout in enumerate(layouts))]
    sources = [text for x in models for name, text in texts(x).items() if name.endswith(".c")]
    (tmp_path / "all.c").write_text("".join(2 * sources), encoding="utf-8")
    (tmp_path / "ModelicaUtilities.h").write_text(
        "void ModelicaError(const char *);\nvoid ModelicaFormatError(const char *, ...);\n"
    )
    command = ["cc", *WARNINGS, "-fsyntax-only", "all.c"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_our_folder_is_replaced_whole(tmp_path):
    write_folder(tmp_path / "Box", FILES)
    write_folder(tmp_path / "Box", {"package.mo": b"second"})
    assert content(tmp_path).keys() == {"Box/package.mo", "Box/Resources/powershift-fmu.sha256"}
    assert (tmp_path / "Box/package.mo").read_bytes() == b"second"


@pytest.mark.parametrize("built_before", [False, True])
@pytest.mark.parametrize("file", ["package.mo", "Mine.mo", ".git/HEAD"])
def test_a_folder_with_a_users_file_is_kept(file, built_before, tmp_path):
    folder = tmp_path / "Powershift"
    if built_before:
        write_folder(folder, FILES)
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    (folder / file).write_text("mine")
    before = content(tmp_path)
    with pytest.raises(PowershiftError, match=re.escape(f"its {Path(file)} is changed, or not")):
        build(tmp_path, modelica=True)
    assert content(tmp_path) == before


def test_a_file_in_the_folders_place_is_kept(tmp_path):
    (tmp_path / "Powershift").write_text("mine")
    with pytest.raises(PowershiftError, match="Powershift is not a folder"):
        build(tmp_path, modelica=True)
    assert content(tmp_path) == {"Powershift": b"mine"}


@pytest.mark.parametrize("failing", ["write_bytes", "rename"])
def test_a_failed_write_leaves_the_old_folder(failing, tmp_path, monkeypatch):
    write_folder(tmp_path / "Box", FILES)
    before, calls, original = content(tmp_path), [], getattr(Path, failing)

    def fail_the_second_time(path, argument):
        calls.append(path)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")
        return original(path, argument)

    monkeypatch.setattr(Path, failing, fail_the_second_time)
    with pytest.raises(PowershiftError, match="No space left on device"):
        write_folder(tmp_path / "Box", {"package.mo": b"second"})
    assert content(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir()] == ["Box"]
