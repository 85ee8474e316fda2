"""Imports point one way."""

import ast
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from support import ROOT, run_python

SOURCE = ROOT / "fmu_src" / "powershift_fmu"

# Each may import those before it.
ROOMS = [
    "model", "warning", "memory", "files", "parsing", "toml_file", "units", "tables", "design",
    "results", "export", "cosimulation", "simulation", "driving", "cli",
]  # fmt: skip


def imports(file):
    package = ".".join(file.parent.relative_to(SOURCE.parent).parts)
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def files_of(room):
    return [*SOURCE.glob(f"{room}.py"), *SOURCE.glob(f"{room}/**/*.py")]


def test_every_file_has_a_room():
    housed = {file for room in ROOMS for file in files_of(room)}
    assert set(SOURCE.rglob("*.py")) - housed == {SOURCE / "__init__.py"}


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_those_before_it(room):
    for file in files_of(room):
        used = {name.split(".")[1] for name in imports(file) if name.startswith("powershift_fmu.")}
        assert used <= set(ROOMS[: ROOMS.index(room) + 1]), file


def test_physics_needs_only_the_standard_library():
    used = {name.split(".")[0] for file in files_of("model") for name in imports(file)}
    assert used - sys.stdlib_module_names == {"powershift_fmu"}


def test_help_imports_no_library_but_click():
    code = """
        import sys
        before = set(sys.modules)
        from powershift_fmu.cli import main
        main(["--help"])
        print(*{name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
    """
    assert set(run_python(code).splitlines()[-1].split()) <= {"click", "colorama", "powershift_fmu"}


def module_of(file):
    return ".".join(file.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")


def test_no_files_import_each_other_in_a_circle():
    """Imports for types alone count too."""
    modules = {module_of(x): x for x in SOURCE.rglob("*.py")}
    graph = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports(file)}
        for module, file in modules.items()
    }
    in_order = TopologicalSorter(graph).static_order()  # it raises for a circle, and names it
    assert set(in_order) >= set(modules)
