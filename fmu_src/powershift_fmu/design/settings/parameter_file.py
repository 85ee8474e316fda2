"""Parameters as users give them: by name, with units, or in a file that may repeat a whole run."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

import tomli_w

from ...files import PathLike, whole_file
from ...model.kit.errors import PowershiftError, did_you_mean
from ...toml_file import flattened, nested, read_toml
from ...units import in_si
from ...warning import warn
from ..driveline.design import CAR_TABLES
from ..driveline.reading import ModelSource
from .origins import Layer, Origin

PAPER = "Powershift"
MOST_MIB = 128  # of a parameter file; a run's record holds the values of its maps
HEADING = "# What made the result beside this file. Give it to --parameters to repeat the run.\n"
RUN_KEYS = (
    "version", "command", "step", "stop", "sample", "continuous", "input", "input_sha256", "column",
    "columns", "period", "fmu", "fmu_sha256", "controller", "controller_sha256",
    "controller_class", "pedals", "shifts",
)  # fmt: skip


@dataclass(frozen=True)
class Settings:
    given: Mapping[str, Any] = field(default_factory=dict)  # by name; these win
    path: PathLike | None = None  # of a parameter file
    filed: Mapping[str, Any] = field(default_factory=dict)  # its content

    @classmethod
    def of(cls, parameters: "Parameters", more: Mapping[str, Any] | None = None) -> "Settings":
        if isinstance(parameters, cls):
            return parameters
        if isinstance(parameters, str | os.PathLike):
            settings = cls(more or {}, parameters, read_toml(parameters, MOST_MIB))
            if unknown := settings.table("run").keys() - RUN_KEYS:
                key = min(unknown)
                raise settings.error(f"[run] has no key {key!r}{did_you_mean(key, RUN_KEYS)}")
            return settings
        if parameters is not None and not hasattr(parameters, "keys"):
            raise PowershiftError("parameters must be values by name, or the path of a TOML file")
        return cls({**(parameters or {}), **(more or {})})  # type: ignore[dict-item]

    @property
    def folder(self) -> Path:
        return Path(self.path).parent if self.path else Path()

    @property
    def origin(self) -> Origin:
        """Of the file's values."""
        return Origin(Layer.PARAMETER_FILE, str(self.path), self.folder)

    def error(self, problem: str) -> PowershiftError:
        return PowershiftError(f"{self.path}: {problem}")

    def table(self, name: str) -> dict[str, Any]:
        table = self.filed.get(name, {})
        if not isinstance(table, dict):
            raise self.error(f"{name} must be a table, [{name}]")
        return table

    def option(self, name: str, given: Any, default: Any = None) -> Any:
        """Return an option of the run: as it is given, or else as the file has it."""
        value = self.table("run").get(name, default) if _absent(given) else given
        return in_si(value, "s", name) if name in ("step", "stop") and value is not None else value

    def reading(self, column: Any, columns: Any, period: Any) -> dict[str, Any]:
        """Return the options that say how the input table is read."""
        given = {"column": column, "columns": columns, "period": period}
        return {name: self.option(name, value) for name, value in given.items()}

    def model(self, given: ModelSource | None) -> ModelSource | None:
        if given is not None and self.table("driveline"):
            warn(f"the given model replaces the [driveline] of {self.path}")
        return self.table("driveline") or None if given is None else given

    def file(self, role: str, given: Any) -> Any:
        """Return the "input", "fmu" or "controller", and warn if the recorded run had another."""
        recorded = self.table("run")
        if given is None and self.path and role in recorded:
            given = self.folder / str(recorded[role])
        expected = recorded.get(f"{role}_sha256")
        if (
            expected
            and isinstance(given, str | os.PathLike)
            and _hash(given) not in (None, expected)
        ):
            warn(f"{given} is not the {role} that {self.path} was run with")
        return given

    def of_parts(self) -> dict[str, Any]:
        """Return every value under its full name, for parts that the user has named."""
        return dict(flattened({k: x for k, x in self.filed.items() if k != "run"})) | {**self.given}

    def from_file(self, gearbox: str) -> dict[str, Any]:
        """Return the file's values: the gearbox's by bare name, the car's with their table's."""
        values, tables = dict[str, Any](), ("run", "driveline", gearbox, PAPER, *CAR_TABLES)
        of_a_class = self.table("run").get("controller_class")
        for name, table in self.filed.items():
            if name == gearbox or (name in CAR_TABLES and name != of_a_class):
                values |= dict(flattened(self.table(name), f"{name}." * (name != gearbox)))
            elif not isinstance(table, dict):
                raise self.error(f"{name} must be in the table of its FMU, such as [{gearbox}]")
            elif name not in tables and name != of_a_class:
                usual = f"; the gearbox's table is [{gearbox}], and a class's needs that controller"
                hint = did_you_mean(name, tables) or usual
                raise self.error(f"no FMU of this run is named {name}{hint}")
            elif name == PAPER and table:
                warn(f"{self.path}: [{PAPER}] does not apply to {gearbox}")
        return values


Parameters = Mapping[str, Any] | PathLike | Settings | None


def write_record(result: Path, run: Mapping[str, Any], tables: Mapping[str, Any]) -> Path | None:
    """Write beside a result the file that repeats its run, and return its path."""
    path = result.with_name(f"{result.name}.toml")
    if not result.is_file() or result.is_symlink():  # a pipe, or a device such as /dev/stdout
        return None
    is_a_record = path.is_file() and path.read_bytes().startswith(HEADING[:22].encode())
    if (path.exists() and not is_a_record) or not os.access(path.parent, os.W_OK):
        warn(f"the run is not recorded, because {path} cannot be replaced")
        return None
    facts: dict[str, Any] = {"version": version("powershift-fmu")}
    for key, value in run.items():
        if isinstance(value, Path) or (key == "controller" and value):
            if digest := _hash(value):
                facts |= {key: _relative(Path(value), path.parent), f"{key}_sha256": digest}
        elif not _absent(value):
            facts[key] = value
    text = HEADING + tomli_w.dumps({"run": facts, **nested(tables)})
    with whole_file(path) as stream:
        stream.write(text.encode(errors="replace"))
    return path


def _absent(option: Any) -> bool:
    return option is None or (isinstance(option, dict) and not option)


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _hash(path: PathLike) -> str | None:
    """A pipe has none: it cannot be read twice."""
    if not Path(path).is_file():
        return None
    digest = sha256()
    with Path(path).open("rb") as stream:
        while block := stream.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
