"""What a robot does when poses stop coming, or are rejected."""

import numpy as np
import pytest

from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller
from fish_school.control.states import State
from fish_school.maths.geometry import Pose
from fish_school.scenario.loading import load_scenario


class Scene:
    """Robot 0's controller, with robot 1 beside it and robot 2 five metres off.

    Robot 0 goes where it is commanded, and the others stand still.
    """

    def __init__(self, *overrides):
        robots = "robots=[{x: 0, y: 0}, {x: 0, y: 0.9}, {x: 0, y: 5}]"
        # So slowly that the scene hardly changes, but the peers may go at the usual top speed.
        slowly = ["motion={speed: 0.002, max_speed: 0.1905}", "base.min_speed=0"]
        scenario = load_scenario("school", [robots, "rule.neighbours=1", *slowly, *overrides])
        batch = RobotBatch(scenario, [0])
        batch.note_simulated()
        self.controller = Controller(scenario, batch)
        self.poses = Pose(np.array([0, 0.9j, 5j]), np.zeros(3))
        self.arriving = np.ones(3, bool)
        self.now = 0.0

    def after(self, seconds):
        for _ in range(round(seconds / 0.05)):
            self.now += 0.05
            self.controller.receive_poses(self.now, self.poses, self.arriving)
            self.command = self.controller.step(self.now)
            if self.controller.state[0] >= State.WAITING:
                assert not np.any(self.command)
            else:
                arc = np.ravel(self.command) * 0.05
                self.poses.position[0], self.poses.heading[0] = self.poses.at(0).along_arc(*arc)
        return self.controller.state[0]


@pytest.fixture
def scene():
    scene = Scene()
    assert scene.after(1) == State.SCHOOLING
    assert scene.command.speed[0] == 0.002
    return scene


def test_a_stale_own_pose_stops_the_robot_until_it_returns(scene):
    scene.arriving[0] = False
    assert scene.after(0.45) == State.SCHOOLING
    assert scene.after(0.1) == State.POSE_STALE
    scene.arriving[0] = True
    assert scene.after(0.05) == State.SCHOOLING


@pytest.mark.parametrize("part", [0, 1])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_an_own_pose_that_is_not_finite_stops_it_at_once(scene, part, value):
    scene.poses[part][0] = value
    assert scene.after(0.05) == State.POSE_NOT_FINITE
    scene.poses[part][0] = 0
    assert scene.after(0.05) == State.SCHOOLING


@pytest.mark.parametrize(("part", "value"), [(0, -1.0), (1, 3.0)])
def test_a_jump_holds_until_it_is_undone_or_forgiven(scene, part, value):
    scene.after(30)  # away from where a reset would put it
    right = scene.poses[part][0]
    for fix in (
        lambda: scene.poses[part].put(0, right),
        lambda: scene.controller.clear_faults(scene.now),
    ):
        scene.poses[part][0] = value
        assert scene.after(0.05) == State.POSE_JUMPED
        assert scene.after(30) == State.POSE_JUMPED
        fix()
        assert scene.after(0.05) == State.SCHOOLING


def test_odometry_that_comes_back_elsewhere_after_a_restart_has_jumped(scene):
    scene.arriving[0] = False
    scene.after(30)
    scene.poses.position[0], scene.arriving[0] = -1.5, True
    assert scene.after(0.05) == State.POSE_JUMPED


def test_a_peer_that_jumps_away_is_rejected(scene):
    scene.poses.position[1] = 30
    assert scene.after(3) == State.WAITING


@pytest.mark.parametrize(("peer", "still_going", "waiting"), [(1, 1, 2.5), (2, 20, 24)])
def test_a_robot_waits_once_a_silent_peer_could_have_reached_it(scene, peer, still_going, waiting):
    scene.arriving[peer] = False
    assert scene.after(still_going) == State.SCHOOLING
    assert scene.after(waiting - still_going) == State.WAITING
    assert list(np.flatnonzero(scene.controller.holds.awaited)) == [peer]
    scene.arriving[peer] = True
    assert scene.after(0.05) == State.SCHOOLING


def test_a_peer_with_one_wild_pose_rejoins_after_an_outage(scene):
    scene.poses.position[1] = 30
    scene.after(0.05)
    scene.arriving[1] = False
    scene.after(6)
    scene.poses.position[1], scene.arriving[1] = 0.76 + 0.9j, True
    assert scene.after(0.05) == State.SCHOOLING


def test_a_peer_that_was_never_heard_could_be_anywhere():
    scene = Scene()
    scene.arriving[2] = False
    assert scene.after(0.05) == State.WAITING


def test_a_dropped_peer_is_ignored_until_it_returns(scene):
    scene.arriving[2] = False
    assert scene.after(30) == State.WAITING
    scene.controller.peers.dropped[0, 2] = True
    assert scene.after(30) == State.SCHOOLING
    scene.poses.position[2], scene.arriving[2] = 0.4, True
    assert scene.after(0.1) == State.AVOIDING
    assert scene.command.speed[0] == 0


def test_a_lost_peer_can_be_an_obstacle_instead():
    scene = Scene("guard.lost_peers=obstacle", "robots.2={x: 0.5, y: 0}")
    scene.poses.position[2] = 0.5
    scene.after(1)
    scene.arriving[2] = False
    states = {scene.after(0.05) for _ in range(160)}
    assert states <= {State.SCHOOLING, State.AVOIDING}
    assert State.AVOIDING in states
    assert abs(scene.poses.heading[0]) > 1


def test_a_robot_outside_the_arena_stands():
    scene = Scene("world.arena=[-1, -1, 1, 6]", "base.pose_source=mocap")
    scene.poses.position[0] = -1.1
    assert scene.after(1) == State.OUTSIDE_ARENA
