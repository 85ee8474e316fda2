"""A controller class as the stages of a model in C.

A step fills a struct that stands for the instance, runs `step` on it, and stores the result.
"""

import ast
import inspect
from collections.abc import Iterator
from dataclasses import fields
from types import new_class
from typing import Any

from .....model.own.declared import blank, initializer, new_instance
from .....model.own.memory import MOST_ITEMS, Form, Unfit, fits, flattened
from .....model.own.model import OwnModel
from ..source import Source, TranslationError, identifier, string
from .program import Function, Program
from .values import Instance, Row, c_type, scalar

HOOKS = ("__getattr__", "__getattribute__", "__setattr__")


class Controller:
    def __init__(self, model: OwnModel) -> None:
        self.model, declared, forms = model, model.declared, model.memory.forms
        self.starts = {name: v.start for name, v in declared.parameters.items()}
        self._require_numbers()
        ports = {name: v.type for name, v in (declared.parameters | declared.inputs).items()}
        kinds = ports | {name: _kind(form) for name, form in forms.items()}
        self.program = program = Program(model.cls, kinds, declared.parameters)

        # An `__init__` that reads no parameter may be any Python: its results are start values.
        is_translated = self._init_reads_parameters()
        if is_translated:
            attributes = blank(model.cls, declared, self.starts)
        else:
            attributes = model.memory.attributes(model.start(self.starts, ()))
        self.first_values = dict(self._values_in(attributes))
        while True:
            program.begin()
            self.init = self._translated_init() if is_translated else None
            self.step = self._translated(program.member("step"), [Instance, float])
            if not program.has_widened:
                break
        if program.doubt and program.sees_the_sign_of_zero:
            raise program.doubt

    def _require_numbers(self) -> None:
        model = self.model
        for hook in HOOKS:
            if inspect.isfunction(function := getattr(model.cls, hook, None)):
                source = Source(function)
                raise source.error(source.tree, "cannot be made native: use plain attributes")
        attributes = vars(new_instance(model.cls, model.declared, self.starts))
        if name := model.memory.obstacle(attributes):
            raise TranslationError(
                f"{_place_of(model.cls, name)}: `{name}` cannot be native state: start it as a "
                f"finite number, an Enum, or a list of its own with 1 to {MOST_ITEMS} of those; "
                "a table that never changes may have a name in capitals"
            )

    def _init_reads_parameters(self) -> bool:
        model, read = self.model, set[str]()

        def noting(instance: object, name: str) -> Any:
            read.add(name)
            return object.__getattribute__(instance, name)

        watching = new_class(model.name, (model.cls,))
        watching.__getattribute__ = noting  # type: ignore[method-assign,assignment]
        new_instance(model.cls, model.declared, self.starts, watching)
        return bool(self.starts and read & {*self.starts, "__dict__"})

    def _values_in(self, attributes: dict[str, Any]) -> Iterator[tuple[str, list[str]]]:
        for name, form in self.model.memory.forms.items():
            try:
                items = flattened(attributes.get(name), form.levels, set())
            except Unfit:
                continue
            values = [value for x in items if fits(form.kind, x) and (value := scalar(x))]
            if len(values) == len(items):
                for value in values if form.kind is float else ():
                    self.program.settle("list items" if form.levels else name, value.kind)
                yield name, [value.text for value in values]

    def _translated(self, python: Any, kinds: list[Any]) -> Function:
        if not inspect.isfunction(python):
            raise TranslationError(f"{_place_of(self.model.cls, 'step')}: write plain methods")
        code = python.__code__
        if code.co_argcount + code.co_kwonlyargcount != len(kinds) or hasattr(
            python, "__wrapped__"
        ):
            source, arguments = Source(python), ", ".join(["self", "Ts"][: len(kinds)])
            problem = f"cannot be made native: take only ({arguments}), and use no decorator"
            raise source.error(source.tree, problem)
        return self.program.function(python, kinds)

    def _translated_init(self) -> Function:
        python = initializer(self.model.cls)
        init = self._translated(python, [Instance])
        for name in sorted(self.model.memory.forms.keys() - self.first_values.keys()):
            if f".{name}" not in init.sets - init.needs:
                source = Source(python)
                problem = f"may leave `{name}` unset: give it a value first, outside any `if`"
                raise source.error(source.tree, problem)
        return init

    def initialize_stage(self) -> list[str]:
        declared, forms = self.model.declared, self.model.memory.forms
        inputs = [(name, repr(float(v.start))) for name, v in declared.inputs.items()]
        return [
            "(void)prepared, (void)u;",
            *self._loaded_parameters(),
            *(f"self.{identifier(name)} = {text};" for name, text in inputs),
            *(
                f"self.{identifier(name)}{index} = {text};"
                for name, texts in self.first_values.items()
                for index, text in zip(forms[name].indices, texts, strict=True)
            ),
            *([f"{self.init.name}(refusal, &self);"] if self.init else []),
            *self._stored(),
        ]

    def advance_stage(self) -> list[str]:
        inputs = self.model.declared.inputs
        return [
            "(void)u;",
            *self._loaded_parameters(),
            *(_load(identifier(n), v.type, f"u->{identifier(n)}") for n, v in inputs.items()),
            *(_load(place, kind, f"s->{field}") for place, kind, field in self._slots()),
            f"{self.step.name}(refusal, &self, prepared->Ts);",
            *self._stored(),
        ]

    def _loaded_parameters(self) -> list[str]:
        parameters = self.model.declared.parameters.items()
        loads = (_load(identifier(n), v.type, f"p->{identifier(n)}") for n, v in parameters)
        return ["(void)p;", "PythonSelf self;", "memset(&self, 0, sizeof self);", *loads]

    def _slots(self) -> Iterator[tuple[str, Any, str]]:
        """Yield each number's place in the instance, its type, and its field in the state."""
        names = (identifier(field.name) for field in fields(self.model.state_type))
        for name, form in self.model.memory.forms.items():
            for index in form.indices:
                yield identifier(name) + index, form.kind, next(names)

    def _stored(self) -> list[str]:
        """A step that fails leaves the state as it was."""
        checks, stores = [], []
        for (place, kind, field), v in zip(self._slots(), self.model.states, strict=False):
            stores.append(f"s->{field} = (double)self.{place};")
            if kind in (float, int):
                is_state = v.quantity.internal
                name = v.name if is_state else f"the output {self.model.name}.{v.name}"
                texts = name.replace("%", " percent"), v.requirement + " in native code" * is_state
                arguments = (
                    f"(double)self.{place}, {v.limits[1]!r}, {', '.join(map(string, texts))}"
                )
                checks.append(f"python_check({arguments}, refusal);")
        complete = identifier(fields(self.model.state_type)[-1].name)
        return [*checks, "if (refusal->format) return false;", *stores, f"s->{complete} = 1.0;"]


def _kind(form: Form) -> Any:
    kind: Any = form.kind
    for container, length in reversed(form.levels):
        kind = Row(kind, length, container, "attribute")
    return kind


def _load(place: str, kind: Any, text: str) -> str:
    return f"self.{place} = {text if kind is float else f'({c_type(kind)}){text}'};"


def _place_of(cls: type, name: str) -> str:
    """Return the file and the line where a class first sets an attribute."""
    for base in cls.__mro__[:-1]:
        try:
            source = Source(base)
        except TranslationError:
            continue
        nodes = [x for x in source.tree.body if name in map(ast.unparse, _targets(x))] + [
            x for x in ast.walk(source.tree) if f"self.{name}" in map(ast.unparse, _targets(x))
        ]
        if nodes:
            return f"{source.file}, line {source.line(nodes[0])}"
    return cls.__name__


def _targets(node: Any) -> list[ast.AST]:
    return [node.target] if isinstance(node, ast.AnnAssign) else getattr(node, "targets", [])
