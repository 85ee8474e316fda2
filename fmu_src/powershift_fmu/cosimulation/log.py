"""What an FMU says: the cause when a call fails, and otherwise warnings."""

import re
import shutil
from ctypes import CDLL, byref, c_double
from pathlib import Path
from typing import Any

import fmpy

from ..warning import warn
from .description import Description

OK, WARNING, DISCARD, ERROR, FATAL = range(5)
MAX_MESSAGES = 5

_PYTHONFMU_PREFIX = "Fatal py exception encountered"
_VARIABLE = re.compile(r"##|#([ribs]?)(\d+)#")


class Log:
    def __init__(self, name: str, description: Description) -> None:
        self.name, self.description = name, description
        self.time = c_double()  # the start of the step that is under way
        self._recent_time = 0.0
        self._recent: list[tuple[int, str]] = []  # which may yet turn out to explain a failure
        self._warnings: dict[str, tuple[float, int]] = {}  # first time and count, by text
        self._left_out = 0

    def receive(self, status: int, message: bytes | None) -> None:
        if status != OK and message:
            self.add(status, self._text(message))

    def add(self, status: int, text: str) -> None:
        self._retire_older()
        self._recent.append((status, text))

    def has_news(self) -> bool:
        self._retire_older()
        return bool(self._recent)

    def cause(self) -> str:
        """Take the errors of this step, the first one first, or else its warnings."""
        self._retire_older()
        causes = [entry for entry in self._recent if entry[0] > WARNING] or self._recent
        self._recent = [entry for entry in self._recent if entry not in causes]
        return "; ".join(list(dict.fromkeys(text for _, text in causes))[:MAX_MESSAGES])

    def retire(self) -> None:
        """What was said so far has failed no call, and so it is a warning."""
        for _, text in self._recent:
            if text in self._warnings or len(self._warnings) < MAX_MESSAGES:
                first, count = self._warnings.get(text, (self._recent_time, 0))
                self._warnings[text] = first, count + 1
            else:
                self._left_out += 1
        self._recent = []

    def report(self) -> None:
        self.retire()
        for text, (first, count) in self._warnings.items():
            when = f"at {first:g} s" if count == 1 else f"{count} times from {first:g} s"
            warn(f"{self.name}: {text} ({when})")
        if self._left_out:
            warn(f"{self.name} gave {self._left_out} more warnings")

    def _retire_older(self) -> None:
        if self._recent_time != self.time.value:
            self.retire()
            self._recent_time = self.time.value

    def _text(self, message: bytes) -> str:
        text = message.decode(errors="replace")
        if text.startswith(_PYTHONFMU_PREFIX):
            text = text.partition("\n")[2]
        if self.description.is_ours:
            text = text.replace("%%", "%")
        elif not self.description.is_pythonfmu:
            text = _VARIABLE.sub(self._variable, text)
        return " ".join(text.split())

    def _variable(self, mark: re.Match[str]) -> str:
        return (
            "#" if mark[0] == "##" else self.description.name_of(mark[1], int(mark[2])) or mark[0]
        )


def fill_in_printf(callbacks: Any, folder: Path) -> list[CDLL]:
    """Put FMPy's C proxy before an FMI 2 logger, since ctypes cannot take variable arguments.

    The proxy serves one logger, so each FMU loads its own copy, which is returned. Where FMPy has
    none for the platform, messages keep their marks.
    """
    name = f"logging{fmpy.sharedLibraryExtension}"
    original = Path(fmpy.__file__).parent / "logging" / fmpy.platform / name
    try:
        proxy = CDLL(str(shutil.copyfile(original, folder / f"powershift-{name}")))
    except OSError:
        return []
    proxy.addLoggerProxy(byref(callbacks))
    return [proxy]
