"""A model's inputs over time, from a file, a mapping of arrays or a function."""

import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import units
from ..design.driveline.elements.clutches import LEAST_PRESSURE
from ..files import PathLike
from ..model.kit.declaration import Quantity, Variable
from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.powershift.gearbox import GEARBOX
from ..tables.reader import AUTOMATIC, Choice, Column, read_arrays, read_table
from ..tables.table import Table
from ..tables.timeline import Floats, checked_span
from ..warning import warn

InputFunction = Callable[[float], Mapping[str, float]]
Inputs = PathLike | Mapping[str, ArrayLike] | NDArray[np.void] | InputFunction
Sample = Literal["mean", "start", "end"]

SHOWN_UNITS = {
    "N.m": ("N.m", "kN.m", "lbf.ft"),
    "Pa": ("Pa", "bar", "kPa", "psi"),
    "rad/s": ("rad/s", "rpm"),
    "1": ("1", "%"),
}
PAPER_SHAFTS = {"M1": ("input", "w1"), "M2": ("output", "w2")}  # as a driveline's, and its speed
PAPER_INPUTS = str(files("powershift_fmu") / "data" / "paper_inputs.csv")


@dataclass(frozen=True)
class FunctionSource:
    """A user's function, with the methods of a table."""

    function: InputFunction
    variables: Sequence[Variable]
    constants: Mapping[str, float]  # replace what the function gives
    origin: str = ""

    def row(self, time: float) -> list[float]:
        given = self.function(time)
        if not isinstance(given, Mapping):
            raise PowershiftError(f"the input function must return a dict, not {given!r}")
        values = {**given, **self.constants}
        _require(values, [variable.name for variable in self.variables])
        try:
            return [variable.checked(values[variable.name]) for variable in self.variables]
        except PowershiftError as error:
            raise PowershiftError(f"at {time:g} s, {error}") from None

    def at(self, times: Floats, _side: str = "right") -> Floats:
        return np.array([self.row(time) for time in times.tolist()])

    def means(self, edges: Floats) -> Floats:
        return self.at(0.5 * (edges[:-1] + edges[1:]))


Source = Table | FunctionSource


def input_source(
    inputs: Inputs,
    values: Mapping[str, float],
    variables: Sequence[Variable] = GEARBOX.inputs,
    choice: Choice = AUTOMATIC,
) -> Source:
    """Return every input, in the order of `variables`.

    One that is named in `values` is held constant.
    `choice` is what the user says about a table's columns.
    """
    names = [variable.name for variable in variables]
    constants = {name: values[name] for name in names if name in values}
    if callable(inputs):
        if choice != AUTOMATIC:
            raise PowershiftError("column, columns and period are for a table, not for a function")
        return FunctionSource(inputs, variables, constants)
    wanted = [variable for variable in variables if variable.name not in constants]
    try:
        table = _read(inputs, wanted, choice, constants)
    except PowershiftError as error:
        hint = _dynamometer_hint(inputs, wanted, choice)
        raise PowershiftError(f"{error}{hint}") from None
    given = table.columns
    for name in (variable.name for variable in wanted if variable.quantity.unit == "Pa"):
        if 0 < (most := given[name].max()) < LEAST_PRESSURE:
            advice = f'if you mean bar, head its column "{name} [bar]"'
            warn(f"{name} is at most {most:g} Pa; {advice}")
    columns = {n: given[n] if n in given else np.full(len(table.time), constants[n]) for n in names}
    return Table(table.time, columns, table.origin)


def holding(source: Source, constants: Mapping[str, float]) -> Source:
    """Return the same inputs, with these held at other values."""
    if isinstance(source, FunctionSource):
        return replace(source, constants={**source.constants, **constants})
    held = {name: np.full(len(source.time), value) for name, value in constants.items()}
    return replace(source, columns=source.columns | held)


def span(source: Source, stop: float | None) -> tuple[float, float]:
    """A table runs from its first row to its last, and a function from zero."""
    start, end = (source.time[0], source.time[-1]) if isinstance(source, Table) else (0.0, 0.0)
    if stop is None and end == start:
        raise PowershiftError("the inputs do not say how long to run: give a stop time (--stop)")
    return checked_span(start, end if stop is None else stop)


def is_taken_at_the_end(variable: Variable) -> bool:
    """A dynamometer reaches its speed at the end of a step, so a speed is always taken there."""
    return variable.quantity.unit == "rad/s"


