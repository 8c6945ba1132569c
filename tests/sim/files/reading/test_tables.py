import datetime
import io
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from events.errors import InputError
from sim.files.reading import limits, read_sheets, read_table


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "t.csv"

    def written(content, expected=("place", "size_mt")):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, expected)

    return written


FORMS = {
    "clean": "place,size_mt\nA,1234.5\nB,\nC,2\n",
    "semicolons": "place;size_mt\nA;1.234,5\nB;\nC;2\n",
    "tabs": "place\tsize_mt\nA\t1\u202f234,5\nB\nC\t2",
    "declared": "sep=|\nplace|size_mt\nA|1'234.5\nB|\nC|2\n",
    "thousands": 'place,size_mt,,\nA,"1,234.5",,\nB,,,\n,,,\nC,2.000,,\n',
    "title": "Sizes, in Mt\n\n Place , SIZE  MT\nA, 1234.5\n\nB, \nC, 2e0\n",
    "comments": '# From "a source, unclosed\nplace,size_mt\nA,1234.5\n# D,4\nB,\n"# saved by Excel, quoted",\nC,2\n',
    "joined": "place,size_mt\nA,1234.5\nplace,size_mt\nB,\nC,2\n",
    "workbook": workbook(
        About=[["Read me"]],
        Data=[["Title"], [], [None, "Place", "Size Mt"], [None, "A", 1234.5], [None, "B"], [None, "C", "2"]],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_ordinary_form_gives_the_same_table(read, form):
    table = read(FORMS[form])
    assert table.columns == ("place", "size_mt")
    assert [(row.text("place"), row.number("Size mt")) for row in table.rows] == [("A", 1234.5), ("B", None), ("C", 2)]


def test_a_header_is_found_under_a_title_with_no_names_to_help(read):
    assert read("Report\na;b;c\n1,5;2,5;3\n", ()).columns == ("a", "b", "c")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("place;size_mt\nA;1.234\nB;2,5", 1234),
        ("place;size_mt\nA;1.234\nB;2.5", 1.234),
        ("place;size_mt;other\nA;1,234;0,125", 1.234),
        ("place,size_mt\nA,1.234", 1.234),
        ('place,size_mt\nA,"1,234"', 1234),
        ('place,size_mt\nA,"1,234"\nB,"0,5"', 1.234),
        ('place,size_mt\nA,"12,34,567"', 1234567),
        ("place,size_mt\nA,7.3%", 0.073),
        ("place,size_mt\nA,\u22125", -5),
        ("place;size_mt\nA;1,5E+03", 1500),
    ],
)
def test_the_decimal_mark_is_settled_by_the_column_then_the_file(read, content, expected):
    assert read(content).rows[0].number("size_mt") == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("place;size_mt\nA;1,234", r"t.csv:2, column 'size_mt': '1,234' is ambiguous"),
        ("place;size_mt\nA;1,5\nB;2.5", "decimal comma among numbers with a decimal point"),
        ("place,size_mt\nA,1,5", "t.csv:2: this row has more cells"),
        ('place,size_mt\n"A,1\nB,2\n', "t.csv:2: a quote opens here"),
        ("place,size_mt,Size Mt\nA,1,2", "two columns have this name"),
        ("place,size_mt\nA,nan", "not a number"),
        ("place,size_mt\nA,inf", "not a number"),
        ("place,size_mt\nA,1e999", "too large"),
        ("place,size_mt\nA,1 2", "not a number"),
        ("# only a comment\n", "is empty"),
        (
            workbook(D=[["place", "size_mt"], ["A", "#DIV/0!"]]),
            "sheet 'D', row 2, column 'size_mt' .cell B2.: '#DIV/0!' is not",
        ),
        (workbook(D=[["place", "size_mt"], ["A", "=1+1"]]), "a formula with no result"),
        (workbook(A=[["place", "size_mt"], ["A", 1]], B=[["place", "size_mt"], ["A", 2]]), "sheets 'A', 'B'"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "workbook",
)
def test_what_is_ambiguous_or_broken_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).rows[0].number("size_mt")


