"""The bundled world, on its stand-in fleet, stays within the bands of docs/validation.md."""

import pytest

import sim
from tools import bands

pytestmark = pytest.mark.slow
CHECKS = [check for checks in bands.BASELINE.values() for check in checks]


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    return sim.run("world", out=tmp_path_factory.mktemp("world"), report=False)


@pytest.fixture(scope="module")
def figures(world):
    return {"world": bands.measure(world.tables)}


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.label)
def test_the_baseline_is_within_its_band(figures, check):
    assert check.low <= check.figure(figures) <= check.high


def test_all_four_decisions_occur(world):
    assert {"AddFurnaceGroup", "ChangeTechnology", "Renovate", "Close"} <= {x.decision for x in world.tables.decisions}


def test_the_world_keeps_every_conservation_rule(world):
    assert not sim.verify(world).faults
