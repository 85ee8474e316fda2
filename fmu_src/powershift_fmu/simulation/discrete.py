"""A whole run of a gearbox at a fixed step, in this process or through an FMU."""

from functools import partial

from ..cosimulation.stand_in import StandIn
from ..design.driveline.reading import ModelSource
from ..design.gearbox.variants import gearbox_alone
from ..design.settings.parameter_file import Parameters, Settings
from ..files import PathLike
from ..model.kit.declaration import newest_last
from ..results.recording import Record
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Progress, Timeline, no_progress
from .gearbox_result import GearboxResult
from .inputs import Inputs, Sample, input_source, sampled, span
from .runners import run_in_process, signals_of


def simulate(
    inputs: Inputs,
    parameters: Parameters = None,
    *,
    step: float | str | None = None,
    stop: float | str | None = None,
    sample: Sample | None = None,
    fmu: PathLike | None = None,
    progress: Progress = no_progress,
    column: ColumnMap | None = None,
    columns: ColumnList | None = None,
    period: float | str | None = None,
    model: ModelSource | None = None,
) -> GearboxResult:
    """Run the paper's gearbox, or a driveline, at a fixed step.

    inputs      a file; arrays or numbers by name, with "time"; or a function of time that returns
                a dict. The paper's are M1, M2, Kca and Kcb; a driveline's like "C.command"
    parameters  values by name, or a TOML file. One that names an input holds it constant
    step        0.02 s for the paper's gearbox and 0.01 s for a driveline, unless it is given
    stop        the end of the run; by default a table's last row
    sample      the value that is held over a step: "mean" by default, "start" or "end"
    fmu         this file does the stepping
    column      picks a table's column, as in {"M1 [kN.m]": "v3"}; `columns` names all, in order
    period      the time between the rows of a table that has no time
    model       a driveline file, or a template's name

    >>> run = simulate({"time": [0, 1], "M1": 40, "M2": -60, "Kca": 80, "Kcb": 0}, {"J1": 0.2})
    >>> run.events[0].description
    'first gear locks'
    """
    settings = Settings.of(parameters)
    transmission = gearbox_alone(settings, model)
    declared, fmu = transmission.model, settings.file("fmu", fmu)
    reading = settings.reading(column, columns, period)
    options = {
        "step": settings.option("step", step, declared.default_step),
        "stop": settings.option("stop", stop),
        "sample": settings.option("sample", sample, "mean"),
        **reading,
    }
    choice = Choice.of(**reading)
    source = input_source(
        settings.file("input", inputs), transmission.values, declared.inputs, choice
    )
    timeline = Timeline.of(*span(source, options["stop"]), options["step"])
    first = source.at(timeline.time[:1])[0]
    hold = partial(sampled, source, sample=options["sample"], variables=declared.inputs)

    values, origin = transmission.parameters, source.origin
    if fmu is None:
        rows = run_in_process(declared, values, timeline, first, hold, progress)
        del source, hold  # a long table would add to the peak of memory
        signals = signals_of(declared, timeline.time, *rows)
    else:
        from ..cosimulation.runner import run_fmu

        stand_in = StandIn.of(fmu, transmission)
        signals, in_fmu = run_fmu(stand_in, transmission.values, timeline, first, hold, progress)
        order = ("time", *(v.name for v in newest_last(declared.inputs + declared.outputs)))
        signals = {name: signals[name] for name in order if name in signals}
        values = in_fmu | transmission.values
    run = GearboxResult(signals, transmission, values)
    run.origin, run._record = origin, Record(options, transmission.tables(values))
    return run
