"""MATLAB files: a column vector for each signal. "C.torque" is the field torque of a struct C."""

import re
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, BinaryIO

import numpy as np

from ...model.kit.errors import PowershiftError
from ...tables.reader.binary.matlab import LEGEND
from ...tables.timeline import Progress
from .selection import Selection

_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")
_RESERVED = {
    *("break", "case", "catch", "classdef", "continue", "else", "elseif", "end", "for", "function"),
    *("global", "if", "otherwise", "parfor", "persistent", "return", "spmd", "switch", "try"),
    *("while", LEGEND),
}


def write(stream: BinaryIO, kept: Selection, units: Mapping[str, str], progress: Progress) -> None:
    from scipy.io.matlab import MatWriteError, savemat

    paths = _paths(kept.signals)
    variables: dict[str, Any] = {}
    for name, path in paths.items():
        *structs, field = path.split(".")
        home = variables
        for struct in structs:
            home = home.setdefault(struct, {})
        values = kept.column(name)
        # In MATLAB, an integer would round whatever is multiplied by it.
        home[field] = values if values.dtype == bool else values.astype(float, copy=False)
    legend = [(name, path, units.get(name, "")) for name, path in paths.items()]
    variables[LEGEND] = np.array(legend, dtype=object)
    for done, (name, value) in enumerate(variables.items(), 1):
        try:  # only the first call writes the file's header
            savemat(stream, {name: value}, long_field_names=True, oned_as="column")
        except MatWriteError:
            raise PowershiftError(f"{name} is too large for a MATLAB file: use .parquet") from None
        progress(done / len(variables))


def _paths(names: Iterable[str]) -> dict[str, str]:
    """Return each signal's variable: its name, wherever MATLAB allows that."""
    paths = {name: name for name in names}
    taken = {name.partition(".")[0] for name in paths} | _RESERVED
    for name in paths:
        parts = name.split(".")
        # "gear" and "gear.speed" cannot both be: a variable is a vector or a struct.
        in_a_vector = any(".".join(parts[:end]) in paths for end in range(1, len(parts)))
        if in_a_vector or not all(_IDENTIFIER.fullmatch(x) and x not in _RESERVED for x in parts):
            stem = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"[^A-Za-z0-9]", "_", name))[:56]
            tries = (f"{stem}_{n}" if n > 1 else stem for n in count(1))
            paths[name] = next(each for each in tries if each not in taken)
            taken.add(paths[name])
    return paths
