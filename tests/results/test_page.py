"""The figure and the terminal draw the one description of a run."""

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PAPER_INPUTS, PowershiftError, Result, drive, simulate
from powershift_fmu.results.page import Line, Page, Panel, TextTable
from powershift_fmu.results.terminal import show_page
from support import run_python

RPM = np.pi / 30


class NewKindOfPage(Page):
    panels = (
        Panel("Mode", (Line("mode", "mode", style="steps"),), ticks=((1, "low"), (2, "high"))),
        Panel("Level", (Line("y", "doubled", factor=2),), "mm", 1000, 5),
        Panel("Aside", (Line("y", "y"),), is_detail=True),
    )
    shifts = TextTable(("When",), [("noon",)])
    facts = (("Level", "rising"),)
    problems = ("It overflows.",)


class NewKindOfRun(Result):
    def _page(self):
        return NewKindOfPage(self)


def test_one_description_reaches_the_figure_the_report_and_the_terminal(tmp_path, capsys):
    signals = {"time": np.arange(3.0), "y": np.arange(3.0), "mode": np.array([1, 0, 2])}
    run = NewKindOfRun(signals, {})
    level, mode = run.plot().axes
    assert level.get_ylabel() == "Level [mm]"
    assert level.lines[0].get_ydata() == approx([5, 2005, 4005])
    assert mode.lines[0].get_ydata() == approx([1, np.nan, 2], nan_ok=True)

    show_page(run._page())
    printed = capsys.readouterr().out
    assert [text for text in ("noon", "rising", "It overflows.") if text not in printed] == []

    run.report(tmp_path / "run.html")
    written = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert [text for text in ('"doubled"', '"Aside"', "rising") if text not in written] == []


def test_the_papers_figure_keeps_its_axes():
    run = simulate(PAPER_INPUTS, {"Ra": 3.5})
    figure = run.plot()
    labels = [axes.get_ylabel() for axes in figure.axes]
    assert labels == ["Speed [rpm]", "Clutch a [N·m]", "Clutch b [N·m]", "Gear"]
    first, second, output = (line.get_ydata() for line in figure.axes[0].lines)
    assert first == approx(run["w1"] / 3.5 / RPM)
    assert second == approx(run["w1"] / 2 / RPM)
    assert output == approx(run["w2"] / RPM)


def test_a_drives_figure_keeps_its_axes():
    figure = drive({"time": [0, 2], "speed": [0, 2]}).plot()
    titles = [axes.get_ylabel().split()[0] for axes in figure.axes]
    assert titles == ["Speed", "Pedals", "Shafts", "Acceleration", "Clutch", "Fuel", "Gear"]


def test_a_run_with_no_signal_has_nothing_to_plot():
    with pytest.raises(PowershiftError, match="nothing to plot"):
        Result({"time": np.arange(3.0)}, {}).plot()


def test_the_terminal_needs_no_matplotlib():
    code = """
        import sys
        from powershift_fmu import PAPER_INPUTS, simulate
        from powershift_fmu.results.terminal import show_page
        show_page(simulate(PAPER_INPUTS)._page())
        print("matplotlib" in sys.modules)
    """
    assert run_python(code).splitlines()[-1] == "False"


def test_a_figure_needs_only_the_signals_that_it_draws():
    run = simulate(PAPER_INPUTS, stop=0.1)
    del run["phi1"], run["phi2"]
    assert len(run.plot().axes) == 4


def test_the_papers_result_keeps_its_name():
    assert repr(simulate(PAPER_INPUTS, stop=0.1)).startswith("<GearboxResult with 6 rows")
