"""Drivelines: the eight-speed beside the last release, and growth with size."""

import mujoco_peer
from c_hosts import best_in_turns, native_host
from cases import Case
from measuring import best_seconds, fmpy_loop, show
from powershift_fmu.export.fmi.python_fmu import python_fmu
from releases import LATEST, released_fmu
from shift_runs import EIGHT_SPEED, through_the_gears


def bench_eight_speed(folder, fmus):
    bare, template = (Case(x, through_the_gears(x), folder) for x in (EIGHT_SPEED, "eight-speed"))
    hosts = {}
    for name, case in {"Bare": bare, "The template": template}.items():
        released = released_fmu(case.model, folder, LATEST)
        hosts[name] = case.native
        hosts[f"{name}, 1.2.0"] = native_host(released, case.outputs, case.held, folder)
    hosts["MuJoCo, bare"] = mujoco_peer.host(bare, folder)
    results = dict(zip(hosts, best_in_turns(*hosts.values(), rounds=40, runs=3), strict=True))
    mj_step = results["MuJoCo, bare"].mean
    rows = [
        [name, f"{laps.mean:.0f}", f"{laps.slowest:.0f}", f"{mj_step / laps.mean:.1f}"]
        for name, laps in results.items()
    ]
    show("The eight-speed", ["Model", "Mean, ns", "Slowest step, ns", "Times `mj_step`"], rows)

    (python := folder / "python.fmu").write_bytes(python_fmu(bare.box._model, {}))
    loop = fmpy_loop(python, folder, bare.inputs, bare.outputs, bare.held)
    python_step = best_seconds(loop, rounds=3)[0] / len(bare.held)
    print(f"\nAs a Python FMU under FMPy, the bare one takes {1e6 * python_step:.0f} µs a step.")


def chain(stages):
    """Two-speed stages in a row. Gear k has the first k - 1 of them in their high ratio."""
    return {
        "name": "Chain", "input": "s0", "output": f"s{stages}",
        "shafts": {f"s{k}": {"inertia": 0.02 if k % stages else 0.2} for k in range(stages + 1)},
        "clutches": {
            f"{name}{k}": {"a": f"s{k}", "b": f"s{k + 1}", "ratio": ratio}
            for k in range(stages)
            for name, ratio in (("low", 1.1), ("high", 0.9))
        },
        "gears": {
            str(gear + 1): [f"{'high' if k < gear else 'low'}{k}" for k in range(stages)]
            for gear in range(stages + 1)
        },
    }  # fmt: skip


def bench_size(folder, fmus):
    rows = []
    for stages in (1, 2, 4, 8, 16):
        model = chain(stages)
        case = Case(model, through_the_gears(model, seconds=0.5), folder)
        (ours,) = best_in_turns(case.native, rounds=8, runs=50)
        rows.append([str(2 * stages), str(stages + 1), f"{ours.mean:.0f}", f"{ours.slowest:.0f}"])
    show("Size", ["Clutches", "Shafts", "Mean, ns", "Slowest step, ns"], rows)
