"""All files of a gearbox's Modelica package."""

from pathlib import Path
from typing import NamedTuple

from ...design.gearbox.transmission import Transmission
from ...files import PathLike
from ..fmi.archive import Files
from ..picture import layout_picture
from .c_source import c_source
from .example import example_model
from .folder import check_folder, write_folder
from .gearbox import gearbox_model, internal_package
from .icon import PICTURE, Icon
from .interface import Interface
from .syntax import string, template


class Package(NamedTuple):
    folder: Path
    files: Files

    def write(self) -> None:
        write_folder(self.folder, self.files)


def modelica_package(transmission: Transmission, out: PathLike) -> Package:
    """Make the package, and check that its folder in `out` can be written."""
    interface = Interface.of(transmission)
    name, c_file = interface.package, f"powershift_{interface.package}.c"
    check_folder(Path(out, name))
    picture = layout_picture(interface.transmission.design)
    icon = Icon(interface, picture)
    classes = {
        "Gearbox": gearbox_model(interface, icon),
        "Example": example_model(interface, icon),
        "Internal": internal_package(interface, c_file),
    }
    description = string(transmission.model.description)
    texts = {
        "package.mo": template("package.mo", package=name, description=description),
        "package.order": "".join(f"{kind}\n" for kind in classes),
        **{f"{kind}.mo": text for kind, text in classes.items()},
        f"Resources/Include/{c_file}": c_source(interface),
    }
    files = {path: text.encode() for path, text in texts.items()} | {PICTURE: picture}
    return Package(Path(out, name), files)
