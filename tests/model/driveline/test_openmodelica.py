"""Against OpenModelica's dassl, which finds each event; see docs/validation.md."""

import numpy as np
import pytest

from modelica_drivelines import OUR_PARTS, diagram, standard_library
from openmodelica import omc
from powershift_fmu import PAPER_INPUTS, simulate, simulate_continuous
from shift_runs import EIGHT_SPEED, TWO_SPEED, papers_scenario, through_the_gears

pytestmark = pytest.mark.soak

INTERVAL = 0.001  # between OpenModelica's rows


@pytest.fixture
def library():
    found = standard_library()
    if found is None:
        pytest.skip("the Modelica Standard Library is not on MODELICAPATH")
    return found


def dassl(model, table, library, folder):
    """Return the speeds of the input and the output, as two rows."""
    (folder / "gearbox.mo").write_text(diagram(model, library, table))
    stop = table["time"][-1]
    intervals = round(stop / INTERVAL)
    printed = omc(
        f"""{library.loading()} loadFile("gearbox.mo");
        simulate(Gearbox, stopTime={stop}, numberOfIntervals={intervals}, method="dassl",
            tolerance=1e-10, outputFormat="csv", variableFilter=".*_speed",
            simflags="-noEventEmit -alarm=60");
        getErrorString();""",
        folder,
    )
    assert "The simulation finished successfully" in printed, printed
    rows = np.genfromtxt(folder / "Gearbox_res.csv", delimiter=",", names=True)
    assert rows["time"] == pytest.approx(INTERVAL * np.arange(intervals + 1), abs=1e-6)
    return np.array([rows[f"{model[end]}_speed"] for end in ("input", "output")])


def difference(model, table, step, theirs):
    """The largest of either speed, at the times that both runs have."""
    run = simulate(table, model=model, step=step)
    ours = np.array([run[f"{model[end]}.speed"] for end in ("input", "output")])
    common = max(step, INTERVAL)
    gap = ours[:, :: round(common / step)] - theirs[:, :: round(common / INTERVAL)]
    print(f"{model['name']} at {1000 * step:g} ms: {np.abs(gap).max():.2g} rad/s")
    return np.abs(gap).max()


def test_the_two_speed_agrees_with_the_standard_library(library, tmp_path):
    table = papers_scenario()
    theirs = dassl(TWO_SPEED, table, library, tmp_path)
    continuous = simulate_continuous(PAPER_INPUTS, step=INTERVAL)
    gap = np.abs([continuous["w1"], continuous["w2"]] - theirs).max()
    print(f"The continuous model: {gap:.2g} rad/s")
    assert gap < 1e-9
    for step, bound in {0.01: 0.51, 0.001: 0.0045, 0.0001: 2.7e-5, 0.00002: 1.7e-6}.items():
        assert difference(TWO_SPEED, table, step, theirs) < bound


def test_the_eight_speed_agrees_with_the_standard_library(library, tmp_path):
    table = through_the_gears(EIGHT_SPEED)
    theirs = dassl(EIGHT_SPEED, table, library, tmp_path)
    for step, bound in {0.01: 0.24, 0.001: 0.0029, 0.0001: 1.6e-5, 0.00002: 1e-6}.items():
        assert difference(EIGHT_SPEED, table, step, theirs) < bound


def shafts(rng, *inner):
    ends = {"input": rng.uniform(0.1, 0.4), "output": rng.uniform(0.5, 3)}
    inertias = ends | {name: rng.uniform(0.003, 0.03) for name in inner}
    return {name: {"inertia": inertia} for name, inertia in inertias.items()}


def teeth(rng):
    return {"sun_teeth": int(rng.integers(25, 50)), "ring_teeth": int(rng.integers(70, 110))}


def countershaft(rng):
    ratios = np.sort(rng.uniform(0.7, 4, 4))[::-1].round(3).tolist()
    return {
        "name": "Countershaft",
        "shafts": shafts(rng),
        "clutches": {
            f"K{gear}": {"a": "input", "b": "output", "ratio": ratio}
            for gear, ratio in enumerate(ratios, 1)
        },
        "gears": {str(gear): [f"K{gear}"] for gear in (1, 2, 3, 4)},
    }


def splitter_and_range(rng):
    """Its second shift swaps two pairs of elements at once."""
    return {
        "name": "SplitterAndRange",
        "shafts": shafts(rng, "sun", "ring"),
        "planetary": {"P": {"sun": "sun", "carrier": "output", "ring": "ring"} | teeth(rng)},
        "clutches": {
            "low": {"a": "input", "b": "sun", "ratio": round(rng.uniform(1.3, 1.7), 3)},
            "high": {"a": "input", "b": "sun"},
            "direct": {"a": "ring", "b": "output"},
        },
        "brakes": {"held": {"shaft": "ring"}},
        "gears": {
            "1": ["low", "held"],
            "2": ["high", "held"],
            "3": ["low", "direct"],
            "4": ["high", "direct"],
        },
    }


def simpson(rng):
    return {
        "name": "Simpson",
        "shafts": shafts(rng, "sun", "ring", "carrier"),
        "planetary": {
            "front": {"sun": "sun", "carrier": "output", "ring": "ring"} | teeth(rng),
            "rear": {"sun": "sun", "carrier": "carrier", "ring": "output"} | teeth(rng),
        },
        "clutches": {"forward": {"a": "input", "b": "ring"}, "direct": {"a": "input", "b": "sun"}},
        "brakes": {"first": {"shaft": "carrier"}, "second": {"shaft": "sun"}},
        "gears": {
            "1": ["forward", "first"],
            "2": ["forward", "second"],
            "3": ["forward", "direct"],
        },
    }


def eight_speed(rng):
    sets = {name: gears | teeth(rng) for name, gears in EIGHT_SPEED["planetary"].items()}
    return EIGHT_SPEED | {"planetary": sets}


def up_and_down(model, rng):
    """Through the gears and back, under changing torques, and with uneven capacities."""
    table = through_the_gears(model, seconds=0.5)
    time = table.pop("time")
    table = {name: np.append(column, column[-2::-1]) for name, column in table.items()}
    table = {name: column * rng.uniform(0.2, 1.5, len(column)) for name, column in table.items()}
    return {"time": np.append(time, 2 * time[-1] - time[-2::-1])} | table


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("layout", [countershaft, splitter_and_range, simpson, eight_speed])
def test_any_gearbox_converges_to_event_driven_clutches(layout, seed, tmp_path):
    rng = np.random.default_rng(seed)
    model = {"input": "input", "output": "output"} | layout(rng)
    table = up_and_down(model, rng)
    theirs = dassl(model, table, OUR_PARTS, tmp_path)

    gears = set(simulate(table, model=model, step=INTERVAL)["gear"]) - {0}
    assert gears == {int(gear) for gear in model["gears"] if gear.isdigit()}
    # Second order: a tenth of the step leaves a hundredth of the error.
    assert difference(model, table, 0.001, theirs) < 0.005
    assert difference(model, table, 0.0001, theirs) < 0.00005
