"""The arrays of a MATLAB or a Parquet file, laid out as a sheet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest

import numpy as np

from ..reader.binary import matlab, parquet
from ..reader.binary.damage import refusing_damage
from ..reader.channels import Array
from ..reader.fields import inventory
from ..reader.names import plain
from ..reader.place import Place
from .grids import TOO_LARGE
from .headings import name_and_unit, name_points
from .shapes import Axis
from .sheet import MAX_CELLS, Cell, Sheet
from .source import Source


def parquet_sheet(place: Place, data: bytes) -> Sheet:
    with refusing_damage(place, parquet.KIND):
        file = parquet.open_file(data)
        if file.metadata.num_rows * file.metadata.num_columns > MAX_CELLS:
            raise place.error(TOO_LARGE)
        table = file.read(use_threads=False)
        headings = [str(parquet.heading_of(field)) for field in table.schema]
        columns = [column.to_pylist() for column in table.columns]
    return _sheet(place, [headings, *zip(*columns, strict=True)])


def matlab_sheet(
    place: Place, data: bytes, source: Source, axes: Sequence[Axis]
) -> tuple[Sheet, Source]:
    """Return the variables that are meant, and what `source` still has to say about them."""
    vectors, matrices = matlab.vectors_and_matrices(place, matlab.load(place, data))
    vectors = {name: vector for name, vector in vectors.items() if vector.size > 1}
    workspace = Workspace(place, vectors | matrices, axes)
    chosen = workspace.called(source.column)
    if chosen in vectors or (not chosen and vectors and (not matrices or len(axes) == 2)):
        return workspace.vectors(chosen, source)
    is_one_table = len(workspace.arrays) == 1 or len(source.columns) > 1  # with its axes in it
    if not chosen and (len(matrices) != 1 or (source.column and not is_one_table)):
        cure = 'Name its variable with column = "NAME"'
        raise place.error(f"which is the {axes[-1].key}? {cure}. It holds {workspace}")
    if chosen:
        source = replace(source, column="")
    name = chosen or next(iter(matrices))
    if is_one_table:
        return _sheet(place, _checked(place, matrices[name]).tolist()), source
    return workspace.matrix(name, source, is_chosen=bool(chosen))


class Workspace:
    """A MATLAB file's vectors and matrices, by their names."""

    def __init__(self, place: Place, arrays: Mapping[str, Array], axes: Sequence[Axis]) -> None:
        self.place, self.arrays, self.axes = place, arrays, axes

    def __str__(self) -> str:
        by_shape: dict[str, list[str]] = {}
        for name, array in self.arrays.items():
            by_shape.setdefault(" by ".join(map(str, array.shape)), []).append(name)
        return "; ".join(f"{', '.join(names)} ({shape})" for shape, names in by_shape.items())

    def called(self, text: str) -> str:
        """Return the variable that the user means, or "". A unit or a struct may be left out."""

        def without_unit(name: str) -> set[str]:
            return {plain(name_and_unit(name, axis)[0]) for axis in self.axes} - {""}

        written = text.partition("[")[0].strip()
        fields = {name: name.rpartition(".")[2] for name in self.arrays}
        for fits in (
            [name for name in fields if name == written],
            [name for name in fields if name.endswith(f".{written}")],
            [name for name in fields if without_unit(name) & without_unit(text)],
            [name for name in fields if without_unit(fields[name]) & without_unit(text)],
        ):
            if len(fits) > 1:
                raise self.place.error(
                    f"{text!r} could be any of {inventory(fits)}: name it in full"
                )
            if fits:
                return fits[0]
        return ""

    def vectors(self, chosen: str, source: Source) -> tuple[Sheet, Source]:
        """Each is a column. `rows` and `columns` may pick the axes from among many."""
        given = [text for text in (source.rows, *source.columns) if text]
        if chosen and len(given) == len(self.axes) - 1:
            names = [*map(self._required, given), chosen]
            return self._points(names, [self.arrays[name] for name in names], given, source)
        vectors = {name: array for name, array in self.arrays.items() if array.ndim == 1}
        if chosen and not source.columns:
            vectors = {name: x for name, x in vectors.items() if x.size == vectors[chosen].size}
            source = replace(source, column=chosen)
        rows = zip_longest(*(_checked(self.place, vector).tolist() for vector in vectors.values()))
        return _sheet(self.place, [list(vectors), *rows]), source

    def matrix(self, name: str, source: Source, is_chosen: bool) -> tuple[Sheet, Source]:
        """Each axis is a vector, or a matrix of the values' shape."""
        values = _checked(self.place, self.arrays[name])
        given = [source.rows, "".join(source.columns)]
        down, across = map(self.called, given)
        if not any(given):
            down, across = self._meshgrid(name)
        down = down or self._only_vector(name, 0, "rows", besides=across)
        across = across or self._only_vector(name, 1, "columns", besides=down)
        unused = [other for other in self.arrays if other not in (name, down, across)]
        if unused and not is_chosen:
            cure = f'column = "NAME" says which has the {self.axes[-1].key}'
            self.place.warn(f"the variables {inventory(unused)} are not used; {cure}")

        first, second = self.arrays[down], self.arrays[across]
        if first.ndim == second.ndim == 1 and values.shape != (first.size, second.size):
            values = values.T
        if values.shape == (*first.shape, *second.shape):
            rows = ([y, *row] for y, row in zip(first.tolist(), values.tolist(), strict=True))
            top = [f"{down} \\ {across}", *second.tolist()]
            return _sheet(self.place, [[name], top, *rows]), source
        if first.shape == values.shape[:1]:
            first = np.broadcast_to(first[:, np.newaxis], values.shape)
        if second.shape == values.shape[1:]:
            second = np.broadcast_to(second, values.shape)
        return self._points([down, across, name], [first, second, values], given, source)

    def _points(
        self, names: list[str], arrays: list[Array], given: list[str], source: Source
    ) -> tuple[Sheet, Source]:
        """Lay arrays of one shape out in long form. The last has the values."""
        if len({array.shape for array in arrays}) > 1:
            raise self.place.error(f"the sizes of {inventory(names)} do not fit: it holds {self}")
        points = np.column_stack([_checked(self.place, array).ravel() for array in arrays])
        points = points[~np.isnan(points).any(axis=1)]
        # A sweep that has met a limit repeats its last point.
        firsts = np.sort(np.unique(points, axis=0, return_index=True)[1])
        sheet = _sheet(self.place, [names, *points[firsts].tolist()])
        headings = [text or name for text, name in zip([*given, ""], names, strict=True)]
        return sheet, replace(source, rows="", columns=tuple(headings), column=str(len(names)))

    def _required(self, text: str) -> str:
        if name := self.called(text):
            return name
        raise self.place.error(f"there is no variable {text!r}. It holds {self}")

    def _meshgrid(self, matrix: str) -> tuple[str, str]:
        """Return the matrices that their names show to be the two axes, or "" for both."""
        shape = self.arrays[matrix].shape
        alike = [name for name, x in self.arrays.items() if x.shape == shape and name != matrix]
        xs, ys = ([name for name in alike if name_points(name, axis)] for axis in self.axes[:2])
        return (ys[0], xs[0]) if len(xs) == len(ys) == 1 and xs != ys else ("", "")

    def _only_vector(self, matrix: str, dimension: int, key: str, besides: str) -> str:
        """Return the one vector that is as long as the matrix's rows or columns are many."""
        shape = self.arrays[matrix].shape
        if besides and self.arrays[besides].shape == (shape[dimension],):  # it is the other way
            dimension = 1 - dimension
        size = (shape[dimension],)
        fitting = [name for name, x in self.arrays.items() if x.shape == size and name != besides]
        if len(fitting) != 1:
            raise self.place.error(
                f"which is the axis of the matrix's {key}? Name the variable that changes from row "
                f'to row of {matrix} with rows = "NAME [UNIT]", and the other with columns = '
                f'"NAME [UNIT]". It holds {self}'
            )
        return fitting[0]


def _checked(place: Place, array: Array) -> Array:
    if array.size > MAX_CELLS:
        raise place.error(TOO_LARGE)
    return array


def _sheet(place: Place, rows: Iterable[Sequence[object]]) -> Sheet:
    return Sheet.of_rows(place, ((k, list(map(_cell, row))) for k, row in enumerate(rows, 1)))


def _cell(value: object) -> Cell:
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else " ".join(str(value).split())
