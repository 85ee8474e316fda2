"""Any FMI 2 or 3 co-simulation FMU, driven through FMPy, with its failures as clear errors."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from ctypes import byref
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import unquote

import fmpy
from fmpy import fmi2, fmi3
from fmpy.fmi1 import FMICallException

from ..files import PathLike
from ..fmi.pythonfmu_cures import LOGGER_NAME
from ..model.errors import PowershiftError, did_you_mean
from .interrupts import interrupts_kept
from .participant import Port

_INTEGERS = [f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64)]
_TYPES: dict[str, type] = {
    **dict.fromkeys(("Real", "Float32", "Float64"), float),
    **dict.fromkeys(("Integer", "Enumeration", *_INTEGERS), int),
    "Boolean": bool,
}
_SI = ("kg", "m", "s", "A", "K", "mol", "cd", "rad", "factor", "offset")
_PYTHONFMU_PREFIX = "Fatal py exception encountered"


@contextmanager
def open_fmu(path: PathLike, name: str) -> Iterator["Fmu"]:
    """Load and instantiate. The instance and its files are freed however the block ends."""
    with interrupts_kept(), ExitStack() as cleanup:
        folder = cleanup.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
        # Our FMUs' refusals become exceptions here, and need not be printed as well.
        quiet, logger = logging.NullHandler(), logging.getLogger(LOGGER_NAME)
        logger.addHandler(quiet)
        cleanup.callback(logger.removeHandler, quiet)

        fmu = Fmu(Path(path), name, folder)
        cleanup.callback(fmu.slave.freeInstance)
        yield fmu
        if fmu.running:
            fmu.call(fmu.slave.terminate)


class Fmu:
    def __init__(self, path: Path, name: str, folder: str) -> None:
        self.name, self.running, self.message = name, False, ""
        if not path.is_file():
            raise PowershiftError(f"cannot read {path}: there is no such file")
        working_folder = Path.cwd()
        try:
            description = fmpy.read_model_description(str(path), validate=False)
            self.is_fmi2 = description.fmiVersion == "2.0"
            if description.coSimulation is None or description.fmiVersion == "1.0":
                raise PowershiftError("it is not for FMI 2 or 3 co-simulation")
            fmpy.extract(str(path), folder)
            self.slave = self._instantiate(description, folder)
        except Exception as error:  # FMPy raises bare Exceptions
            raise PowershiftError(f"cannot load {path}: {self.message or error}") from error
        finally:
            os.chdir(working_folder)  # which FMPy leaves if a library does not load
        self.variables = {
            v.name: v for v in description.modelVariables if v.type in _TYPES and not v.dimensions
        }
        units = {u.name: u.baseUnit for u in description.unitDefinitions if u.baseUnit}
        self.ports: Mapping[str, Port] = {n: _port(v, units) for n, v in self.variables.items()}

    def _instantiate(self, description: Any, folder: str) -> Any:
        slave = (fmi2.FMU2Slave if self.is_fmi2 else fmi3.FMU3Slave)(
            guid=description.guid,
            modelIdentifier=description.coSimulation.modelIdentifier,
            unzipDirectory=folder,
            instanceName=self.name,
        )
        if not self.is_fmi2:
            slave.instantiate(logMessage=lambda _env, status, _kind, text: self._log(status, text))
            return slave

        # FMPy's own way to a logger would replace that of every other FMU in the process.
        slave.callbacks = fmi2.fmi2CallbackFunctions(
            fmi2.fmi2CallbackLoggerTYPE(lambda _e, _n, status, _k, text: self._log(status, text)),
            fmi2.defaultCallbacks.allocateMemory,
            fmi2.defaultCallbacks.freeMemory,
        )
        resources = Path(folder, "resources").as_uri()
        from_pythonfmu = str(description.generationTool).startswith("PythonFMU")
        if from_pythonfmu:  # it decodes %20 only, and logs nothing unless it is asked to
            resources = unquote(resources)
        slave.component = slave.fmi2Instantiate(
            self.name.encode(), fmi2.fmi2CoSimulation, description.guid.encode(),
            os.fsencode(resources), byref(slave.callbacks), False, from_pythonfmu,
        )  # fmt: skip
        if not slave.component:
            raise PowershiftError("it could not be instantiated")
        return slave

    def _log(self, status: int, text: bytes) -> None:
        if status > fmi2.fmi2Warning:
            message = text.decode(errors="replace").replace("%%", "%")
            wrapped = message.startswith(_PYTHONFMU_PREFIX)
            self.message = message.partition("\n")[2] if wrapped else message

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except FMICallException as error:
            raise PowershiftError(f"{self.name}: {self.message or error}") from None

    def _by_type(self, verb: str, names: Sequence[str]) -> list[tuple[Any, list[int], list[int]]]:
        """Return FMPy's method, the value references and the positions in `names`, by type."""
        groups: dict[str, tuple[Any, list[int], list[int]]] = {}
        for position, name in enumerate(names):
            if name not in self.variables:
                hint = did_you_mean(name, self.variables)
                raise PowershiftError(f"{self.name} has no variable {name!r}{hint}")
            variable = self.variables[name]
            kind = variable.type.replace("Enumeration", "Integer" if self.is_fmi2 else "Int64")
            group = groups.setdefault(kind, (getattr(self.slave, verb + kind), [], []))
            group[1].append(variable.valueReference)
            group[2].append(position)
        return list(groups.values())

    def writer(self, names: Sequence[str]) -> Callable[[Sequence[float]], None]:
        groups = self._by_type("set", names)
        casts = [_TYPES[self.variables[name].type] for name in names]

        def write(values: Sequence[float]) -> None:
            for setter, references, positions in groups:
                self.call(setter, references, [casts[i](values[i]) for i in positions])

        return write

    def reader(self, names: Sequence[str]) -> Callable[[], list[float]]:
        groups = self._by_type("get", names)
        fetched = [position for _, _, positions in groups for position in positions]
        order = sorted(range(len(names)), key=fetched.__getitem__)

        def read() -> list[float]:
            values = [x for getter, references, _ in groups for x in self.call(getter, references)]
            return [values[i] for i in order]

        return read

    def enter_initialization(self, time: float) -> None:
        if self.is_fmi2:
            self.call(lambda: self.slave.setupExperiment(startTime=time))
            self.call(self.slave.enterInitializationMode)
        else:
            self.call(lambda: self.slave.enterInitializationMode(startTime=time))

    def exit_initialization(self) -> None:
        self.call(self.slave.exitInitializationMode)
        self.running = True

    def step(self, time: float, length: float) -> None:
        outcome = self.call(self.slave.doStep, time, length)
        if not self.is_fmi2 and outcome[1]:
            raise PowershiftError(f"{self.name} ended the simulation at {time:g} s")


def _port(variable: Any, units: Mapping[str, Any]) -> Port:
    unit = variable.unit or (variable.declaredType and variable.declaredType.unit) or ""
    si = tuple(float(getattr(units[unit], base)) for base in _SI) if unit in units else None
    return Port(variable.causality, unit, si, _TYPES[variable.type])
