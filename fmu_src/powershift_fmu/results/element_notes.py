"""A line for `powershift inspect` on each element whose numbers the shift chart does not show."""

from math import sqrt

from ..design.driveline.design import Part
from ..model.driveline.pistons import BAR
from ..model.driveline.work import UNLIMITED
from ..model.kit.declaration import RPM

FILLING = 2 * BAR  # above the kiss pressure


def described(part: Part, oil_temperature: float) -> str:
    """Return nothing for the other elements."""
    if part.is_hydraulic:
        return _hydraulic(part, oil_temperature)
    if part.table == "dogs":
        cone = f", with a cone of {part['cone']:g} N.m" if part["cone"] else ""
        return (
            f"a dog{cone}. It travels {1000 * part['travel_time']:g} ms, meshes within "
            f"{part['max_slip'] / RPM:.3g} rpm, and comes out within {part['release_torque']:g} N.m"
        )
    if part.table == "variators":
        rate = f", by {part['rate']:g} a second" if part["rate"] < UNLIMITED else ""
        slips = f". It slips at {part['capacity']:g} N.m" if part["capacity"] < UNLIMITED else ""
        return f"a variator from {part['min_ratio']:g} to {part['max_ratio']:g}{rate}{slips}"
    if part.table == "dynamometers":
        most = f", with up to {part['max_torque']:g} N.m" if part["max_torque"] < UNLIMITED else ""
        return f"a dynamometer that sets the speed of {part['shaft']}{most}"
    if part.table == "flanges":
        return f"a flange that joins {part['shaft']} to a model of {part['inertia']:g} kg.m2"
    return _friction_of_a_gear(part)


def _hydraulic(part: Part, oil_temperature: float) -> str:
    fill_time, kiss = part.fill_time_at(oil_temperature), part["kiss_pressure"]
    at_first = FILLING + kiss - part["preload_pressure"]
    duration = 2 * fill_time / (sqrt(at_first / BAR) + sqrt(FILLING / BAR))
    return (
        f"hydraulic, with {part['gain'] * BAR:.4g} N.m/bar above {kiss / BAR:.4g} bar. At "
        f"{(kiss + FILLING) / BAR:.4g} bar and {oil_temperature - 273.15:.4g} degC it fills in "
        f"{1000 * duration:.0f} ms"
    )


def _friction_of_a_gear(part: Part) -> str:
    if "bias_ratio" in part.values:
        return (
            f"limited slip, with a bias ratio of {part['bias_ratio']:g} and a preload of "
            f"{part['preload']:g} N.m"
        )
    if "back_efficiency" in part.values:
        back = f"{part['back_efficiency']:g} back" if part["back_efficiency"] else "it locks itself"
        return (
            f"an efficiency of {part['efficiency']:g} from {part['a']} to {part['b']}, and {back}"
        )
    if losses := part.values.get("loss_map"):
        return (
            f"a loss map from {losses.x[0] / RPM:.5g} to {losses.x[-1] / RPM:.5g} rpm and from "
            f"{losses.y[0]:.5g} to {losses.y[-1]:.5g} N.m, which a gear's efficiency leaves out"
        )
    return ""
