"""What all benchmarks share: timing in turns, FMPy's loop, and the tables."""

from tempfile import mkdtemp
from time import perf_counter

import fmpy

STEP = 0.001


def show(title, headings, rows):
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def best_seconds(*contenders, rounds):
    """Time the contenders in turn, and keep the run of each that was least disturbed."""

    def once(run):
        start = perf_counter()
        run()
        return perf_counter() - start

    times = [[once(run) for run in contenders] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def fmpy_loop(path, folder, input_names, output_names, held):
    """Return a function that runs the inputs through FMPy: set, step and get."""
    unzipped = fmpy.extract(str(path), mkdtemp(dir=folder))
    description = fmpy.read_model_description(unzipped, validate=False)
    references = {v.name: v.valueReference for v in description.modelVariables}
    inputs, outputs = ([references[n] for n in names] for names in (input_names, output_names))
    fmu, rows = fmpy.instantiate_fmu(unzipped, description), held.tolist()

    def run(reset=True):
        if reset:
            fmu.reset()
            fmu.enterInitializationMode()
            fmu.exitInitializationMode()
        for row in rows:
            fmu.setReal(inputs, row)
            fmu.doStep(0.0, STEP)
            fmu.getReal(outputs)

    return run
