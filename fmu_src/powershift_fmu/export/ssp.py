"""FMUs and their wiring as an SSP 1.0 archive."""

from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from ..model.kit.model import Model
from ..units import BASE_UNITS
from .fmi.archive import zipped
from .fmi.description import base_unit, xml_bytes
from .fmi.references import FMI2_TYPES, interface

NAMESPACES = {
    "xmlns:ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "xmlns:ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
    "xmlns:oms": "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd",
}
STOP_TIME = 15.0  # s
# Parallel stepping. The tolerances are for the loop between the initial values.
OMSIMULATOR_MASTER = {
    "description": "oms-ma",
    "stepSize": "0.01",
    "absoluteTolerance": "1e-6",
    "relativeTolerance": "1e-6",
}


class Component(NamedTuple):
    model: Model
    file_name: str
    fmu: bytes


def ssp(name: str, components: list[Component], sources: Mapping[str, str]) -> bytes:
    """`sources` has the output that feeds each input. Both are named "model.variable"."""
    contents = {f"resources/{each.file_name}": each.fmu for each in components}
    return zipped(contents | {"SystemStructure.ssd": _structure(name, components, sources)})


def _structure(title: str, components: list[Component], sources: Mapping[str, str]) -> bytes:
    root = Element("ssd:SystemStructureDescription", NAMESPACES, version="1.0", name=title)
    system = SubElement(root, "ssd:System", name=title)
    elements = SubElement(system, "ssd:Elements")
    connections = SubElement(system, "ssd:Connections")
    used_units = set()
    for model, file_name, _ in components:
        component = SubElement(
            elements,
            "ssd:Component",
            name=model.name,
            type="application/x-fmu-sharedlibrary",
            source=f"resources/{file_name}",
        )
        connectors = SubElement(component, "ssd:Connectors")
        for _, causality, variable in interface(model):
            name, unit = variable.name, variable.quantity.unit
            # The pedals and the grade get no connector: some importers refuse an open one.
            if causality != "output" and f"{model.name}.{name}" not in sources:
                continue
            connector = SubElement(connectors, "ssd:Connector", name=name, kind=causality)
            SubElement(
                connector, f"ssc:{FMI2_TYPES[variable.type]}", {"unit": unit} if unit else {}
            )
            used_units.add(unit)
            if causality == "input":
                element, _, output = sources[f"{model.name}.{name}"].partition(".")
                start = {"startElement": element, "startConnector": output}
                end = {"endElement": model.name, "endConnector": name}
                SubElement(connections, "ssd:Connection", start | end)
    SubElement(_for_omsimulator(system), "oms:FixedStepMaster", OMSIMULATOR_MASTER)

    units = SubElement(root, "ssd:Units")
    for name in BASE_UNITS:
        if name in used_units:
            base = base_unit(name, with_radian=False)  # as in the FMUs
            SubElement(SubElement(units, "ssc:Unit", name=name), "ssc:BaseUnit", base)
    span = {"startTime": "0.0", "stopTime": repr(STOP_TIME)}
    experiment = SubElement(root, "ssd:DefaultExperiment", span)
    _for_omsimulator(experiment).attrib.update(resultFile=f"{title}_res.mat", bufferSize="10")
    return xml_bytes(root)


def _for_omsimulator(parent: Element) -> Element:
    """Add the annotation without which OMSimulator opens no system. Other tools pass over it."""
    annotations = SubElement(parent, "ssd:Annotations")
    annotation = SubElement(annotations, "ssc:Annotation", type="org.openmodelica")
    return SubElement(SubElement(annotation, "oms:Annotations"), "oms:SimulationInformation")
