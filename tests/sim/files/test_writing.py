import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.files.reading import read_table
from sim.files.writing import write_csv, write_workbook

NAMES = ["=1+1", "+49", "-x", "@home", "'=quoted", "'plain", 'a,"b"\nc', "Türkiye", "007", "http://example.org"]


def write_sheet(path, header, rows):
    write_workbook(path, {"data": (header, rows)})


both = pytest.mark.parametrize(("write", "name"), [(write_csv, "t.csv"), (write_sheet, "t.xlsx")])


@both
def test_what_we_write_we_read_back_unchanged(tmp_path, write, name):
    write(tmp_path / name, ["name", "value"], [[text, -1.234] for text in NAMES])
    rows = read_table(tmp_path / name).rows
    assert [(row.text("name"), row.number("value")) for row in rows] == [(text, -1.234) for text in NAMES]


def test_csv_guards_text_but_not_numbers(tmp_path):
    write_csv(tmp_path / "t.csv", ["=a", "b"], [["-1", -1], ["\t=x", np.float64(0.5)], ["#1", None]])
    assert (tmp_path / "t.csv").read_bytes() == b"'=a,b\n'-1,-1\n'\t=x,0.5\n'#1,\n"
    assert read_table(tmp_path / "t.csv").rows[2].text("=a") == "#1"


def test_a_workbook_holds_no_formula(tmp_path):
    write_sheet(tmp_path / "t.xlsx", ["=a", "b"], [["=1+1", np.int64(-3)]])
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active for cell in row]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=a", "s"), ("b", "s"), ("=1+1", "s"), (-3, "n")]


@both
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, write, name):
    (tmp_path / name).write_bytes(b"old")
    with pytest.raises(ValueError, match="nan"):
        write(tmp_path / name, ["a"], [[1.0], [float("nan")]])
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [(name, b"old")]


CELLS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-(10**25), 10**25),
    st.floats(allow_nan=False, allow_infinity=False).map(lambda number: number + 0.0),
    st.text('ab é,"\n;').map(lambda text: f"x{text}"),
)


@given(st.integers(1, 3).flatmap(lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width), min_size=1)))
def test_csv_is_what_the_csv_module_writes(tmp_path, rows):
    header, plain = [f"c{i}" for i in range(len(rows[0]))], io.StringIO()
    csv.writer(plain, lineterminator="\n").writerows([header, *rows])
    write_csv(tmp_path / "table.csv", header, rows)
    assert (tmp_path / "table.csv").read_bytes() == plain.getvalue().encode()
