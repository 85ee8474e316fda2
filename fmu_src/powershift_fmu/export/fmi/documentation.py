"""The page inside each FMU, and the table of variables that it shares with the docs."""

from collections.abc import Iterator, Mapping
from html import escape
from importlib.resources import files
from string import Template

from ...model.kit.model import Model
from ...units import DISPLAY_UNITS
from .description import Build, described
from .references import FMI2_TYPES, interface

HEADINGS = ("Name", "Causality", "Reference", "Unit", "Start", "Bounds", "Description")

NEEDS_PYTHON = (
    "It was made with PythonFMU and needs Python 3.10 or later inside the host's process, with "
    "{}. Turn debug logging on to see why a call was refused."
)
NEEDS_NOTHING = "It is plain C and needs nothing installed. Its sources are in the sources folder."

GEARBOX = """<h2>The gearbox</h2>
{}
<p>In each step a clutch either locks, with exactly the torque that takes its slip to zero, or
slides at its capacity. The method is from Morselli, Tebaldi and Zanasi, <i>Discrete-Time Model of
a Two-Speed PowerShift suitable for Real-Time Control and Simulation</i>, arXiv 2604.09179.</p>\
"""
EQUATIONS = {  # by the model's family, for a gearbox that has no picture
    "Powershift": """<pre>
slip_a = w1 - Ra*w2        J1*dw1/dt = M1 - Mca - Mcb
slip_b = w1 - Rb*w2        J2*dw2/dt = M2 + Ra*Mca + Rb*Mcb
</pre>"""
}
PICTURE = '<img src="layout.png" alt="The shafts, and what joins them" style="max-width: 100%">'


def needs_python(build: Build) -> str:
    return NEEDS_PYTHON.format(", ".join(build.packages) or "no other package")


def variable_rows(model: Model, start_values: Mapping[str, float]) -> Iterator[tuple[str, ...]]:
    for reference, causality, variable in interface(model):
        q = variable.quantity
        start = variable.start_in(start_values)
        shown = "" if causality == "output" else f"{start:.6g}"
        if shown and start and q.unit in DISPLAY_UNITS:
            display_unit, factor, offset = DISPLAY_UNITS[q.unit]
            shown += f" ({factor * start + offset:.6g} {display_unit})"
        unit = q.unit or FMI2_TYPES[variable.type]
        meaning = described(model, variable)
        yield variable.name, causality, str(reference), unit, shown, variable.bounds, meaning


def index_page(build: Build, licences: Mapping[str, bytes]) -> bytes:
    def row(tag: str, cells: tuple[str, ...]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    rows = [row("td", cells) for cells in variable_rows(build.model, build.start_values)]
    layout = PICTURE if build.picture else EQUATIONS.get(build.model.family)
    page = Template(files(__package__).joinpath("index.html").read_text("utf-8"))
    return page.substitute(
        name=escape(build.identifier),
        description=escape(build.model.description.rstrip(".")),
        needs=NEEDS_NOTHING if build.source_file else escape(needs_python(build)),
        gearbox=GEARBOX.format(layout) if layout else "",
        rows="\n".join([row("th", HEADINGS), *rows]),
        licences=", ".join(f'<a href="licenses/{name}">{name}</a>' for name in licences),
    ).encode()
