"""The table [disturbances], before it is known which signals there are."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...model.disturbance.disturbance import SIGNAL, Parameters
from ...model.kit.declaration import Quantity, Variable
from ...model.kit.errors import PowershiftError, did_you_mean
from ...model.kit.records import scalars_of
from ...units import number
from ..driveline.design import DISTURBANCES
from .origins import Setting

_NUMBERS = ("start", "stop", "delay", "frozen", "value", "gain", "offset", "noise", "resolution")
SEED = Variable("seed", int, Quantity("", "Seed of the noise", min=0, max=2**53))
VARIABLES = {v.name: v for v in scalars_of(Parameters) if v.name in _NUMBERS} | {"seed": SEED}
KEYS = ("signal", *VARIABLES)
_TRUTH = {"true": 1, "false": 0}  # as --set gives them
_EXAMPLE = 'sensor = { signal = "w2", noise = "3 rpm" }'


@dataclass(frozen=True)
class DisturbanceSettings:
    name: str
    signal: Setting[str]
    numbers: Mapping[str, float]  # by key
    in_the_signals_unit: Mapping[str, Setting[Any]]  # by key, as the user wrote them

    @property
    def title(self) -> str:
        """Its name among the settings, and that of its column in a result."""
        return f"{DISTURBANCES}.{self.name}"


def disturbances_in(entries: Iterable[Setting[Any]]) -> list[DisturbanceSettings]:
    """A value of None takes its key away, and as the signal, the whole disturbance."""
    tables: dict[str, dict[str, Setting[Any]]] = {}
    for entry in entries:
        with entry.blamed():
            name, key = _name_and_key(entry)
        tables.setdefault(name, {})[key] = entry
    return [
        _parsed(name, {key: x for key, x in keys.items() if x.value is not None})
        for name, keys in tables.items()
        if "signal" not in keys or keys["signal"].value is not None
    ]


def quantities_for(unit: str) -> dict[str, Quantity]:
    """Return each key's, for a signal in this unit. A difference in K must not be shown in degC."""
    units = {key: "" if unit == "K" and key != "value" else unit for key in VARIABLES}
    return {
        key: replace(v.quantity, unit=units[key]) if v.quantity.unit == SIGNAL else v.quantity
        for key, v in VARIABLES.items()
    }


def _name_and_key(entry: Setting[Any]) -> tuple[str, str]:
    name, _, key = entry.key.rpartition(".")
    if isinstance(entry.value, Mapping):
        advice = f'set each of its keys, as in "{DISTURBANCES}.{entry.key or "sensor"}.noise"'
        raise PowershiftError(f"{entry.name} is a table: {advice}")
    if not re.fullmatch(r"[\w-]+", name):
        raise PowershiftError(
            f"{entry.name} must be a key of a disturbance, whose name is one word, as in {_EXAMPLE}"
        )
    if key not in KEYS:
        hint = did_you_mean(key, KEYS) or f"; the keys are {', '.join(KEYS)}"
        raise PowershiftError(f"{DISTURBANCES}.{name} has no key {key!r}{hint}")
    return name, key


def _parsed(name: str, keys: dict[str, Setting[Any]]) -> DisturbanceSettings:
    title = f"{DISTURBANCES}.{name}"
    if "signal" not in keys:
        raise PowershiftError(f"{title} lacks the key signal, as in {_EXAMPLE}")
    signal, numbers, waiting = keys.pop("signal"), {}, {}
    for key, entry in keys.items():
        if isinstance(entry.value, str):
            entry = replace(entry, value=_TRUTH.get(entry.value.casefold(), entry.value))
        if VARIABLES[key].quantity.unit == SIGNAL:
            waiting[key] = entry
        else:
            with entry.blamed():
                numbers[key] = number(VARIABLES[key].named(entry.name), entry.value)
    with signal.blamed():
        _refuse_contradictions(title, numbers, "value" in waiting)
    return DisturbanceSettings(name, signal.holding(str(signal.value)), numbers, waiting)


def _refuse_contradictions(title: str, numbers: Mapping[str, float], has_a_value: bool) -> None:
    sources = ["value"] * has_a_value + [key for key in ("frozen", "delay") if numbers.get(key)]
    if len(sources) > 1:
        raise PowershiftError(
            f"{title} has both {sources[0]} and {sources[1]}: leave one out, or make two "
            "disturbances of it"
        )
    if {"start", "stop"} <= numbers.keys() and numbers["stop"] < numbers["start"]:
        raise PowershiftError(
            f"{title} stops at {numbers['stop']:g} s, before it starts at {numbers['start']:g} s"
        )
