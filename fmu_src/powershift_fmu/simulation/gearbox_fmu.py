"""What an FMU needs in order to take the gearbox's place."""

from ..cosimulation.stand_in import StandIn
from ..files import PathLike
from ..model.powershift.gearbox import GEARBOX, IDEAL_OUTPUTS, IDEAL_PARAMETERS


def gearbox_stand_in(path: PathLike) -> StandIn:
    """It may lack all that the paper's ideal clutch does not need."""
    optional = {*GEARBOX.parameters, *GEARBOX.outputs} - {*IDEAL_PARAMETERS, *IDEAL_OUTPUTS}
    return StandIn(path, GEARBOX, "gearbox", frozenset(variable.name for variable in optional))
