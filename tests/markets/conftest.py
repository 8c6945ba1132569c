import pytest


@pytest.fixture(params=["hubs", "reference", "clustered"])
def engine(request):
    return request.param
