"""Project Chrono's shafts, clutches and planetary sets, under each of its solvers for friction."""

import os
from itertools import product
from pathlib import Path

from c_hosts import Host, compiled
from powershift_fmu import Driveline

# The likeliest come first, so that slow trials can be cut short.
SOLVERS = "Barzilai-Borwein", "PSOR", "Jacobi", "APGD", "ADMM"
ITERATIONS = 1000, 30
TOLERANCES = 1e-8, 1e-6, 1e-4


def absence():
    prefix = os.environ.get("CHRONO_PREFIX")
    if not prefix:
        return "CHRONO_PREFIX is not set"
    if not Path(prefix, "lib", "libChrono_core.so").is_file():
        return "CHRONO_PREFIX has no lib/libChrono_core.so"
    return None


def parts(model):
    """The model as chrono_host.cpp reads it."""
    index = {name: place for place, name in enumerate(model["shafts"])}
    start = Driveline(model).state
    for name, shaft in model["shafts"].items():
        yield f"shaft {shaft['inertia']} {start[f'{name}.speed']}"
    for gears in model.get("planetary", {}).values():
        ends = " ".join(str(index[gears[end]]) for end in ("sun", "carrier", "ring"))
        yield f"planetary {ends} {gears['ring_teeth'] / gears['sun_teeth']}"
    for clutch in model["clutches"].values():
        yield f"clutch {index[clutch['a']]} {index[clutch['b']]} {clutch.get('ratio', 1)}"
    for brake in model.get("brakes", {}).values():
        yield f"brake {index[brake['shaft']]}"


def hosts(case, folder):
    prefix = Path(os.environ["CHRONO_PREFIX"]).resolve()
    headers = [f"-I{prefix}/include/{name}" for name in ("", "eigen3", "chrono/collision/bullet")]
    library = f"-L{prefix}/lib", "-lChrono_core", f"-Wl,-rpath,{prefix}/lib"
    options = "-std=c++17", "-DNDEBUG", "-w", *headers, *library
    program = compiled("chrono_host.cpp", folder, *options)
    files, made = {"model": "\n".join(parts(case.model))}, {}
    for solver, iterations, tolerance, warm in product(SOLVERS, ITERATIONS, TOLERANCES, (1, 0)):
        start = "warm" if warm else "cold"
        label = f"{solver}, up to {iterations} iterations, tolerance {tolerance:g}, {start} start"
        command = program, "model", solver, iterations, tolerance, warm
        made[label] = Host(command, case.held, folder, files)
    return made
