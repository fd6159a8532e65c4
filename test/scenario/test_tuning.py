import re
from pathlib import Path

import numpy as np
import pytest

from benchmarks.tuning import COHESIVE, EPUCK, WAFFLE, advised, room, schooled, zones
from fish_school.control.states import State
from fish_school.scenario.advice import advice
from fish_school.scenario.loading import load_scenario, shipped_scenarios
from fish_school.scenario.spacing import guard_distance, jam_distance
from fish_school.scenario.tuning import tuning_advice
from fish_school.sim.robots.simulation import RobotSimulation

pytestmark = pytest.mark.filterwarnings("ignore:.* is given twice")
SEEDS = range(3001, 3041)
MIXED = (
    "robots=[{x: 0, y: 0, base: {radius: 0.037, max_speed: 0.13}}, {x: 1, y: 0},"
    " {x: 0, y: 1, base: {profile: turtlebot3_waffle}}]"
)


def warnings(changes, name="school"):
    return list(tuning_advice(load_scenario(name, changes)))


@pytest.mark.slow
def test_what_is_warned_of_fails_and_what_is_advised_schools():
    """With a base, zones and a room that are all amiss. benchmarks/tuning.py has the others."""
    changes = [EPUCK, *zones(0.2, 0.4, 0.6), room(1.5)]
    assert schooled(changes, SEEDS) < 0.7 * len(SEEDS)
    assert schooled([*changes, *advised(changes)], SEEDS) >= 0.9 * len(SEEDS)


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        (zones(0.3, 0.45, 0.8), "turn away at 0.57 m"),
        (["rule.orientation_radius=0.635"], "rule.orientation_radius is"),
        (["rule.attraction_radius=1.05"], "rule.attraction_radius is"),
        (["guard.latency=1.5"], "turn away at 0.98 m"),
        (["motion.advance=0.6"], "motion.advance=0.14"),
        ([EPUCK, *zones(0.1, 1, 1.6)], "scatters"),
        ([MIXED, *zones(0.9, 2, 3.2), "motion.speed=0.2"], "leaves behind"),
        ([COHESIVE, "rule.sight_radius=1", *zones(0.3, 0.45, 0.8)], "rule.sight_radius="),
        (["motion.max_speed=0.2", room(2.5)], "motion.max_speed="),
        ([COHESIVE, "robots=12", room(2.5)], "suits only"),
        ([EPUCK, room(1)], "suits no school"),
    ],
)
def test_one_line_names_the_fault_and_its_settings_end_the_warning(changes, word):
    (line,) = advice(load_scenario("school", changes), "builtin")
    assert word in line
    assert not warnings([*changes, *advised(changes)])


def test_as_many_robots_as_the_arena_is_said_to_suit_need_no_larger_one():
    changes = [COHESIVE, "robots=12", room(2.5)]
    most = re.search(r"only (\d+) robots", warnings(changes)[0])[1]
    same_arena = [each for each in advised(changes) if not each.startswith("world.arena")]
    assert not warnings([*changes, *same_arena, f"robots={most}"])


@pytest.mark.parametrize("name", sorted(shipped_scenarios()))
def test_no_shipped_scenario_draws_a_warning(name):
    assert not warnings([], name)


def test_the_manuals_floor_draws_no_warning(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/how_to/robots.md").read_text()
    (tmp_path / "floor.yaml").write_text(re.search(r"```yaml\n(.*?)```", manual, re.S)[1])
    assert not warnings([], str(tmp_path / "floor.yaml"))


@pytest.mark.parametrize(
    "changes",
    [
        [WAFFLE, COHESIVE],
        [COHESIVE, "rule.orientation_radius=0.7"],
        [COHESIVE, "robots=500"],
        ["motion.mode=particle", *zones(0.1, 0.1, 0.2)],
        ["robots=1", room(1)],
        [room(2.5), "goal={x: 0.5, y: 0}"],
    ],
)
def test_what_schools_or_is_no_school_of_robots_draws_no_warning(changes):
    assert not warnings(changes)


def test_zones_beyond_a_rules_limits_still_get_a_warning():
    absurd = ["motion.speed=100", "base={max_speed: 100, acceleration: 0.01}"]
    assert "lower motion.speed" in warnings(absurd)[0]


def in_file(changes, distance, leader="{}"):
    """Two robots that both want to drive straight on, one `distance` behind the other."""
    robots = f"robots=[{{x: 0, y: 0}}, {{x: {distance}, y: 0, base: {leader}}}]"
    return load_scenario("school", [*changes, *zones(0, 50, 50), robots, "duration=3"])


@pytest.mark.parametrize(
    ("changes", "leader"),
    [
        ([], "{}"),
        ([EPUCK], "{}"),
        ([WAFFLE, "motion.speed=0.2", "dt=0.1"], "{}"),
        (["base.profile=diff_drive_controller", "guard={latency: 1, pose_error: 0.2}"], "{}"),
        (["base.profile=diff_drive_controller"], "{profile: create3}"),
    ],
)
def test_the_real_guard_turns_a_robot_away_at_the_guard_distance(changes, leader):
    distance = guard_distance(in_file(changes, 10, leader))
    for share, state in [(0.99, State.AVOIDING), (1.01, State.SCHOOLING)]:
        simulation = RobotSimulation(in_file(changes, share * distance, leader))
        simulation.step()
        assert simulation.controller.state[0] == state


@pytest.mark.parametrize(("share", "jammed"), [(0.95, True), (1.2, False)])
def test_starts_draw_a_warning_if_the_real_guard_lets_neither_robot_move(share, jammed):
    scenario = in_file([EPUCK], share * jam_distance(in_file([EPUCK], 10)))
    first, *_, last = (poses.position for _, poses in RobotSimulation(scenario).run())
    assert np.array_equal(first, last) == jammed
    assert any("start too close" in line for line in tuning_advice(scenario)) == jammed
