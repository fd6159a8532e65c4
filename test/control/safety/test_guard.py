import numpy as np
import pytest
from floors import save_map, two_rooms
from helpers import simulation_of
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.contacts import LINKS, RULES, run, tight_arena
from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.command import Command
from fish_school.control.controller import Controller
from fish_school.control.history import CommandHistory
from fish_school.control.safety.guard import Guard
from fish_school.control.safety.hazards import Hazards
from fish_school.control.states import State
from fish_school.maths.geometry import direction
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.profiles import PROFILES
from fish_school.sim.robots.bodies import Bodies

RAMMING = f"rule.name={RULES['ramming']}"
CROWDED = [
    "robots=8",
    f"world={tight_arena(8)}",
    f"link={LINKS['faulty']}",
    "duration=40",
    "motion.look_ahead=0",
]


@pytest.mark.parametrize("rule", RULES.values())
def test_no_contact_in_a_tight_arena_over_a_faulty_link_and_nobody_freezes(rule):
    outcome = run([*CROWDED, f"rule.name={rule}"], range(10))
    assert outcome.robot_gap.min() > 0
    assert outcome.world_gap.min() > 0
    assert outcome.moving.min() > 0.15
    assert outcome.longest_halt.max() < 10


def test_without_the_guard_the_same_runs_have_contacts():
    outcome = run([*CROWDED, "guard.enabled=false"], range(10))
    assert outcome.robot_gap.min() < 0
    assert outcome.world_gap.min() < 0


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.slow
def test_each_profile_at_its_top_speed_keeps_clear(profile):
    changes = [
        f"base.profile={profile}",
        "motion.speed=1",
        "robots=3",
        "world.arena=[-3,-3,3,3]",
        "motion.look_ahead=0",
    ]
    outcome = run([*changes, RAMMING, f"link={LINKS['faulty']}", "duration=30"], range(10))
    assert min(outcome.robot_gap.min(), outcome.world_gap.min()) > 0
    assert outcome.moving.mean() > 0.1


@pytest.mark.parametrize("seed", range(4))
def test_no_stream_of_commands_gets_a_late_base_into_a_wall(seed):
    """The guard alone, at the whole of its stated latency, against wild commands."""
    changes = ["robots=1", "motion.speed=1", "guard={pose_error: 0.001, heading_error_deg: 0}"]
    scenario = load_scenario("school", changes)
    batch, random = RobotBatch(scenario, seeds=range(50)), np.random.default_rng(seed)
    history = CommandHistory(len(batch), 2, 0.05)
    guard = Guard(batch, BrakingModel(scenario, batch), history)
    bodies, none = Bodies(batch, scenario.dt), np.zeros(50)
    in_transit, closest = [Command(none, none)] * 8, np.inf
    for step in range(600):
        if step % 10 == 0:
            wanted = Command(random.choice([-0.2, 0, 0.21], 50), random.choice([-2, 0, 0, 2], 50))
        gap = 0.2 - bodies.pose.position.real[:, None]
        wall = Hazards(gap * direction(-bodies.pose.heading)[:, None], 0.124, 0.001)
        in_transit.append(guard.limit(step * 0.05, wanted, wall, none, none))
        history.add(step * 0.05, in_transit[-1])
        assert in_transit[-1].speed.min() >= 0
        bodies.step(in_transit.pop(0))
        closest = min(closest, gap.min() - 0.124)
    assert 0 < closest < 0.03


def test_the_guard_itself_keeps_to_the_top_speed_that_peers_assume():
    scenario = load_scenario("school", ["robots=1", "base={profile: create3, max_speed: 1}"])
    batch = RobotBatch(scenario)
    guard = Guard(batch, BrakingModel(scenario, batch), CommandHistory(1, 2, 0.05))
    open_floor = Hazards(*np.zeros((3, 1, 0)))
    sent = guard.limit(0, Command(np.ones(1), np.zeros(1)), open_floor, *np.zeros((2, 1)))
    assert sent.speed[0] == pytest.approx(1.5 * 0.127)


