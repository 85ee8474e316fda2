"""Between semicolons, 1,000 is one or a thousand."""

import pytest

from powershift_fmu.simulation.inputs import input_source
from powershift_fmu.tables.reader.text import bulk

pytestmark = pytest.mark.filterwarnings("error")

HEADER = "time;M1;M2;Kca;Kcb;other\n"
WARNING = r"line 3, column 2 \(M1\): '1,000' is read as 1.000.*if it means 1000"


@pytest.fixture(autouse=True, params=[0, bulk.WORTHWHILE_BYTES], ids=["long", "short"])
def either_reader(request, monkeypatch):
    monkeypatch.setattr(bulk, "WORTHWHILE_BYTES", request.param)


@pytest.mark.parametrize("other", ["7", "7.5", "2,500"])
def test_a_comma_that_nothing_explains_gets_one_warning(saved, other):
    file = saved(HEADER + f"0;5;0;0;0;0\n1;1,000;0;0;0;{other}\n2;2,000;0;0;0;0\n")
    with pytest.warns(UserWarning, match=WARNING) as notes:
        table = input_source(file, {})
    assert len(notes) == 1
    assert table.columns["M1"].tolist() == [5, 1, 2]


@pytest.mark.parametrize("last_row", ["2;2,5;0;0;0;0", "2;2;0;0;0;0,125", "2,25;2;0;0;0;0"])
def test_any_cell_may_show_that_the_comma_is_decimal(saved, last_row):
    file = saved(HEADER + f"0;5;0;0;0;0\n1;1,000;0;0;0;0\n{last_row}\n")
    assert input_source(file, {}).columns["M1"][1] == 1
