"""A driveline's picture. It is kept, since Matplotlib would take half of a second build."""

from importlib.metadata import version

from ..design.driveline.design import Design
from ..design.driveline.sketch import sketch_of
from .native.source_cache import kept_with_code


def layout_picture(design: Design) -> bytes:
    def drawn() -> bytes:
        from ..results.layout_figure import layout_png

        return layout_png(design)

    recipe = sketch_of(design), version("matplotlib"), version("pillow")
    return kept_with_code(("design/driveline", "results"), recipe, drawn)
