"""The rules between the controller's layers, and its state chart."""

import ast
import re
from collections import Counter
from copy import deepcopy

import numpy as np
import pytest

from powershift_fmu.model.control import advance, choice, demands, variables
from powershift_fmu.model.control.transitions import ANY_PHASE, TRANSITIONS, Answer, following
from support import ROOT

FOLDER = ROOT / "fmu_src" / "powershift_fmu" / "model" / "control"
NODES = {file.stem: list(ast.walk(ast.parse(file.read_text()))) for file in FOLDER.glob("*.py")}


def writers_of(pattern):
    return {
        name
        for name, nodes in NODES.items()
        for node in nodes
        if isinstance(node, ast.Attribute | ast.Subscript)
        and isinstance(node.ctx, ast.Store)
        and re.fullmatch(pattern, ast.unparse(node))
    }


def test_each_record_has_one_writer():
    assert writers_of(r"(work\.)?seen\..*") == {"observe"}
    assert writers_of(r"s\.(phase|timer|target_gear|last_gear|through_neutral)") == {"advance"}
    assert writers_of(r"work\.demands.*") == {"controller"}


def test_only_observe_reads_the_inputs():
    readers = {
        name
        for name, nodes in NODES.items()
        for node in nodes
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "u"
    }
    assert readers == {"observe"}


def test_a_threshold_has_one_home():
    homes = Counter(
        target.id
        for nodes in NODES.values()
        for statement in nodes[0].body
        if isinstance(statement, ast.Assign)
        for target in ast.walk(statement.targets[0])
        if isinstance(target, ast.Name) and target.id.isupper() and len(target.id) > 1
    )
    assert [name for name, count in homes.items() if count > 1] == []


def test_the_manuals_chart_is_the_table_of_transitions():
    page = (ROOT / "docs" / "shift-control.md").read_text()
    chart = page[page.index("## How to shift") :].split("```")[1]
    numbers = {name: int(n) for name, n in re.findall(r"^ +(\w+): (\d)", chart, re.MULTILINE)}
    assert all(getattr(variables, name.upper()) == n for name, n in numbers.items())
    numbers["any_phase"] = ANY_PHASE
    drawn = [
        (numbers[old], words, numbers[new])
        for old, new, words in re.findall(r"(\w+) --> (\w+): (.*)", chart)
    ]
    declared = [(old, x.name.lower().replace("_", " "), new) for old, x, new in TRANSITIONS]
    assert sorted(drawn) == sorted(declared)


def test_no_answer_has_two_rows_or_none():
    rows = Counter((old, answer) for old, answer, _ in TRANSITIONS)
    assert max(rows.values()) == 1
    assert {answer for _, answer in rows} == set(Answer) - {Answer.CONTINUE}


def wild_inputs(box, rng):
    """Plausible for some gear, but with no regard to what the controller commands."""
    gear = rng.choice([x.number for x in box.layout.gears])
    speed = box.p.idle_speed + rng.choice([-0.1, 0.02, 0.3, 0.8]) * box.p.rev_limit
    inputs = {"w1": speed, "w2": speed / box.ratio(gear), "M1": rng.choice([-30, 0, 150])}
    inputs |= {"throttle": rng.choice([0, 0.3, 1]), "brake": rng.choice([0, 0, 0.3])}
    inputs |= {"direction": np.sign(gear), "gear_request": rng.choice([0, 1, 2, 3])}
    for v in box.model.inputs:
        if v.name.endswith(".speed"):
            inputs[v.name] = speed
        elif v.name.endswith(".slip"):
            inputs[v.name] = rng.choice([0, 0, 0, 30])
        elif v.name.endswith(".travel"):
            inputs[v.name] = box.layout.gears[box.index(gear)].closes[
                box.elements.index(v.name[:-7])
            ]
    return inputs


@pytest.mark.parametrize("template", ["two-speed", "four-speed", "truck", "parallel-hybrid"])
def test_whatever_the_inputs_each_answer_has_its_row_and_no_question_changes_anything(
    desk, template, monkeypatch
):
    taken = set()

    def noting(phase, answer):
        taken.add((phase, answer))
        return following(phase, answer)

    monkeypatch.setattr(advance, "following", noting)
    box, rng = desk(template), np.random.default_rng(1)
    model, prepared = box.model, box.model.prepare(box.p, 0.05)
    state = model.start(box.p, box.row({}))
    for _ in range(150):
        row = box.row(wild_inputs(box, rng))
        for _ in range(rng.choice([1, 3, 10, 70])):
            state = model.step(box.p, prepared, state, row)
        work, before = prepared.work, deepcopy(prepared.work)
        asked = box.layout, box.p, work, prepared.state, work.seen
        advance.ask(*asked, choice.choose(*asked))
        demands.of_source(*asked)
        for k in range(len(box.elements)):
            demands.of_element(*asked, k)
        assert model.shapes[2].flat(prepared.state) == state
        assert work == before
    rows = {(old, answer) for old, answer, _ in TRANSITIONS}
    assert len(taken) > 8
    assert {(old, x) for old, x in taken if rows.isdisjoint({(old, x), (ANY_PHASE, x)})} == set()
