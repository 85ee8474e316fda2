"""One part of a powertrain: one of our models, a controller class, or a user's FMU or Block."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from ...model.kit.declaration import Variable
from ...model.kit.model import Model
from ...model.user.model import UserModel

Values = Mapping[str, float]

# The FMUs of release 1.1.0 do not say themselves that it added these.
SIGNALS_OF_1_1 = frozenset({"direction", "gear_ratio", "torque_trim"})


class Signal(NamedTuple):
    """An input or an output."""

    kind: type | None  # None takes any number
    unit: str  # "" is not checked
    is_added: bool = False  # after release 1.0.0, so a user's part may have had its name first
    base_unit: Any = None  # what an FMU declares its unit to be


class UserPart(NamedTuple):
    """An FMU or a Block that is to take the place of a part."""

    source: Any  # the FMU's path, or the Block
    inputs: Mapping[str, Signal]
    outputs: Mapping[str, Signal]
    parameters: Collection[str]
    starts: Values  # the start values that it declares for those


@dataclass(frozen=True)
class Part:
    name: str
    model: Model  # what it is, or else what the user's part stands in for
    values: Values  # those of its parameters and inputs that differ from the declared ones
    inputs: Mapping[str, Signal]
    outputs: Mapping[str, Signal]
    user_part: UserPart | None = None

    @classmethod
    def of(cls, name: str, model: Model, values: Values) -> "Part":
        return cls(name, model, values, *_signals_of(model))

    @property
    def is_a_class(self) -> bool:
        return isinstance(self.model, UserModel)

    @property
    def parameters(self) -> dict[str, float]:
        return {name: x for name, x in self.values.items() if name not in self.inputs}

    def replaced_by(self, user_part: UserPart, values: Values) -> "Part":
        added = {name for name, signal in self.inputs.items() if signal.is_added} | SIGNALS_OF_1_1
        inputs = {n: x._replace(is_added=n in added) for n, x in user_part.inputs.items()}
        return replace(
            self, values=values, inputs=inputs, outputs=user_part.outputs, user_part=user_part
        )


@lru_cache(maxsize=32)
def _signals_of(model: Model) -> tuple[dict[str, Signal], dict[str, Signal]]:
    def signals(variables: Iterable[Variable]) -> dict[str, Signal]:
        return {v.name: Signal(v.type, v.quantity.unit, _is_added(v)) for v in variables}

    return signals(model.inputs), signals(model.outputs)


def _is_added(variable: Variable) -> bool:
    return variable.name in SIGNALS_OF_1_1 or variable.quantity.since > 2
