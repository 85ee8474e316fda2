"""Tells the user, before a long drive of the Python FMUs, that there is a quicker way."""

import click

from ..driving.running.rig import Rig
from ..export.build import PYTHONFMU_PLATFORMS
from ..export.native.model_code import model_sources
from ..export.native.toolchain import HOST, compilers
from ..model.kit.errors import PowershiftError

# In seconds, on the machine of docs/benchmarks.md.
STEP_FOR_AN_OUTPUT = 3e-6  # a step's time grows with the outputs
LONG = 15.0  # from here on, even a first compilation is repaid


def suggest_native(rig: Rig, steps: int) -> None:
    outputs = sum(len(part.outputs) for part in rig.powertrain.parts.values())
    if steps * outputs * STEP_FOR_AN_OUTPUT > LONG and _would_be_compiled(rig):
        hint = f"these {steps:,} steps will take a while; --native gives the same numbers sooner"
        click.echo(f"Note: {hint}", err=True)


def _would_be_compiled(rig: Rig) -> bool:
    """Whether --native would take this drive from the Python FMUs to the loop in C."""
    is_native_already = rig.native or HOST not in PYTHONFMU_PLATFORMS
    if is_native_already or any(part.user_part for part in rig.powertrain.parts.values()):
        return False
    try:
        compilers([])
        if rig.controller_class:
            model_sources(rig.controller_class.model, None)
    except PowershiftError:
        return False
    return True
