"""The shafts of our gearboxes, known by the names that we give their variables."""

from collections.abc import Collection
from typing import NamedTuple

from .names import part_of, variable_of
from .ports import Ports


class ShaftNames(NamedTuple):
    angle: str
    speed: str
    torque: str  # an input, if the shaft has a port


_OF_THE_PAPER = {"phi1": ShaftNames("phi1", "w1", "M1"), "phi2": ShaftNames("phi2", "w2", "M2")}


def our_shafts(ports: Ports, stand_ins: Collection[str]) -> list[ShaftNames]:
    """`stand_ins` has the parts that others made, but whose names mean what ours do."""
    shafts = []
    for name, port in ports.items():
        part, variable = part_of(name), variable_of(name)
        if port.causality != "output" or not (port.is_ours or part in stand_ins):
            continue
        if (names := _names_with(variable)) and f"{part}.{names.speed}" in ports:
            shafts.append(ShaftNames(*(f"{part}.{each}" for each in names)))
    return shafts


def _names_with(angle: str) -> ShaftNames | None:
    shaft, _, key = angle.rpartition(".")
    if shaft and key == "angle":
        return ShaftNames(angle, f"{shaft}.speed", f"{shaft}.torque")
    return _OF_THE_PAPER.get(angle)
