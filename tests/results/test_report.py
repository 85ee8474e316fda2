"""The report, in a real browser."""

import shutil
from contextlib import contextmanager
from importlib.util import find_spec

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PAPER_INPUTS, PowershiftError, Result, drive, shift_matrix, simulate
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER, TEMPLATES
from powershift_fmu.results.plots import Figure
from powershift_fmu.results.report import samples
from powershift_fmu.results.terminal import show_page
from support import needs

RPM = np.pi / 30
HOSTILE = "</script><img src=x onerror=alert(1)> & <b>bold</b> {{ 7*7 }} <!--"
IS_ZOOMED = "() => document.querySelector('.plot').layout.xaxis.range[0] > 0"
CONTROLLER = """
from typing import Annotated
from powershift_fmu import Input, Output, Parameter

class Timed:
    when: Annotated[float, Parameter("s")] = 6.0
    w1: Annotated[float, Input("rad/s")] = 0.0
    Kca: Annotated[float, Output("N.m")] = 0.0
    Kcb: Annotated[float, Output("N.m")] = 0.0
    done: Annotated[float, Output("1")] = 0.0
    timer = 0.0

    def step(self, Ts):
        self.timer += Ts
        self.done = min(max(2 * (self.timer - self.when), 0.0), 1.0)
        self.Kca = (1 - self.done) * min(max(2 * (self.w1 - 110), 0.0), 300.0)
        self.Kcb = 200 * self.done
"""
SPEED_UP = {"time": [0, 12], "speed": [0, 20]}


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    needs(path and find_spec("playwright"), "Chromium and Playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Open a run's report. It must ask for nothing but itself, and log no error."""

    @contextmanager
    def opening(run, width=1300, by_touch=False, **options):
        run.report(path := tmp_path / "run.html", **options)
        screen = {"width": width, "height": 900}
        page = browser.new_page(viewport=screen, offline=True, has_touch=by_touch)
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert (requests, errors) == ([path.as_uri()], [])
        page.close()

    return opening


def views(page, stack):
    return page.eval_on_selector_all(f"{stack} .plot", "all => all.map(p => p.layout.xaxis.range)")


def lines(page, stack, panel):
    plot = page.locator(f"{stack} .panel", has=page.locator("strong", has_text=panel)).first
    found = plot.locator(".plot").evaluate("p => p.data.map(line => [line.x, line.y])")
    return [np.array(line, float) for line in found]


@pytest.mark.soak
def test_a_click_on_a_shift_zooms_to_it(opened):
    run = drive(SPEED_UP, {"Ra": 3.2, "Rb": 1.9})
    shift = run.shifts[0]
    with opened(run) as page:
        assert page.locator("#shift-table tbody tr").count() == len(run.shifts)
        assert np.unique(views(page, "#overview"), axis=0).tolist() == [[0, 12]]
        page.click("#shift-table tbody tr")
        page.wait_for_function(IS_ZOOMED)
        window = [shift.time - 0.4, shift.time + shift.duration + 0.6]
        for view in views(page, "#overview") + views(page, "#closeup"):
            assert view == approx(window)

        # The input leaves first gear's line, and arrives on second's.
        old, new, (time, speed) = lines(page, "#closeup", "Speed")
        assert speed == approx(np.interp(time, run["time"], run["w1"]) / RPM, rel=2e-5)
        assert (speed[0], speed[-1]) == approx((old[1, 0], new[1, -1]), rel=1e-4)
        assert old[1] / new[1] == approx(3.2 / 1.9)
        phases = [text.split() for text in page.locator("#closeup .phase").all_inner_texts()]
        assert {"torque", "inertia"} <= {name for name, _, _ in phases}
        assert sum(int(ms) for _, ms, _ in phases) == approx(1000 * shift.duration, abs=11)

        page.click("#overview >> text=Whole run")
        plot = page.locator("#overview .nsewdrag").nth(1)
        plot.scroll_into_view_if_needed()
        box = plot.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 30)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 30, steps=3)
        page.mouse.up()
        page.wait_for_function(IS_ZOOMED)
        for view in views(page, "#overview"):
            assert view == approx([3, 6], abs=0.05)


