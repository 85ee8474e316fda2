"""Units across a connection, and connections that were probably meant."""

from math import pi

import pytest
from pytest import approx

from powershift_fmu import Block, PowershiftError, cosimulate

pytestmark = pytest.mark.filterwarnings("error")

RAD_PER_S, RPM = 's="-1" rad="1"', f's="-1" rad="1" factor="{pi / 30!r}"'


def in_unit(probe, version, variables, name, base=None, **attributes):
    xml = f'<UnitDefinitions><Unit name="{name}"><BaseUnit {base}/></Unit></UnitDefinitions>'
    declared = {n: (role, {"unit": name} | attributes) for n, role in variables.items()}
    return probe(version, declared, "" if base is None else xml)


def across(probe, version, source, sink, **attributes):
    """What 60 in the source's unit arrives as, at the start and after a step."""
    parts = {
        "a": in_unit(probe, version, {"u": "U", "v": "ECHO"}, *source, **attributes),
        "b": in_unit(probe, version, {"v": "U", "y": "ECHO"}, *sink),
    }
    return cosimulate(parts, {"a.u": 60}, step=1, stop=1)["b.y"].tolist()


@pytest.mark.parametrize(
    ("source", "sink", "expected"),
    [
        (("rpm", RPM), ("rad/s", RAD_PER_S), 2 * pi),
        (("rad/s", RAD_PER_S), ("U/min", RPM), 1800 / pi),
        (("rpm",), ("rad/s",), 2 * pi),
        (("rpm", 's="-1" factor="0.016666666666666666"'), ("rad/s", RAD_PER_S), 2 * pi),
        (("rpm", ""), ("rad/s", ""), 2 * pi),
        (("rad/s", 's="-1"'), ("rad/s", RAD_PER_S), 60),
        (("rad/s", 's="-1"'), ("1/s", 's="-1"'), 60),
        (("degF",), ("degC",), 140 / 9),
        (("ms",), ("s",), 0.06),
        (("odd", 's="-1"'), ("odd", RAD_PER_S), 60),
        (("ton", 'kg="1" factor="907"'), ("ton", 'kg="1" factor="1000"'), 54.42),
        (("degC",), ("K", 'K="1"'), 333.15),
        (("degC",), ("F", f'K="1" factor="{5 / 9}" offset="{459.67 * 5 / 9}"'), 140),
        (("km/h",), ("m/s",), 50 / 3),
        (("%",), ("1",), 0.6),
        (("kN.m",), ("Nm",), 60000),
        (("furlong",), ("furlong",), 60),
        (("",), ("rpm",), 60),
    ],
)
def test_units_are_converted(probe, source, sink, expected):
    assert across(probe, 2, source, sink) == approx([expected] * 2, rel=1e-14)


def test_a_difference_of_temperatures_has_no_offset(probe, version):
    assert across(probe, version, ("degC",), ("K",), relativeQuantity="true") == [60, 60]


@pytest.mark.parametrize(
    ("source", "sink"),
    [(("rpm",), ("m/s",)), (("Hz", 's="-1"'), ("rad/s", RAD_PER_S)), (("furlong",), ("m",))],
)
def test_units_that_do_not_convert_are_refused(probe, source, sink):
    with pytest.raises(PowershiftError, match=f"a.v is in {source[0]}, but b.v is in {sink[0]}"):
        across(probe, 3, source, sink)


def test_a_block_works_in_its_own_units_and_the_shafts_energy_is_in_joules(built):
    def source(_time, _step, inputs):
        return {"M1": 0.002, "seen": inputs["w1"]}

    block = Block(source, {"w1": "rpm"}, {"M1": "kN.m", "seen": "rpm"}, {"M1": 0.002})
    parts, shafts = {"s": block, "b": built("Powershift")}, [("s.M1", "b.w1")]
    r = cosimulate(parts, {"b.w1_start": 0}, step=0.1, stop=1, shafts=shafts)
    assert (r["b.w1"][-1], r["s.seen"][-1]) == approx((20, 18 * 30 / pi))
    assert r.coupling_energy == {"s.M1": approx(2.0 * 0.05 * 20)}


def giving(*names):
    return Block(lambda *_: dict.fromkeys(names, 1.0), {}, dict.fromkeys(names, ""))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("KcA", "Kca"), ("K_ca", "Kca"), ("Kac", "Kca"), ("throtle", "throttle"), ("break", "brake")],
)
def test_a_near_miss_is_pointed_out(probe, typed, meant):
    with pytest.warns(UserWarning, match=f"nothing feeds a.{meant}, and s.{typed} feeds nothing"):
        r = cosimulate({"s": giving(typed), "a": probe(2, {meant: "U"})}, step=1, stop=1)
    assert r.wiring == {f"a.{meant}": None}


def test_inputs_left_open_on_purpose_are_no_near_miss(built, probe):
    other = probe(3, {"speed1": "U", "Mcb_": "ECHO"})
    parts = {"s": giving("Kca", "speed2", "m1"), "box": built("Powershift"), "other": other}
    r = cosimulate(parts, {"box.M1": 1}, step=1, stop=1)
    assert {sink: source for sink, source in r.wiring.items() if source} == {"box.Kca": "s.Kca"}


def test_a_blocks_input_that_nothing_feeds_is_pointed_out():
    block = Block(lambda t, h, u: {"y": u["w1"] + u["gain"]}, {"w1": "", "gain": ""}, {"y": ""})
    with pytest.warns(UserWarning, match=r"nothing feeds b\.w1: connect it, or hold it"):
        assert cosimulate({"b": block}, {"b.gain": 3}, step=1, stop=1)["b.y"][-1] == 3
    with pytest.warns(UserWarning, match=r"nothing feeds b\.w1, and s\.W1 feeds nothing"):
        cosimulate({"s": giving("W1"), "b": block}, {"b.gain": 3}, step=1, stop=1)
