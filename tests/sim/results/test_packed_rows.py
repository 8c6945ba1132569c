"""Rows that wait in packed form."""

import pickle

from sim.results.tables.postponed import packed_rows
from sim.results.tables.rows import HotFlowRow


def test_rows_come_back_equal_and_share_their_names():
    rows = [HotFlowRow(2030, "maker", "user", 1), HotFlowRow(2030, "maker", "other user", 1.5)]
    first, second = pickle.loads(pickle.dumps(packed_rows(HotFlowRow, rows)))()
    assert [first, second] == rows and type(first) is HotFlowRow
    assert first[1] is second[1]


def test_a_year_may_have_no_rows():
    assert packed_rows(HotFlowRow, [])() == []
