"""What the master needs to know from an FMU's modelDescription.xml."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

import fmpy

from ..design.powertrain.conversion import PortUnit, declared_definition, definition_of
from ..export.fmi.description import TOOL
from ..model.kit.errors import PowershiftError
from .ages import Added, when_added
from .arrays import element_names
from .ports import Port

_TYPES: dict[str, tuple[str, type]] = {
    "Real": ("d", float), "Float64": ("d", float), "Float32": ("f", float), "Integer": ("i", int),
    "Int8": ("b", int), "Int16": ("h", int), "Int32": ("i", int), "Int64": ("q", int),
    "UInt8": ("B", int), "UInt16": ("H", int), "UInt32": ("I", int), "UInt64": ("Q", int),
    "Boolean": ("?", bool), "String": ("P", str), "Binary": ("P", bytes), "Clock": ("?", bool),
}  # fmt: skip
_TRUTHS = {"false": 0.0, "true": 1.0}


class Declared(NamedTuple):
    """A variable as FMI gets and sets it: an array only as a whole."""

    reference: int
    elements: list[str]
    port: Port


class Description:
    def __init__(self, path: Path) -> None:
        self._xml = xml = fmpy.read_model_description(str(path), validate=False)
        if xml.fmiVersion == "1.0":
            raise PowershiftError("it is for FMI 1.0, not for FMI 2 or 3")
        interface = xml.coSimulation or xml.modelExchange
        if interface is None:
            raise PowershiftError("it is not for FMI 2 or 3 co-simulation, nor for Model Exchange")
        self.is_model_exchange: bool = xml.coSimulation is None
        self.is_fmi2: bool = xml.fmiVersion == "2.0"
        self.guid: str = xml.guid
        self.identifier: str = interface.modelIdentifier
        self.is_ours = TOOL in str(xml.generationTool)
        self.is_pythonfmu = str(xml.generationTool).startswith("PythonFMU")
        release = re.match(r"PythonFMU ([^\s,]+)", str(xml.generationTool))
        self.pythonfmu_release = release[1] if release else None
        self.log_categories: list[str] = [category.name for category in xml.logCategories]
        # Ours declare a fixed step, which the method assumes, but take a short last one.
        self.takes_short_step: bool = (
            self.is_model_exchange
            or interface.canHandleVariableCommunicationStepSize
            or self.is_ours
        )
        self.internal_step = float(getattr(interface, "fixedInternalStepSize", None) or 0.0)
        self._takes_rates: bool = self.is_model_exchange or (
            self.is_fmi2 and interface.canInterpolateInputs
        )
        self.fmi2_sizes: tuple[int, int] = xml.numberOfContinuousStates, xml.numberOfEventIndicators
        tolerance = xml.defaultExperiment and xml.defaultExperiment.tolerance
        self.tolerance = float(tolerance) if tolerance else None
        self._units = {
            # Our FMI 2 FMUs leave the radian out for other tools, but their names mean it.
            u.name: definition_of(u.name) if self.is_ours else declared_definition(u.baseUnit)
            for u in xml.unitDefinitions
        }
        self._relative = _attribute(path, "relativeQuantity")
        self._since = _attribute(path, "since") if self.is_ours else {}
        self._knowns = {each.variable.name: each.dependencies for each in xml.initialUnknowns}
        self._feedthrough = {each.variable.name: each.dependencies for each in xml.outputs}
        # An FMU that works out all outputs in its step has no feedthrough, whatever they follow.
        if not any(_inputs(knowns or []) for knowns in self._feedthrough.values()):
            self._feedthrough = {}

    def variables(self, structure: Mapping[str, int]) -> list[Declared]:
        """`structure` has the structural parameters that were set, on which sizes may depend."""

        def size(dimension: Any) -> int:
            by = dimension.variable
            return int(dimension.start if by is None else structure.get(by.name, by.start))

        elements = {
            v.name: element_names(v.name, [size(dimension) for dimension in v.dimensions])
            for v in self._xml.modelVariables
        }
        return [
            Declared(v.valueReference, elements[v.name], self._port(v, elements))
            for v in self._xml.modelVariables
        ]

    def parameter_starts(self) -> dict[str, float]:
        """Return the start values of the parameters that are single numbers."""
        return {
            v.name: float(_TRUTHS.get(v.start, v.start))
            for v in self._xml.modelVariables
            if v.causality == "parameter" and v.start is not None and not v.dimensions
            if _TYPES[self._type(v)][1] in (float, int, bool)
        }

    def name_of(self, letter: str, reference: int) -> str | None:
        """Resolve a message's "#r12#". Only FMI 2 has the letter, which stands for the type."""
        for variable in self._xml.modelVariables:
            fits = self._type(variable).lower().startswith(letter)
            if fits and variable.valueReference == reference:
                return str(variable.name)
        return None

    def _type(self, variable: Any) -> str:
        return str(variable.type).replace("Enumeration", "Integer" if self.is_fmi2 else "Int64")

    def _port(self, variable: Any, elements: Mapping[str, list[str]]) -> Port:
        fmi_type, declared_type = self._type(variable), variable.declaredType
        code, kind = _TYPES[fmi_type]
        unit = variable.unit or (declared_type and declared_type.unit) or ""
        relative = bool(declared_type and declared_type.relativeQuantity)
        if variable.name in self._relative:
            relative = self._relative[variable.name] in ("true", "1")
        since = int(self._since.get(variable.name, 1))
        has_start = variable.initial in ("exact", "approx")
        is_start_value = has_start and variable.variability != "constant"
        unsupported = "clocked" if variable.clocks else ""
        initial_knowns = [] if variable.initial == "exact" else self._knowns.get(variable.name)
        is_smooth = code == "d" and variable.variability == "continuous" and not variable.dimensions
        return Port(
            variable.causality,
            PortUnit(unit, self._units.get(unit), relative),
            fmi_type,
            "i" if self.is_fmi2 and kind is bool else code,
            kind,
            settable=is_start_value or variable.causality in ("input", "parameter"),
            unsupported=f"a {fmi_type}" if fmi_type in ("Binary", "Clock") else unsupported,
            needs=_input_elements(initial_knowns, elements),
            feedthrough=_input_elements(self._feedthrough.get(variable.name), elements),
            can_ramp=self._takes_rates and is_smooth,
            is_ours=self.is_ours,
            added=when_added(variable.name, since) if self.is_ours else Added.AT_FIRST,
        )


def _inputs(knowns: Sequence[Any]) -> list[str]:
    return [variable.name for variable in knowns if variable.causality == "input"]


def _input_elements(
    knowns: Sequence[Any] | None, elements: Mapping[str, list[str]]
) -> frozenset[str] | None:
    if knowns is None:
        return None
    return frozenset(element for name in _inputs(knowns) for element in elements[name])


def _attribute(path: Path, attribute: str) -> dict[str, str]:
    """Return an attribute that FMPy does not read, for each variable that has it."""
    with ZipFile(path) as archive:
        text = archive.read("modelDescription.xml")
    if attribute.encode() not in text:
        return {}
    return {
        variable.attrib["name"]: element.attrib[attribute]
        for variable in fromstring(text).iterfind("ModelVariables/*")
        for element in variable.iter()
        if attribute in element.attrib
    }
