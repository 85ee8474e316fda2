from pathlib import Path

import click

from .options import out_option


@click.command()
@out_option
def demo(out: Path) -> None:
    """Build the FMU and run the paper's scenario with it."""
    from ..files import check_targets, whole_file
    from ..model.powershift.gearbox import GEARBOX
    from ..products import packer_to_run
    from ..results.terminal import show_written
    from ..simulation.discrete import simulate
    from ..simulation.inputs import PAPER_INPUTS
    from ..simulation.summary import show_gearbox_run
    from .outputs import write

    suffix, pack = packer_to_run(native=False)
    fmu, output, plot = out / f"{GEARBOX.name}{suffix}.fmu", out / "demo.csv", out / "demo.png"
    check_targets([fmu, output, plot])
    contents = pack(GEARBOX, {})
    with whole_file(fmu) as stream:
        stream.write(contents)
    run = simulate(PAPER_INPUTS, fmu=fmu)
    write(run, output, plot)
    show_gearbox_run(run)
    show_written(fmu, output, plot)
