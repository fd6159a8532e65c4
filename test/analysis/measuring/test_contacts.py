import json

import pytest
from helpers import cli, cli_json

import fish_school

# With no guard and no zones to speak of, each drives straight on.
SCENE = """
duration: 10
guard: {enabled: false}
motion: {look_ahead: 0}
rule: {name: cohesive, repulsion_radius: 0.01, orientation_radius: 0.02, attraction_radius: 0.03}
world: {arena: [-9, -9, 9, 9], obstacles: [{x: 0.6, y: 3, radius: 0.1}]}
robots:
  - {name: left, x: 0, y: 0}
  - {name: right, x: 1, y: 0.3, heading_deg: 180, base: {profile: turtlebot3_waffle}}
  - {name: near_miss, x: 0, y: -3}
  - {name: other, x: 1, y: -2.7, heading_deg: 180}
  - {name: pillar, x: 0, y: 3}
  - {name: wall, x: 8, y: 6}
"""


def test_a_run_with_contacts_counts_the_robots_and_says_so(scenario_file, tmp_path):
    scenario, csv = scenario_file(SCENE), tmp_path / "run.csv"
    result = cli("sim", scenario, "--json", "--out", csv)
    assert json.loads(result.stdout)["contacts"] == 4
    assert "4 of 6 robot(s) touched" in result.stderr
    assert cli_json("analyze", csv, "--scenario", scenario)["contacts"] == 4


def test_a_contact_between_snapshots_counts_and_the_guard_leaves_none(scenario_file):
    for changes, contacts in [({"record_period": 10}, 4), ({"guard.enabled": True}, 0)]:
        scenario = fish_school.load_scenario(scenario_file(SCENE), changes)
        assert fish_school.simulate(scenario).measures["contacts"] == contacts


def test_point_fish_have_no_contacts_to_count():
    scenario = fish_school.load_scenario("couzin", {"duration": 1})
    assert fish_school.simulate(scenario).measures["contacts"] == pytest.approx(float("inf"))
