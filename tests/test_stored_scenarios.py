"""What users wrote against the first release still runs."""

import pytest

import sim
from tests.fixtures.logs import put, stored_bytes

OWN_FLEET = """
fleet:
  furnaces:
    - {plant_id: mill, country: DEU, lat: 51, lon: 7, technology: EAF, capacity_mt: 2, start_year: 2015}
"""
CHILDREN = {
    "soft minimum": ("market: {soft_minimum: {default: 0.5, DEU: 0.7}}", 2025),
    "later start": ("start_year: 2028", 2028),
    "small fleet": (OWN_FLEET, 2026),
    "policy names": (
        "decisions: {growth_bans: {china-capacity-swap: {last_year: 2030}}, iron_build_limit_mt: 5}",
        2025,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CHILDREN)
def test_a_child_of_world_runs_and_verifies(tmp_path, name):
    text, until = CHILDREN[name]
    (tmp_path / "child.yaml").write_text(f"extends: world\n{text}\n", encoding="utf-8")
    run = sim.run(tmp_path / "child.yaml", out=tmp_path / "run", until=until, report=False)
    assert run.tables.summary[-1].year == until and run.tables.summary[0].steel_mt > 1
    assert not sim.verify(run).faults


def test_a_log_of_the_first_release_is_reproduced_resumed_and_forked(tmp_path):
    data = stored_bytes()
    whole = put(tmp_path / "whole", data)
    assert sim.verify(whole, rerun=True).ok
    put(tmp_path / "cut", data[: len(data) * 9 // 10])
    assert sim.resume(tmp_path / "cut", report=False).log.read_bytes() == data
    fork = sim.fork(whole, 2028, out=tmp_path / "fork", settings=["mothballing={}", "company_finance={}"], report=False)
    assert sim.verify(fork).ok and any(row.tax_usd for row in fork.tables.owners)
