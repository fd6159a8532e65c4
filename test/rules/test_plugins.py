import os

import pytest
from helpers import cli, cli_json

RULES = """
from dataclasses import dataclass
import numpy as np
from fish_school.rules import Rule, direction, setting

@dataclass(frozen=True)
class Compass(Rule):
    "All swim one way."
    bearing_deg: float = setting(90.0, "the way to swim", unit="deg", least=0, most=360)

    def steer(self, fish, neighbours):
        return fish.cruise_speed * direction(np.radians(self.bearing_deg) + 0 * fish.heading)

class Undecorated(Compass):
    gain: float = setting(1.0, "a setting")

class Raises(Rule):
    def steer(self, fish, neighbours):
        return 1 / 0

class NotFinite(Rule):
    def steer(self, fish, neighbours):
        return fish.heading * np.nan

class Pairs(Rule):
    def steer(self, fish, neighbours):
        return np.ones((len(fish.heading), 2))
"""


@pytest.fixture
def environment(tmp_path):
    (tmp_path / "lab_rules.py").write_text(RULES)
    metadata = tmp_path / "lab_rules-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: lab_rules\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(
        "[fish_school.rules]\ncompass = lab_rules:Compass\nabsent = lab_rules:Absent\n"
    )
    return os.environ | {"PYTHONPATH": f"{tmp_path}:{os.environ.get('PYTHONPATH', '')}"}


@pytest.mark.parametrize("name", ["compass", "lab_rules:Compass"])
def test_another_packages_rule_steers_with_its_own_setting(environment, tmp_path, name):
    arguments = ["--rule", name, "--set", "rule.bearing_deg=45", "--out", tmp_path / "run.csv"]
    summary = cli_json("sim", "--duration", 15, *arguments, env=environment)
    last_heading = float((tmp_path / "run.csv").read_text().split(",")[-1])
    assert summary["polarisation_deg"] < 0.5
    assert last_heading == pytest.approx(0.785, abs=0.01)


def test_changing_the_rule_drops_the_old_rules_own_settings(environment, scenario_file):
    scenario = scenario_file("duration: 1\nrule: {mixing: plain, attraction_radius: 3}")
    assert cli_json("sim", scenario, "--rule", "compass", env=environment)["robots"] == 4


def test_rules_lists_plugins_and_survives_a_broken_one(environment):
    listing = cli("rules", env=environment).stdout
    for expected in [
        "bhooshan: Four",
        "compass: All swim",
        "bearing_deg: 90 deg",
        "absent: broken",
    ]:
        assert expected in listing


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nowhere:Rule", "No module named 'nowhere'"),
        ("pathlib:Path", "not a subclass"),
        ("fish_school.rules:Rule", "no steer method"),
        ("lab_rules:Undecorated", "needs @dataclass(frozen=True)"),
        ("lab_rules:Raises", "ZeroDivisionError('division by zero') at "),
        ("lab_rules:NotFinite", "not finite"),
        ("lab_rules:Pairs", "one complex velocity a fish"),
    ],
)
def test_a_faulty_rule_gets_a_message(environment, name, message):
    result = cli("sim", "--rule", name, env=environment)
    assert result.returncode == 2
    assert message in result.stderr
    assert "Traceback" not in result.stderr
