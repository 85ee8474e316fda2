"""MATLAB files of versions 4 to 7: named vectors, structs of them, or one matrix."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....model.kit.errors import PowershiftError
from ...table import Table
from ..channels import Array, read_matrix, read_vectors
from ..choice import Choice
from ..fields import Heading
from ..names import TIME, Column, match
from ..place import Place
from . import modelica
from .damage import refusing_damage
from .matlab_elements import check_elements

KIND = "a MATLAB file"
# In our results, a cell array with a row for each signal: its name, its variable and its unit.
LEGEND = "signal_legend"
_WIDEST_MATRIX = 1000  # that --column can pick from


def read(place: Place, data: bytes, columns: Sequence[Column], choice: Choice) -> Table:
    variables = load(place, data)
    by_position = choice.names or any(" of data" in pick.heading for pick in choice.picks)
    if modelica.is_result(variables) and not by_position:
        return modelica.read(place, variables, columns, choice)
    with refusing_damage(place, KIND):
        legend = _legend(variables.pop(LEGEND, np.empty((0, 3))))
    vectors, matrices = vectors_and_matrices(place, variables)
    if matrices and choice.names:
        name, rows = _matrix(place, matrices, len(choice.names))
        return read_matrix(place.at(f"matrix {name}"), rows, columns, choice)
    if matrices and not choice.picks and all(x.size == 1 for x in vectors.values()):
        names = ",".join(column.example for column in choice.with_time(columns))
        raise place.error(
            f'it holds {_sizes(matrices)}: name the columns, as in --columns "{names}"'
        )

    if any(x.size > 1 for x in vectors.values()):  # a lone T_s or t is then a setting, and no time
        vectors = {name: x for name, x in vectors.items() if x.size > 1 or not match(name, TIME)}
    for name, matrix in matrices.items():
        if matrix.shape[1] <= _WIDEST_MATRIX:
            vectors |= {f"column {i + 1} of {name}": x for i, x in enumerate(matrix.T)}
    named = {legend.get(name, Heading(name)): x for name, x in vectors.items()}
    return read_vectors(place, named, columns, choice)


def vectors_and_matrices(
    place: Place, variables: dict[str, Any]
) -> tuple[dict[str, Array], dict[str, Array]]:
    with refusing_damage(place, KIND):
        arrays = dict(each for name, value in variables.items() for each in _numeric(name, value))
    vectors = {name: x.ravel() for name, x in arrays.items() if x.size == max(x.shape)}
    matrices = {name: x for name, x in arrays.items() if x.ndim == 2 and min(x.shape) > 1}
    if not vectors and not matrices:
        raise place.error(
            "it holds no vector or matrix of numbers. A table, timetable or timeseries cannot be "
            "read: save its columns as vectors, or use writetable"
        )
    return vectors, matrices


def load(place: Place, data: bytes) -> dict[str, Any]:
    from scipy.io.matlab import loadmat, matfile_version

    with refusing_damage(place, KIND):
        version = matfile_version(io.BytesIO(data))[0]
        if version == 2:
            raise PowershiftError(
                f"{place.text} is a MATLAB file of version 7.3, which cannot be read: save it with "
                "the option -v7"
            )
        if version == 1:
            check_elements(place, data)
        return {name: x for name, x in loadmat(io.BytesIO(data)).items() if name[:2] != "__"}


def _legend(cells: Array) -> dict[str, Heading]:
    rows = (["".join(cell) for cell in row] for row in cells)
    return {variable: Heading(name, unit) for name, variable, unit in rows}


def _numeric(name: str, value: Any) -> Iterator[tuple[str, Array]]:
    """Yield the arrays of numbers in a variable. A struct's field is named as MATLAB names it."""
    if type(value) is not np.ndarray:  # an object, a function or a sparse matrix
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _numeric(f"{name}.{field}", value[field].item())
    elif value.dtype.kind in "fiubc" and value.size:
        yield name, value


def _matrix(place: Place, matrices: dict[str, Array], width: int) -> tuple[str, Array]:
    """Simulink's To File block writes a row for each signal, so either way round will do."""
    fitting = {name: x for name, x in matrices.items() if width in x.shape}
    if len(fitting) > 1:
        example = f'--column "time=column 1 of {next(iter(fitting))}"'
        raise place.error(f"--columns fits {_sizes(fitting)}: choose each column, as in {example}")
    if not fitting:
        raise place.error(f"--columns names {width} columns, but it holds {_sizes(matrices)}")
    name, matrix = fitting.popitem()
    return name, matrix if matrix.shape[1] == width else matrix.T


def _sizes(matrices: dict[str, Array]) -> str:
    sizes = (f"{name} ({x.shape[0]} by {x.shape[1]})" for name, x in matrices.items())
    return f"the {'matrices' if len(matrices) > 1 else 'matrix'} {', '.join(sizes)}"
