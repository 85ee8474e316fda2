"""Warnings that point at the caller's line."""

import sys
import warnings
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import lru_cache
from types import FrameType
from typing import Any, TypeVar

_NOT_THE_CALLER = (__name__.partition(".")[0], "contextlib", "functools")
MAX_NAMES = 5

Outcome = TypeVar("Outcome")
_held_back: ContextVar[list[str] | None] = ContextVar("held_back", default=None)


def warn(text: str) -> None:
    if (held_back := _held_back.get()) is not None:
        held_back.append(text)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_CALLER:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def cached_with_warnings(function: Callable[..., Outcome], most: int) -> Callable[..., Outcome]:
    """Like `lru_cache`, but each call gives the warnings that the first one gave."""

    @lru_cache(most)
    def warnings_and_outcome(*arguments: Any) -> tuple[list[str], Outcome]:
        texts: list[str] = []
        before = _held_back.set(texts)
        try:
            outcome = function(*arguments)
        except BaseException:
            _held_back.reset(before)
            _warn_of_each(texts)
            raise
        _held_back.reset(before)
        return texts, outcome

    def cached(*arguments: Any) -> Outcome:
        texts, outcome = warnings_and_outcome(*arguments)
        _warn_of_each(texts)
        return outcome

    return cached


def _warn_of_each(texts: Sequence[str]) -> None:
    for text in texts:
        warn(text)


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MAX_NAMES} more" if len(names) > MAX_NAMES else ""
    return ", ".join(names[:MAX_NAMES]) + more
