from pathlib import Path

import click

from ..model.kit.errors import PowershiftError, did_you_mean
from .options import out_option


@click.command()
@out_option
@click.option("--model", metavar="TEMPLATE", help="Run a template; `powershift new` lists them.")
def demo(out: Path, model: str | None) -> None:
    """Build the FMU and run the paper's scenario with it."""
    from ..design.driveline.reading import TEMPLATE_FOLDER, TEMPLATES
    from ..design.gearbox.variants import transmission_of
    from ..design.settings.parameter_file import Settings
    from ..export.build import packer_to_run, picture_of
    from ..files import check_targets, whole_file
    from ..results.terminal import show_page, show_written
    from ..simulation.discrete import simulate
    from ..simulation.inputs import PAPER_INPUTS
    from .outputs import Outputs

    inputs = Path(PAPER_INPUTS)
    if model in TEMPLATES:
        inputs, model = TEMPLATE_FOLDER / f"{model}.csv", str(TEMPLATE_FOLDER / f"{model}.toml")
    elif model is not None:
        inputs = Path(model).parent / f"{Path(model).stem}_inputs.csv"  # as `new` writes them
        if not inputs.is_file():
            hint = did_you_mean(model, TEMPLATES) or f", and no {inputs} has inputs for it"
            raise PowershiftError(f"{model} is no template{hint}")
    transmission = transmission_of(Settings(), model)
    if flanges := transmission.design.names("flanges"):
        raise PowershiftError(
            f"the flange {flanges[0]} needs another model, and the demo has none: take it out, "
            "or drive the gearbox in our car with `powershift cosim`"
        )
    suffix, pack = packer_to_run(native=False)
    fmu = out / f"{transmission.model.name}{suffix}.fmu"
    output, plot = out / "demo.csv", out / "demo.png"
    check_targets([fmu, output, plot])
    contents = pack(transmission.model, {}, picture=picture_of(transmission))
    with whole_file(fmu) as stream:
        stream.write(contents)
    run = simulate(inputs, fmu=fmu, model=model)
    record = Outputs(output).save(run, command="demo", input=inputs)
    run.plot(plot)
    show_page(run._page())
    show_written(fmu, output, plot, record)
