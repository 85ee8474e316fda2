"""Models whose number of parts comes from a layout. Their stages change records in place.

Seen from outside they are like any other model: flat variables, and an immutable state.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, get_args, get_origin, get_type_hints

from .declaration import Variable, declared
from .model import Model

Flat = tuple[Any, ...]


@cache
def _fields(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


def _is_list(hint: Any) -> bool:
    return get_origin(hint) in (list, tuple)


def scalars_of(record: type) -> list[Variable]:
    """Return the variables of a record that are in none of its lists."""
    lists = {name: () for name, hint in _fields(record).items() if _is_list(hint)}
    blank, scalars = record(**lists), []
    for name, hint in _fields(record).items():
        if name not in lists:
            kind, quantity = get_args(hint)
            scalars.append(Variable(name, kind, quantity, getattr(blank, name)))
    return scalars


@dataclass(slots=True)
class _Prepared:
    work: Any
    state: Any  # the mutable twin of `flat`
    flat: Flat | None = None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SizedModel(Model[Any, Flat]):
    """Each of its three records holds annotated fields, and lists of records of such fields."""

    layout: Any  # immutable
    parameter_type: type
    input_type: type
    state_type: type
    parts: Mapping[type, Sequence[str]]  # for each record in a list, the names of its parts
    starts: Mapping[str, float] = field(default_factory=dict)  # in place of the declared ones
    renamed: Mapping[str, str] = field(default_factory=dict)
    new_work: Callable[[], Any]  # all zeros
    check_stage: Callable[[Any, Any, Any], None]  # layout, parameters, work
    prepare_stage: Callable[[Any, Any, float, Any], None]  # layout, parameters, Ts, work
    start_stage: Callable[
        [Any, Any, Any, Any, Any], None
    ]  # layout, parameters, work, state, inputs
    step_stage: Callable[[Any, Any, Any, Any, Any], None]  # the same
    fingerprint: int | None = None  # tells it from other models of the same name

    @property
    def identity(self) -> int:
        return super().identity if self.fingerprint is None else self.fingerprint

    @cached_property
    def variables(self) -> tuple[tuple[Variable, ...], ...]:
        records = self.parameter_type, self.input_type, self.state_type
        return tuple(
            tuple(
                replace(
                    v, name=self.renamed.get(v.name, v.name), start=v.type(v.start_in(self.starts))
                )
                for v in self._declared(record)
            )
            for record in records
        )

    def _declared(self, record: type) -> Iterator[Variable]:
        scalars = {variable.name: variable for variable in scalars_of(record)}
        for name, hint in _fields(record).items():
            if name in scalars:
                yield scalars[name]
            else:
                item = get_args(hint)[0]
                for part in self.parts[item]:
                    yield from declared(item, item(), part)

    def nested(self, record: type, values: Sequence[Any]) -> Any:
        """Fill one of the three records from its flat values."""
        members, position = [], 0
        for container, item, width, count in self._shapes[record]:
            if item is None:
                members.append(values[position])
            else:
                starts = range(position, position + width * count, width)
                members.append(container([item(*values[i : i + width]) for i in starts]))
            position += width * count
        return record(*members)

    @cached_property
    def _shapes(self) -> dict[type, list[tuple[Any, Any, int, int]]]:
        def shape(hint: Any) -> tuple[Any, Any, int, int]:
            if not _is_list(hint):
                return None, None, 1, 1
            item = get_args(hint)[0]
            return get_origin(hint), item, len(_fields(item)), len(self.parts[item])

        records = self.parameter_type, self.input_type, self.state_type
        return {record: [shape(hint) for hint in _fields(record).values()] for record in records}

    @cached_property
    def _getters(self) -> list[tuple[str, Callable[[Any], Any] | None, int]]:
        return [
            (name, item and attrgetter(*_fields(item)), width)
            for name, (_, item, width, _) in zip(
                _fields(self.state_type), self._shapes[self.state_type], strict=True
            )
        ]

    def flat(self, state: Any) -> Flat:
        values: list[Any] = []
        for name, getter, width in self._getters:
            member = getattr(state, name)
            if getter is None:
                values.append(member)
            else:
                for part in member:
                    values += getter(part) if width > 1 else [getter(part)]
        return tuple(values)

    def parameter_record(self, values: Sequence[float]) -> Any:
        return self.nested(self.parameter_type, values)

    def state_record(self, values: Sequence[Any]) -> Flat:
        return tuple(values)

    def check(self, parameters: Any) -> None:
        self.check_stage(self.layout, parameters, self.new_work())

    def start(self, parameters: Any, inputs: Sequence[float]) -> Flat:
        state = self.nested(self.state_type, [v.type() for v in self.states])
        given = self.nested(self.input_type, inputs)
        self.start_stage(self.layout, parameters, self.new_work(), state, given)
        return self.flat(state)

    def prepare(self, parameters: Any, Ts: float) -> _Prepared:
        work = self.new_work()
        self.prepare_stage(self.layout, parameters, Ts, work)
        return _Prepared(work, None)

    @property
    def step(self) -> Callable[[Any, _Prepared, Flat, Sequence[float]], Flat]:
        return self._step

    def _step(
        self, parameters: Any, prepared: _Prepared, state: Flat, inputs: Sequence[float]
    ) -> Flat:
        if state is not prepared.flat:
            prepared.state = self.nested(self.state_type, state)
        prepared.flat = None  # a refusal leaves the twin half changed
        given = self.nested(self.input_type, inputs)
        self.step_stage(self.layout, parameters, prepared.work, prepared.state, given)
        prepared.flat = self.flat(prepared.state)
        return prepared.flat
