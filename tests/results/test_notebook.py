"""What a notebook shows, and a Driveline as a model."""

import numpy as np
import pytest
from pytest import approx

from cars import drive
from powershift_fmu import PAPER_INPUTS, Driveline, Result, simulate
from support import bits


def test_a_drive_shows_its_verdict_and_folds_its_signals_away():
    run = drive({"time": [0, 4], "speed": [0, 40]})
    shown, _, folded = run._repr_html_().partition("<details>")
    assert "A problem was found" in shown
    assert "lacks the power" in shown
    assert f"{np.trapezoid(run['vehicle_speed'], run['time']) / 1000:.2f} km" in shown
    assert "vehicle_speed" not in shown
    assert "vehicle_speed" in folded


def test_a_users_names_stay_text_and_bare_signals_keep_their_list():
    run = simulate(PAPER_INPUTS)
    run["<b>mine</b>"] = run["w1"]
    assert "&lt;b&gt;mine" in run._repr_html_()
    assert Result({"time": np.arange(3.0)}, {})._repr_html_() is None


def test_a_driveline_draws_itself(tmp_path):
    box = Driveline("two-speed")
    texts = {
        text.get_text()
        for text in box.plot(tmp_path / "box.svg").findobj(lambda x: hasattr(x, "get_text"))
    }
    assert {"low", "high"} <= texts
    assert "<svg" in (tmp_path / "box.svg").read_text()
    assert box._repr_png_().startswith(b"\x89PNG")


def test_a_driveline_is_a_model_with_its_parameters():
    box = Driveline("two-speed", {"input.inertia": 0.8, "input.start_speed": 0})
    run = simulate(
        {
            "time": [0, 1],
            "input.torque": 4,
            "output.torque": 0,
            "low.command": 0,
            "high.command": 0,
        },
        model=box,
    )
    assert run["input.speed"][-1] == approx(4 / 0.8)
    assert Driveline(box, {"low.peak": 1.2}).parameters == box.parameters | {"low.peak": 1.2}


@pytest.mark.soak
def test_a_driveline_brings_its_files_car():
    cycle, settings = {"time": [0, 8], "speed": [0, 15]}, {"C.lag": 0.06}
    run = drive(cycle, model=Driveline("eight-speed", settings))
    assert bits(run["fuel"]) == bits(drive(cycle, settings, model="eight-speed")["fuel"])
