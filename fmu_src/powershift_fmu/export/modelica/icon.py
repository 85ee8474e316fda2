"""The gearbox's icon: its layout, with flanges at the sides, inputs above and outputs below."""

import struct

from .interface import Interface
from .syntax import Point, points, string

PICTURE = "Resources/Images/layout.png"
HALF_HEIGHT = 140
PITCH = 70  # the least room for a signal and its label
LABEL = 14  # the height of a label
CONNECTOR = 10  # half of a connector's size
DOWNWARDS = -90  # degrees


class Icon:
    def __init__(self, interface: Interface, picture: bytes) -> None:
        design = interface.transmission.design
        self.package = interface.package
        inputs = [interface.names[variable.name] for variable in interface.inputs]
        outputs = [interface.names["gear"], *(interface.name(x, "speed") for x in design.shafts)]
        driven = design.input if design.input else interface.shafts[0]
        left = [name for name, shaft in interface.connectors.items() if shaft == driven]
        right = [name for name in interface.connectors if name not in left]

        width, height = struct.unpack_from(">II", picture, 16)  # in a PNG's header
        wanted = HALF_HEIGHT * width / height, PITCH / 2 * max(len(inputs), len(outputs))
        self.half_width = x = 10 * round(max(wanted) / 10 + 1)
        self.signals = {name: (at, HALF_HEIGHT + CONNECTOR) for name, at in _spread(inputs, x)}
        self.signals |= {name: (at, -HALF_HEIGHT - CONNECTOR) for name, at in _spread(outputs, x)}
        self.flanges = {name: (-x, -at) for name, at in _spread(left, HALF_HEIGHT)}
        self.flanges |= {name: (x, -at) for name, at in _spread(right, HALF_HEIGHT)}

    def placement(self, name: str) -> str:
        """Return a connector's annotation. The other outputs are too many to draw."""
        if name not in self.signals | self.flanges:
            return ""
        x, y = (self.signals | self.flanges)[name]
        extent = points((-CONNECTOR, -CONNECTOR), (CONNECTOR, CONNECTOR))
        rotation = DOWNWARDS if name in self.signals else 0
        return (
            f"Placement(transformation(origin = {{{x}, {y}}}, extent = {extent}, "
            f"rotation = {rotation}))"
        )

    def annotations(self) -> str:
        x, y, margin = self.half_width, HALF_HEIGHT, CONNECTOR + LABEL
        frame = points((-x, -y), (x, y))
        graphics = [
            f"Rectangle(extent = {frame}, fillColor = {{255, 255, 255}}, "
            "fillPattern = FillPattern.Solid)",
            f"Bitmap(extent = {points((margin - x, margin - y), (x - margin, y - margin))}, "
            f'fileName = "modelica://{self.package}/{PICTURE}")',
            f"Text(extent = {points((-x, y + 30), (x, y + 70))}, "
            'textString = "%name", textColor = {0, 0, 255})',
        ]
        for name, (across, up) in self.signals.items():
            graphics.append(_label(name, (across, up - margin if up > 0 else up + margin)))
        for name, (across, up) in self.flanges.items():
            outside = across + PITCH / 2 if across > 0 else across - PITCH / 2
            graphics.append(_label(name, (outside, up + margin)))
        system = f"coordinateSystem(extent = {frame})"
        listed = ",\n      ".join(graphics)
        return f"Icon({system}, graphics = {{\n      {listed}}}),\n    Diagram({system})"


def _spread(names: list[str], half_length: int) -> list[tuple[str, int]]:
    """Return each name with its place along an edge whose middle is 0."""
    return [(x, round(half_length * ((2 * k + 1) / len(names) - 1))) for k, x in enumerate(names)]


def _label(text: str, middle: Point) -> str:
    (x, y), half_width = middle, PITCH / 2 - 3
    extent = points((x - half_width, y - LABEL / 2), (x + half_width, y + LABEL / 2))
    return f"Text(extent = {extent}, textString = {string(text)})"
