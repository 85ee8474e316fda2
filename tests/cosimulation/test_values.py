"""Types, arrays and text."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from powershift_fmu import Block, PowershiftError, cosimulate

pytestmark = pytest.mark.filterwarnings("error")

INTEGERS = {f"Int{n}": (-(2 ** (n - 1)), 2 ** (n - 1) - 1) for n in (8, 16, 32, 64)}
INTEGERS |= {f"UInt{n}": (0, 2**n - 1) for n in (8, 16, 32, 64)}
SIZE = {"n": ("SIZE", {"type": "UInt64", "causality": "structuralParameter", "start": "3"})}


def echo(kind, inward="u", outward="y"):
    roles = ("FLAG", "FLAG_ECHO") if kind == "Boolean" else ("WHOLE", "WHOLE_ECHO")
    discrete = {"type": kind, "variability": "discrete"}
    return {inward: (roles[0], discrete), outward: (roles[1], discrete)}


def arrays(*dimensions, inward="u", outward="y", **attributes):
    roles = {inward: "U_ARRAY", "k": "GAINS", outward: "Y_ARRAY"}
    return SIZE | {n: (role, {"dimensions": dimensions} | attributes) for n, role in roles.items()}


def fed(fmu, value):
    source = Block(lambda *_: {"u": value}, {}, {"u": ""})
    return cosimulate({"s": source, "a": fmu}, step=1, stop=1)["a.y"][-1]


def held(fmu, value):
    return cosimulate({"a": fmu}, {"a.u": value}, step=1, stop=1)["a.y"][-1]


@pytest.mark.parametrize("give", [fed, held])
@pytest.mark.parametrize(("version", "kind"), [(2, "Integer"), (2, "Enumeration"), (3, "Int8")])
def test_round_off_is_rounded_and_a_fraction_refused(probe, give, version, kind):
    fmu = probe(version, echo(kind))
    assert [give(fmu, x) for x in (2.999999999999999, -2.999999999999999, 1e-17)] == [3, -3, 0]
    with pytest.raises(PowershiftError, match=r"a\.u = 2\.5 must be a whole number"):
        give(fmu, 2.5)


@pytest.mark.parametrize("kind", INTEGERS)
def test_each_integer_type_takes_its_whole_range_and_no_more(probe, kind):
    fmu, (low, high) = probe(3, echo(kind)), INTEGERS[kind]
    assert [int(held(fmu, x)) for x in (low, high)] == [low, high]
    for give, x in ((held, low - 1), (held, high + 1), (fed, 2.0 * high), (fed, 2.0 * low - 1)):
        with pytest.raises(PowershiftError, match=f"does not fit its type {kind}, {low} to {high}"):
            give(fmu, x)


def test_a_narrower_input_refuses_what_does_not_fit_even_at_the_start(probe):
    parts = {"a": probe(3, echo("Int32", "in", "u")), "b": probe(3, echo("Int8"))}
    assert cosimulate(parts, {"a.in": -128}, step=1, stop=1)["b.y"].tolist() == [-128, -128]
    with pytest.raises(PowershiftError, match=r"b\.u = 300 does not fit"):
        cosimulate(parts, {"a.in": 300}, step=1, stop=1)


def test_float32(probe):
    fmu = probe(3, echo("Float32"))
    assert fed(fmu, 0.1) == np.float32(0.1)
    with pytest.raises(PowershiftError, match="does not fit its type Float32"):
        fed(fmu, 1e39)


def test_booleans(probe, version):
    fmu = probe(version, echo("Boolean"))
    assert [fed(fmu, x) for x in (1e-17, 0.9999999999999999, True)] == [False, True, True]
    with pytest.warns(UserWarning, match=r"a\.u is a Boolean, and takes 0\.5 as true"):
        assert fed(fmu, 0.5)


def test_mixed_types_keep_their_places(probe):
    """Odd sizes side by side, across the two versions, in an order that is not the frame's."""
    first = echo("Boolean", "f0", "f") | echo("Int8", "i0", "i") | {"r0": "U", "r": "ECHO"}
    second = {"r": "U", "r2": "ECHO"} | echo("Integer", "i", "i2") | echo("Boolean", "f", "f2")
    parts = {"a": probe(3, first), "b": probe(2, second)}
    r = cosimulate(parts, {"a.f0": True, "a.i0": -5, "a.r0": 0.25}, step=1, stop=2)
    assert list(r) == ["time", "a.f", "a.i", "a.r", "b.r2", "b.i2", "b.f2"]
    assert [x[-1] for x in r.values()] == [2, True, -5, 0.25, 0.25, -5, True]
    assert "".join(x.dtype.kind for x in r.values()) == "fbiffib"


@pytest.mark.parametrize("value", ["x", None, float("nan"), [1, 2], 10**400])
def test_a_parameter_must_be_a_finite_number(probe, value):
    with pytest.raises(PowershiftError, match="must be a finite number"):
        held(probe(3, echo("Int64")), value)


