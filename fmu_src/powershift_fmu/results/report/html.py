"""Fills the template. Jinja escapes all text, and the script only ever sets text."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomli_w
from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from ...files import PathLike, whole_file
from ...model.kit.declaration import Quantity
from ...model.kit.errors import PowershiftError
from ...toml_file import nested
from ..car_maps import PANEL_HEIGHT, PANEL_WIDTH
from ..comparison import Comparison
from ..display import displayed
from ..energy import LEAST_SHOWN, joules
from ..layout_figure import layout_figure
from ..matrix import Matrix
from ..page import Account, Headline, Line, MapDrawing, Page, Panel, panel_of
from ..plots import Figure
from ..recording import Record
from .samples import packed

MOST_ADDED_PANELS = 8  # for compared signals that the page does not show anyway
LONGEST_RECORD = 1_000_000  # characters; a record holds the values of its maps
PIXELS_PER_INCH = 84


class Bar(NamedTuple):
    name: str
    amount: str
    share: float


def check_name(path: PathLike) -> None:
    """Any other name is more likely a slip, which would replace a file of data."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise PowershiftError(f"cannot write the report {path}: its name should end in .html")


def write_report(
    page: Page, path: PathLike, comparison: Comparison | None, record: str | None = None
) -> None:
    """`record` is the text of the file that repeats the run, if one was written."""
    check_name(path)
    run = page.run
    record, data = record or _text_of(run._record), _data(page, comparison)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    text = environment.from_string(_asset("report.html")).render(
        page=page,
        headlines=[*page.headlines, _difference(comparison)] if comparison else page.headlines,
        matrix=page.matrix and _matrix_lines(page.matrix),
        layout=page.layout and _image(layout_figure(page.layout)),
        maps=[(_map_image(each), each.caption) for each in page.maps],
        sizing=page.sizing and _image(page.sizing.figure),
        comparison=comparison,
        energy=page.energy and _energy(page.energy),
        parameters=[_parameter(name, x, page.quantities) for name, x in page.parameters.items()],
        origin=run.origin,
        record=record if len(record) <= LONGEST_RECORD else "",
        version=version("powershift-fmu"),
        data=data,
        style=_asset("report.css"),
        scripts=[get_plotlyjs(), _asset("panels.js"), _asset("report.js")],
    )
    with whole_file(path) as stream:
        stream.write(text.encode(errors="replace"))


def _compared_panels(page: Page, comparison: Comparison) -> list[Panel]:
    others = [name for name in comparison.most_telling() if name not in page.signals]
    units = page.run.units
    return [panel_of("Compared", units[n], [Line(n, n)]) for n in others[:MOST_ADDED_PANELS]]


def _difference(comparison: Comparison) -> Headline:
    name = comparison.most_telling()[0]
    unit, factor, _ = displayed(comparison.run.units[name])
    return Headline(f"{name} differs by", f"{factor * comparison[name].rms:.3g}", f"{unit} rms")


def _matrix_lines(matrix: Matrix) -> list[tuple[Any, ...]]:
    """Each has its kind and gears, and then the entries of each measure."""
    measures = (matrix.entries(k) for k in range(len(matrix.measures)))
    return list(zip(matrix.lines, *measures, strict=True))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _data(page: Page, comparison: Comparison | None) -> dict[str, Any]:
    """Return what the script needs. Shifts between the same gears share their panels."""
    time = page.run["time"]
    places: dict[Panel, int] = {}

    def placed(panels: Sequence[Panel]) -> list[int]:
        return [places.setdefault(panel, len(places)) for panel in panels if panel.lines]

    overview = placed(page.panels)
    if comparison:
        overview += placed(_compared_panels(page, comparison))
    of_the_run = [panel for each in page.closeups if not each.signals for panel in each.panels]
    names = dict.fromkeys(line.signal for panel in [*places, *of_the_run] for line in panel.lines)
    series = {f"run {name}": (time, page.signal(name)) for name in names}
    closeups = []
    for k, each in enumerate(page.closeups):
        source, signals = f"shift-{k}" if each.signals else "run", each.signals or {}
        series |= {f"{source} {name}": (signals["time"], x) for name, x in signals.items()}
        closeups.append(each._asdict() | {"panels": placed(each.panels), "signals": source})
    if comparison:
        compared = (name for name in names if name in comparison)
        series |= {
            f"compared {name}": (comparison.time, comparison.samples[name]) for name in compared
        }
    samples = packed(series, [(each.start, each.end) for each in page.closeups])
    return samples._asdict() | {
        "span": [float(time[0]), float(time[-1])],
        "panels": [p._asdict() | {"lines": [line._asdict() for line in p.lines]} for p in places],
        "overview": overview,
        "closeups": closeups,
        "first_closeup": int(np.argmax([*page.roughness, 0.0])),
    }


def _map_image(drawing: MapDrawing) -> dict[str, Any]:
    figure = Figure(figsize=(PANEL_WIDTH, PANEL_HEIGHT), layout="constrained")
    drawing.draw(figure.add_subplot())
    return _image(figure)


def _image(figure: Figure) -> dict[str, Any]:
    """As an image, nothing in a drawing can act on the page."""
    from matplotlib import rc_context

    buffer = BytesIO()
    with rc_context({"svg.hashsalt": "report"}):  # the same run gives the same bytes
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    width, height = (round(PIXELS_PER_INCH * inches) for inches in figure.get_size_inches())
    source = f"data:image/svg+xml;base64,{b64encode(buffer.getvalue()).decode()}"
    return {"source": source, "width": width, "height": height}


def _energy(account: Account) -> dict[str, Any] | None:
    flows = [*account.supplied.items(), *((name, -x) for name, x in account.spent.items())]
    total = max(sum(x for _, x in flows if x > 0), -sum(x for _, x in flows if x < 0))
    if not total:
        return None

    def side(sign: int) -> list[Bar]:
        shown = [(name, sign * x) for name, x in flows if sign * x >= LEAST_SHOWN * total]
        return [Bar(name, joules(x), x / total) for name, x in sorted(shown, key=lambda f: -f[1])]

    left = sum(x for _, x in flows)
    remainder = f"{joules(left)}, or {abs(left) / total:.3%}"
    return {"sides": {"From": side(1), "To": side(-1)}, "remainder": remainder}


def _parameter(name: str, value: Any, quantities: Mapping[str, Quantity]) -> tuple[str, ...]:
    quantity = quantities.get(name, Quantity("", ""))
    unit, factor, offset = displayed(quantity.unit)
    if isinstance(value, int | float):
        return name, f"{factor * value + offset:.6g}", unit, quantity.description
    return name, str(value), "", quantity.description


def _text_of(record: Record) -> str:
    options, tables = record
    given = {name: value for name, value in options.items() if value is not None}
    return tomli_w.dumps({"run": given, **nested(tables)}) if tables else ""
