"""Code is compared by what it does."""

from itertools import combinations

from powershift_fmu.design.user_class.bytecode import meaning

BODIES = [
    "return g(x, low=y)",
    "return g(x, high=y)",
    "return g(x, y)",
    "return g(y, x)",
    "return h(x, y)",
    "return x.g(y)",
    "return x.h(y)",
    "return x + 1",
    "return x + 1.0",
    "return x + True",
    "return x - 1",
    "return x * 0.0",
    "return x * -0.0",
    "return x < y",
    "return x <= y",
    "return x is y",
    "return x is not y",
    "return x and y",
    "return x or y",
    "return x in (1, 2)",
    "return x in (1, 3)",
    "return x in {1, 2}",
    "return x in {1, 3}",
    "return [2 * k for k in x]",
    "return [3 * k for k in x]",
    "if x:\n  g()\n h()\n return y",
    "if x:\n  g()\n  h()\n return y",
    "g()\n try:\n  h()\n except E:\n  pass",
    "try:\n  g()\n  h()\n except E:\n  pass",
    "for k in x:\n  if k: break\n  g()",
    "for k in x:\n  if k: continue\n  g()",
]


def meaning_of(body, arguments="x, y", before=""):
    exec(f"{before}def f({arguments}):\n {body}\n", scope := {})
    return meaning(scope["f"].__code__)


def test_any_two_functions_that_differ_are_told_apart():
    meanings = {body: meaning_of(body) for body in BODIES}
    for arguments in ("y, x", "x, *y", "x, *, y", "x, **y"):
        meanings[arguments] = meaning_of(BODIES[0], arguments)
    assert [(a, b) for a, b in combinations(meanings, 2) if meanings[a] == meanings[b]] == []


def test_comments_lines_and_the_files_imports_play_no_part():
    for body in BODIES:
        assert meaning_of(f'"Text."  # more\n\n {body}', before="import os as x\n") == meaning_of(
            body
        )
