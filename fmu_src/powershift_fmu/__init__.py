"""A two-speed powershift whose clutches lock exactly at a fixed step. See docs/python-api.md.

Only the names in `__all__` are public.
"""

from .model.errors import PowershiftError
from .model.gearbox_variables import GearboxState
from .products import build
from .simulation.continuous import simulate_continuous
from .simulation.discrete import Gearbox, simulate
from .simulation.drive import drive
from .simulation.inputs import PAPER_INPUTS
from .simulation.master import cosimulate
from .simulation.participant import Block
from .simulation.result import Result

__all__ = [
    "PAPER_INPUTS",
    "Block",
    "Gearbox",
    "GearboxState",
    "PowershiftError",
    "Result",
    "build",
    "cosimulate",
    "drive",
    "simulate",
    "simulate_continuous",
]
