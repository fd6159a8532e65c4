"""Robots with 2% slip and unequal wheels, which find their poses by the simulated lidar."""

from unittest.mock import Mock

import numpy as np
import pytest
from floors import save_map
from helpers import ROOT

from fish_school.common.errors import InputError
from fish_school.control.sensing.reports import Trust
from fish_school.control.states import State
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

ROOM = "world.arena=[-2, -1.5, 2.5, 1.5]"
ALONE = "robots=[{x: 0, y: 0}]"


class Lab(RobotSimulation):
    def __init__(self, *changes, seeds=4):
        base = "base={pose_source: lidar, wheel_slip: 0.02, wheel_mismatch: 0.01}"
        scenario = load_scenario("school", ["rule.name=cohesive", base, *changes])
        super().__init__(scenario, range(seeds))
        self.localiser = self.controller.estimator.localiser
        self.rows = np.arange(len(self.batch))

    def watch(self, seconds, stuck=False, stopped=False):
        """Return each step's position errors, and the uncertainties that were stated for them."""
        errors, stated = [], []
        for _ in range(round(seconds / 0.05)):
            truth = self.bodies.pose
            self.sense()
            errors.append(np.abs(self.localiser.pose.position - truth.position))
            stated.append(self.localiser.uncertainty[0])
            self.move(self.controller.step(self.time, stopped))
            if stuck:
                self.bodies.pose = truth
        return np.array(errors), np.array(stated)

    def shift(self, by, turn=0.0):
        """Carry the robots, unknown to their odometry."""
        position, heading = self.bodies.pose
        self.bodies.pose = Pose(position + by, wrap(heading + turn))

    @property
    def states(self):
        return {State(each) for each in self.controller.state}

    @property
    def contacts(self):
        return sum(self.encounters(each).contacts for each in range(len(self.poses.position)))


@pytest.mark.parametrize(
    "floor", [ROOM, f"world.map={ROOT}/maps/office.yaml"], ids=["an arena", "a map"]
)
def test_it_finds_itself_from_20_cm_and_10_degrees_off(floor):
    lab = Lab(floor, "robots=1", seeds=24)
    lab.shift(0.2 * direction(lab.rows * 1.0), np.radians(10) * (-1) ** lab.rows)
    truth = lab.bodies.odometry_pose = lab.bodies.pose
    errors, _ = lab.watch(2, stopped=True)
    assert errors[-1].max() < 0.03
    assert np.abs(wrap(lab.localiser.pose.heading - truth.heading)).max() < np.radians(1)
    assert lab.states == {State.STOPPED}


@pytest.mark.parametrize(
    "changes",
    [
        ["motion.mode=quark"],
        ["motion.mode=smooth", "base.gyro_drift_deg=3.7"],
        ["base.profile=turtlebot4", "robots=2"],
    ],
    ids=["quark", "smooth, with a gyro", "a turned lidar"],
)
@pytest.mark.slow
def test_a_school_stays_located_and_its_robots_know_where_their_peers_are(changes):
    lab = Lab(ROOM, "link={delay: 0.2, loss: 0.2}", *changes, seeds=2)
    errors, stated = lab.watch(40)
    assert errors.max() < 0.03
    assert (errors <= stated).all()
    assert np.median(stated) < lab.scenario.guard.pose_error
    assert np.abs(lab.bodies.odometry_pose.position - lab.bodies.pose.position).max() > 0.03
    lab.watch(2, stopped=True)
    truth = lab.poses.position[lab.batch.school_index]
    assert np.abs(lab.controller.peers.poses.position - truth).max() < 0.03
    assert lab.contacts == 0


def test_a_standing_robot_matches_every_third_scan_until_something_is_amiss():
    lab = Lab(ROOM, ALONE, seeds=1)
    matches = Mock(wraps=lab.localiser.match_scans)
    lab.localiser.match_scans = matches
    for carried, per_second in [(0, 5 / 3), (0.6, 5)]:
        lab.shift(carried)
        lab.watch(1, stopped=True)
        matches.reset_mock()
        lab.watch(4, stopped=True)
        assert matches.call_count == pytest.approx(4 * per_second, abs=1)


def unlisted(*discs):
    listed = [f"{{x: {x}, y: {y}, radius: {radius}, listed: false}}" for x, y, radius in discs]
    return f"world.obstacles=[{', '.join(listed)}]"


def test_people_round_a_robot_do_not_pull_it():
    people = [(0.6 * np.cos(angle), 0.6 * np.sin(angle), 0.2) for angle in (0, 1, 2.5, 4, 5)]
    lab = Lab(ROOM, ALONE, unlisted(*people))
    lab.localiser.place(lab.rows, lab.bodies.pose)  # in such a crowd, it needs an initial pose
    lab.shift(0.1 + 0.1j, 0.15)
    errors, stated = lab.watch(4, stopped=True)
    assert lab.localiser.fitting_share.max() < 0.5
    assert errors[-1].max() < 0.02
    assert (errors <= stated).all()
    assert lab.states == {State.STOPPED}