def test_a_missing_column_is_answered_with_the_nearest(read):
    table = read("place,Size kt\nA,1")
    assert table.find("size", "size kt") == "size_kt"
    with pytest.raises(InputError, match=r"t.csv:1: there is no column 'size_mt'.*'Size kt'"):
        table.require("size_mt")


def test_dates_in_any_ordinary_spelling_give_their_year(read):
    cells = [
        2019,
        "2019.0",
        "2019-03",
        "2019-03-04T10:00:00+0100",
        "04/03/2019",
        "4.3.2019",
        "March 4, 2019",
        "20190304",
    ]
    cells += ["2019年3月4日", datetime.date(2019, 3, 4), datetime.datetime(2019, 3, 4, 5, 6)]
    table = read(workbook(D=[["place", "start"], *(["A", cell] for cell in cells)]))
    assert [row.year("start") for row in table.rows] == [2019] * len(cells)


@pytest.mark.parametrize("text", ["04/03/19", "2019-2021", "43528", "2019.55", "soon", ">2019", "19"])
def test_a_year_is_never_guessed(read, text):
    with pytest.raises(InputError, match=r"t.csv:2, column 'start'"):
        read(f"place,start\nA,{text}").rows[0].year("start")


@pytest.mark.parametrize(
    ("cell", "sheets", "reach"),
    [
        ("XFD1048576", 1, "row 1,048,576 and column 16,384"),
        ("A500001", 1, "row 500,001 and column 1;"),
        ("ZZ9999", 2, "row 9,999 and column 702"),
        ("CZ9999", 10, "row 9,999 and column 104"),
    ],
)
def test_far_cells_are_refused_before_a_sheet_is_laid_out(read, cell, sheets, reach):
    book = openpyxl.Workbook()
    for sheet in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        sheet["A1"], sheet[cell] = "place", 1
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match=f"reaches {reach}"):
        read(data.getvalue())


@pytest.mark.parametrize(
    ("limit", "form"), [("UNPACKED_BYTES", "workbook"), ("TABLE_ROWS", "clean"), ("TABLE_COLUMNS", "clean")]
)
def test_a_table_past_a_limit_is_refused(read, monkeypatch, limit, form):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="limit"):
        read(FORMS[form])


def test_a_tracker_workbook_is_read_sheet_by_sheet(shared):
    sheets = {table.name: table for table in read_sheets(shared / "gem" / "plants-2026-03.xlsx", ["GEM plant ID"])}
    assert len(sheets["Plant data"].rows) == 1293
    assert sheets["Plant data"].require("Country", "Country/Area") == "country/area"


def read_every_cell(read, content):
    with suppress(InputError):
        table = read(content)
        for row in table.rows:
            for column in table.columns:
                for convert in (row.number, row.year):
                    with suppress(InputError):
                        value = convert(column)
                        assert value is None or abs(value) < float("inf")


@settings(max_examples=200)
@given(st.binary() | st.text() | st.text("019.,;\t\"'\n#-e% ()a").map("place;size_mt\n".__add__))
def test_any_bytes_give_finite_numbers_or_an_input_error(read, content):
    read_every_cell(read, content)


@settings(max_examples=100)
@given(st.data())
def test_any_damaged_workbook_gives_finite_numbers_or_an_input_error(read, data):
    def damaged(content):
        at = data.draw(st.integers(0, len(content)))
        return content[:at] + data.draw(st.sampled_from([b"", b"9", b"<", b"-", b"\xff"])) + content[at + 1 :]

    with zipfile.ZipFile(io.BytesIO(FORMS["workbook"])) as source, zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
        victim = data.draw(st.sampled_from([name for name in source.namelist() if "theme" not in name]))
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name)) if name == victim else source.read(name))
    read_every_cell(read, copy.getvalue())
    read_every_cell(read, damaged(FORMS["workbook"]))
