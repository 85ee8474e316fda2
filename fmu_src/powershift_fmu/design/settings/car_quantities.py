"""What the car's curves and maps hold, and the headings by which each is known."""

from ...tables.maps import Axis, Lookalike

_FULL_LOAD = ("full load", "Mfull", "T_drive")
_MOST_TORQUE = ("max torque", "maximum torque", "Mmax", "Tmax")
_DRAG = ("drag", "Mdrag", "motoring")
_LOSS = ("loss", "losses", "power loss")
_ELECTRICAL_POWER = (
    "electrical power", "electric power", "P_el", "P_elec", "terminal power", "input power",
    "DC power", "P_DC", "battery power",
)  # fmt: skip
_EFFICIENCY = ("efficiency", "eta")

_A_DRAG = Lookalike("the drag, whose key is engine_drag", _DRAG)
_A_FULL_LOAD = Lookalike("the full load, whose key is full_load", (*_FULL_LOAD, *_MOST_TORQUE))
_A_LAG = Lookalike("a time constant", ("PT1",))
_A_LOSS = Lookalike("a loss, whose key is loss_map", _LOSS)
_AN_ELECTRICAL_POWER = Lookalike("the electrical power, whose key is power_map", _ELECTRICAL_POWER)
_AN_EFFICIENCY = Lookalike("an efficiency, whose key is efficiency_map", _EFFICIENCY)
_A_SHAFT_POWER = Lookalike(
    "the shaft's power, which tells nothing of the losses",
    ("shaft power", "mechanical power", "output power", "P_mech"),
)

_TORQUE_SYMBOLS = ("M", "T", "Md", "Tq", "Trq")
SPEED = Axis("speed", "rad/s", ("n", "rpm"))
TORQUE = Axis("torque", "N.m", symbols=_TORQUE_SYMBOLS)
FULL_LOAD = Axis("torque", "N.m", _FULL_LOAD, (*_TORQUE_SYMBOLS, *_MOST_TORQUE), (_A_DRAG, _A_LAG))
DRAG = Axis("torque", "N.m", _DRAG, (*_TORQUE_SYMBOLS, "friction"), (_A_FULL_LOAD, _A_LAG))
FUEL = Axis(
    "fuel", "kg/s", ("fuel consumption", "fuel rate", "fuel flow"),
    symbols=("consumption", "FC", "mf", "BSFC", "SFC", "be"), other_units=("m3/s", "kg/J"),
)  # fmt: skip
EFFICIENCY = Axis(
    "efficiency", "1", _EFFICIENCY, ("eff",), (_A_LOSS, _AN_ELECTRICAL_POWER, _A_SHAFT_POWER)
)
LOSS = Axis("loss", "W", _LOSS, ("Pv",), (_AN_ELECTRICAL_POWER, _AN_EFFICIENCY, _A_SHAFT_POWER))
POWER = Axis("power", "W", _ELECTRICAL_POWER, lookalikes=(_A_LOSS, _AN_EFFICIENCY, _A_SHAFT_POWER))
CHARGE = Axis("charge", "1", ("soc",))
VOLTAGE = Axis("voltage", "V", ("ocv",), ("U", "V", "Voc", "Uoc"))
