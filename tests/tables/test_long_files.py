"""Long text files go through a library's parser, and still read exactly and name their lines."""

import numpy as np
import pytest

from powershift_fmu import PowershiftError
from powershift_fmu.simulation.inputs import input_source
from powershift_fmu.tables.reader.text.rows import CellReader
from support import bits

ROWS = 14_000  # more than one chunk
RANDOM = np.random.default_rng(0)
NUMBERS = RANDOM.normal(size=(ROWS, 5)) * 10.0 ** RANDOM.integers(-30, 30, (ROWS, 5))
NUMBERS[:, 0] = np.arange(ROWS) / 1000
LINES = ["time,M1,M2,Kca,Kcb", *(",".join(map(repr, row)) for row in NUMBERS.tolist())]
TEXT = "\n".join(LINES) + "\n"

FORMS = {
    "plain": lambda: TEXT,
    "german": lambda: TEXT.replace(",", ";").replace(".", ",").replace("\n", ";\r\n") + ";;;\r\n",
    "aligned": lambda: TEXT.replace(",", "   ").replace("\n", "\n  "),
    "utf-16": lambda: TEXT.replace(",", "\t").encode("utf-16"),
    "comments": lambda: "A title\n" + TEXT.replace("\n9.0,", "\n\n# a note\n9.0,"),
    "quotes": lambda: "\n".join('"' + line.replace(",", '","') + '","a, b"' for line in LINES),
}


@pytest.mark.parametrize("form", FORMS)
def test_read_in_bulk_and_exactly(saved, monkeypatch, form):
    monkeypatch.delattr(CellReader, "one_by_one")
    table = input_source(saved(FORMS[form]()), {})
    assert bits([table.time, *table.columns.values()]) == bits(NUMBERS.T)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("13,0,nan,0,0", r"column 3 \(M2\): 'nan' is not a number"),
        ("13,0,,0,0", "the cell is empty"),
        ("13,0,0,0", "the row has 4 cells"),
        ("1,0,0,0,0", "time goes backwards"),
    ],
)
def test_a_late_error_names_its_line(saved, row, message):
    lines = [*LINES[:9], "", "# a note", *LINES[9:12_997], row, *LINES[13_002:]]
    with pytest.raises(PowershiftError, match=f"line 13000, .*{message}"):
        input_source(saved("\n".join(lines)), {})
