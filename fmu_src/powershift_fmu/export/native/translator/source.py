"""A Python function's syntax tree and comments, and text that is safe in C."""

import __future__

import ast
import inspect
import io
import linecache
import re
import textwrap
import tokenize
from collections import Counter
from functools import lru_cache
from pathlib import Path
from types import CodeType
from typing import Any

from ....design.user_class.bytecode import RELOAD, may_be_rewritten, meaning, with_nested
from ....model.kit.errors import PowershiftError
from ....parsing import parsed
from ....warning import warn

WIDTH = 100
KEPT_TEXTS = 1024

KEYWORDS = re.compile(
    "auto|bool|case|char|const|default|do|double|enum|extern|false|float|goto|inline|int|long|"
    "register|restrict|short|signed|sizeof|static|struct|switch|true|typedef|union|unsigned|void|"
    "volatile"
)
# What else a field cannot be called: macros of C's headers, of the compilers and of the runtime.
RESERVED = re.compile(
    rf"({KEYWORDS.pattern}|asm|typeof|errno|stdin|stdout|stderr|linux|unix|near|far|NAN|INFINITY|"
    r"NULL|EOF|BUFSIZ|DOMAIN|SING|(OVER|UNDER)FLOW|[TP]LOSS|HUGE|WIN\d\d|WINNT|GUID|HOT|RARE|EXPORT|"
    r"math_errhandling|L_tmpnam|P_tmpdir|(fmi[23]|model_|_u[0-9a-f])\w+|[A-Z][A-Z0-9]*_[A-Z0-9_]+|"
    r"_[A-Z_]\w*)_*"
)
# What the generated code calls, or names by itself.
GENERATED = re.compile(
    rf"({KEYWORDS.pattern}|layout|refusal|fabs|sqrt|copysign|python_\w+|HUGE_VAL|"
    r"(result|round)\d+|\w+_(index|end|constant))_*"
)


class TranslationError(PowershiftError):
    """A model uses Python that is outside the subset."""


class Source:
    def __init__(self, definition: Any) -> None:
        code = getattr(definition, "__code__", None)  # and not that of a function that it wraps
        try:
            read = _lines_that_run if code else inspect.getsourcelines
            self.lines, self.first_line = read(definition)
            self.tree, self.names, comments = _syntax(tuple(self.lines))
        except (OSError, TypeError, SyntaxError, UnicodeError):
            problem = f"native code needs the source of {definition.__qualname__}"
            raise TranslationError(f"{problem}: define it with `def`, in a file") from None
        self.file, self.globals = (
            inspect.getfile(definition),
            getattr(definition, "__globals__", {}),
        )
        self.locals = {*code.co_varnames, *code.co_cellvars, *code.co_freevars} if code else set()
        self.comments = dict(comments)

    def line(self, node: ast.AST) -> int:
        return self.first_line + getattr(node, "lineno", 1) - 1

    def error(self, node: ast.AST, problem: str = "is outside the subset") -> TranslationError:
        code = ast.unparse(node).partition("\n")[0]
        return TranslationError(f"{self.file}, line {self.line(node)}: `{code}` {problem}")

    def stores(self) -> Counter[str]:
        """Count the places that set each name."""
        return Counter(node.id for node in self.names if isinstance(node.ctx, ast.Store))

    def read_after(self, statement: ast.stmt) -> set[str]:
        last = statement.end_lineno or statement.lineno
        return {x.id for x in self.names if x.lineno > last and isinstance(x.ctx, ast.Load)}

    def remarks(self, node: ast.stmt) -> list[str]:
        """Return the blank line and the comments that go with a statement, once."""
        first = node.lineno
        while self.lines[first - 2].lstrip().startswith("#"):
            first -= 1
        last = node.lineno if hasattr(node, "body") else node.end_lineno or first
        text = " ".join(self.comments.pop(n) for n in range(first, last + 1) if n in self.comments)
        return ([] if self.lines[first - 2].strip() else [""]) + comment(text)


