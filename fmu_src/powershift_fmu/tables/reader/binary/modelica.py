"""The results of Dymola and OpenModelica: MATLAB files that list their signals in matrices.

Aclass       "Atrajectory", the version, and "binTrans" if the other matrices are transposed
name         a row for each signal
description  the same, ending in the unit: "Speed [m/s]", or "[rad/s|rpm]" with one for display
dataInfo     for each signal, its matrix and its column there, from 1; negative if it is negated
data_1       the constants, at the start and at the end
data_2       a row for each instant, and two at an event; the first column is the time

Version 1.0 has only `names` and `data`, with a column for each name.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...table import Table
from ..channels import Array, on_one_time, refuse_a_period
from ..choice import Choice
from ..fields import Heading
from ..names import Column
from ..place import Place
from .damage import refusing_damage

KIND = "a Modelica result"
_TIME, _CONSTANTS, _SIGNALS = 0, 1, 2  # the matrices that dataInfo refers to
_UNIT = re.compile(r"\[([^\[\]|:]*)(?:[|:][^\[\]]*)?\]$")


def is_result(variables: Mapping[str, Any]) -> bool:
    kind = variables.get("Aclass")
    return isinstance(kind, np.ndarray) and kind.dtype.kind == "U" and "Atrajectory" in str(kind)


def read(
    place: Place, variables: Mapping[str, Any], columns: Sequence[Column], choice: Choice
) -> Table:
    refuse_a_period(place, choice)
    is_transposed = "binTrans" in str(variables["Aclass"])

    def matrix(name: str) -> Array:
        if name not in variables:
            raise ValueError(f"it has no {name}")
        values: Array = variables[name]
        if values.dtype.kind == "U":  # SciPy has joined each row's letters
            values = np.ascontiguousarray(values).view(np.uint32).reshape(len(values), -1)
        return values.T if is_transposed else values

    with refusing_damage(place, KIND):
        if "names" in variables:
            headings = [Heading(name) for name in _texts(matrix("names"))]
            addresses = [(_SIGNALS, index + 1) for index in range(len(headings))]
            signals = matrix("data")
        else:
            described = zip(_texts(matrix("name")), _texts(matrix("description")), strict=True)
            headings = [Heading(name, _unit(description)) for name, description in described]
            addresses = [(int(block), int(column)) for block, column, *_ in matrix("dataInfo")]
            signals = matrix("data_2")

    def load(index: int) -> Array:
        with refusing_damage(place, KIND):
            block, column = addresses[index]
            if block not in (_TIME, _CONSTANTS, _SIGNALS) or column == 0:
                raise ValueError(f"{headings[index].name} is in column {column} of data_{block}")
            rows = matrix("data_1")[:1] if block == _CONSTANTS else signals
            values: Array = rows[:, abs(column) - 1]
            if values.dtype == np.float32:  # an event at 0.1 s is not to be at 0.100000001 s
                values = values.astype(str)
            values = values.astype(float)
            return -values if column < 0 else values

    return on_one_time(place, headings, load, columns, choice)


def _texts(codes: Array) -> list[str]:
    """Dymola pads with spaces, and OpenModelica with zeros."""
    texts = []
    for row in codes.tolist():
        text = "".join(map(chr, row)).partition("\0")[0].strip()
        with suppress(UnicodeError):  # SciPy takes each byte for a letter
            text = text.encode("latin-1").decode("utf-8")
        texts.append(text)
    return texts


def _unit(description: str) -> str:
    found = _UNIT.search(description)
    return found[1].strip() if found else ""
