"""An FMU in the place of one of our models: the same names, in whichever units it likes."""

import os
from dataclasses import dataclass

from ..design.gearbox.transmission import Transmission
from ..design.powertrain.conversion import SAME, Conversion, PortUnit, conversion
from ..files import PathLike
from ..model.kit.declaration import Variable
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..warning import warn
from .ports import Ports


@dataclass(frozen=True)
class StandIn:
    """The path of such an FMU. `cosimulate` sets and records it in the model's units."""

    path: PathLike
    model: Model
    title: str  # what the model is, for "... is no gearbox FMU"
    optional: frozenset[str] = frozenset()  # parameters and outputs that the FMU may lack

    @classmethod
    def of(cls, path: PathLike, transmission: Transmission) -> "StandIn":
        return cls(path, transmission.model, transmission.noun, transmission.optional)

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def conversions(self, ports: Ports) -> dict[Variable, Conversion]:
        """Check the FMU's ports, and return the way from each one's unit to the model's."""
        found, model = {}, self.model
        for causality, variables in (
            ("parameter", model.parameters),
            ("input", model.inputs),
            ("output", model.outputs),
        ):
            for variable in variables:
                name, port = variable.name, ports.get(variable.name)
                may_differ = name in self.optional
                if port and port.is_number and (port.causality == causality or may_differ):
                    found[variable] = self._conversion(name, port.unit, variable.quantity.unit)
                elif not may_differ:
                    raise PowershiftError(
                        f"{os.fspath(self)} is no {self.title} FMU: it has no {causality} {name}"
                    )
        return found

    def _conversion(self, name: str, of_the_fmu: PortUnit, unit: str) -> Conversion:
        convert = conversion(of_the_fmu, PortUnit(unit))
        if convert is None:
            warn(
                f"{os.fspath(self)} has {name} in {of_the_fmu.name}, which cannot be converted "
                f"to {unit}: its numbers are taken as {unit}"
            )
        return convert or SAME
