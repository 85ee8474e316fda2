"""Excel, MATLAB, MDF and Parquet files, as their own libraries write them."""

import gc
import io
import sys
from datetime import datetime, time, timedelta
from decimal import Decimal
from importlib.util import find_spec
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pytest import approx
from scipy.io import savemat

from powershift_fmu import PAPER_INPUTS, PowershiftError
from powershift_fmu.driving.running.cycle import read_cycle
from powershift_fmu.tables.reader import Choice, place
from support import needs, run_python

TIME, KMH = [0.0, 1.5, 3.0], [0.0, 36.0, 18.0]
ROWS = list(zip(TIME, KMH, strict=True))
HEADER = ("time", "speed [km/h]")
NAMED = {"columns": HEADER}


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def xlsx(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return written(book.save)


def with_times(*times):
    return xlsx([HEADER, *zip(times, KMH, strict=True)])


def mat(variables, **options):
    return written(lambda stream: savemat(stream, variables, **options))


def parquet(time=TIME, speed=KMH, unit="km/h"):
    table = pa.table({"time": time, "speed": speed, "note": ["a"] * len(time)})
    schema = table.schema.set(1, table.schema[1].with_metadata({"unit": unit}))
    return written(lambda stream: pq.write_table(table.cast(schema), stream))


def mdf(*groups, version="4.10", compression=0):
    needs(find_spec("asammdf"), "asammdf")
    from asammdf import MDF, Signal

    with MDF(version=version) as file, TemporaryDirectory() as folder:
        for group in groups:
            channel = {"samples": KMH, "timestamps": TIME, "name": "speed", "unit": "km/h"} | group
            file.append([Signal(**channel)])
        return file.save(f"{folder}/a", compression=compression).read_bytes()


def long_cycle():
    return np.arange(9000.0) // 3000, np.zeros(9000)


VECTORS = {"time": TIME, "speed_kmh": KMH}
SAME = {
    "plain.xlsx": (lambda: xlsx([HEADER, *ROWS]), {}),
    "second sheet.xlsx": (lambda: xlsx([["Time", "Oil"], [1, 2]], [HEADER, *ROWS]), {}),
    "title and units.xlsx": (
        lambda: xlsx(
            [['Rig, "3"'], [], [None, "t", "v\n"], [None, "s", "km/h", "a note"]]
            + [[None, *row] for row in ROWS]
        ),
        {},
    ),
    "numbers as text.xlsx": (lambda: with_times("0", "1,5", "3"), {}),
    "clock.xlsx": (lambda: with_times(time(0), time(0, 0, 1, 500_000), time(0, 0, 3)), {}),
    "durations.xlsx": (lambda: with_times(*(timedelta(seconds=t) for t in TIME)), {}),
    "dates.xlsx": (lambda: with_times(*(datetime(2024, 1, 1) + timedelta(0, t) for t in TIME)), {}),
    "no header.xlsx": (lambda: xlsx(ROWS), NAMED),
    "4.mat": (lambda: mat(VECTORS, format="4"), {}),
    "6.mat": (lambda: mat(VECTORS | {"note": "text", "map": np.eye(3)}), {}),
    "7.mat": (lambda: mat(VECTORS, do_compression=True, oned_as="column"), {}),
    "struct.mat": (lambda: mat({"log": {"car": VECTORS, "driver": "A"}}), {}),
    "matrix.mat": (lambda: mat({"A": ROWS, "gain": 2}), NAMED),
    "matrix of rows.mat": (lambda: mat({"A": [TIME, KMH]}, format="4"), NAMED),
    "matrix and time.mat": (
        lambda: mat({"tout": TIME, "yout": ROWS}),
        {"column": {"kph": "column 2 of yout"}},
    ),
    "plain.parquet": (parquet, {}),
    "types.parquet": (lambda: parquet([Decimal(t) for t in TIME], np.int16(KMH)), {}),
    "durations.parquet": (lambda: parquet([timedelta(0, t) for t in TIME]), {}),
    "clock.parquet": (lambda: parquet([time(0), time(0, 0, 1, 500_000), time(0, 0, 3)]), {}),
    "dates.parquet": (lambda: parquet([datetime(2024, 1, 1) + timedelta(0, t) for t in TIME]), {}),
    "plain.mf4": (lambda: mdf({"unit": "rpm"}, {}, {"name": "oil", "timestamps": [7, 8, 9]}), {}),
    "compressed.mf4": (lambda: mdf({}, compression=2), {}),
    "version 3.mdf": (lambda: mdf({}, version="3.30"), {}),
    "scaled.mf4": (
        lambda: mdf(
            {"samples": np.uint8([0, 72, 36]), "unit": ""}
            | {"conversion": {"a": 0.5, "b": 0, "unit": "km/h"}}
        ),
        {},
    ),
    "invalid sample.mf4": (
        lambda: mdf(
            {"samples": [0, 255, 36, 18], "timestamps": [0, 1, 1.5, 3]}
            | {"invalidation_bits": np.array([0, 1, 0, 0], bool)}
        ),
        {},
    ),
    "chosen.mf4": (lambda: mdf({"samples": [1, 2, 3]}, {"name": "VSS"}), {"column": {"v": "VSS"}}),
    "misnamed mat.csv": (lambda: mat(VECTORS, format="4"), {}),
    "misnamed mdf.txt": (lambda: mdf({}), {}),
    "misnamed text.mf4": (lambda: b"time,kph\n0,0\n1.5,36\n3,18", {}),
}

VERSION_7_3 = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM".ljust(388, b"\0") + b"\x89HDF"
REFUSED = {
    "error.xlsx": (lambda: with_times(0, "#N/A", 3), "sheet 'Sheet1', row 3, column 1 .*'#N/A'"),
    "gap.xlsx": (
        lambda: xlsx([HEADER, (0, 0), (1, None)], [HEADER, *ROWS]),
        "sheet 'Sheet1', row 3, column 2 .*empty",
    ),
    "no sheet fits.xlsx": (lambda: xlsx([["time", "oil"], [1, 2]]), "'oil'.*No other sheet"),
    "7.3.mat": (lambda: VERSION_7_3, "version 7.3.*-v7"),
    "matrix.mat": (lambda: mat({"A": ROWS}), r"matrix A \(3 by 2\).*--columns"),
    "lengths.mat": (lambda: mat({"t": TIME, "kph": [1, 2]}), "2 values for 3 times"),
    "nan.mat": (lambda: mat({"t": TIME, "kph": [1, np.nan, 2]}), "row 2.*nan is not a finite"),
    "complex.mat": (lambda: mat({"t": TIME, "kph": [1j, 2, 3]}), "one real number"),
    "no unit.mat": (lambda: mat({"t": TIME, "v": KMH}), r'--column "speed \[m/s\]=v"'),
    "nothing.mat": (lambda: mat({"note": "text"}), "no vector or matrix"),
    "null.parquet": (lambda: parquet(speed=[0.0, None, 1.0]), "row 2, column 2 .*empty"),
    "text.parquet": (lambda: parquet(speed=list("abc")), "string, not numbers"),
    "backwards.parquet": (lambda: parquet([0, 2, 1]), "row 3.*time goes backwards"),
    "unit.parquet": (lambda: parquet(unit="rad/s"), "unknown unit 'rad/s'"),
    "twice.mf4": (lambda: mdf({}, {}), 'could both be speed.*"speed=2"'),
    "other.mf4": (lambda: mdf({"name": "VSS"}), r"'VSS \[km/h\]'.*--column"),
    "angle.mf4": (lambda: mdf({"master_metadata": ("crank", 2)}), "not recorded against time"),
    **{
        f"words{suffix}": (lambda: b"Not found", "is damaged, or it is not")
        for suffix in (".xlsx", ".mat", ".mf4", ".parquet")
    },
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_cycle_in_every_format(saved, name):
    make, options = SAME[name]
    table = read_cycle(saved(make(), name), Choice.of(**options))
    assert (table.time.tolist(), table.columns["speed"].tolist()) == (TIME, [0, 10, 5])


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_place_and_the_cause(saved, name):
    make, message = REFUSED[name]
    with pytest.raises(PowershiftError, match=f"{name}.*{message}"):
        read_cycle(saved(make(), name))


def test_a_number_in_a_sheet_is_never_taken_for_thousands(saved):
    with pytest.raises(PowershiftError, match=r"row 4.*decimal mark is '\.'"):
        read_cycle(saved(with_times(0, 1.234, "2000,5"), "a.xlsx"))


def test_channels_keep_their_own_times(saved):
    grade = {"name": "slope", "unit": "%", "samples": [2.0, 4.0], "timestamps": [1.0, 4.0]}
    table = read_cycle(saved(mdf({}, grade), "a.mf4"))
    assert table.time.tolist() == [0, 1, 1.5, 3, 4]
    assert table.columns["speed"] == approx([0, 20 / 3, 10, 5, 5])
    assert table.columns["grade"] == approx([0.02, 0.02, 0.07 / 3, 0.1 / 3, 0.04])


def test_without_the_extra_the_message_says_what_to_install(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "asammdf", None)
    with pytest.raises(PowershiftError, match=r"pip install .powershift-fmu\[mdf\]"):
        read_cycle(saved(b"MDF     4.10    ", "a.mf4"))


@pytest.mark.parametrize(
    "make",
    [
        lambda t, v: xlsx([HEADER, *[(0, 0)] * 2000]),
        lambda t, v: mat({"t": t, "mph": v}, do_compression=True),
        lambda t, v: mat({"t": np.uint8(t), "mph": np.uint8(v)}),
        parquet,
        lambda t, v: mdf({"samples": v, "timestamps": t}, compression=2),
    ],
)
def test_the_limit_holds_for_what_a_file_unpacks_to(saved, monkeypatch, make):
    monkeypatch.setattr(place, "MAX_BYTES", 50_000)
    with pytest.raises(PowershiftError, match="unpacks to more than the limit"):
        read_cycle(saved(make(*long_cycle())))


WHOLE = ["plain.xlsx", "4.mat", "struct.mat", "7.mat", "plain.parquet", "plain.mf4"]


@pytest.mark.soak
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", WHOLE)
def test_a_file_that_is_cut_short_gets_one_line(saved, capfd, name):
    whole = SAME[name][0]()
    for share in (0.1, 0.5, 0.95):
        with pytest.raises(PowershiftError, match=rf"{name} is damaged[^\n]*\Z"):
            read_cycle(saved(whole[: int(share * len(whole))], name))
    assert capfd.readouterr() == ("", "")


@pytest.mark.soak
@pytest.mark.parametrize("name", WHOLE)
def test_a_changed_byte_causes_no_crash(saved, capfd, name):
    whole, random, refused = SAME[name][0](), np.random.default_rng(0), 0
    gc.freeze()  # refusing an MDF file collects garbage, of which a long test run has much
    for _ in range(500):
        data = bytearray(whole)
        data[random.integers(len(data))] = random.integers(256)
        try:
            read_cycle(saved(bytes(data), name))
        except PowershiftError:
            refused += 1
    gc.unfreeze()
    assert refused
    assert capfd.readouterr() == ("", "")


def test_a_short_text_imports_none_of_the_libraries():
    code = """
        import sys
        from powershift_fmu import simulate
        simulate(sys.argv[1])
        print(*{"asammdf", "openpyxl", "pyarrow", "scipy.io"} & set(sys.modules))
    """
    assert run_python(code, PAPER_INPUTS).strip() == ""
