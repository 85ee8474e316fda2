"""The 2016 Mazda CX-9 against the US EPA's measurements: `python tests/cx9.py [DATA_FOLDER]`.

It prints the figures of docs/validation.md, which says what is measured and what is assumed.
"""

import sys
from pathlib import Path

from cars import drive

MEASURED = {"udds.csv": 27.4, "hwfet.csv": 37.4}  # mpg; the city's is with a warm engine
MPG_AT_1_L = 100 * 3.785411784 / 1.609344
RATIOS = (3.487, 1.992, 1.449, 1, 0.707, 0.6)
TEST_WEIGHT = 4500 * 0.45359237
K_FACTORS = [144, 149, 157, 172, 197, 227, 304]

GEARBOX = {
    "name": "CX9",
    "input": "engine",
    "output": "output",
    "shafts": {
        "engine": {"inertia": 0.2},
        "turbine": {"inertia": 0.05},
        "geared": {"inertia": 0.05},
        "output": {"inertia": 0.15},
    },
    "converters": {
        "converter": {
            "pump": "engine",
            "turbine": "turbine",
            "speed_ratio": [0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 1],
            "torque_ratio": [2, 1.77, 1.55, 1.32, 1.1, 1, 1, 1],
            "k_factor": [*K_FACTORS, float("inf")],
        }
    },
    "meshes": {"losses": {"a": "geared", "b": "output", "ratio": 1, "efficiency": 0.9}},
    "clutches": {"lockup": {"a": "engine", "b": "turbine"}}
    | {f"C{n}": {"a": "turbine", "b": "geared", "ratio": x} for n, x in enumerate(RATIOS, 1)},
    "gears": {str(n): [f"C{n}"] for n in range(1, 7)},
}


def car(data):
    keys = {
        "full_load": str(data / "cx9" / "full_load.csv"),
        "engine_drag": str(data / "cx9" / "engine_drag.csv"),
        "fuel_map": {"file": str(data / "cx9" / "fuel_gps.csv"), "unit": "g/s"},
        "idle_speed": 57.07,
        "fuel_density": "0.74246 kg/L",
        "final_drive": 4.411,
        "wheel_radius": 0.370,
        "road_load_a": "34.833 lbf",
        "road_load_b": "0.39175 lbf/mph",
        "road_load_c": "0.024874 lbf/mph^2",
        "mass": 1.015 * TEST_WEIGHT,
        "accessory_power": 400,
        "max_brake_force": 16000,
        "shaft_stiffness": 15000,
        "shaft_damping": 80,
    }
    return {f"EngineVehicle.{key}": x for key, x in keys.items()}


def mpg(cycle, parameters, model=GEARBOX):
    run = drive(cycle, parameters, model=model)
    return MPG_AT_1_L / run.fuel_consumption, run


def variations(base):
    """Each assumption, moved both ways. `base` has the parameters of the run as it is."""
    for x in (0.85, 0.95):
        yield f"Efficiency {x}", {"losses.efficiency": x}
    for x in (0, 800):
        yield f"Accessories {x} W", {"EngineVehicle.accessory_power": x}
    for x in (0, 0.03):
        yield f"Wheels {x:.0%} of the mass", {"EngineVehicle.mass": (1 + x) * TEST_WEIGHT}
    for x in (0.85, 1.15):
        k_factors = [*(x * k for k in K_FACTORS), float("inf")]
        yield f"K-factors times {x}", {"converter.k_factor": k_factors}
    for x in (0.5, 1.5):
        inertias = (f"{shaft}.inertia" for shaft in GEARBOX["shafts"])
        yield f"Inertias times {x}", {name: x * base[name] for name in inertias}
    for x in (0.85, 1.15):
        speeds = (f"ShiftController.{way}shift_no_pedal" for way in ("up", "down"))
        yield f"Light-pedal shift speeds times {x}", {name: x * base[name] for name in speeds}


def main(data):
    base, mazda = {}, car(data)
    for cycle, measured in MEASURED.items():
        base[cycle], run = mpg(data / cycle, mazda)
        print(
            f"{cycle}: {base[cycle]:.1f} mpg against {measured}, {base[cycle] / measured - 1:+.1%};"
            f" on target {run.on_target:.1%}; locked up {run['lockup.locked'].mean():.0%};"
            f" outside the map {sum(run.outside_maps.values()):.1f} s;"
            f" energy remainder {abs(run.energy.remainder) / run.energy.supplied['fuel']:.5%}"
        )

    def show(title, *car_and_model):
        moved = (f"{mpg(data / cycle, *car_and_model)[0] / base[cycle] - 1:+.1%}" for cycle in base)
        print(f"{title:36} city and highway: {', '.join(moved)}")

    for title, changes in variations(run.parameters):
        show(title, mazda | changes)
    in_gears = {name: x for name, x in GEARBOX["clutches"].items() if name != "lockup"}
    show("No lock-up", mazda, GEARBOX | {"clutches": in_gears})
    show("The generic fuel map", {name: x for name, x in mazda.items() if "fuel_map" not in name})


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "shared" / "data")
