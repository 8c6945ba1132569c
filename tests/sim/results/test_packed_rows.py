"""Rows that wait in packed form."""

import pickle

from sim.results.tables.packed import PackedRows
from sim.results.tables.rows import HotFlowRow

ROWS = [HotFlowRow(2030, "maker", "user", 1), HotFlowRow(2030, "maker", "other user", 1.5)]


def test_rows_come_back_equal_and_share_their_names():
    table = PackedRows(HotFlowRow)
    table.add(ROWS)
    first, second = pickle.loads(pickle.dumps(table)).rows()
    assert [first, second] == ROWS and type(first) is HotFlowRow
    assert first[1] is second[1]


def test_years_keep_their_order_whether_packed_empty_or_derived():
    table = PackedRows(HotFlowRow)
    table.derive(reversed, table.add(ROWS))
    table.add([])
    assert table.rows() == [*ROWS, *ROWS[::-1]]


def test_a_copy_gains_no_later_year():
    table = PackedRows(HotFlowRow)
    table.add(ROWS[:1])
    earlier = table.copy()
    table.add(ROWS[1:])
    assert (table.rows(), earlier.rows()) == (ROWS, ROWS[:1])
