"""Result files, read back by other code than ours."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy.io import loadmat

from powershift_fmu import PAPER_INPUTS, PowershiftError, Result, simulate
from powershift_fmu.results.writers import csv_text, mdf, parquet
from support import REAL_CLUTCHES, bits, needs


def from_csv(path):
    names, *rows = (line.split(",") for line in path.read_text().splitlines())
    return dict(zip(names, np.array(rows, dtype=float).T, strict=True)), None


def from_matlab(path):
    variables = loadmat(path, simplify_cells=True)
    legend = variables["signal_legend"]
    signals = {name: np.atleast_1d(variables[variable]) for name, variable, _ in legend}
    return signals, {name: "".join(unit) for name, _, unit in legend}


def from_mdf(path):
    from asammdf import MDF

    with MDF(path) as file:
        channels = [file.get(channel.name) for channel in file.groups[0].channels]
    return {c.name: c.samples for c in channels}, {c.name: c.unit for c in channels}


def from_parquet(path):
    table = pq.read_table(path)
    return table.to_pydict(), {f.name: f.metadata[b"unit"].decode() for f in table.schema}


READERS = {".csv": from_csv, ".mat": from_matlab, ".mf4": from_mdf, ".parquet": from_parquet}


@pytest.fixture(params=READERS)
def path(request, tmp_path, monkeypatch):
    if request.param == ".mf4":
        needs(find_spec("asammdf"), "asammdf")
    monkeypatch.setattr(csv_text, "BLOCK_ROWS", 50)
    monkeypatch.setattr(mdf, "BLOCK_ROWS", 100)
    monkeypatch.setattr(parquet, "GROUP_ROWS", 100)
    return tmp_path / f"run{request.param}"


@pytest.fixture(scope="module")
def run():
    return simulate(PAPER_INPUTS, REAL_CLUTCHES)


def test_a_result_reads_back_exactly_and_replays(run, path):
    shares = []
    run.save(path, progress=shares.append)
    signals, units = READERS[path.suffix](path)
    assert list(signals) == list(run)
    assert bits(list(signals.values())) == bits(list(run.values()))
    assert not units or [units[name] for name in ("time", "w1", "M1")] == ["s", "rad/s", "N.m"]
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert bits(simulate(path, REAL_CLUTCHES, sample="end")["w1"]) == bits(run["w1"])


@pytest.mark.parametrize("every", [1, 2, 3, 7, 299, 300, 10**30])
def test_some_signals_and_rows(run, path, every):
    run.save(path, signals="w2, gear" if every % 2 else ["w2", "time", "gear"], every=every)
    signals, _ = READERS[path.suffix](path)
    rows = sorted({*range(0, 301, every), 300})
    assert list(signals) == ["time", "w2", "gear"]
    assert bits(list(signals.values())) == bits([run[name][rows] for name in signals])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"signals": "w1,heat_c"}, "no signal 'heat_c'; did you mean 'heat_"),
        ({"signals": []}, "signals is empty"),
        ({"every": 0}, "every = 0"),
        ({"every": 0.1}, "whole number"),
    ],
)
def test_a_wrong_selection_writes_nothing(run, tmp_path, options, message):
    with pytest.raises(PowershiftError, match=message):
        run.save(tmp_path / "run.csv", **options)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_save_leaves_the_old_file(run, path):
    def interrupt(_):
        raise KeyboardInterrupt

    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        run.save(path, progress=interrupt)
    assert [(file, file.read_text()) for file in path.parent.iterdir()] == [(path, "old")]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_every_format_goes_through_a_pipe(run, path):
    os.mkfifo(path)
    with ThreadPoolExecutor() as threads:
        replay = threads.submit(simulate, path, REAL_CLUTCHES, sample="end")
        run.save(path)
    assert bits(replay.result()["w1"]) == bits(run["w1"])


def test_csv_spells_every_number_as_repr_does(tmp_path):
    random, count = np.random.default_rng(0), 20_000
    powers = 10.0 ** np.arange(-323, 309)
    edges = [0, -0.0, np.inf, np.nan, *powers, *np.nextafter(powers, 0), *-np.nextafter(powers, 1)]
    signals = {
        "time": np.arange(count) / 1000,
        "flag": random.random(count) < 0.5,
        "any": np.frombuffer(random.bytes(8 * count)),
        "usual": random.normal(size=count) * 10.0 ** random.integers(-12, 19, count),
        "edges": np.resize(edges, count),
        "single": random.normal(size=count).astype(np.float32),
        "whole": np.append(random.integers(-(2**53), 2**53, count - 1), 2**62 + 1),
    }
    assert_spelt_by_repr(signals, tmp_path / "run.csv")


@pytest.mark.parametrize("seed", range(20))
def test_csv_with_signals_that_stand_still(tmp_path, seed):
    random = np.random.default_rng(seed)
    kinds = [
        [0.0, -0.0],
        [1e-7],
        [np.nan],
        [293.15],
        [True],
        [-3],
        [True, False],
        [2e-5, 1],
        [1, 2],
    ]
    chosen = (kinds[k] for k in random.integers(len(kinds), size=3 * seed))
    signals = {f"y{n}": random.choice(values, 9) for n, values in enumerate(chosen)}
    assert_spelt_by_repr({"time": np.zeros(9)} | signals, tmp_path / "run.csv")


def assert_spelt_by_repr(signals, path):
    Result(signals, {}).save(path)
    columns = ((x.astype(int) if x.dtype == bool else x).tolist() for x in signals.values())
    lines = [",".join(signals), *(",".join(map(repr, row)) for row in zip(*columns, strict=True))]
    assert path.read_bytes().decode().split("\n") == [*lines, ""]


def test_matlab_gets_structs_and_names_that_it_allows(tmp_path):
    names = ["time", "C.slip", "c.slip", "gear", "gear.speed", "gear_speed", "end", "der(x)", "_a"]
    Result({name: np.full(2, n) for n, name in enumerate(names)}, {}).save(tmp_path / "a.MAT")
    found = loadmat(tmp_path / "a.MAT", simplify_cells=True, appendmat=False)
    assert [found["C"]["slip"][0], found["c"]["slip"][0]] == [1, 2]
    renamed = ["gear", "gear_speed_2", "gear_speed", "end_2", "der_x_", "x_a"]
    assert [found[name][0] for name in renamed] == [3, 4, 5, 6, 7, 8]
    assert found["signal_legend"][:, 0].tolist() == names


def test_a_misleading_name_is_still_written_as_csv(run, tmp_path):
    with pytest.warns(UserWarning, match="written as CSV"):
        run.save(tmp_path / "run.xlsx")
    assert (tmp_path / "run.xlsx").read_text().startswith("time,M1,")


def test_without_the_extra_the_message_says_what_to_install(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "asammdf", None)
    with pytest.raises(PowershiftError, match=r"powershift-fmu\[mdf\]"):
        run.save(tmp_path / "run.mf4")
    assert not list(tmp_path.iterdir())
