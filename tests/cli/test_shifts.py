"""`powershift shifts`."""

from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("compiler")


def test_it_prints_and_draws_the_matrix_and_its_record_repeats_it(powershift):
    status, out, _ = powershift(
        "shifts two-speed --pedals '30 %,0.9' --set EngineVehicle.mass=1900"
    )
    assert status == 0
    table = pd.read_csv("two-speed_shifts.csv")
    upshifts = table[table["kind"] == "upshift"]
    assert list(upshifts["pedal"]) == [0.3, 0.9]
    for title in (
        "Duration [s]",
        "Peak jerk [m/s3]",
        "Flare [rpm]",
        "Heat [kJ]",
        "Peak power [kW]",
    ):
        assert title in out
    heats = " ".join(f"{heat / 1000:.1f}" for heat in upshifts["heat"])
    assert f"1-2 {heats}" in " ".join(out.split())
    assert Path("two-speed_shifts.png").read_bytes().startswith(b"\x89PNG")

    assert powershift("shifts --parameters two-speed_shifts.csv.toml --output again.csv")[0] == 0
    assert Path("again.csv").read_bytes() == Path("two-speed_shifts.csv").read_bytes()


@pytest.mark.parametrize(
    ("option", "message"),
    [("--output x.mat", "written as CSV"), ("--report x.csv", "should end in .html")],
)
def test_a_wrong_name_is_refused_before_the_test(powershift, option, message):
    status, _, err = powershift(f"shifts two-speed {option}")
    assert status == 2
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]
