"""What an FMU says reaches the user, and no failure takes the host down."""

import pytest

from powershift_fmu import PowershiftError, cosimulate
from support import run_python

pytestmark = pytest.mark.filterwarnings("error")

DISCARD, ERROR, FATAL = 2, 3, 4


@pytest.mark.parametrize(("status", "calls"), [(DISCARD, ["free"]), (ERROR, ["free"]), (FATAL, [])])
def test_a_failure_has_its_first_cause_filled_in(probe, version, journal, status, calls):
    parts = {"a": probe(version, {"body.x": "X"})}
    with pytest.raises(PowershiftError) as caught:
        cosimulate(parts, {"a.fail_at": 1.5, "a.fail_with": status}, step=0.5, stop=3)
    expected = "a: solver: failed at t=1.5; body.x is lost (#4) (in the step from 1.5 s)"
    assert str(caught.value) == expected
    assert journal() == calls


def test_each_fmu_has_its_own_log(probe):
    parts = dict.fromkeys("abc", probe(2, {}))
    settings = {"a.warn": 1, "b.fail_at": 1, "b.fail_with": ERROR}
    with pytest.warns(match="^a: oil"), pytest.raises(PowershiftError, match=r"^b: solver"):
        cosimulate(parts, settings, step=1, stop=3)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (1, ["a: oil is at 99 % (8 times from 0 s)"]),
        (2, [*(f"a: hot at {t} (at {t} s)" for t in range(5)), "a gave 3 more warnings"]),
        (4, ["a: fmi{0}DoStep returned fmi{0}Warning (8 times from 0 s)"]),
    ],
)
def test_warnings_are_passed_on_without_a_flood(probe, version, kind, expected):
    with pytest.warns(UserWarning, match="^a") as seen:
        cosimulate({"a": probe(version, {})}, {"a.warn": kind}, step=1, stop=8)
    assert [str(warning.message) for warning in seen] == [text.format(version) for text in expected]


def test_an_error_that_the_fmu_got_over_is_not_the_cause_of_a_later_one(probe, version):
    settings = {"a.warn": 3, "a.fail_at": 2, "a.fail_with": ERROR}
    with pytest.warns(match="recovered"), pytest.raises(PowershiftError, match=r"^a: solver"):
        cosimulate({"a": probe(version, {})}, settings, step=1, stop=3)


def test_only_trouble_is_asked_for_where_the_categories_allow(probe, version, journal):
    names = ("logAll", "logStatusWarning", "logStatusError")
    xml = "".join(f'<Category name="{name}"/>' for name in names)
    cosimulate({"a": probe(version, {}, f"<LogCategories>{xml}</LogCategories>")}, step=1, stop=1)
    first = ["off", "all", "on"] if version == 3 else []
    assert journal() == [*first, "logStatusWarning", "logStatusError", "terminate", "free"]


@pytest.mark.soak
def test_a_users_own_pythonfmu_may_raise_end_and_share_a_scripts_name(users_fmus):
    code = """
        import gc, sys, pytest
        from powershift_fmu import Block, PowershiftError, cosimulate
        weak, strong = sys.argv[1:]
        path = list(sys.path)
        shaft = Block(lambda *_: {"w": 30}, {"M": ""}, {"w": ""}, {"w": 30})

        for _ in range(20):
            with pytest.raises(PowershiftError, match="e: ValueError.*100%s over the %n limit"):
                cosimulate({"e": weak, "s": shaft}, {"e.fail_at": 2}, step=1, stop=5)
            gc.collect() if _ % 10 == 0 else None
        with pytest.raises(PowershiftError, match="division by zero"):
            cosimulate({"e": weak}, step=1, stop=5)
        with pytest.warns(match="e ended the simulation at 2 s"):
            r = cosimulate({"s": shaft, "e": weak}, {"e.end_at": 2}, step=1, stop=5)
        assert r["e.M"].tolist() == [20, 20, 20]

        for _ in range(10):
            r = cosimulate({"a": weak, "b": strong}, {"a.w": 3, "b.w": 3}, step=1, stop=1)
            assert (r["a.M"][0], r["b.M"][0]) == (200, 300)
        gc.collect()
        assert sys.path == path
    """
    run_python(code, *users_fmus)
