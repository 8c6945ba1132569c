import pytest

from sim.api import run


@pytest.fixture(scope="session")
def plain(tmp_path_factory):
    return run("tiny", out=tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="session")
def taxed(tmp_path_factory):
    """Shorter than `plain`, and under a carbon price."""
    settings = ["name=taxed", "carbon.price_usd_t=150"]
    return run("tiny", out=tmp_path_factory.mktemp("taxed"), settings=settings, until=2032)
