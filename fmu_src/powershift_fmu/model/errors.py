"""The one exception for a user's mistake, and the help that goes into its messages."""

from collections.abc import Iterable
from difflib import get_close_matches


class PowershiftError(ValueError):
    """A value, file or call that cannot be used. The message names the cause.

    >>> try:
    ...     Gearbox(J1=0)
    ... except PowershiftError as error:
    ...     print(error)
    J1 = 0.0 must be a finite number > 0
    """


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a suffix for a message that suggests the nearest known name, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
