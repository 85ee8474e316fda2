"""What the test returns: rows that save and show themselves."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...files import PathLike, whole_file
from ...model.kit.errors import PowershiftError
from ...results import writers
from ..result import DriveResult
from .page import MatrixPage
from .rows import Row
from .trials import Case

if TYPE_CHECKING:
    from ...results.plots import Figure


class ShiftMatrix(list[Row]):
    """A row for each shift, pedal and variant, in SI units. Pictures show each cell's worst."""

    def __init__(
        self, drives: Mapping[Row, Callable[[], DriveResult]], not_made: Sequence[Case]
    ) -> None:
        super().__init__(drives)
        self._drives, self._not_made = drives, not_made

    def drive(self, row: Row) -> DriveResult:
        """Make this row's drive again, with all of its signals."""
        if row not in self._drives:
            raise PowershiftError("drive takes one of this matrix's rows, such as rows[0]")
        return self._drives[row]()

    def save(self, path: PathLike) -> None:
        """Write the rows as CSV."""
        check_table_name(path)
        text = io.StringIO()
        rows = (row._replace(completed=int(row.completed)) for row in self)  # type: ignore[arg-type]
        csv.writer(text, lineterminator="\n").writerows([Row._fields, *rows])
        with whole_file(path) as stream:
            stream.write(text.getvalue().encode())

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the matrix, and save the figure if a path is given."""
        from ...results.matrix_figure import matrix_figure  # Matplotlib is slow to import
        from ...results.plots import save_figure

        figure = matrix_figure(self._page().matrix)
        if path is not None:
            save_figure(figure, path)
        return figure

    def report(self, path: PathLike) -> None:
        """Write one HTML file that opens offline, with each cell's close-up."""
        from ...results.report.html import write_report

        write_report(self._page(), path, None)

    def _page(self) -> MatrixPage:
        return MatrixPage(self, self._not_made, self.drive)

    def __repr__(self) -> str:
        failed = sum(not row.completed for row in self)
        return f"<{len(self)} shifts, of which {failed} did not complete>"


def check_table_name(path: PathLike) -> None:
    if Path(path).suffix.lower() in (*writers.BINARY, *writers.MISLEADING):
        raise PowershiftError(
            f"a shift matrix is written as CSV, which does not fit the name {path}"
        )
