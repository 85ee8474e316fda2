"""The source that a Python FMU needs of a user's class: no more than the class uses.

A script may define the class and then drive or build it, and the FMU must not do that again.
"""

import ast
import symtable
import sys
from collections.abc import Callable, Iterator
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple

from ...design.user_class.loading import finder, main_name, read_module
from ...design.user_class.reach import LIBRARY_FOLDERS
from ...model.kit.errors import PowershiftError
from ...model.user import modules
from ...model.user.model import UserModel
from ...model.user.modules import File
from ...parsing import parsed
from .rehearsal import checked_data

DEFINITIONS = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef


class Embedding(NamedTuple):
    recipe: tuple[str, str, tuple[Any, ...]]
    packages: list[str]  # that the host's Python must have


def embedding(model: UserModel) -> Embedding:
    cls = model.cls
    home: Any = sys.modules.get(cls.__module__)
    path = Path(getattr(home, "__file__", None) or "")
    if path.suffix != ".py" or not path.is_file() or "<locals>" in cls.__qualname__:
        raise PowershiftError(
            f"an FMU needs the source of {model.name}: define the class at the top level of a file"
        )
    package = home.__package__ or ""
    name = package if path.stem == "__init__" else f"{package}.{main_name(path)}".lstrip(".")
    root = path.resolve().parents[len(package.split(".")) if package else 0]
    beside, top = finder(root), name.partition(".")[0]
    among_libraries = root.name in LIBRARY_FOLDERS

    def find(module: str) -> File | None:
        return None if among_libraries and module.partition(".")[0] != top else beside(module)

    main = read_module(path)
    text = _needed_part(main.text, cls.__qualname__.partition(".")[0])
    files, packages = _with_imports(name, main._replace(text=text), find)
    data = checked_data(model, files, name, root)
    arguments = files, name, cls.__qualname__, data
    recipe = modules.__name__, modules.embedded_model.__name__, arguments
    return Embedding(recipe, sorted(packages - sys.stdlib_module_names - {"powershift_fmu"}))


def _with_imports(
    name: str, main: File, find: Callable[[str], File | None]
) -> tuple[dict[str, tuple[str, str, bool]], set[str]]:
    """Return the user's modules that `main` leads to, and the names of all other packages."""
    files, packages, waiting = {}, set(), [name]
    while waiting:
        module = waiting.pop()
        if not module or module in files:
            continue
        if file := main if module == name else find(module):
            short = "/".join(Path(file.path).parts[-1 - module.count(".") - file.is_package :])
            files[module] = short, file.text, file.is_package
            parent = module.rpartition(".")[0]
            waiting += [parent, *_imports(file.text, module if file.is_package else parent)]
        elif "." not in module:
            packages.add(module)
    return dict(sorted(files.items())), packages


def _imports(text: str, package: str) -> Iterator[str]:
    for node in ast.walk(parsed(text)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [module, *(f"{module}.{alias.name}" for alias in node.names)]
        for name in names:
            yield from (name, name.partition(".")[0])


def _needed_part(text: str, name: str) -> str:
    """Blank the top-level statements that `name` does not need; lines keep their numbers."""
    body = [node for node in parsed(text).body if not _is_main_guard(node)]
    imports = (node for node in body if isinstance(node, ast.Import))
    packages = {_bound(node, alias) for node in imports for alias in node.names}
    changes = {node: set(_changed(node, packages)) for node in body}
    needed, kept = {name, "*"}, list[ast.stmt]()
    while more := [node for node in body if node not in kept and needed & changes[node]]:
        kept += more
        for node in more:
            needed |= _globals_in(symtable.symtable(ast.unparse(node), "", "exec"))
    lines = text.split("\n")
    blanked = [""] * len(lines)
    for node in sorted(kept, key=lambda node: (node.lineno, node.col_offset)):
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", ())]) - 1
        if isinstance(node, ast.Import | ast.ImportFrom):
            node.names = [alias for alias in node.names if _bound(node, alias) in needed]
            source = ast.unparse(node)
        elif hasattr(node, "body"):
            source = "\n".join(lines[first : node.end_lineno])
        else:
            source = ast.get_source_segment(text, node) or ""
        for k, line in enumerate(source.split("\n"), first):  # statements may share a line
            blanked[k] = "; ".join(filter(None, [blanked[k], line]))
    return "\n".join(blanked)


def _is_main_guard(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'"


def _changed(node: ast.AST, packages: set[str]) -> Iterator[str]:
    """Yield the global names that a statement sets, or whose objects it may change."""
    if isinstance(node, DEFINITIONS):
        yield node.name
    elif isinstance(node, ast.Import | ast.ImportFrom):
        yield from (_bound(node, alias) for alias in node.names)
    elif isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
        yield from _first_name(node)
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        if isinstance(method := node.value.func, ast.Attribute):  # TABLE.append, but not np.savetxt
            yield from set(_first_name(method)) - packages
    elif not isinstance(node, ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from _changed(child, packages)


def _first_name(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name):
        yield node.id
    elif isinstance(node, ast.Tuple | ast.List):
        for item in node.elts:
            yield from _first_name(item)
    elif isinstance(node, ast.Attribute | ast.Subscript | ast.Starred):
        yield from _first_name(node.value)


def _bound(node: ast.stmt, alias: ast.alias) -> str:
    """Return the name that an import sets, or * for one that is always needed."""
    is_future = getattr(node, "module", "") == "__future__"
    return "*" if is_future else alias.asname or alias.name.partition(".")[0]


def _globals_in(table: symtable.SymbolTable) -> set[str]:
    # In a class's body, `gain = gain` reads the global although the name is local.
    names = {
        symbol.get_name()
        for symbol in table.get_symbols()
        if symbol.is_referenced() and (symbol.is_global() or table.get_type() != "function")
    }
    return names.union(*map(_globals_in, table.get_children()))
