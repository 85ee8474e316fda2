"""Whether a run of a sweep is the drive that it is meant to be."""

from support import bits

FIGURES = (
    "problems", "on_target", "engine_work", "stall_time", "consumption", "fuel_consumption",
    "raw_fuel_consumption", "outside_maps", "coupling_energy", "parameters",
)  # fmt: skip


def assert_same_signals(run, other):
    assert {n: bits(x) for n, x in run.items()} == {n: bits(other[n]) for n in run}


def assert_same(run, alone):
    assert_same_signals(run, alone)
    assert [(*s, vars(s)) for s in run.shifts] == [(*s, vars(s)) for s in alone.shifts]
    assert {n: getattr(run, n) for n in FIGURES} == {n: getattr(alone, n) for n in FIGURES}
