"""Writes variables.md from the models' declarations."""

from pathlib import Path

from powershift_fmu.fmi.documentation import HEADINGS, variable_rows
from powershift_fmu.fmi.powertrain import MODELS

INTRODUCTION = """\
# Variables

`python docs/write_variables.py` writes this page from the declarations.

Values are in SI units, in `--set` too. Parameters are fixed once initialization ends. The native
FMUs have the variables and value references of `Powershift`; the FMI 3.0 one adds `time` (1000).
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
