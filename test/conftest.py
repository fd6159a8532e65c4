import os
import sys
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings
from processes import Child, free_domain

sys.path.append(str(Path(__file__).parents[1]))  # some tests are quick forms of benchmarks

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

# However pytest is started, DDS stays on this computer.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
for variable in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
    os.environ.pop(variable, None)


def pytest_addoption(parser):
    parser.addoption("--require-ros", action="store_true", help="fail, not skip, without rclpy")
    parser.addoption("--first-cases", action="store_true", help="one case of each test function")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--first-cases"):
        firsts = {}
        for item in items:
            firsts.setdefault(item.nodeid.partition("[")[0], item)
        items[:] = firsts.values()


def pytest_configure(config):
    if config.getoption("--require-ros"):
        import rclpy  # noqa: F401


@pytest.fixture
def scenario_file(tmp_path):
    def write(text, name="scenario.yaml"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return str(path)

    return write


@pytest.fixture
def domain(monkeypatch, tmp_path):
    with free_domain() as number:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(number))
        monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros_home"))
        monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "log"))
        yield number


@pytest.fixture
def probe(domain):
    from probe import Probe  # here, because it skips the test without rclpy

    probe = Probe(domain)
    yield probe
    probe.close()


@pytest.fixture
def lab(start, probe, scenario_file):
    from lab import Lab

    return partial(Lab, start, probe, scenario_file)


@pytest.fixture
def start(domain, tmp_path):
    """Start processes in this test's domain. Their output is shown if the test fails."""
    children = []

    def start_one(*command, **environment):
        children.append(Child(command, tmp_path / f"{len(children)}.log", os.environ | environment))
        return children[-1]

    yield start_one
    for child in children:
        child.end()
        print(*child.args, "\n" + child.output[-6000:])