@pytest.mark.parametrize("kind", ["Float64", "Float32", "Int16"])
def test_arrays_are_set_wired_and_recorded(probe, kind, tmp_path):
    shown = {"type": kind}
    parts = {"a": probe(3, arrays(3, **shown)), "b": probe(3, arrays(3, outward="z", **shown))}
    settings = {"a.u": [1, 2, 3], "a.k": np.array([10, 20, 30]), "b.k[2]": 2}
    r = cosimulate(parts, settings, step=1, stop=1, connections=[("a.y", "b.u")])
    assert r["b.z"].tolist() == [[10, 80, 90]] * 2
    assert r["b.z[2]"].tolist() == [80, 80]
    r.save(tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text().startswith("time,a.y[1],a.y[2],a.y[3],b.z[1]")
    r.save(tmp_path / "z.csv", signals="b.z")
    assert (tmp_path / "z.csv").read_text().startswith("time,b.z[1],b.z[2],b.z[3]\n")


def test_elements_meet_scalars_and_the_rest_of_the_array_keeps_its_values(probe):
    ramp = Block(lambda t, h, _: {"u[2]": t + h}, {}, {"u[2]": ""})
    parts = {"s": ramp, "a": probe(3, arrays(3)), "b": probe(2, {"y[2]": "U", "z": "ECHO"})}
    r = cosimulate(parts, {"a.u[3]": -1}, step=1, stop=2)
    assert r["a.y"].tolist() == [[7, 0, -1], [7, 1, -1], [7, 2, -1]]
    assert r["b.z"].tolist() == [0, 1, 2]


@pytest.mark.parametrize("n", [0, 1, 5])
def test_a_structural_parameter_sizes_arrays(probe, n):
    settings = {"a.u": list(range(n))} if n else {}
    r = cosimulate({"a": probe(3, arrays("SIZE"))}, settings | {"a.n": n}, step=1, stop=1)
    assert {name: x[-1] for name, x in r.items()} == {"time": 1} | {
        f"a.y[{i + 1}]": i for i in range(n)
    }


def test_a_matrix_is_stored_by_rows(probe):
    settings = {"a.n": 6, "a.u": [[1, 2, 3], [4, 5, 6]]}
    r = cosimulate({"a": probe(3, arrays(2, 3))}, settings, step=1, stop=1)
    assert (r["a.y[1,3]"][0], r["a.y[2,1]"][0], r["a.y"].shape) == (3, 4, (2, 2, 3))
    assert len(r.plot(signals="a.y").axes[0].lines) == 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"a.u": [1, 2]}}, "a.u must be an array of 3"),
        ({"parameters": {"a.u": [1, [2, 3], 4]}}, "must be a finite number"),
        ({"parameters": {"a.n": -1}}, "does not fit"),
        ({"connections": [("a.y", "b.v")]}, "a.y is an array of 3, but b.v is one value"),
        ({"connections": [("a.y", "b.w")]}, "no variable 'b.w'"),
    ],
)
def test_sizes_must_agree(probe, options, message):
    parts = {"a": probe(3, arrays(3)), "b": probe(3, {"v": "U"})}
    with pytest.raises(PowershiftError, match=message):
        cosimulate(parts, step=1, stop=1, **options)


def test_text_parameters(probe, version):
    parts = {"a": probe(version, {"file": ("TEXT", {"type": "String"}), "n": "TEXT_LENGTH"})}
    for text, size in (("Łódź.csv", 11), (Path("t.csv"), 5)):
        assert cosimulate(parts, {"a.file": text}, step=1, stop=1)["a.n"][0] == size
    for bad in (3, "a\0b", b"bytes"):
        with pytest.raises(PowershiftError, match="must be text"):
            cosimulate(parts, {"a.file": bad}, step=1, stop=1)


def test_what_is_not_supported_is_named(probe):
    out = {"causality": "output", "variability": "discrete"}
    variables = {
        "label": ("SPARE", {"type": "String"} | out),
        "blob": ("SPARE", {"type": "Binary"} | out),
        "tick": ("SPARE", {"type": "Clock"} | out | {"causality": "input"}),
        "sampled": ("SPARE", {"clocks": "23"} | out),
        "u": "U",
    }
    parts = {"a": probe(3, variables)}
    named = r"a.label \(a String\), a.blob \(a Binary\), a.tick \(a Clock\), a.sampled \(clocked\)"
    with pytest.warns(UserWarning, match=named):
        r = cosimulate(parts, step=1, stop=1)
    with pytest.raises(PowershiftError, match="nothing to plot"):
        r.plot()
    for source, message in (("a.label", "is a String"), ("a.blob", "is a Binary")):
        with pytest.raises(PowershiftError, match=message):
            cosimulate(parts, step=1, stop=1, connections=[(source, "a.u")])


def test_five_hundred_dotted_names_run_plot_and_pickle(probe):
    exact = ("SPARE", {"causality": "output", "initial": "exact"})
    many = probe(2, {f"C{i}.torque": exact for i in range(500)})
    parts = {"box": many, "b": probe(3, {"C499.torque": "U", "seen.torque": "ECHO"})}
    r = cosimulate(parts, {f"box.C{i}.torque": i for i in range(500)}, step=1, stop=2)
    r = pickle.loads(pickle.dumps(r))
    assert [x[-1] for x in r.values()] == [2, *range(500), 499]
    assert r.wiring == {"b.C499.torque": "box.C499.torque"}
    assert r.plot().axes[0].get_legend().get_texts()[-1].get_text() == "and 495 more"
