"""Why a controller's start values are no native state, and where it sets them."""

import ast
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .....model.user.forms import (
    CONTAINERS,
    DEEPEST,
    MOST_ITEMS,
    Form,
    Members,
    Unfit,
    fits,
    form_of,
    from_numpy,
    is_frozen,
    is_object,
    members_of,
)
from .....model.user.memory import Memory
from .....model.user.objects import set_later
from ..source import Source, TranslationError
from . import cures


class Culprit(NamedTuple):
    cls: type  # that has the attribute
    attribute: str
    path: str
    problem: str


def state_refusal(name: str, instance: Any, twin: Any, memory: Memory) -> TranslationError:
    """Name the innermost part of an attribute that is in the way. `twin` is another instance."""
    search = _Search(instance)
    for key, value in vars(instance).items():
        culprit = search.within(value, vars(twin).get(key), key, [type(instance)], key)
        if culprit and key == name:
            break
    else:
        problem = f"keep it to {MOST_ITEMS} numbers of the type that is declared"
        if name in memory.kept_elsewhere:
            problem = "something outside the controller keeps it too; let only the attribute do so"
        culprit = Culprit(type(instance), name, name, problem)
    place = place_of(culprit.cls, culprit.attribute)
    return TranslationError(f"{place}: `{culprit.path}` cannot be native state: {culprit.problem}")


class _Search:
    def __init__(self, instance: Any) -> None:
        self.paths = {id(instance): "self"}  # of the lists and objects that have been met

    def within(
        self, value: Any, twin: Any, attribute: str, owners: Sequence[type], path: str
    ) -> Culprit | None:
        holder = next(cls for cls in reversed(owners) if cls not in CONTAINERS)
        may_be_set = any(attribute in set_later(cls) for cls in owners)
        form = form_of(value, twin, may_be_set, owners)
        if form and not any(form.slots()):
            return None
        has_parts = type(value) in CONTAINERS or is_object(value)
        if (has_parts and not is_frozen(type(value))) or isinstance(value, np.ndarray):
            base = getattr(value, "base", None) if isinstance(value, np.ndarray) else None
            first = self.paths.setdefault(id(value if base is None else base), path)
            if first == "self":
                return Culprit(holder, attribute, path, "pass the controller to the method instead")
            if first != path:
                problem = f"it is also `{first}`; {cures.SEPARATE_COPY}"
                if base is not None:
                    problem = f"it and `{first}` lie in one array; put .copy() after each slice"
                return Culprit(holder, attribute, path, problem)
            if value is twin and not form:
                problem = f"all runs would share it; {cures.SEPARATE_COPY}"
                return Culprit(holder, attribute, path, problem)
        if has_parts and len(owners) <= DEEPEST and type(twin) is type(value):
            twins = members_of(twin)
            for key, part in members_of(value).items():
                shown = list(value)[key] if type(value) is dict else key
                name, step = (attribute, f"[{shown!r}]") if type(key) is int else (key, f".{key}")
                found = self.within(part, twins.get(key), name, [*owners, type(value)], path + step)
                if found:
                    return found
        if form and (isinstance(form, Members) or _holds(form, value)):
            return None
        return Culprit(holder, attribute, path, cures.for_state(value))


def _holds(form: Form, value: Any) -> bool:
    try:
        pairs = zip(form.slots(), form.numbers(from_numpy(value), set()), strict=True)
    except Unfit:
        return False
    return all(fits(kind, number) for (_, kind), number in pairs)


def place_of(cls: type, name: str) -> str:
    """Return the file and the line where a class first sets an attribute."""
    for base in cls.__mro__[:-1]:
        try:
            source = Source(base)
        except TranslationError:
            continue
        short = name.removeprefix(f"_{base.__name__.lstrip('_')}")  # as a private name is written
        nodes = [x for x in source.tree.body if short in _targets(x)]
        nodes += [x for x in ast.walk(source.tree) if f"self.{short}" in _targets(x)]
        if nodes:
            return f"{source.file}, line {source.line(nodes[0])}"
    return cls.__name__


def _targets(node: Any) -> list[str]:
    targets = [node.target] if isinstance(node, ast.AnnAssign) else getattr(node, "targets", [])
    return [ast.unparse(part) for target in targets for part in getattr(target, "elts", [target])]
