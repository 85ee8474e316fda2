"""Runs the source that a Python FMU will hold, and compares its class with the one here."""

import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from ...design.user_class.bytecode import RELOAD
from ...design.user_class.loading import finder
from ...design.user_class.reach import Reach, is_installed
from ...model.kit.errors import PowershiftError
from ...model.user.model import UserModel, user_model
from ...model.user.modules import File, Modules, Texts, class_in, embedded, embedded_model
from ...warning import listed, warn
from .opened_files import data_files_read


def checked_data(model: UserModel, files: Texts, main: str, root: Path) -> dict[str, bytes]:
    """Raise unless the files give this class. Return the data files that must go with them."""
    with data_files_read(root) as read:
        modules, rebuilt = _run_in_place(model, files, main, root)
    try:
        _require_same(model, rebuilt, modules, files)
    finally:
        modules.forget()

    beside = {path.relative_to(root).as_posix(): path for path in read if path.is_relative_to(root)}
    data = {name: path.read_bytes() for name, path in sorted(beside.items())}
    try:
        with data_files_read(root) as still_read:
            embedded_model(files, main, model.cls.__qualname__, data)
    except PowershiftError as error:
        raise PowershiftError(
            f"{model.name} would not start in a Python FMU: {error}. The FMU holds only those data "
            f"files in or below {root} that Python's `open` reads"
        ) from None
    if outside := read & still_read:
        warn(
            f"{model.name}.fmu will read {listed(sorted(map(str, outside)))} each time that it is "
            "loaded. For the FMU to hold a file as it is now, keep it beside the class, and open "
            'it as Path(__file__).parent / "NAME"'
        )
    return {name: contents for name, contents in data.items() if beside[name] not in outside}


def _run_in_place(
    model: UserModel, files: Texts, main: str, root: Path
) -> tuple[Modules, UserModel]:
    """Run the files in the user's folder, so that each path that they work out is the same."""
    held = {name: File(*file) for name, file in files.items()}

    def run(modules: Modules) -> tuple[Modules, UserModel]:
        try:
            cls = class_in(modules.run(main), model.cls.__qualname__)
            return modules, user_model(cls, model.recipe)
        except BaseException:
            modules.forget()
            raise

    # A host imports the user's other modules afresh too. Not every package can be run twice.
    with suppress(PowershiftError, AttributeError):
        return run(embedded(lambda name: held.get(name) or _elsewhere(name, held), str(root)))
    try:
        return run(embedded(held.get, str(root)))
    except (PowershiftError, AttributeError) as error:
        raise PowershiftError(
            f"a Python FMU runs those top-level statements that {model.name} needs, and they fail: "
            f"{error}. Define the class at the top level, and move what drives or builds it under "
            f'`if __name__ == "__main__":`. If the file was edited, {RELOAD}'
        ) from None


def _elsewhere(name: str, held: dict[str, File]) -> File | None:
    """Find a module of the user's that was imported from another folder."""
    top = name.partition(".")[0]
    module = sys.modules.get(top)
    if top in held or is_installed(module) or not (file := getattr(module, "__file__", None)):
        return None
    return finder(Path(file).parents[hasattr(module, "__path__")])(name)


def _require_same(model: UserModel, rebuilt: UserModel, modules: Modules, files: Texts) -> None:
    path = sys.modules[model.cls.__module__].__file__
    imported = _imported_here(model, modules, files)
    here = Reach(model.cls, imported=imported)
    there = Reach(rebuilt.cls, imported={name: modules.load(name) for name in imported})
    places = here.differences(there)
    if firm := [place.name for place in places if place.is_firm]:
        raise PowershiftError(
            f"{firm[0]} has changed since it was defined, and a Python FMU of {model.name} would "
            "not know, as it holds only the source. Give it its value where it is defined, or make "
            "it a parameter and give the value to `build`; keep what a step changes in `self`. "
            f"If {path} or a file that it uses was edited, {RELOAD}"
        )
    if rebuilt.variables != model.variables:
        raise PowershiftError(f"{path} has changed since it was imported: {RELOAD}")
    if places:
        warn(
            f"{model.name}.fmu makes {places[0].name} anew from the source, so it may differ from "
            "the one in this process"
        )


def _imported_here(model: UserModel, modules: Modules, files: Texts) -> dict[str, ModuleType]:
    """Return this process's copies of the FMU's modules, which a function may import."""
    if not isinstance(model.recipe[2][0], type):  # "FILE.py:Class" has just run separate copies
        return {}
    paths = {name: Path(modules.folder, File(*file).path) for name, file in files.items()}
    return {
        name: sys.modules[name]
        for name, path in paths.items()
        if name != model.cls.__module__
        if Path(getattr(sys.modules.get(name), "__file__", None) or "").resolve() == path
    }
