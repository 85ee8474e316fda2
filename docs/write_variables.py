"""Writes variables.md from the models' declarations."""

from pathlib import Path

from powershift_fmu.design.control.plant import Plant
from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.export.fmi.documentation import HEADINGS, variable_rows
from powershift_fmu.model.car.load import ELECTRIC_VEHICLE, ENGINE_VEHICLE
from powershift_fmu.model.powershift.gearbox import GEARBOX

SHIFT_CONTROLLER = Plant(transmission_of(Settings())).controller
MODELS = GEARBOX, ENGINE_VEHICLE, ELECTRIC_VEHICLE, SHIFT_CONTROLLER
INTRODUCTION = """\
# Variables

`python docs/write_variables.py` writes this page from the declarations.

Values are in SI units. Parameters are fixed once initialization ends. A native FMU has the same
variables and value references as its Python twin; an FMI 3.0 one adds `time` (1000). For a
driveline, see [Driveline files](driveline-files.md#the-fmus-variables).
A name that ends in `a` or `b` belongs to that clutch: a is first gear and b is second.
"""


def page():
    lines = [INTRODUCTION]
    for model in MODELS:
        lines += [f"## {model.name}\n", f"{model.description}.\n"]
        rows = [(f"`{name}`", *rest) for name, *rest in variable_rows(model, {})]
        for row in (HEADINGS, ["---"] * len(HEADINGS), *rows):
            lines.append("| " + " | ".join(row) + " |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("variables.md").write_text(page(), encoding="utf-8")
