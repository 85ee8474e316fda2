"""Names, strings and numbers as Modelica writes them."""

from collections.abc import Iterable
from string import Template

from ...warning import warn
from ..fmi.archive import package_file

KEYWORDS = """
    algorithm and annotation block break class connect connector constant constrainedby der
    discrete each else elseif elsewhen encapsulated end enumeration equation expandable extends
    external false final flow for function if import impure in initial inner input loop model not
    operator or outer output package parameter partial protected public pure record redeclare
    replaceable return stream then time true type when while within
"""
# A class or a component of one of these names would hide what the package and its users rely on.
BUILT_IN = """
    Real Integer Boolean String Clock StateSelect AssertionLevel ExternalObject Connections
    Modelica ModelicaServices Complex abs assert edge integer max pre sample size sqrt zeros
"""
RESERVED = frozenset((KEYWORDS + BUILT_IN).split())

Point = tuple[float, float]


def template(name: str, /, **fields: object) -> str:
    text = package_file(f"export/modelica/templates/{name}.in").decode()
    return Template(text).substitute(fields)


def identifiers(names: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """Write `_` for each dot, and add `_` to a name that is reserved or that an earlier one has."""
    found, used = {}, {*RESERVED, *taken}
    for name in names:
        identifier = plain = name.replace(".", "_")
        while identifier in used:
            identifier += "_"
        if identifier != plain:
            warn(f"in Modelica, {name} is named {identifier}, because {plain} is taken")
        found[name] = identifier
        used.add(identifier)
    return found


def string(text: str) -> str:
    """Return a literal of one line. What cannot be printed becomes a space."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return '"' + printable.replace("\\", "\\\\").replace('"', '\\"') + '"'


def number(value: float, kind: type = float) -> str:
    if kind is bool:
        return "true" if value else "false"
    return repr(kind(value))


def array(items: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"


def points(*corners: Point) -> str:
    return array(array(f"{coordinate:g}" for coordinate in corner) for corner in corners)
