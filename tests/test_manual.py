"""The manual's commands run as a reader would type them, and its links lead somewhere.

test_examples.py runs the `python` blocks. A `py` block may use the page's files, and runs here.
"""

import re
import shlex
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import Gearbox, drive
from powershift_fmu.cli import main, powershift
from support import ROOT, WARNINGS

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
FIRST_HOUR = ["demo.md", "your-own-gearbox.md", "your-car.md", "your-controller.md", "bench.md"]
FENCED = r"```(\w+)\n((?s:.*?))```"
# A block is a file if the sentence before it ends with the file's name.
BLOCK = r"(?:`([\w.]+\.(?:csv|toml))`:\n\n)?" + FENCED

QUICK = ("demo.md", "your-own-gearbox.md", "result-files.md")
NEEDS_A_COMPILER = ("bench.md", "calibration.md", "shift-matrix.md", "working-machines.md")
RUN_BY_CI = ("powershift build --platforms all",)  # zig takes minutes


class Block(NamedTuple):
    file: str
    language: str
    text: str


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


def prose_of(page):
    return re.sub(FENCED, "", text_of(page))


def blocks_of(page):
    return [Block(*found) for found in re.findall(BLOCK, text_of(page))]


def commands_in(block):
    lines = block.text.replace("\\\n", "").splitlines() if block.language == "sh" else []
    ours = (x for x in lines if x.startswith("powershift ") and not x.startswith(RUN_BY_CI))
    return [shlex.split(line, comments=True)[1:] for line in ours]


def save_the_files(page):
    for block in blocks_of(page):
        if block.file:
            Path(block.file).write_text(block.text, encoding="utf-8")


def column(file, name):
    return np.genfromtxt(file, delimiter=",", names=True, deletechars="")[name]


def the_demo_locks_exactly_and_shifts_up(_names):
    in_first = column("fmus/demo.csv", "gear") == 1
    assert in_first.any()
    assert not column("fmus/demo.csv", "slip_a")[in_first].any()
    assert {1, 2} <= set(column("upshift_result.csv", "gear"))


def the_planetary_has_both_ratios(_names):
    gear, w1, w2 = (
        column("inputs_result.csv", x) for x in ("gear", "engine.speed", "output.speed")
    )
    assert [w1[gear == n][-1] / w2[gear == n][-1] for n in (1, 2)] == approx([1 + 78 / 30, 1])


def the_car_shifts_with_no_problem(names):
    assert [shift.gear for shift in names["run"].shifts] == [2, 1]
    assert not names["run"].problems
    assert Path("car_maps.png").exists()


def the_fit_finds_what_made_the_log(names):
    assert (names["gain"], names["kiss"]) == approx((46, 1.45), rel=0.01)
    assert len(list(Path("fmus").glob("ClutchBench*.fmu"))) == 3


def the_record_repeats_the_run(_names):
    assert Path("again.csv").read_bytes() == Path("run.csv").read_bytes()


CLAIMS = {
    "demo.md": the_demo_locks_exactly_and_shifts_up,
    "your-own-gearbox.md": the_planetary_has_both_ratios,
    "your-car.md": the_car_shifts_with_no_problem,
    "bench.md": the_fit_finds_what_made_the_log,
    "calibration.md": the_record_repeats_the_run,
}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page.name, marks=[pytest.mark.soak] * (page.name not in QUICK))
        for page in sorted(DOCS.glob("*.md"))
        if any(commands_in(block) or block.language == "py" for block in blocks_of(page))
    ],
)
def test_a_page_can_be_followed(page, tmp_path, monkeypatch, request):
    if page in NEEDS_A_COMPILER:
        request.getfixturevalue("compiler")
    monkeypatch.chdir(tmp_path)
    steps_before = FIRST_HOUR[: FIRST_HOUR.index(page)] if page in FIRST_HOUR else []
    for each in (*steps_before, page):
        save_the_files(each)
    names = {}
    for block in blocks_of(page):
        for command in commands_in(block):
            assert main(command) == 0, command
        if block.language == "py":
            exec(block.text, names)
    if page in CLAIMS:
        CLAIMS[page](names)


@pytest.mark.soak
@pytest.mark.parametrize(
    "fragment",
    [
        pytest.param(block.text, id=page.name)
        for page in PAGES
        for block in blocks_of(page)
        if block.language == "toml" and not block.file
    ],
)
def test_a_fragment_of_toml_fits_the_eight_speed(fragment, tmp_path):
    file = tmp_path / "my.toml"
    assert main(["new", "eight-speed", str(file)]) == 0
    without_its_car = file.read_text(encoding="utf-8").partition("[EngineVehicle]")[0]
    if "[clutches.C]" in fragment:
        without_its_car = re.sub(r"(?m)^C = .*", "", without_its_car)
    file.write_text(without_its_car + fragment, encoding="utf-8")
    assert drive({"time": [0, 1], "speed": [10, 10]}, model=file).on_target == 1


@pytest.mark.soak
def test_the_gearbox_steps_from_c(built, compiler, tmp_path):
    shutil.unpack_archive(built("PowershiftNative"), tmp_path, "zip")
    (snippet,) = (block.text for block in blocks_of("using-the-fmus.md") if block.language == "c")
    headers = '#include <stdio.h>\n#include "gearbox.h"\n'
    program = f'{headers}int main(void) {{\n{snippet}printf("%a", s.w1);\n}}\n'
    (tmp_path / "sources/main.c").write_text(program)
    compiling = ["cc", *WARNINGS, "main.c", "gearbox.c", "-lm", "-o", tmp_path / "main"]
    subprocess.run(compiling, cwd=tmp_path / "sources", check=True)
    gearbox = Gearbox()
    gearbox.step(0.001, M1=40, M2=-60, Kca=80)
    assert float.fromhex(subprocess.check_output(tmp_path / "main", text=True)) == gearbox.state.w1


def test_no_command_stands_where_it_would_not_be_run():
    """Only the synopses of commands.md are indented."""
    indented = [page.name for page in PAGES if "\n    powershift " in prose_of(page)]
    assert indented == ["commands.md"]


def test_every_option_is_in_the_manual():
    for name, command in powershift.commands.items():
        common, own = text_of("commands.md").split("\n## ")[0], f"\n## {name}\n"
        section = text_of("commands.md").split(own)[1].split("\n## ")[0]
        options = {x for option in command.params for x in option.opts if x.startswith("--")}
        assert options <= set(re.findall(r"--[\w-]+", common + section)), name


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(page).lower())
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")([^)":]+)[)"]', prose_of(page)):
        target, _, anchor = link.partition("#")
        file = page.parent / (target or page.name)
        assert file.exists(), link
        assert not anchor or anchor in anchors_of(file), link


def test_the_index_lists_every_page_and_the_first_hour_first():
    listed = re.findall(r"\]\(([\w-]+\.md)\)", text_of("README.md"))
    assert listed[: len(FIRST_HOUR)] == FIRST_HOUR
    assert {*listed, "README.md"} == {page.name for page in DOCS.glob("*.md")}


def test_each_step_leads_to_the_next():
    dead_ends = [
        page
        for page, following in pairwise(FIRST_HOUR)
        if not re.search(rf"(?m)^Next: \[.*?\]\({following}\)", text_of(page))
    ]
    assert not dead_ends
