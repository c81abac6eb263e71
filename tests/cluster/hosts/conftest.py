import pytest

from tests.cluster.hosts.network import lan, obstacle


@pytest.fixture(scope="session")
def _hosts_are_possible():
    if reason := obstacle():
        pytest.skip(reason)


@pytest.fixture
def hosts(_hosts_are_possible):
    with lan(3) as hosts:
        yield hosts
