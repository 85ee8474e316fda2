"""What a release promises to programs."""

import doctest
import inspect
import re

import pytest

import powershift_fmu


def test_the_public_names_and_arguments_are_pinned():
    def arguments(name):
        return " ".join(inspect.signature(getattr(powershift_fmu, name)).parameters)

    table = "column columns period"
    functions = {
        "build": "out parameters native platforms model controller modelica",
        "cosimulate": "parts parameters step stop start connections shafts parallel progress",
        "drive": f"cycle parameters step gearbox parallel progress native {table} "
        "model controller load",
        "shift_matrix": "parameters model pedals shifts controller step threads progress",
        "simulate": f"inputs parameters step stop sample fmu progress {table} model",
        "simulate_continuous": f"inputs parameters step stop max_step progress {table}",
        "sweep": f"inputs parameters model step stop signals sample threads progress {table}",
        "sweep_drives": f"cycle parameters controller model step signals threads progress {table}",
        "Block": "function inputs outputs start",
        "Driveline": "model parameters",
        "Input": "unit description name",
        "Output": "unit description name",
        "Parameter": "unit description name min above max",
        "interpolate": "x xs ys",
    }
    assert {name: arguments(name) for name in functions} == functions
    others = {"PAPER_INPUTS", "Gearbox", "GearboxState", "PowershiftError", "Result"}
    assert set(powershift_fmu.__all__) == others | set(functions)


@pytest.mark.parametrize("name", sorted(set(powershift_fmu.__all__) - {"PAPER_INPUTS"}))
def test_the_help_is_short_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(powershift_fmu, name))
    public = {each: getattr(powershift_fmu, each) for each in powershift_fmu.__all__}
    example = doctest.DocTestParser().get_doctest(text, public, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert failed == 0
    assert attempted > 0
    assert len(text.splitlines()) < 22


def test_the_help_of_the_gearbox_lists_every_parameter():
    words = re.findall(r"\w+", powershift_fmu.Gearbox.__doc__)
    assert {re.sub("_[ab]$", "", name) for name in powershift_fmu.Gearbox().parameters} <= set(
        words
    )
