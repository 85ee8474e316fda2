"""Each kind of element describes itself, truthfully, and the code around it loops over them."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from layouts import rig
from powershift_fmu import Driveline, PowershiftError
from powershift_fmu.design.driveline.elements import KINDS, LOCKING
from powershift_fmu.model.driveline.layout import Rows
from support import ROOT

SOURCE = ROOT / "fmu_src" / "powershift_fmu"
DRIVELINE = SOURCE / "design" / "driveline"

# The tables that code outside the elements may name, and what needs them.
NEEDED = {
    "shafts": "everything joins them",
    "springs": "natural frequencies, and the half shafts of a car",
    "converters": "a car's launch, and the stall torques",
    "freewheels": "a gear that has one cannot brake the car",
    "dogs": "a shift must wait for the sleeve",
    "variators": "the chart of their range",
    "flanges": "a drive and a Modelica package replace them",
}
ON_THE_WAY_TO_THE_WHEELS = {"springs", "converters"}  # the one list: for the roles of clutches
ENDS = {"a": "a", "b": "b"}
PISTON = {"gain": 1e-3, "kiss_pressure": 1e5, "fill_time": 0.1}
ENTRIES = {  # between them, those of a table have all its inputs
    "shafts": [{"inertia": 1, "port": True, "start_speed": 0}],
    "meshes": [ENDS | {"ratio": 2}],
    "planetary": [{"sun": "a", "carrier": "b", "ring": "c", "sun_teeth": 30, "ring_teeth": 70}],
    "differentials": [{"case": "a", "left": "b", "right": "c"}],
    "clutches": [ENDS, ENDS | PISTON],
    "brakes": [{"shaft": "a"}, {"shaft": "a"} | PISTON],
    "freewheels": [ENDS],
    "dogs": [ENDS],
    "variators": [ENDS | {"min_ratio": 0.5, "max_ratio": 2}],
    "dynamometers": [{"shaft": "a"}],
    "springs": [ENDS | {"stiffness": 100}],
    "converters": [
        {"pump": "a", "turbine": "b"}
        | {"speed_ratio": [0, 1], "torque_ratio": [1, 1], "mp1000": [100, 0]}
    ],
    "flanges": [{"shaft": "a", "inertia": 1}],
}


def rig_with(table, entries):
    model = rig({"a": 1, "b": 1, "c": 1})
    model.setdefault(table, {}).update({f"X{k}": entry for k, entry in enumerate(entries)})
    return model


def keys_of(names):
    return {name.partition(".")[2] for name in names if name.startswith("X")}


@pytest.mark.parametrize("table", KINDS)
def test_a_kind_names_the_variables_that_the_model_has(table):
    kind, box = KINDS[table], Driveline(rig_with(table, ENTRIES[table]))
    assert set(kind.inputs) == keys_of(box.inputs)
    assert set(kind.start_inputs) <= keys_of(box.inputs)
    assert set(kind.starts) <= keys_of(box.parameters)
    assert {trace.key for trace in kind.traces} <= keys_of(box.inputs) | keys_of(box.state)
    assert not kind.torque_panel or kind.torque_key in keys_of(box.state)
    assert kind.is_locking == ("locked" in keys_of(box.state))
    assert kind.is_friction == ("temperature" in keys_of(box.state))


@pytest.mark.parametrize("table", KINDS)
def test_one_part_beyond_a_kinds_limit_is_refused(table):
    plural, most = KINDS[table].limit
    with pytest.raises(PowershiftError, match=f"{plural}, and the limit is {most}"):
        Driveline(rig_with(table, ENTRIES[table][:1] * (most + 1)))


def test_the_rows_that_gears_list_come_first_and_in_the_elements_order():
    with_rows = tuple(table for table in LOCKING if table != "brakes")  # a brake is a clutch
    assert Rows._fields[: len(with_rows)] == with_rows


def nodes_in(file):
    return ast.walk(ast.parse(file.read_text(encoding="utf-8")))


def selections(file):
    """Yield the tables named by each `design.of(...)`, `design.names(...)` and test of `.table`."""
    for node in nodes_in(file):
        is_a_call = isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("of", "names")
        is_a_test = isinstance(node, ast.Compare) and getattr(node.left, "attr", "") == "table"
        if is_a_call or is_a_test:
            yield {x.value for x in ast.walk(node) if isinstance(x, ast.Constant)} & KINDS.keys()


def test_no_file_outside_the_elements_names_a_table_that_it_need_not():
    files = set(SOURCE.rglob("*.py")) - set(DRIVELINE.glob("elements/*.py"))
    found = [(str(file.relative_to(SOURCE)), x) for file in files for x in selections(file)]
    assert set().union(*(tables for _, tables in found)) == NEEDED.keys()
    lists = [(file, tables) for file, tables in found if len(tables) > 1]
    assert [(file, tables) for file, tables in lists if tables != ON_THE_WAY_TO_THE_WHEELS] == []


def module_of(file):
    return ".".join(file.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")


def imports_of(file, modules):
    package = ".".join(file.parent.relative_to(SOURCE.parent).parts)
    for node in nodes_in(file):
        if isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{origin}.{alias.name}" for alias in node.names)
            yield from (name if name in modules else origin for name in names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_the_drivelines_design_imports_no_circle_and_no_matplotlib():
    files = {module_of(file): file for file in DRIVELINE.rglob("*.py")}
    graph = {module: set(imports_of(file, files)) for module, file in files.items()}
    imported = TopologicalSorter(graph).static_order()  # it raises for a circle, and names it
    assert [name for name in imported if name.startswith("matplotlib")] == []
