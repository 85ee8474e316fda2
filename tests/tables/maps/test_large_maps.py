"""A large map is parsed once, and one that is too large is not parsed at all."""

from fractions import Fraction

import numpy as np
import pytest

from powershift_fmu import PowershiftError
from powershift_fmu.tables.maps import MAX_VALUES, Axis, read_map, sheet
from powershift_fmu.units import KINDS, conversion, converted

AXES = Axis("speed", "rad/s"), Axis("torque", "N.m"), Axis("fuel", "kg/s")
HEADER = "speed [rpm],torque [Nm],fuel [g/s]\n"
ROWS = "800,0,1\n800,100,2\n2000,0,3\n2000,100,4\n"


@pytest.fixture
def cells_read(monkeypatch):
    cells, value = [], sheet.Sheet.value

    def counted(self, row, column, *others, **keywords):
        cells.append((row[0], column))
        return value(self, row, column, *others, **keywords)

    monkeypatch.setattr(sheet.Sheet, "value", counted)
    return cells


def test_a_file_is_parsed_again_only_if_it_has_changed(saved, cells_read):
    path = saved(HEADER + ROWS)
    assert read_map(path, "", *AXES) == read_map(path, "", *AXES)
    assert len(cells_read) == 12
    saved(HEADER + ROWS.replace(",4", ",5"))
    assert read_map(path, "", *AXES).values[1][1] == 0.005


def test_each_reading_gives_the_warnings_of_the_first(saved):
    path = saved(HEADER.replace("fuel", "thirst") + ROWS)
    for _ in range(2):
        with pytest.warns(UserWarning, match="is taken for the fuel") as heard:
            read_map(path, "", *AXES)
        assert [warning.filename for warning in heard] == [__file__]


def test_a_warning_is_not_lost_to_a_later_fault(saved):
    path = saved("speed [rpm];torque [Nm];fuel [g/s]\n800;0;1,5\n2.000;0;3\n2.000;100;4 bar\n")
    with pytest.warns(UserWarning, match="read as 2000"), pytest.raises(PowershiftError):
        read_map(path, "", *AXES)


@pytest.mark.parametrize("rows", [None, MAX_VALUES + 1, 2 * MAX_VALUES], ids=str)
@pytest.mark.soak
def test_too_many_values_are_refused_before_any_is_read(saved, cells_read, rows):
    line = ",".join(map(str, range(501)))
    matrix = f"fuel [g/s]\ntorque [Nm] \\ speed [rpm],{line}\n" + f"1,{line}\n" * 500
    with pytest.raises(PowershiftError, match="more than 250,000 values"):
        read_map(saved(HEADER + "1,2,3\n" * rows if rows else matrix), "", *AXES)
    assert cells_read == []


def test_a_cell_is_converted_as_the_decimal_that_it_stands_for():
    values = (np.random.default_rng(0).normal(size=8) * 10.0 ** np.arange(-12, 12, 3)).tolist()
    for si_unit, kind in KINDS.items():
        for unit in kind.spellings:
            factor, zero = conversion(unit, si_unit)
            for value in (*values, 2.1, 0.0, 7):
                exact = factor * (Fraction(repr(value)) + zero)
                assert converted(value, unit, si_unit) == float(exact), (value, unit)
