from pathlib import Path

import click

from ..model.kit.errors import PowershiftError, did_you_mean
from .options import PATH


@click.command()
@click.argument("template", required=False)
@click.argument("file", type=PATH, required=False, metavar="[FILE.toml]")
def new(template: str | None, file: Path | None) -> None:
    """List the driveline templates, or write one to edit, with inputs that show it shifting."""
    from ..design.driveline.reading import TEMPLATE_FOLDER, TEMPLATES, read_file
    from ..files import check_targets, whole_file
    from ..results.terminal import say, show_written

    if template is None:
        for name in TEMPLATES:
            say(f"{name:20}{read_file(TEMPLATE_FOLDER / f'{name}.toml').document['description']}")
        return
    if template not in TEMPLATES:
        hint = did_you_mean(template, TEMPLATES) or f"; there are {', '.join(TEMPLATES)}"
        raise PowershiftError(f"there is no template {template!r}{hint}")
    file = file or Path(f"{template}.toml")
    sources = {
        file: TEMPLATE_FOLDER / f"{template}.toml",
        file.parent / f"{file.stem}_inputs.csv": TEMPLATE_FOLDER / f"{template}.csv",
    }
    if (cycle := TEMPLATE_FOLDER / f"{template}-cycle.csv").is_file():
        sources[file.parent / f"{file.stem}_cycle.csv"] = cycle
    check_targets(list(sources))
    for target in sources:
        if target.exists():
            raise PowershiftError(f"{target} exists already: delete it, or choose another name")
    for target, source in sources.items():
        with whole_file(target) as stream:
            stream.write(source.read_bytes())
    show_written(*sources)
