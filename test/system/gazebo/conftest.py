"""Real Gazebo Classic, for `make test-gazebo`. Nothing here skips."""

import shutil
import subprocess
from pathlib import Path

import pytest
from relay import Relay, in_root

from fish_school.scenario.loading import load_scenario


@pytest.fixture(scope="session")
def workshop(tmp_path_factory):
    """A folder that is /mnt inside the root, with the tap plugin built in it."""
    folder = tmp_path_factory.mktemp("gazebo")
    shutil.copy(Path(__file__).with_name("tap.cc"), folder)
    build = (
        "g++ -w -shared -fPIC /mnt/tap.cc -o /mnt/libtap.so $(pkg-config --cflags --libs gazebo)"
    )
    subprocess.run(in_root(folder, "sh", "-c", build), check=True)
    return folder


@pytest.fixture
def gazebo(workshop, probe):
    relays = []

    def start_gazebo(*scenario):
        relays.append(Relay(workshop, probe, load_scenario(scenario[0], scenario[1:])))
        return relays[-1]

    yield start_gazebo
    for relay in relays:
        relay.close()
