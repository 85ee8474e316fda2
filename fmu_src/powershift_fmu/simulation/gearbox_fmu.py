"""Opens an FMU that claims to have the gearbox's interface."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from ..cosimulation.fmu import Fmu, open_fmu
from ..files import PathLike
from ..model.errors import PowershiftError
from ..model.powershift.gearbox import GEARBOX, IDEAL_OUTPUTS, IDEAL_PARAMETERS
from ..model.powershift.variables import GearboxParameters


@contextmanager
def open_gearbox(
    path: PathLike, values: Mapping[str, float], time: float
) -> Iterator[tuple[Fmu, GearboxParameters]]:
    """Yield it in initialization mode with `values` set, and the parameters that it then has."""
    with open_fmu(path, GEARBOX.name) as fmu:
        for causality, variables in (
            ("parameter", IDEAL_PARAMETERS),
            ("input", GEARBOX.inputs),
            ("output", IDEAL_OUTPUTS),
        ):
            for variable in variables:
                port = fmu.ports.get(variable.name)
                if port is None or port.causality != causality:
                    raise PowershiftError(
                        f"{path} is no gearbox FMU: it has no {causality} {variable.name}"
                    )
        fmu.writer(list(values))(list(values.values()))
        fmu.enter_initialization(time)
        names = [v.name for v in GEARBOX.parameters if v.name in fmu.ports]
        yield fmu, GEARBOX.configured(dict(zip(names, fmu.reader(names)(), strict=True)))