@given(offset=st.complex_numbers(max_magnitude=2), uncertainty=st.floats(0, 2))
def test_the_free_distance_is_the_distance_to_the_swept_front_half_disc(offset, uncertainty):
    angles = np.linspace(-np.pi / 2 - uncertainty, np.pi / 2 + uncertainty, 400)
    swept = np.linspace(0, 0.3, 60)[:, None] * direction(angles)
    free_distance = Hazards(np.array([[offset]]), 0.3, 0).free_distance(uncertainty)[0]
    assert max(free_distance, 0) == pytest.approx(np.abs(swept - offset).min(), abs=0.006)


def test_robots_that_start_nose_to_nose_turn_away_without_reversing():
    pair = "robots=[{x: 0, y: 0}, {x: 0.35, y: 0, heading_deg: 180}]"
    simulation = simulation_of(pair, "duration=15")
    driven = np.zeros(2)
    for _, poses in simulation.run():
        assert simulation.bodies.velocity.speed.min() >= 0
        assert abs(np.diff(poses.position)[0, 0]) > 0.34
        driven += simulation.bodies.velocity.speed * 0.05
    assert driven.min() > 0.3


def test_a_robot_with_no_clearance_says_so():
    simulation = simulation_of(
        "robots=[{x: 0, y: 0}]", "world.arena=[-.14,-.14,.14,.14]", "duration=3"
    )
    assert simulation.finish().position[0, 0] == 0
    assert simulation.controller.state[0] == State.BLOCKED


def test_only_a_lidar_keeps_robots_off_an_unlisted_obstacle():
    scene = [
        "robots=[{x: 0, y: 0}, {x: 0, y: 0.8}]",
        "world.obstacles=[{x: 1, y: 0, radius: 0.2, listed: false}]",
        "duration=20",
    ]
    assert run(scene, [1]).world_gap[0] < 0
    for profile in ("turtlebot3_burger", "turtlebot4"):
        outcome = run([*scene, f"base={{profile: {profile}, scan_topic: scan}}"], [1])
        assert outcome.world_gap[0] > 0.05
        assert outcome.moving[0] > 0.4


@pytest.mark.parametrize("guarded", [True, False])
def test_no_stream_of_commands_gets_a_robot_into_a_ragged_map_or_a_thin_wall(tmp_path, guarded):
    """A late base, whose pose is off by all that the guard allows, against wild commands."""
    cells = two_rooms()
    cells[np.random.default_rng(0).random(cells.shape) < 0.003] = 100
    world = f"world={{map: {save_map(tmp_path, cells)}, walls: [[0, 0, 0.7, 1.2]]}}"
    changes = [world, "robots=1", "base.command_lag=0.4", f"guard.enabled={guarded}", "dt=0.1"]
    scenario, random = load_scenario("school", changes), np.random.default_rng(1)
    batch = RobotBatch(scenario, seeds=range(60))
    batch.note_simulated()
    controller, bodies = Controller(scenario, batch), Bodies(batch, scenario.dt)
    error = 0.05 * direction(random.uniform(-np.pi, np.pi, len(batch)))
    visited, driven = [], 0
    for step in range(400):
        if step % 15 == 0:
            wild = Command(np.full(len(batch), 0.19), random.choice([-1.0, 0, 0, 1.0], len(batch)))
        controller.planner.propose = lambda *_, wild=wild: wild
        estimated = bodies.pose._replace(position=bodies.pose.position + error)
        controller.receive_poses(step * scenario.dt, estimated.reshape(-1, 1), np.ones(1, bool))
        bodies.step(controller.step(step * scenario.dt))
        visited.append(bodies.pose.position)
        driven += bodies.velocity.speed.mean() * scenario.dt
    gap = scenario.world.floor.clearance(np.array(visited), limit=1).min() - 0.124
    assert 0 < gap < 0.03 if guarded else gap < 0
    assert driven > 1
