"""Turns whatever a library makes of a damaged file into one line."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ....model.kit.errors import PowershiftError
from ..place import Place


@contextmanager
def refusing_damage(place: Place, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, extensions and the like
            yield
    except PowershiftError:
        raise
    except Exception as error:  # parsers raise nearly every kind
        cause = "".join(c if c.isprintable() else " " for c in str(error).partition("\n")[0])
        problem = f"is damaged, or it is not {kind} ({cause[:100] or type(error).__name__})"
        raise PowershiftError(f"{place.text} {problem}") from None
