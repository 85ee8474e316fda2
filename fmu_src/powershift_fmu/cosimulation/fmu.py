"""Any FMI 2 or 3 FMU as a participant, with its variables by name."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from ctypes import c_char, c_char_p
from functools import partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import fmpy

from ..files import PathLike
from ..model.kit.errors import PowershiftError, did_you_mean
from . import python_fmus
from .description import Declared, Description
from .frame import Frame
from .instance import Call, Fmi2, Fmi3, Instance, WriteRamps
from .interrupts import interrupts_kept
from .library import find_binary, load
from .log import Log
from .model_exchange import ModelExchange
from .participant import Write
from .ports import Port, Ports


@contextmanager
def open_fmu(path: PathLike, name: str) -> Iterator["Fmu"]:
    """Load and instantiate. However the block ends, it is freed and its warnings are passed on."""
    if not Path(path).is_file():
        raise PowershiftError(f"cannot read {os.fspath(path)}: there is no such file")
    with interrupts_kept() as ctrl_c, ExitStack() as cleanup:
        try:
            instance = _instantiated(Path(path), name, ctrl_c, cleanup)
            fmu = Fmu(name, instance)
        except Exception as error:  # FMPy raises bare Exceptions
            cause = " ".join(str(error).split())
            raise PowershiftError(f"cannot load {os.fspath(path)}: {cause}") from error
        yield fmu
        if instance.stepping:
            instance.call("Terminate")


def _instantiated(path: Path, name: str, ctrl_c: list[bool], cleanup: ExitStack) -> Instance:
    description = Description(path)
    log = Log(name, description)
    cleanup.callback(log.report)

    root = python_fmus.temporary_root() if description.is_pythonfmu else None
    temporary = cleanup.enter_context(TemporaryDirectory(dir=root, ignore_cleanup_errors=True))
    folder = Path(temporary).absolute()
    fmpy.extract(path, folder, lambda file: not file.startswith(("documentation/", "sources/")))

    ours_in_c = description.is_ours and not description.is_pythonfmu
    library = load(find_binary(folder, description.identifier), brief_calls=ours_in_c)
    instance = (Fmi2 if description.is_fmi2 else Fmi3)(library, description, log, ctrl_c)
    cleanup.callback(instance.close)
    if description.is_pythonfmu:
        with python_fmus.instantiating(description, folder / "resources", library, cleanup):
            instance.instantiate(folder)
    else:
        instance.instantiate(folder)
    instance.log_trouble_only()
    return instance


class Fmu:
    """Values must have their ports' types already: see `Fitting`."""

    def __init__(self, name: str, instance: Instance) -> None:
        self.name, self.description, self._instance = name, instance.description, instance
        self.refuses_nan = self.description.is_ours
        self._solver = ModelExchange(instance) if self.description.is_model_exchange else instance
        self.enter_initialization = self._solver.enter_initialization
        self.exit_initialization = self._solver.exit_initialization
        self.step = self._solver.step
        self.serialized_state, self.load_state = instance.serialized_state, instance.load_state
        self._declare({})

    def _declare(self, structure: Mapping[str, int]) -> None:
        variables = self.description.variables(structure)
        self._variables = {name: variable for variable in variables for name in variable.elements}
        self.ports: Ports = {name: variable.port for name, variable in self._variables.items()}

    def configure(self, structure: Mapping[str, Any]) -> None:
        """Set structural parameters. Arrays may change their size, and so the ports change."""
        if structure:
            self._instance.call("EnterConfigurationMode")
            self.set(structure)
            self._instance.call("ExitConfigurationMode")
            self._declare(structure)

    def port(self, name: str) -> Port:
        if name not in self.ports:
            hint = did_you_mean(name, (n for n, port in self.ports.items() if port.settable))
            raise PowershiftError(f"{self.name} has no variable {name!r}{hint}")
        return self.ports[name]

    def get(self, names: Sequence[str]) -> list[Any]:
        whole = self._whole(names)
        frame = self._frame(whole)
        self.reader(whole, frame.places(whole))()
        return frame.values(names)

    def set(self, values: Mapping[str, Any]) -> None:
        whole = self._whole(list(values))
        texts = [name for name in whole if self.ports[name].kind is str]
        numbers = [name for name in values if self.ports[name].kind is not str]
        self.writer(numbers)([values[name] for name in numbers])
        if missing := [name for name in texts if name not in values]:
            raise PowershiftError(
                f"{self.name}.{missing[0]} must be set with the rest of its array"
            )
        if texts:
            array = (c_char_p * len(texts))(*(os.fsencode(values[name]) for name in texts))
            references = [variable.reference for variable in self._declared(texts)]
            call = self._instance.transfer("SetString", references, array, len(texts))
            self._instance.judge("SetString", call())

    def writer(self, names: Sequence[str]) -> Write:
        whole = self._whole(names)
        frame = self._frame(whole)
        pack = partial(frame.layout(whole).pack_into, frame.memory, 0)
        calls, judge = self._calls("Set", whole, frame.places(whole)), self._instance.judge

        def write(values: Sequence[float]) -> None:
            pack(*values)
            for name, call in calls:
                if status := call():
                    judge(name, status)

        if whole == list(names):
            return write
        # Of an array that is written in part, the other elements keep their values.
        rest = list({*whole} - {*names})
        held = dict(zip(rest, self.get(rest), strict=True))

        def write_elements(values: Sequence[float]) -> None:
            held.update(zip(names, values, strict=True))
            write([held[name] for name in whole])

        return write_elements

    def ramp_writer(self, names: Sequence[str]) -> WriteRamps:
        """For inputs that `can_ramp`."""
        return self._solver.ramp_writer([self._variables[name].reference for name in names])

    def reader(self, names: Sequence[str], places: Sequence[memoryview]) -> Callable[[], None]:
        calls, judge = self._calls("Get", names, places), self._instance.judge

        def read() -> None:
            for name, call in calls:
                if status := call():
                    judge(name, status)

        return read

    def _declared(self, names: Sequence[str]) -> list[Declared]:
        """Return each variable once, however many of its elements are named."""
        return list({id(self._variables[name]): self._variables[name] for name in names}.values())

    def _whole(self, names: Sequence[str]) -> list[str]:
        return [name for variable in self._declared(names) for name in variable.elements]

    def _frame(self, names: Sequence[str]) -> Frame:
        return Frame({name: self.ports[name] for name in names})

    def _calls(
        self, verb: str, names: Sequence[str], places: Sequence[memoryview]
    ) -> list[tuple[str, Call]]:
        """Bind one FMI call to each run of variables of one type."""
        calls, place = [], dict(zip(names, places, strict=True))
        for fmi_type, group in groupby(names, lambda name: self.ports[name].type):
            run, function = list(group), verb + fmi_type
            references = [variable.reference for variable in self._declared(run)]
            values = c_char.from_buffer(place[run[0]])
            calls.append(
                (function, self._instance.transfer(function, references, values, len(run)))
            )
        return calls
