"""A native FMU's sources, and its binary.

Others compile the sources as one file. We compile three parts, so that the cache can keep the slow
ones: the model serves both versions of FMI, and only the data has the start values.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ...model.kit.model import Model
from ..fmi.archive import Files, fingerprint
from .cache import cached_or_compiled
from .interface_code import fmu_data, interface_header
from .model_code import c_files, model_declarations, model_sources, template
from .toolchain import Compilation

IN_PARTS = "-DPOWERSHIFT_IN_PARTS"
DATA, STAGES = "fmu_data.c", "stages.c"
LIGHT = ("-O1", "-DPOWERSHIFT_NO_VECTORS")  # quicker to compile, and slower to step


class FmuCode:
    def __init__(
        self, model: Model, start_values: Mapping[str, float], version: int, identifier: str
    ) -> None:
        self.model, self.start_values, self.main = model, start_values, f"fmi{version}.c"
        sources = _with_stages(model, start_values)
        sources |= c_files(self.main, "instance.c", "refusal.c", "snapshot.c")
        names = {"FMI": f"FMI{version}", "identifier": identifier}
        sources["prefix.h"] = template("prefix.h", names)
        sources[DATA] = fmu_data(model)
        self.guid = str(fingerprint(sources, start_values))
        sources[DATA] += f'\nPOWERSHIFT_SHARED const char GUID[] = "{self.guid}";\n'.encode()
        self.sources = sources

    def binary(self, compiler: list[str], library: str, options: Sequence[str]) -> bytes:
        model, suffix = self.model, Path(library).suffix
        for_any_start = self.sources | model_declarations(model, _zeros(model)) | {DATA: b""}
        entry_points = Compilation(for_any_start, self.main, f"fmi{suffix}.o", [IN_PARTS, *options])
        objects = {
            "fmi.o": cached_or_compiled(compiler, entry_points),
            "model.o": cached_or_compiled(compiler, model_part(model, suffix, options)),
        }
        files = self.sources | model_declarations(model, self.start_values) | objects
        return cached_or_compiled(compiler, Compilation(files, DATA, library, [IN_PARTS, *objects]))


def model_part(model: Model, library_suffix: str, options: Sequence[str]) -> Compilation:
    sources, output = _with_stages(model, _zeros(model)), f"model{library_suffix}.o"
    return Compilation(sources, STAGES, output, [IN_PARTS, *options])


def _with_stages(model: Model, start_values: Mapping[str, float]) -> Files:
    sources = model_sources(model, start_values) | c_files(STAGES, "instance.h")
    return sources | {"interface.h": interface_header(model)}


def _zeros(model: Model) -> dict[str, float]:
    return {v.name: 0.0 for v in model.parameters + model.inputs}