def _lines_that_run(function: Any) -> tuple[list[str], int]:
    """Return a function's lines and the first one's number. Its file may have been edited since."""
    code, file = function.__code__, function.__code__.co_filename
    is_on_disk = Path(file).is_file()
    if is_on_disk:  # linecache can miss an edit
        with tokenize.open(file) as stream:
            lines = stream.readlines()
    else:  # a notebook's cell
        lines = linecache.getlines(file, function.__globals__)

    flags = code.co_flags & __future__.annotations.compiler_flag
    namesakes = [x for x in _compiled("".join(lines), flags) if x.co_name == code.co_name]
    namesakes.sort(key=lambda x: abs(x.co_firstlineno - code.co_firstlineno))
    found = next((x for x in namesakes if x == code or meaning(x) == meaning(code)), None)
    if not found and not is_on_disk:
        raise OSError(f"{file} has no source")
    if not found and namesakes and may_be_rewritten(function):
        found = namesakes[0]
        warn(
            f"an import hook, such as pytest's, may have rewritten {function.__qualname__}: its C "
            f"follows {file} as it is now, which cannot be compared with the code that runs"
        )
    if not found:
        raise TranslationError(
            f"{file} has changed since it was imported, and Python still runs the old "
            f"{function.__qualname__}: {RELOAD}"
        )
    return _block(tuple(lines[found.co_firstlineno - 1 :])), found.co_firstlineno


# Every gearbox and controller is made of the same functions, so what follows from a text is kept.


@lru_cache(maxsize=KEPT_TEXTS)
def _block(lines: tuple[str, ...]) -> list[str]:
    return inspect.getblock(list(lines))


@lru_cache(maxsize=KEPT_TEXTS)
def _syntax(lines: tuple[str, ...]) -> tuple[Any, list[ast.Name], dict[int, str]]:
    """Return a definition's tree, the names in it, and its comments by line."""
    indent = lines[0].removesuffix(lines[0].lstrip())
    text = "".join(line.removeprefix(indent) for line in lines)
    tree = parsed(text).body[0]
    tokens = tokenize.generate_tokens(io.StringIO(text).readline) if "#" in text else ()
    comments = {
        token.start[0]: token.string.lstrip("# ")
        for token in tokens
        if token.type == tokenize.COMMENT and not re.match(r"# (fmt|noqa|type):", token.string)
    }
    return tree, [node for node in ast.walk(tree) if isinstance(node, ast.Name)], comments


@lru_cache(maxsize=KEPT_TEXTS)
def _compiled(text: str, flags: int) -> list[CodeType]:
    """Return all the code in a file, or none if an edit has broken it."""
    flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT  # as a notebook does
    try:
        return list(with_nested(compile(text, "<source>", "exec", flags, dont_inherit=True)))
    except (SyntaxError, ValueError):
        return []


def comment(text: str) -> list[str]:
    safe = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
    lines = [line for part in safe.split("\n\n") for line in textwrap.wrap(part, WIDTH - 10)]
    return ("/* " + "\n * ".join(lines) + " */").split("\n") if lines else []


def string(text: str) -> str:
    plain = set(range(32, 127)) - set(b'"\\?')
    return '"' + "".join(chr(b) if b in plain else f"\\{b:03o}" for b in text.encode()) + '"'


def identifier(name: str) -> str:
    """No two Python names get the same C name."""
    if not name.isascii():
        return f"_u{name.encode().hex()}"
    return f"{name}_" if RESERVED.fullmatch(name) else name


def local_name(name: str) -> str:
    """No two Python names get the same C name, and none gets a generated one."""
    return f"{name}_" if GENERATED.fullmatch(name) else name


def indented(lines: list[str]) -> list[str]:
    return [f"    {line}".rstrip() for text in lines for line in text.split("\n")]


def braces(head: str, body: list[str]) -> list[str]:
    return [head, *indented(body), "}"]


def wrapped(line: str) -> str:
    """Break a long line of code after a comma or an operator, in as few brackets as can be."""
    indent = re.sub(r"\S.*", "    ", line, count=1)
    done = []
    while len(line) > WIDTH and '"' not in line and "/*" not in line:
        gaps = re.finditer(r"(,|&&|\|\||[-+?:*]) ", line[: WIDTH + 1])
        cuts = [gap.end() for gap in gaps if gap.end() > max(WIDTH / 2, len(indent))]
        if not cuts:
            break
        cut = max(cuts, key=lambda end: (line[:end].count(")") - line[:end].count("("), end))
        done.append(line[:cut].rstrip())
        line = indent + line[cut:]
    return "\n".join([*done, line])
