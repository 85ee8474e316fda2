"""Every example runs as a user would run it, and the docs' code and links hold."""

import re
import runpy
import shutil
import subprocess
import sys

import fmpy
import numpy as np
import pytest

from powershift_fmu import drive
from support import ROOT, needs, run_python

EXAMPLES = ROOT / "co_sim_examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
YOUR_CONTROLLER = ROOT / "docs" / "your-controller.md"  # its code has a test of its own

# What each must print, and how many figures it draws.
EXPECTED = {
    "plain_fmpy": (r"(?s)gear 1.*gear 0.*gear 2", 0),
    "scripted_clutches": (r"\d\d km/h in gear 1", 1),
    "drive_cycle": (r"(?s)into gear 2.*into gear 1.*On target for (99|100)\.", 1),
    "own_controller": (r"\d\d km/h in gear 2", 1),
    "upshift_three_ways": (
        r"(?s)Tie-up.*flare 0 rpm.*Flare.*flare \d{3} rpm.*timed.*flare 0 rpm",
        1,
    ),
    "upshift_fills": (
        r"(?s)flare \d{3} rpm, jolt 0 .*Right: flare 0 rpm, jolt \d .* 0 rpm, jolt 1\d\d ",
        1,
    ),
    "shift_map": (r"(?s)Least heat: ramp 0\.1.*Least jerk: ramp 0\.[4-7]", 1),
    "fit_a_trace": (r"(?s)J1 = 0\.1(39|40).*friction = 0\.8(4[6-9]|5[0-3])", 1),
    "replay_a_bench_log": (
        r"(?s)Fit: (45\.[7-9]|46\.[0-3]) N.m/bar from 1\.4[4-6] bar.*synthetic",
        1,
    ),
    "calibrate_shifts": (
        r"(?s)\[shifts.5-6\].*Before: 1\.\d\d s.*After: 0\.[5-8]\d s.*; 0 of 200 shifts",
        1,
    ),
    "tolerances": (r"(?s)Told: 100 of 100 .*Not told: 100 of 100 .*Healthy: \d kJ.*Stuck: \d\d", 1),
    "size_a_loader": (
        r"(?s)forward: 2\d\d kJ a cycle.*reverse: \d\d kJ.*Forward flank.*No problem",
        1,
    ),
    "tip_in": (r"Shuffle at 3\.6\d Hz", 1),  # sqrt(10000 * (1 / 22.1 + 1 / 140)) / (2 pi)
    "judder": (r"(?s)changes 0\.4[01] .*changes 1\.00 .*changes 2\.4[5-7] ", 1),  # exp(+-0.9)
    "second_gear": (r"(?s)one gear of 9.*motorway's Wh/km by -[1-4]\.", 1),
    "paper_study": (r"(?s)start .* order [01]\..*mean .* order (1\.[89]|2\.[0-2])", 7),
}
QUICK = ("plain_fmpy", "own_controller")


@pytest.mark.parametrize(
    "script",
    [
        pytest.param(path, id=path.stem, marks=[pytest.mark.soak] * (path.stem not in QUICK))
        for path in sorted(EXAMPLES.glob("*.py"))
    ],
)
def test_example(script, built, tmp_path):
    (tmp_path / "fmus").mkdir()
    shutil.copy(built("Powershift"), tmp_path / "fmus")
    hide_ours = "sys.modules['powershift_fmu'] = None" if script.stem == "plain_fmpy" else ""
    code = f"import runpy, sys\n{hide_ours}\nrunpy.run_path(sys.argv.pop())"
    pattern, figures = EXPECTED[script.stem]
    assert re.search(pattern, run_python(code, script, cwd=tmp_path))
    assert len(list(tmp_path.glob("results/*.png"))) == figures


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text):
        file = page.parent / (target or page.name)
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text(encoding="utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
    (tmp_path / "my.toml").write_text("".join(re.findall(r"(?s)```toml\n(.*?)```", text)))
    if page != YOUR_CONTROLLER and (code := code_of(page)):
        run_python(code, cwd=tmp_path)


def code_of(page, language="python"):
    return "".join(re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text(encoding="utf-8")))


@pytest.mark.soak
@pytest.mark.skipif(sys.platform != "linux", reason="the page's commands are for Linux")
def test_the_controller_is_driven_tuned_built_and_run_with_no_python(tmp_path, monkeypatch):
    needs(shutil.which("cc"), "a C compiler")
    shutil.copytree(EXAMPLES, tmp_path / EXAMPLES.name)
    monkeypatch.chdir(tmp_path)
    assert len((EXAMPLES / "pressure_control" / "shifter.py").read_text().splitlines()) < 100
    exec(code_of(YOUR_CONTROLLER), page := {})
    filled = 0.15 * 2 / (np.sqrt(3 - 0.8) + np.sqrt(3 - 1.2))  # by the orifice's law
    assert 0.7 * filled < page["best"].x[0] < filled
    assert page["best"].fun < 0.6 * page["cost"](page["run"])

    fmu = page["fmus"]["ShifterNative.fmu"]
    shutil.unpack_archive(fmu, "shifter", "zip")
    compiling = code_of(YOUR_CONTROLLER, "sh").splitlines()[1].split()
    compiling[compiling.index("FMI_HEADERS")] = f"{fmpy.__path__[0]}/c-code"
    subprocess.run(compiling, check=True)
    run = drive(page["cycle"], page["tuned"], **page["car"])
    assert run.problems == []  # the manual of 1.2.0 tuned it by that
    sensed = (
        run[name][:-1] for name in ("output.speed", "turbine.speed", "converter.turbine_torque")
    )
    np.savetxt("inputs", np.column_stack([run["throttle"][1:], *sensed]))
    with (tmp_path / "inputs").open() as inputs:
        command = ["./host", fmpy.read_model_description(fmu).guid]
        printed = subprocess.check_output(command, stdin=inputs, text=True)
    pressures = np.column_stack([run[f"{element}.pressure"][1:] for element in "ABCDE"])
    assert np.array_equal(np.loadtxt(printed.splitlines()), pressures)
    assert [shift.gear for shift in run.shifts] == [2, 3, 4, 5, 6]


def test_the_table_of_variables_is_up_to_date():
    page = runpy.run_path(str(ROOT / "docs" / "write_variables.py"))["page"]()
    assert (ROOT / "docs" / "variables.md").read_text(encoding="utf-8") == page