@pytest.mark.parametrize("depth", [0.15, 0.4])
def test_a_cupboard_before_the_only_wall_in_sight_does_not_pull_it(depth):
    cupboard = [(x, 2 - depth, 0.5) for x in np.arange(-1, 1.01, 0.2)]
    room = "world.arena=[-4, -4, 4, 1.5]", "robots=[{x: -2.5, y: 0.5}]", "motion.look_ahead=0"
    lab = Lab(*room, unlisted(*cupboard), seeds=3)
    errors, stated = lab.watch(25)
    assert lab.bodies.pose.position.real.min() > 0
    assert errors[20:].max() < 0.03
    assert (errors <= stated).all()


@pytest.mark.parametrize("slant", [0, 0.1])
@pytest.mark.slow
def test_in_a_corridor_it_knows_that_it_cannot_tell_how_far_it_has_come(tmp_path, slant):
    y, x = np.mgrid[:100, :400]
    cells = np.where(np.abs(y - 50 - slant * (x - 200)) < 15, 0, 100)
    lab = Lab(f"world.map={save_map(tmp_path, cells)}", "robots=[{x: 9, y: 2}]")
    truth = lab.bodies.pose
    lab.localiser.place(
        lab.rows, truth._replace(position=truth.position + 0.18 * np.exp(slant * 1j))
    )
    errors, stated = lab.watch(30)
    assert (errors <= stated).all()
    assert stated.min() > 0.2
    across = (lab.localiser.pose.position - lab.bodies.pose.position) * np.exp(-slant * 1j)
    assert np.abs(across.imag).max() < 0.03
    assert lab.bodies.pose.position.real.min() > 10


def test_in_an_empty_hall_it_stops_while_it_still_knows_how_wrong_it_may_be():
    lab = Lab("world.arena=[-20, -20, 20, 20]", ALONE, seeds=12)
    errors, stated = lab.watch(30)
    assert (errors <= stated).all()
    assert lab.states == {State.POSE_UNCERTAIN}
    assert not np.any(lab.bodies.velocity)
    assert np.abs(lab.bodies.pose.position).min() > 1


def test_the_guard_keeps_further_off_when_a_robot_is_less_sure():
    gaps = []
    for source in ("mocap", "lidar"):
        robots = "robots=[{x: 0, y: 0}, {x: 1.6, y: 0, heading_deg: 180}]"
        changes = ["world.arena=[-20, -20, 20, 20]", robots, "rule.repulsion_radius=0.1"]
        lab = Lab(*changes, f"base.pose_source={source}", "rule.orientation_radius=0.2")
        lab.watch(10)
        gaps.append(lab.min_separation)
    assert gaps[0].max() + 0.2 < gaps[1].min()


@pytest.mark.parametrize("speed", [0.1, 0.127, 0.15, 0.21])
@pytest.mark.parametrize("mode", ["quark", "smooth"])
@pytest.mark.slow
def test_a_robot_that_is_stuck_with_its_wheels_spinning_stops_and_says_so(mode, speed):
    motion = f"motion={{mode: {mode}, speed: {speed}, look_ahead: 0}}"
    lab = Lab(ROOM, "robots=[{x: -1.2, y: 0}]", motion)
    lab.watch(3)
    errors, _ = lab.watch(3, stuck=True)
    assert lab.states == {State.SLIPPING}
    assert not np.any(lab.bodies.velocity)
    assert errors.max() < 0.08
    lab.controller.clear_faults(lab.time)
    assert lab.watch(3)[0][-1].max() < 0.02
    assert lab.states == {State.SCHOOLING}


@pytest.mark.parametrize(("by", "turn"), [(0.5j, 0), (-0.6, 0), (0, 0.6), (0.4 + 0.4j, 2)])
def test_a_robot_that_was_carried_is_lost_and_awaited_until_it_is_given_a_pose(by, turn):
    lab = Lab(ROOM, "robots=[{x: -0.5, y: -0.5}, {x: -0.5, y: 0.7}]")
    lab.watch(1)
    carried = lab.batch.own_index == 0
    lab.shift(by * carried, turn * carried)
    lab.watch(2.5)
    assert list(lab.controller.state) == [State.LOST, State.WAITING] * 4
    assert (lab.controller.estimator.trust[carried] == Trust.UNSOUND).all()
    position, heading = lab.bodies.pose.at(carried)
    lab.localiser.place(lab.rows[carried], Pose(position + 0.1, heading - 0.1))
    assert lab.watch(3)[0][-1].max() < 0.02
    assert lab.states <= {State.SCHOOLING, State.AVOIDING}


@pytest.mark.parametrize("wrong", [Pose(0.8 + 0.7j, 0.0), Pose(0j, np.pi / 2), Pose(0j, 0.7)])
def test_a_robot_that_does_not_stand_on_its_mark_never_sets_off(wrong):
    lab = Lab(ROOM, ALONE)
    lab.shift(*wrong)
    lab.watch(3)
    assert lab.states == {State.LOST}
    assert (lab.bodies.odometry_pose.position == 0).all()


