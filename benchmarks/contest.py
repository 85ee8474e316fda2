"""Our native FMU against other simulators, each stepped from C or C++ at its best settings."""

import subprocess
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

import chrono_peer
import mujoco_peer
import openmodelica_peer
from c_hosts import Host, best_in_turns, summary
from cases import eight_speed_case, papers_case
from measuring import show

PEERS = (  # the name, what keeps it out, and its hosts by their settings
    ("MuJoCo", None, mujoco_peer.hosts),
    ("Chrono", chrono_peer.absence(), chrono_peer.hosts),
    ("OpenModelica, Model Exchange", openmodelica_peer.absence(), openmodelica_peer.exchange_hosts),
    ("OpenModelica, co-simulation", openmodelica_peer.absence(), openmodelica_peer.cosim_hosts),
)
AS_ACCURATE = 1.2  # an error up to so many times another counts as the same
PATIENCE = 3  # a trial ends after so many times the quickest accurate one
FINALISTS = 3


class Entry(NamedTuple):
    name: str
    settings: str
    host: Host


class Trial(NamedTuple):
    entry: Entry
    error: float
    mean: float


def finalists(entries, reference, our_error):
    """The quickest entries that are as accurate as ours, or else as the peer's most accurate."""
    trials, patience = [], 60.0
    for entry in entries:
        with suppress(subprocess.TimeoutExpired):
            start = perf_counter()
            laps = summary(entry.host.laps(runs=1, timeout=patience))
            trials.append(Trial(entry, reference.error(laps.speeds), laps.mean))
            if trials[-1].error <= AS_ACCURATE * our_error:
                patience = min(patience, PATIENCE * (perf_counter() - start))
    allowed = AS_ACCURATE * max(our_error, min(trial.error for trial in trials))
    accurate = [trial for trial in trials if trial.error <= allowed]
    return [trial.entry for trial in sorted(accurate, key=lambda trial: trial.mean)[:FINALISTS]]


def contest(title, case, reference, folder):
    our_error = reference.error(summary(case.native.laps(runs=1)).speeds)
    entries = [Entry("Ours", "", case.native)]
    for name, absence, hosts in PEERS:
        if not absence:
            tried = [Entry(name, settings, host) for settings, host in hosts(case, folder).items()]
            entries += finalists(tried, reference, our_error)

    results = best_in_turns(*(entry.host for entry in entries), rounds=3, runs=2)
    best = {}
    for entry, laps in zip(entries, results, strict=True):
        if entry.name not in best or laps.mean < best[entry.name][1].mean:
            best[entry.name] = entry.settings, laps

    rows = []
    for name, (settings, laps) in best.items():
        errors = reference.error(laps.speeds), reference.locked_slip(laps.speeds)
        times = laps.mean / 1000, laps.slowest / 1000, laps.mean / results[0].mean
        rows.append([name, *(f"{x:.2g}" for x in errors), *map(three_digits, times), settings])
    headings = ["Simulator", "Error, rad/s", "Locked slip, rad/s", "Mean step, µs"]
    show(title, [*headings, "Slowest step, µs", "Mean over ours", "Best settings"], rows)
    print(f"\nThe reference is {reference.description}.")


def three_digits(number):
    return f"{number:.3g}" if number < 100 else f"{number:.0f}"


def bench_peers(folder, fmus):
    contest("The paper's scenario", *papers_case(fmus["PowershiftNative.fmu"], folder), folder)
    contest("The eight-speed through its gears", *eight_speed_case(folder), folder)
    for name, absence, _ in PEERS:
        if absence:
            print(f"\n{name} is left out: {absence}.")
