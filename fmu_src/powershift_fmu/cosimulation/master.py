"""A fixed-step co-simulation master. docs/master.md describes what it does, in which order."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import cache, partial
from typing import Any

from ..design.powertrain.conversion import Conversion
from ..design.settings.parameter_file import Parameters, Settings
from ..files import PathLike
from ..model.kit.errors import PowershiftError
from ..results.recording import Signals
from ..tables.timeline import Progress, Timeline, no_progress
from ..units import in_si
from . import flanges, schedule, settings, wiring
from .angles import Angles
from .compiled import CompiledLoop, start_in_c
from .divergence import warn_of_divergence
from .embedded import Embedded, ModelParticipant
from .fmu import Fmu, open_fmu
from .frame import Rows
from .initialization import settle
from .loaded_start import LoadedStart, StartedStandIn
from .names import all_ports, part_of, variable_of
from .our_shafts import our_shafts
from .participant import Block, BlockParticipant, Participant
from .ports import Port
from .result import CosimResult
from .shafts import Shaft
from .stand_in import StandIn
from .stepping import Stepper
from .tape import ALL_ROWS, Strides

Runnable = PathLike | Block | Embedded


def cosimulate(
    parts: Mapping[str, PathLike | Block],
    parameters: Parameters = None,
    *,
    step: float | str,
    stop: float | str,
    start: float = 0.0,
    connections: Iterable[tuple[str, str]] = (),
    shafts: Iterable[tuple[str, str]] = (),
    parallel: bool = False,
    progress: Progress = no_progress,
) -> CosimResult:
    """Run FMUs and `Block`s together. Variables are named "part.variable".

    `parameters` sets parameters and start values, and holds inputs constant: numbers, arrays or
    text, in each part's units or as "800 rpm"; or a TOML file with a table for each part.
    `connections` lists (output, input) pairs. Any other input is fed by the output of the same
    name, or else keeps its start value; docs/master.md has the exceptions. Units are converted.

    Parts step in the order given, each with the newest values; if `parallel`, all step with the
    values from the start of the step. For each (torque, speed) pair of outputs in `shafts`, the
    result's `coupling_energy` has the energy that holding those signals has created.

    >>> clock = Block(lambda time, step, inputs: {"t": time + step}, {}, {"t": "s"})
    >>> cosimulate({"clock": clock}, step=0.5, stop=1)["clock.t"].tolist()
    [0.0, 0.5, 1.0]
    """
    timeline = Timeline.of(start, in_si(stop, "s", "stop"), in_si(step, "s", "step"))
    values = Settings.of(parameters).of_parts()
    return run_together(
        parts, values, timeline, connections, shafts, parallel, progress, by_name=True
    )


def run_together(
    parts: Mapping[str, Runnable],
    parameters: Mapping[str, Any],
    timeline: Timeline,
    connections: Iterable[tuple[str, str]],
    shafts: Iterable[tuple[str, str]],
    parallel: bool,
    progress: Progress,
    kept: Strides | None = None,
    by_name: bool = False,
) -> CosimResult:
    """`kept` has the outputs to return, without their parts' names; by default all.

    Only the compiled loop keeps to its strides. Any other returns all rows.

    With `by_name`, an input that has no connection takes the output of its name.
    """
    order = [] if parallel else list(parts)
    with ExitStack() as cleanup:
        in_c = all(isinstance(part, Embedded) and part.may_compile for part in parts.values())
        running = {name: _opened(name, part, in_c, cleanup) for name, part in parts.items()}
        fmus = {name: part for name, part in running.items() if isinstance(part, Fmu)}
        given = _configure(fmus, parameters)
        running |= _with_loaded_starts(parts, fmus)
        ports = all_ports(running)
        declared = _declared_units(parts, fmus)
        given |= {name: declared[name][0].undo(given[name]) for name in given.keys() & declared}
        given |= flanges.delays(ports, given, parallel)

        values = settings.checked(ports, given)
        held = {name: x for name, x in values.items() if ports[name].causality == "input"}
        wires = wiring.connect(ports, connections, held, by_name)
        flanges.warn_of_loose_ends(ports, wires)
        couplings = [Shaft(ports, wires, *shaft) for shaft in shafts]
        ours = our_shafts(ports, [name for name in parts if isinstance(parts[name], StandIn)])
        angles = Angles(fmus, ports, wires, ours, order)
        timeline = schedule.fitted(timeline, fmus.values())

        settings.assign(running, {name: x for name, x in values.items() if name not in held})
        for part in running.values():
            part.enter_initialization(float(timeline.time[0]), schedule.stop_time(timeline))
        settings.assign(running, held)
        settle(running, ports, wires, float(timeline.time[0]))
        stepper = cache(partial(Stepper, running, ports, wires, angles.ramped))
        if fmus:
            stepper()  # an FMU's inputs can be read back only now
        for part in running.values():
            part.exit_initialization()
        at_start = _parameters(fmus) | held
        outputs = [n for n in wiring.signals(ports, "output") if not kept or variable_of(n) in kept]
        rows: Signals | Rows
        if compiled := CompiledLoop.of(running, wires):
            strides = {name: kept[variable_of(name)] if kept else ALL_ROWS for name in outputs}
            rows, time = compiled.run(timeline, parallel, progress, strides, stepper), timeline.time
        else:
            with angles.watched(running, stepper().frame):
                rows = stepper().run(timeline, parallel, progress)
            time = timeline.time[: len(rows)]
            warn_of_divergence(rows, time, ports, wires, ours, order)

    units = {name: ports[name].unit.name for name in outputs}
    signals: Signals = {"time": time}
    signals |= {name: rows[name].astype(_recorded_type(ports[name]), copy=False) for name in units}
    energy = {shaft.torque: shaft.created_energy(signals, order) for shaft in couplings}
    for name in units.keys() & declared:
        convert, units[name] = declared[name]
        signals[name] = convert(signals[name])
    sources = {n: wires[n].source if n in wires else None for n in wiring.signals(ports, "input")}
    flanges.warn_of_ringing(ports, signals, at_start)
    flanges.warn_of_wrong_inertias(ports, wires, signals, at_start, order)
    result = CosimResult(signals, units, energy, sources)
    result.parameters = at_start
    return result


def _opened(name: str, part: Runnable, in_c: bool, cleanup: ExitStack) -> Participant:
    if "." in name:
        raise PowershiftError(f"the part name {name!r} must not contain a dot")
    if isinstance(part, Block):
        return BlockParticipant(name, part)
    if isinstance(part, Embedded):
        return ModelParticipant(name, part, start_in_c if in_c else None)
    if callable(part):
        raise PowershiftError(f"{name} is a function: wrap it in a Block")
    return cleanup.enter_context(open_fmu(part, name))


def _configure(fmus: Mapping[str, Fmu], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Set the structural parameters, and return the others."""
    ports = all_ports(fmus)
    structural = settings.structural(ports, parameters)
    values = settings.checked(ports, structural)
    for name, fmu in fmus.items():
        fmu.configure({variable_of(n): x for n, x in values.items() if part_of(n) == name})
    return {name: value for name, value in parameters.items() if name not in structural}


