"""The native FMUs of one build, which share what is compiled."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass

from ...design.powertrain.part import Part
from ...model.kit.model import Model
from .cache import cached_or_compiled
from .fmu_code import LIGHT, model_part
from .native_fmu import native_fmu
from .platforms import PLATFORMS


@dataclass(frozen=True)
class NativeTwins:
    gearbox: Model
    commands: Mapping[str, list[str]]

    def start_compiling(self, pool: Executor, parts: Iterable[Part]) -> None:
        """Fill the cache while Python does the rest. A model's FMU will report any failure."""
        for model in dict.fromkeys(part.model for part in parts if not part.is_a_class):
            for platform, compiler in self.commands.items():
                part = model_part(model, PLATFORMS[platform].suffix, self._options(model))
                pool.submit(cached_or_compiled, compiler, part)

    def fmu(
        self, version: int, model: Model, values: Mapping[str, float], picture: bytes | None
    ) -> bytes:
        return native_fmu(model, values, self.commands, version, picture, self._options(model))

    def _options(self, model: Model) -> tuple[str, ...]:
        """A real-time rig is sized by the gearbox's step. The car around it matters less."""
        is_the_gearbox = (model.family, model.layout) == (self.gearbox.family, self.gearbox.layout)
        return () if is_the_gearbox else LIGHT
