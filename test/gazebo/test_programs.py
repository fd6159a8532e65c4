from pathlib import Path

import pytest

from fish_school.gazebo import MODERN, programs
from fish_school.gazebo.programs import commands
from fish_school.scenario.loading import load_scenario


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    """Skip the search for the programs, since none is run here."""
    monkeypatch.setattr(programs, "_require_classic", lambda: None)
    monkeypatch.setattr(programs, "_find_modern", lambda: ["gz", "sim"])
    monkeypatch.setattr(programs, "_find", Path)


@pytest.mark.parametrize("gui", [False, True])
def test_modern_gazebos_server_and_window_are_programs_of_their_own(gui):
    found = commands(load_scenario("five"), MODERN, Path("here"), gui).values()
    server, window = ["gz", "sim", "-r", "-s", "here/world.sdf"], ["gz", "sim", "-g"]
    assert [each for each in found if each[0] == "gz"] == ([server, window] if gui else [server])
