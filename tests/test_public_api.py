"""What a release promises to programs."""

import inspect

import powershift_fmu


def test_the_public_names_and_arguments_are_pinned():
    def arguments(name):
        return " ".join(inspect.signature(getattr(powershift_fmu, name)).parameters)

    functions = {
        "build": "out parameters native platforms",
        "cosimulate": "parts parameters step stop start connections shafts parallel progress",
        "drive": "cycle parameters step gearbox parallel progress native column columns",
        "simulate": "inputs parameters step stop sample fmu progress column columns",
        "simulate_continuous": "inputs parameters step stop max_step progress column columns",
        "Block": "function inputs outputs start",
    }
    assert {name: arguments(name) for name in functions} == functions
    others = {"PAPER_INPUTS", "Gearbox", "GearboxState", "PowershiftError", "Result"}
    assert set(powershift_fmu.__all__) == others | set(functions)
