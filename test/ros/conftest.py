import pytest


@pytest.fixture
def probe(domain):
    from probe import Probe

    probe = Probe(domain)
    yield probe
    probe.close()
