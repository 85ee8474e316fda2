"""Text, tables and progress bars in a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from rich import box
from rich.columns import Columns
from rich.console import Console
from rich.progress import Progress as ProgressBar
from rich.table import Table

from ..tables.timeline import Progress, no_progress
from .matrix import Matrix
from .page import Page, TextTable

MAX_ROWS = 60


def say(text: str | Table | Columns) -> None:
    Console(markup=False, highlight=False, emoji=False).print(text, soft_wrap=isinstance(text, str))


@contextmanager
def progress_bar(activity: str, hidden: bool = False) -> Iterator[Progress]:
    console = Console(stderr=True)
    if hidden or not (console.is_terminal or (console.is_jupyter and find_spec("ipywidgets"))):
        yield no_progress
        return
    with ProgressBar(console=console, transient=True) as bar:
        task = bar.add_task(activity, total=1.0)
        yield lambda done: bar.update(task, completed=done)


def show_written(*paths: Path | None) -> None:
    for path in filter(None, paths):
        say(f"Wrote {path}")


def show_page(page: Page) -> None:
    """Print a run's tables and figures. Events tell of the shifts too."""
    if history := page.events or page.shifts:
        _show_history(history, () if page.events else page.roughness)
    if page.matrix:
        _show_matrix(page.matrix)
    for table in page.tables:
        show_table(*table)
    for label, text in page.facts:
        say(f"{label:15} {text}")
    for line in (*page.problems, *page.notes):
        say(line)


def _show_matrix(matrix: Matrix) -> None:
    """A table for each figure, side by side as far as they fit."""
    tables = []
    for k, measure in enumerate(matrix.measures):
        title = f"{measure.title} [{measure.unit}]".replace("³", "3")
        table = Table("", title=title, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for pedal in matrix.pedals:
            table.add_column(pedal, justify="right")
        last_kind = ""
        for (kind, shift), entries in zip(matrix.lines, matrix.entries(k), strict=True):
            if kind != last_kind:
                table.add_row(last_kind := kind)
            table.add_row(f" {shift}", *(entry.text if entry else "" for entry in entries))
        tables.append(table)
    say(Columns(tables, padding=0))


def _show_history(history: TextTable, roughness: Sequence[float]) -> None:
    """Of too many rows, the roughest are kept, or else the first."""
    places = range(len(history.rows))
    kept = sorted(places, key=lambda k: -roughness[k]) if roughness else places
    show_table(history.headings, (history.rows[k] for k in sorted(kept[:MAX_ROWS])))
    if (left_out := len(places) - MAX_ROWS) > 0:
        say(f"and {left_out} {'smoother' if roughness else 'more'}\n")


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*row)
    say(table)
    say("")