@pytest.mark.filterwarnings("ignore:base.pose_source is given twice")
def test_a_start_that_comes_before_the_lidar_does_not_confirm_the_start_pose():
    floor = f"world.map={ROOT}/maps/office.yaml", "robots=1"
    lab = Lab(*floor, "base.pose_source=auto", seeds=24)
    lab.shift(0.7 * direction(lab.rows * 1.0), lab.rows * 0.1)
    lab.watch(0.5, stopped=True)
    lab.controller.clear_faults(lab.time)
    lab._lidars = Lab(*floor, seeds=24)._lidars
    lab.controller.use_lidars(lab.rows >= 0)
    before = lab.bodies.pose.position.copy()
    lab.watch(2)
    assert lab.states <= {State.LOST, State.SLIPPING}
    assert (lab.bodies.pose.position == before).all()


def test_odometry_that_is_reset_holds_a_robot_but_does_not_lose_its_place():
    lab = Lab(ROOM, "robots=[{x: -1, y: 0}, {x: -1, y: 0.8}]")
    lab.watch(8)
    lab.bodies.odometry_pose = lab.batch.starts.at(lab.batch.own_cells)
    assert lab.watch(2)[0].max() < 0.03
    assert lab.states == {State.POSE_JUMPED}
    lab.controller.clear_faults(lab.time)
    assert lab.watch(3)[0].max() < 0.03
    assert lab.states <= {State.SCHOOLING, State.AVOIDING}


@pytest.mark.parametrize("floor", [ROOM, "world.arena=[-4, -4, 4, 4]"])
@pytest.mark.slow
def test_robots_that_were_left_anywhere_after_a_run_do_not_take_that_for_their_start(floor):
    lab = Lab(floor, "robots=[{x: -0.6, y: -0.3}]", seeds=40)
    random, (xmin, ymin, xmax, ymax) = np.random.default_rng(0), lab.scenario.world.arena
    x, y = random.uniform([xmin + 0.3, ymin + 0.3], [xmax - 0.3, ymax - 0.3], (40, 2)).T
    lab.bodies.pose = lab.bodies.odometry_pose = Pose(x + 1j * y, random.uniform(-3, 3, 40))
    errors, stated = lab.watch(1, stopped=True)
    fooled = lab.localiser.is_sound & (errors[-1] > stated[-1])
    # The room looks the same from the opposite corner.
    opposite = complex(xmin + xmax, ymin + ymax) - lab.localiser.pose.position
    assert np.abs(opposite - lab.bodies.pose.position)[fooled].max(initial=0) < 0.05


def test_start_ends_being_lost_only_if_the_scans_prove_the_pose():
    lab = Lab("world.arena=[-4, -4, 4, 4]", "robots=[{x: -2.5, y: -2.5}]")
    lab.watch(1, stopped=True)
    for by, state in [(-0.6, State.LOST), (0.6, State.STOPPED)]:
        lab.shift(by)
        lab.watch(1, stopped=True)
        assert lab.states == {State.LOST}
        lab.controller.clear_faults(lab.time)
        lab.watch(1, stopped=True)
        assert lab.states == {state}


def test_a_fence_just_inside_a_maps_walls_is_not_taken_for_them(tmp_path):
    cells = np.pad(np.zeros((60, 80)), 1, constant_values=100)
    room = f"world.map={save_map(tmp_path, cells)}", "robots=[{x: 1, y: 1}]"
    lab = Lab(*room, "world.arena=[-0.83, -0.33, 2.93, 2.43]", seeds=8)
    lab._lidars = Lab(*room, seeds=8)._lidars  # a real lidar sees no fence
    lab.shift(0.15 * direction(lab.rows * 1.0))
    assert lab.watch(2, stopped=True)[0][-1].max() < 0.02


def test_a_lidar_that_goes_dark_for_a_second_does_not_lose_its_robot():
    lab = Lab(ROOM, ALONE)
    lab.watch(1)
    for dropout, state in [(1, State.SCAN_FAULTY), (0.05, State.SCHOOLING)]:
        lab._lidars._dropout[:] = dropout
        lab.watch(1)
        assert lab.states == {state}


def test_a_peer_whose_controller_has_ended_is_still_awaited_after_a_start():
    lab = Lab(ROOM, "robots=[{x: -1, y: 0}, {x: -1, y: 0.8}]")
    lab.watch(1)
    lab._exchange_reports = lambda link_is_up: None
    lab.watch(2.5, stopped=True)
    lab.controller.clear_faults(lab.time)
    lab.watch(4)
    assert lab.states == {State.WAITING}


def test_it_needs_something_to_match(tmp_path):
    unexplored = np.pad(np.zeros((40, 40)), 2, constant_values=-1)
    for floor in ("world={}", f"world.map={save_map(tmp_path, unexplored)}"):
        with pytest.raises(InputError, match="lidar needs something to match"):
            Lab(floor, ALONE)
