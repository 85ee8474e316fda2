"""What is fixed as a shift begins."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from ..kit.declaration import Quantity

Internal = partial(Quantity, internal=True, since=4)


@dataclass(slots=True)
class Plan:
    handover_time: Annotated[float, Internal("s", "Planned length of the torque phase")] = 0.0
    least_matching_time: Annotated[
        float, Internal("s", "Shortest length of this shift's inertia phase")
    ] = 0.0
    planned_trim_share: Annotated[
        float, Internal("1", "Share of this shift's inertia torque that is asked of the source")
    ] = 0.0