@pytest.mark.soak
def test_users_text_stays_text_beside_a_measurement_on_a_phone(opened, tmp_path):
    model = {"name": "Bench", "description": HOSTILE, "shafts": {"s": {"inertia": 1, "port": True}}}
    run = simulate({"time": [0, 1], "s.torque": 5}, model=model)
    run[HOSTILE], run.parameters[HOSTILE] = run["time"], HOSTILE
    (log := tmp_path / "a&b.csv").write_text("time,s.speed [rpm],x\n0,0,0\n0.5,30,1\n")
    comparison = run.compare(log, column={HOSTILE: "x"})
    with opened(run, width=380, compare=comparison) as page:
        for place in ("header", "#overview", "#differences", "#parameters"):
            assert HOSTILE in page.text_content(place)
        assert page.locator("img[src=x], b:text('bold')").count() == 0
        assert lines(page, "#overview", "Speed")[0][1] == approx([0, 30], rel=2e-5)
        cells = page.locator("#differences tbody tr").first.locator("td").all_inner_texts()
        assert float(cells[4]) == approx(30 - 2.5 / RPM, rel=1e-3)
        page.fill("#filter", "S.INERTIA")
        assert page.locator("#parameters tbody tr:visible").count() == 1


@pytest.mark.soak
def test_a_long_noisy_run_is_small_and_keeps_its_peaks(opened, tmp_path):
    time, random = np.arange(140_001) / 100, np.random.default_rng(1)
    signals = {f"y{k}": random.normal(size=len(time)) for k in range(30)}
    for k, y in enumerate(signals.values()):
        y[[4001 * k + 7, 4001 * k + 9]] = 50 + k, -50 - k
    with opened(Result({"time": time, **signals}, {})) as page:
        for k, (t, y) in enumerate(lines(page, "#overview", "Signals")):
            assert (y.max(), y.min(), t[y.argmax()]) == (50 + k, -50 - k, time[4001 * k + 7])
            assert len(y) < 3000
    assert (tmp_path / "run.html").stat().st_size < 15e6


def test_thinning_spares_the_shifts():
    time = np.arange(100_000) / 100
    rows = samples._kept_rows(time, np.sin(time), [(10, 12), (500, 501)], 2000)
    assert len(rows) <= 2002
    assert {*range(1000, 1200), *range(50_000, 50_100)} <= set(rows)


@pytest.mark.soak
def test_a_users_controller_shows_its_outputs_and_not_our_schedule(opened, tmp_path):
    (tmp_path / "timed.py").write_text(CONTROLLER)
    run = drive(SPEED_UP, controller=f"{tmp_path / 'timed.py'}:Timed")
    with opened(run) as page:
        assert lines(page, "#overview", "Your outputs")[0][1].max() == 1
        assert page.inner_text("#closeup-title").startswith("1 → 2 at 6.")
        parameters = page.text_content("#parameters")
        assert "Timed.when" in parameters
        assert "ShiftController" not in parameters
    run._page().maps[-1].draw(axes := Figure().add_subplot())
    assert [line for line in axes.lines if line.get_linestyle() != "None"] == []


@pytest.mark.soak
def test_a_hybrid_shows_each_source_and_its_energy_adds_up(opened):
    with opened(drive(SPEED_UP, model="power-split")) as page:
        assert page.locator("#maps img").count() == 3
        assert "motor motor" not in page.inner_text("#energy")
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        for side in ("from", "to"):
            shares = page.locator(f".bars.{side} small").all_inner_texts()
            assert sum(float(text.split()[0]) for text in shares) == approx(100, abs=0.5)


@pytest.mark.soak
@pytest.mark.parametrize("template", TEMPLATES)
def test_each_template_has_a_report_of_its_bench_run(template, tmp_path):
    run = simulate(TEMPLATE_FOLDER / f"{template}.csv", model=template)
    run.report(tmp_path / "run.html")
    text = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert all(f"<td>{name}</td>" in text for name in run.parameters)


def test_the_papers_shifts_are_found_on_the_bench():
    closeups = simulate(PAPER_INPUTS)._page().closeups
    assert [each.title for each in closeups] == ["1 → 2 at 1.54 s", "2 → 1 at 3.02 s"]


def test_a_report_replaces_no_data(tmp_path):
    (data := tmp_path / "log.csv").write_text("kept")
    with pytest.raises(PowershiftError, match=r"should end in \.html"):
        simulate(PAPER_INPUTS).report(data)
    assert data.read_text() == "kept"


