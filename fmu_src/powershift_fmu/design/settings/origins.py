"""One value that the user set, and where it came from."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Generic, TypeVar

from ...model.kit.errors import PowershiftError

Value = TypeVar("Value", covariant=True)
Parsed = TypeVar("Parsed")


class Layer(Enum):
    """A later layer overrules an earlier one."""

    DRIVELINE_FILE = auto()
    PARAMETER_FILE = auto()
    GIVEN = auto()  # in the call, or with --set


@dataclass(frozen=True)
class Origin:
    layer: Layer
    file: str = ""  # as messages name it
    folder: Path = Path()  # where a file that the value names lies


GIVEN = Origin(Layer.GIVEN)


@dataclass(frozen=True)
class Setting(Generic[Value]):
    table: str  # such as "EngineVehicle" or "motors.front"; none for the gearbox
    key: str  # such as "mass", "up.1" or "C.lag"
    value: Value
    origin: Origin

    @property
    def name(self) -> str:
        """As the user writes it."""
        return ".".join(filter(None, (self.table, self.key)))

    @property
    def is_given(self) -> bool:
        """A file may serve several commands, but a given value is meant for this one."""
        return self.origin.layer is Layer.GIVEN

    def holding(self, value: Parsed) -> "Setting[Parsed]":
        return Setting(self.table, self.key, value, self.origin)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the parameter file that has this setting before the message of a refusal."""
        try:
            yield
        except PowershiftError as error:
            if self.origin.layer is not Layer.PARAMETER_FILE:
                raise
            raise PowershiftError(f"{self.origin.file}: {error}") from None
