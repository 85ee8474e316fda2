"""Where in a file something is, for messages, and the limit on a file's size."""

from dataclasses import dataclass

from ...model.kit.errors import PowershiftError
from ...warning import warn

MAX_BYTES = 2 * 1024**3  # the result of an hour at 1 ms is about half of this


class NotThere(PowershiftError):
    """A table lacks a wanted column, so another sheet or layout is worth a try."""


@dataclass(frozen=True)
class Place:
    text: str

    def at(self, part: str) -> "Place":
        return Place(f"{self.text}, {part}")

    def error(self, problem: str, kind: type[PowershiftError] = PowershiftError) -> PowershiftError:
        return kind(f"{self.text}: {problem}")

    def warn(self, problem: str) -> None:
        warn(f"{self.text}: {problem}")

    def check_unpacked(self, size: int) -> None:
        if size > MAX_BYTES:
            raise self.error(f"it unpacks to more than the limit of {MAX_BYTES >> 30} GiB")
