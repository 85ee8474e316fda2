"""One shift on request, and its figures from the gearbox's own signals."""

import numpy as np

from support import ROOT

BAR = 1e5
LOADER, E_AXLE = (ROOT / "tests" / "data" / "cars" / f"{x}.toml" for x in ("loader", "e-axle"))


def requested(old, new, speed, throttle, before=None, at=1.0, lasting=3.0):
    """`before` is the pedal until the request, if that is another."""
    before = throttle if before is None else before
    return {
        "time": [0, at, at, at + lasting],
        "throttle": [before, before, throttle, throttle],
        "brake": 0,
        "start_speed": speed,
        "gear_request": [old, old, new, new],
    }


def _seconds(run, rows):
    return np.count_nonzero(rows) * (run["time"][1] - run["time"][0])


def _after_the_request(run):
    return np.maximum.accumulate(run["gear_request"] != run["gear_request"][0])


def time_in_phase(run, phase):
    return _seconds(run, run["phase"] == phase)


def slipping_time(run):
    """From the old gear's letting go until the new one locks."""
    return _seconds(run, _after_the_request(run) & (run["gear"] == 0))


def duration_of(run):
    return _seconds(run, _after_the_request(run) & (run["phase"] > 1))


def heat_of(run):
    """While the controller shifts, in the clutches and brakes but for a lock-up clutch."""
    rows = (_after_the_request(run) & (run["phase"] > 1))[1:]
    clutches = {x.removesuffix(".capacity") for x in run if x.endswith(".capacity")} - {"lockup"}
    return sum(np.diff(run[f"{name}.heat"])[rows].sum() for name in clutches)
