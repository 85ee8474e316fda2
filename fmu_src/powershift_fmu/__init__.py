"""Gearboxes whose clutches lock exactly at a fixed step. See docs/python-api.md.

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .cosimulation.master import cosimulate
    from .cosimulation.participant import Block
    from .driving.run import drive
    from .driving.shift_test.matrix import shift_matrix
    from .driving.sweeps import sweep_drives
    from .export.build import build
    from .model.kit.errors import PowershiftError
    from .model.powershift.variables import GearboxState
    from .model.user.ports import Input, Output, Parameter, interpolate
    from .results.result import Result
    from .simulation.continuous import simulate_continuous
    from .simulation.discrete import simulate
    from .simulation.driveline import Driveline
    from .simulation.gearbox import Gearbox
    from .simulation.inputs import PAPER_INPUTS
    from .simulation.sweeps import sweep

__all__ = [
    "PAPER_INPUTS",
    "Block",
    "Driveline",
    "Gearbox",
    "GearboxState",
    "Input",
    "Output",
    "Parameter",
    "PowershiftError",
    "Result",
    "build",
    "cosimulate",
    "drive",
    "interpolate",
    "shift_matrix",
    "simulate",
    "simulate_continuous",
    "sweep",
    "sweep_drives",
]

# Imported on first use: NumPy and FMPy would add a second to `powershift --help`.
_HOMES = {
    "PowershiftError": ".model.kit.errors",
    **dict.fromkeys(("Input", "Output", "Parameter", "interpolate"), ".model.user.ports"),
    "GearboxState": ".model.powershift.variables",
    "build": ".export.build",
    "simulate_continuous": ".simulation.continuous",
    "Gearbox": ".simulation.gearbox",
    "Driveline": ".simulation.driveline",
    "sweep": ".simulation.sweeps",
    "simulate": ".simulation.discrete",
    "drive": ".driving.run",
    "shift_matrix": ".driving.shift_test.matrix",
    "sweep_drives": ".driving.sweeps",
    "PAPER_INPUTS": ".simulation.inputs",
    "cosimulate": ".cosimulation.master",
    "Block": ".cosimulation.participant",
    "Result": ".results.result",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
