"""The one exception for a user's mistake, and the help that goes into its messages."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

NEAR = 0.75  # the least share of a misspelt name's letters that are right
MOST_WRONG_LETTERS = 2
ABBREVIATION = 3  # the fewest letters that stand for a longer word

_WORD = re.compile(r"[A-Z]?[^\W_A-Z]+|[A-Z]+(?![a-z])\d*")


class PowershiftError(ValueError):
    """A value, file or call that cannot be used. The message names the cause.

    >>> try:
    ...     Gearbox(J1=0)
    ... except PowershiftError as error:
    ...     print(error)
    J1 = 0.0 must be a finite number > 0
    """


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a message's suffix with the name that this misspells or shortens, or else nothing.

    `known` must hold only names that the caller would accept in its place.
    """
    likeness = {candidate: _dotted_likeness(name, candidate) for candidate in known}
    nearest = max(likeness, key=likeness.__getitem__, default=None)
    return f"; did you mean {nearest!r}?" if nearest and likeness[nearest] else ""


def _dotted_likeness(typed: str, known: str) -> float:
    """Judge "part" and "variable" apart, or a long part would make all of its variables alike."""
    typed_part, _, typed_variable = typed.rpartition(".")
    known_part, _, known_variable = known.rpartition(".")
    of_variables = _likeness(typed_variable, known_variable)
    if typed_part and known_part:
        return _likeness(typed_part, known_part) * of_variables
    return max(_likeness(typed, known), NEAR * of_variables)


def _likeness(typed: str, known: str) -> float:
    """From 1 for the same letters, down to 0 for names that are not to be mistaken."""
    typed_words, known_words = _words(typed), _words(known)
    typed_letters, known_letters = "".join(typed_words), "".join(known_words)
    if not typed_letters:
        return float(typed == known)
    matcher = SequenceMatcher(None, typed_letters, known_letters)
    right = sum(block.size for block in matcher.get_matching_blocks())
    wrong = max(len(typed_letters), len(known_letters)) - right
    is_misspelt = matcher.ratio() >= NEAR and wrong <= MOST_WRONG_LETTERS
    is_shuffled = sorted(typed_letters) == sorted(known_letters)
    has_its_words = all(_is_among(word, known_words) for word in typed_words)
    is_shortened = len(typed_letters) > 1 and has_its_words
    return matcher.ratio() if is_misspelt or is_shuffled or is_shortened else 0.0


def _words(name: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(name)]


def _is_among(word: str, words: list[str]) -> bool:
    return word in words or (len(word) >= ABBREVIATION and any(w.startswith(word) for w in words))