def _with_loaded_starts(
    parts: Mapping[str, Runnable], fmus: Mapping[str, Fmu]
) -> dict[str, Participant]:
    return {
        name: LoadedStart(fmus[name], part)
        for name, part in parts.items()
        if isinstance(part, StartedStandIn)
    }


def _declared_units(
    parts: Mapping[str, Runnable], fmus: Mapping[str, Fmu]
) -> dict[str, tuple[Conversion, str]]:
    """For the variables of each `StandIn`, return the way to its model's unit, and that unit."""
    return {
        f"{name}.{variable.name}": (convert, variable.quantity.unit)
        for name, part in parts.items()
        if isinstance(part, StandIn)
        for variable, convert in part.conversions(fmus[name].ports).items()
    }


def _parameters(fmus: Mapping[str, Fmu]) -> dict[str, Any]:
    """FMI 2 lets them be read only once initialization is over."""
    values: dict[str, Any] = {}
    for part, fmu in fmus.items():
        ports = fmu.ports.items()
        names = [name for name, port in ports if port.causality == "parameter" and port.is_number]
        values |= zip((f"{part}.{name}" for name in names), fmu.get(names), strict=True)
    return values


def _recorded_type(port: Port) -> Any:
    return port.code if port.type == "UInt64" else port.kind or float
