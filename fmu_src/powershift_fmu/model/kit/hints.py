"""Hints for the C translator that do not change what a model computes."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def rare(function: Function) -> Function:
    """Mark a function that few steps call. The C keeps it out of the way of the others."""
    function.is_rare = True  # type: ignore[attr-defined]
    return function