def sampled(source: Source, edges: Floats, sample: Sample, variables: Sequence[Variable]) -> Floats:
    """Return the inputs to hold over each step between two edges."""
    if sample not in get_args(Sample):
        raise PowershiftError(f"sample = {sample!r} must be one of {', '.join(get_args(Sample))}")
    if sample == "end":
        return source.at(edges[1:], "left")
    held = source.means(edges) if sample == "mean" else source.at(edges[:-1], "right")
    if speeds := [k for k, variable in enumerate(variables) if is_taken_at_the_end(variable)]:
        held[:, speeds] = source.at(edges[1:], "left")[:, speeds]
    return held


def _read(
    inputs: Any, wanted: Sequence[Variable], choice: Choice, held: Collection[str] = ()
) -> Table:
    sought = list(map(_column, wanted))
    if isinstance(inputs, str | os.PathLike):
        return read_table(inputs, sought, choice.without(held))
    if choice != AUTOMATIC:
        return read_arrays(inputs, sought, choice.without(held))
    return _from_arrays(inputs, [variable.name for variable in wanted])


def _dynamometer_hint(inputs: Any, wanted: Sequence[Variable], choice: Choice) -> str:
    """Return a message's suffix, if the table has a shaft's speed in place of its torque."""
    if isinstance(inputs, str | os.PathLike) and not Path(inputs).is_file():
        return ""  # a pipe cannot be read twice

    def has(variable: Variable) -> bool:
        with warnings.catch_warnings(), suppress(PowershiftError):
            warnings.simplefilter("ignore")
            return bool(_read(inputs, [variable], replace(choice, picks=())).columns)
        return False

    for torque in (variable for variable in wanted if not choice.picks_the(_column(variable))):
        shaft, _, key = torque.name.rpartition(".")
        speed = f"{shaft}.speed" if key == "torque" else ""
        shaft, speed = PAPER_SHAFTS.get(torque.name, (shaft, speed))
        if speed and has(Variable(speed, float, Quantity("rad/s", ""))) and not has(torque):
            file = "the driveline file" if key == "torque" else "the template two-speed"
            return (
                f". It has {speed}: to impose that, add [dynamometers] with bench = "
                f'{{ shaft = "{shaft}" }} to {file}, and give --column bench.speed={speed} '
                f"--set {shaft}.torque=0"
            )
    return ""


def _column(variable: Variable) -> Column:
    unit = variable.quantity.unit
    advice = f" (or hold it constant: --set {variable.name}=0)"
    return Column((variable.name,), units.KINDS[unit].spellings, SHOWN_UNITS[unit], unit, advice)


def _require(given: Mapping[str, Any], names: Collection[str]) -> None:
    for name in names:
        if name not in given:
            hint = did_you_mean(name, (str(other) for other in given if other not in names))
            raise PowershiftError(f"the inputs lack {name}{hint}")


def _as_floats(values: NDArray[Any]) -> Floats:
    """NumPy's durations become seconds, and its dates seconds from the first."""
    if values.dtype.kind == "M":
        values = values - values.flat[0]
    return values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values.astype(float)


def _from_arrays(given: Any, wanted: list[str]) -> Table:
    if isinstance(given, np.ndarray):
        given = {name: given[name] for name in given.dtype.names or ()}
    if not hasattr(given, "keys"):
        raise PowershiftError("the inputs must be a file, arrays by name, or a function of time")
    _require(given, ("time", *wanted))
    names, rows = ("time", *wanted), list[Floats]()
    for name in names:
        try:
            values = _as_floats(np.asarray(given[name]))
            shape = rows[0].shape if rows else (values.size,)
            rows.append(values if values.shape == shape else np.broadcast_to(values, shape))
        except (TypeError, ValueError):
            raise PowershiftError(f"{name} must be a number, or one number for each time") from None
    numbers = np.array(rows)
    if not (finite := np.isfinite(numbers)).all():
        k, row = np.argwhere(~finite)[0]
        raise PowershiftError(f"{names[k]}[{row}] = {numbers[k, row]} must be a finite number")
    time, columns = numbers[0], dict(zip(wanted, numbers[1:], strict=True))
    if not len(time):
        raise PowershiftError("time is empty")
    if (goes_back := time[1:] < time[:-1]).any():
        row = goes_back.argmax()
        raise PowershiftError(f"time goes backwards, from {time[row]} to {time[row + 1]}")
    return Table(time, columns)
