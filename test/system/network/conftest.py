from contextlib import ExitStack, closing

import pytest


@pytest.fixture
def subnet(monkeypatch):
    """Let DDS onto the network, which `benchmarks.network.hub` makes sure is our own."""
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.delenv("ROS_LOCALHOST_ONLY", raising=False)
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")  # shared memory would skip it


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def hub(domain, subnet, stack):
    from probe import Probe  # here, because it skips the test without rclpy

    from benchmarks import network

    stack.enter_context(network.hub())
    return stack.enter_context(closing(Probe(domain)))
