"""Starts one of our driveline FMUs in any state, which its parameters alone cannot do.

Only a shaft with a start_speed in the file has that parameter. But the FMU's serialized state has
every speed, in a format that is ours.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..export.fmi import snapshot
from ..export.fmi.references import interface
from ..files import PathLike
from ..model.kit.model import Model
from .description import Description
from .embedded import Embedded, ModelParticipant
from .fmu import Fmu
from .stand_in import StandIn


@dataclass(frozen=True)
class StartedStandIn(StandIn):
    twin: Embedded = field(kw_only=True)  # the same gearbox, with parameters for its whole start


def is_built_like(path: PathLike, model: Model) -> bool:
    """Return whether an FMU is ours and has the model's variables, in the model's order."""
    description = Description(Path(path))
    declared = {
        variable.elements[0]: variable.reference
        for variable in description.variables({})
        if description.is_ours and variable.port.causality != "independent"
    }
    return declared == {variable.name: reference for reference, _, variable in interface(model)}


class LoadedStart:
    """Takes the FMU's part in initialization, and then hands it the twin's state."""

    def __init__(self, fmu: Fmu, stand_in: StartedStandIn) -> None:
        self._fmu, self._model = fmu, stand_in.model
        self._twin = ModelParticipant(fmu.name, stand_in.twin)
        self.name, self.ports, self.refuses_nan = fmu.name, fmu.ports, fmu.refuses_nan
        self.enter_initialization, self.get = fmu.enter_initialization, self._twin.get
        self.writer, self.reader, self.step = fmu.writer, fmu.reader, fmu.step

    def set(self, values: Mapping[str, Any]) -> None:
        self._fmu.set(values)
        self._twin.set({name: x for name, x in values.items() if name in self._twin.input_places})

    def exit_initialization(self) -> None:
        self._fmu.exit_initialization()
        self._twin.exit_initialization()
        data = self._fmu.serialized_state()
        # A parameter's value in the file is part of the identity, and the FMU's may differ.
        model = replace(self._model, fingerprint=snapshot.identity_in(data))
        state = tuple(self._twin.get([variable.name for variable in model.states]))
        started = replace(snapshot.from_bytes(model, data), state=state)
        self._fmu.load_state(snapshot.to_bytes(model, started))
