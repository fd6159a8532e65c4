import pytest


@pytest.fixture
def subnet(monkeypatch):
    """Let DDS onto the network, which `benchmarks.network.hub` makes sure is our own."""
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.delenv("ROS_LOCALHOST_ONLY", raising=False)
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")  # shared memory would skip it
