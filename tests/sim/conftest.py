import pytest

import sim
from tests.fixtures.logs import BUSY, STORED


@pytest.fixture(scope="session")
def whole(tmp_path_factory):
    """An unbroken run by today's code. Tests only read it."""
    return sim.run(BUSY, out=tmp_path_factory.mktemp("whole"))


@pytest.fixture(scope="session")
def taxed(whole, tmp_path_factory):
    """Its fork, with dear carbon from 2028."""
    out = tmp_path_factory.mktemp("taxed")
    return sim.fork(whole, 2028, settings=["carbon.price_usd_t=400"], out=out, report=False)


@pytest.fixture(scope="session")
def stored():
    """The stored log, which holds every type of event."""
    return sim.open_run(STORED)
