"""ShiftController.fmu: the controller with the paper's gearbox as its table."""

from .controller import ControllerNames, controller_model
from .table import NONE, Gear, ShiftTable, Swap

A, B = 0, 1
TABLE = ShiftTable(
    gears=(
        Gear(
            1, 3.0, (True, False), (1.0, 0.0), A, (Swap(True, A, NONE, 1.0), Swap(True, B, A, 1.0))
        ),
        Gear(
            2, 2.0, (False, True), (0.0, 1.0), B, (Swap(True, A, B, 1.0), Swap(True, B, NONE, 1.0))
        ),
    ),
    first=0,
    clamps=(1.0, 1.0),
    has_converter=False,
    lockup=NONE,
)
SHIFT_CONTROLLER = controller_model(
    TABLE,
    ControllerNames("ShiftController", ("a", "b"), (), (), None),
    {"a.command": "Kca", "b.command": "Kcb", "a.lag": "lag_a", "b.lag": "lag_b"},
)