@pytest.mark.soak
@pytest.mark.parametrize("width", [1300, 390])
def test_each_cell_of_a_matrix_opens_its_shift(opened, compiler, width):
    rows = shift_matrix({"Ra": 3.2, "Rb": 1.9}, pedals=[0.3, 0.9])
    with opened(rows, width) as page:
        for row in rows:
            page.locator("#matrix td", has_text=f"{row.heat / 1000:.1f}").last.click()
            title = page.locator("#closeup-title").inner_text()
            assert title.startswith(f"{row.kind.capitalize()} {row.from_gear} → {row.gear}")
            assert f"{row.pedal:.0%} pedal" in title
            time, speed = lines(page, "#closeup", "Speed")[-1]
            run = rows.drive(row)
            assert time[0] < row.time < row.time + row.duration < time[-1]
            assert speed == approx(np.interp(time, run["time"], run["w1"]) * 30 / np.pi, rel=1e-4)


def place_of(page, time, span):
    """Return the point of the first panel that shows this time."""
    plot = page.locator("#overview .nsewdrag").first
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    return box["x"] + box["width"] * time / span, box["y"] + 20


@pytest.mark.soak
def test_the_pointer_reads_the_drawn_lines_and_names_them(opened):
    run = Result({"time": np.array([0.0, 4, 10]), "y": np.array([0.0, 200, 80])}, {"y": "N.m"})
    with opened(run, compare={"time": [0, 10], "y": [10, 110]}) as page:
        page.mouse.move(*place_of(page, 5, span=10))
        words = page.locator("#overview .legend output").first.inner_text().split()
        assert words[::2] == ["run", "dotted"]
        assert [float(x.strip(",")) for x in words[1::2]] == approx([180, 60], abs=0.3)


@pytest.mark.soak
def test_a_finger_zooms_in_where_it_tapped(opened):
    with opened(simulate(PAPER_INPUTS, stop=4), width=390, by_touch=True) as page:
        assert page.inner_text("#signals .note").startswith("Tap a panel")
        assert page.locator("#gearbox img").bounding_box()["width"] <= 390
        page.touchscreen.tap(*place_of(page, 3, span=4))
        button = page.locator("#overview [aria-label='Zoom in']")
        assert button.bounding_box()["height"] >= 44
        button.tap()
        page.wait_for_function(IS_ZOOMED)
        assert views(page, "#overview")[0] == approx([3 - 0.4 * 3, 3 + 0.4 * 1], abs=0.03)


@pytest.fixture(scope="module")
def many_shifts(tmp_path_factory):
    """Each round is a little faster than the last, up a slight hill."""
    speeds = [speed for k in range(36) for speed in (4, 22 + 0.2 * k)]
    rows = "".join(f"{12 * k},{speed},1\n" for k, speed in enumerate(speeds))
    cycle = tmp_path_factory.mktemp("cycles") / "saw tooth.csv"
    cycle.write_text("time,speed [m/s],grade [%]\n" + rows)
    run = drive(cycle, native=True)
    assert len(run.shifts) > 62
    return run


@pytest.mark.soak
def test_the_keyboard_sorts_the_worst_shift_into_sight(opened, compiler, many_shifts):
    with opened(many_shifts) as page:
        assert "saw tooth.csv" in page.inner_text("header")
        assert lines(page, "#overview", "Grade")[0][1] == approx(1)
        page.locator("#shift-table tbody tr").last.scroll_into_view_if_needed()
        page.locator("#shift-table th", has_text="Heat").press("Enter")
        hottest = page.locator("#shift-table tbody tr").first.locator("td").nth(3)
        assert hottest.inner_text() == f"{max(x.heat for x in many_shifts.shifts) / 1000:.2f}"
        assert page.locator("#shift-table").evaluate("table => table.parentNode.scrollTop") == 0


@pytest.mark.soak
def test_the_terminal_leaves_out_the_smoothest_shifts(compiler, many_shifts, capsys):
    show_page(many_shifts._page())
    printed, by_jerk = (
        capsys.readouterr().out,
        sorted(many_shifts.shifts, key=lambda x: -x.peak_jerk),
    )
    times = [
        line.split()[0] for line in printed.splitlines() if "->" in line and "shift" not in line
    ]
    assert times == [f"{shift.time:.2f}" for shift in sorted(by_jerk[:60])]
    assert f"and {len(by_jerk) - 60} smoother" in printed
