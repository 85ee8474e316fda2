"""Warnings that point at the caller's line."""

import sys
import warnings
from collections.abc import Sequence
from types import FrameType

_NOT_THE_CALLER = (__name__.partition(".")[0], "contextlib", "functools")
MAX_NAMES = 5


def warn(text: str) -> None:
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_CALLER:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MAX_NAMES} more" if len(names) > MAX_NAMES else ""
    return ", ".join(names[:MAX_NAMES]) + more
