"""Writes a driveline of shafts, planetary sets, clutches and brakes as a Modelica diagram.

Its parts are the Modelica Standard Library's, or those of the same names in `data/Parts.mo`.
None of the product's equations is in it.
"""

import os
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from powershift_fmu import Driveline


class Library(NamedTuple):
    files: list[Path]
    imports: list[str]
    friction: list[str]  # the modifiers that make a clutch's signal its capacity in N.m

    def loading(self):
        """The script that loads it. A library loaded by name would be downloaded."""
        return "".join(f'loadFile("{file}", uses=false);\n' for file in self.files)


OUR_PARTS = Library([Path(__file__).parent / "data" / "Parts.mo"], ["Parts.*"], [])


def standard_library():
    """The Modelica Standard Library on MODELICAPATH, or None."""
    for folder in map(Path, filter(None, os.environ.get("MODELICAPATH", "").split(os.pathsep))):
        names = "Complex.mo", "ModelicaServices/package.mo", "Modelica/package.mo"
        files = [folder.resolve() / name for name in names]
        if all(file.is_file() for file in files):
            rotational = "Modelica.Mechanics.Rotational"
            imports = [f"{rotational}.Components.*", f"{rotational}.Sources.Torque"]
            return Library(files, imports, ["fn_max = 1", "mu_pos = [0, 1]"])
    return None


def identifier(name):
    return name.replace(".", "_")


def diagram(model, library, table=None):
    """The model `Gearbox`. Its inputs follow the table, and without one they are left open."""
    parts = [*_inputs(model, table), *_shafts(model), *_planetary_sets(model)]
    parts += _friction_elements(model, library.friction)
    declarations = [f"import {name}" for name in library.imports]
    declarations += [part.declaration for part in parts]
    equations = [
        f"connect({connector}, {other})" for part in parts for connector, other in part.joins
    ]
    lines = ["model Gearbox", *(f"  {line};" for line in declarations)]
    lines += ["equation", *(f"  {line};" for line in equations), "end Gearbox;"]
    return "\n".join(lines)


class _Part(NamedTuple):
    declaration: str
    joins: tuple[tuple[str, str], ...] = ()


def _flange(shaft):
    return f"{shaft}_shaft.flange_a"  # with a suffix, for `input` and `output` are keywords


def _inputs(model, table):
    for name in Driveline(model).inputs:
        if table is None:
            yield _Part(f"input Real {identifier(name)}(start = 0)")
        else:
            yield _Part(f"Real {identifier(name)} = {_ramps(table['time'], table[name])}")


def _ramps(time, values):
    """Straight lines between the rows, with a time event at each."""
    slopes = np.diff(values) / np.diff(time)
    pieces = [
        f"if time < {end} then {value} + ({slope})*(time - {start}) else "
        for (start, end), value, slope in zip(pairwise(time), values[:-1], slopes, strict=True)
    ]
    return "".join(pieces) + str(values[-1])


def _shafts(model):
    start, independent = Driveline(model).state, _independent_shafts(model)
    for name, shaft in model["shafts"].items():
        fixed = "true" if name in independent else "false"
        angle = f"phi(start = 0, fixed = {fixed})"
        speed = f"w(start = {start[f'{name}.speed']}, fixed = {fixed})"
        yield _Part(f"Inertia {name}_shaft(J = {shaft['inertia']}, {angle}, {speed})")
    for name in (model["input"], model["output"]):
        yield _Part(f"output Real {name}_speed = {name}_shaft.w")
        joins = ((f"{name}_source.flange", _flange(name)),)
        yield _Part(f"Torque {name}_source(tau = {name}_torque)", joins)


def _independent_shafts(model):
    """Shafts whose speeds, with the planetary sets, settle those of all the others."""
    names, rows = list(model["shafts"]), []
    for gears in model.get("planetary", {}).values():
        sun, ring = gears["sun_teeth"], gears["ring_teeth"]
        willis = {gears["sun"]: sun, gears["ring"]: ring, gears["carrier"]: -sun - ring}
        rows.append([willis.get(name, 0) for name in names])
    independent = []
    for name, row in zip(names, np.eye(len(names)), strict=True):
        if np.linalg.matrix_rank([*rows, row]) > len(rows):
            rows.append(row)
            independent.append(name)
    return independent


def _planetary_sets(model):
    for name, gears in model.get("planetary", {}).items():
        ratio = f"{gears['ring_teeth']}/{gears['sun_teeth']}"
        joins = tuple((f"{name}.{end}", _flange(gears[end])) for end in ("sun", "carrier", "ring"))
        yield _Part(f"IdealPlanetary {name}(ratio = {ratio})", joins)


def _friction_elements(model, friction):
    def declaration(kind, name):
        return f"{kind} {name}({', '.join([f'f_normalized = {name}_command', *friction])})"

    for name, brake in model.get("brakes", {}).items():
        yield _Part(declaration("Brake", name), ((f"{name}.flange_a", _flange(brake["shaft"])),))
    for name, clutch in model.get("clutches", {}).items():
        driven = _flange(clutch["b"])
        if "ratio" in clutch:
            gear = f"{name}_gear"
            joins = ((f"{gear}.flange_b", driven),)
            yield _Part(f"IdealGear {gear}(ratio = {clutch['ratio']})", joins)
            driven = f"{gear}.flange_a"
        joins = (f"{name}.flange_a", _flange(clutch["a"])), (f"{name}.flange_b", driven)
        yield _Part(declaration("Clutch", name), joins)
