"""One wall, as each real lidar reports it."""

import numpy as np
import pytest

from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller
from fish_school.control.states import State
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.bodies import Bodies
from fish_school.sim.robots.lidar import ANGLES

WALL_X = 1.0
# first angle, beam counts, declared limits, true reach, what no return reads as, x and yaw
LIDARS = {
    "LDS-01": (0, [360], (0.12, 3.5), 3.5, [0.0], -0.032, 0),
    "LDS-02": (0.01, [231, 246, 252], (0.0, 100), 8, [np.nan, 0.0], -0.032, 0),
    "TurtleBot4 RPLIDAR": (-np.pi, [1080], (0.15, 12), 12, [np.inf], -0.04, 90),
    "TurtleBot3 in Gazebo": (0, [360], (0.12, 3.5), 3.5, [np.inf], -0.032, 0),
    "TurtleBot4 in Gazebo": (-np.pi, [640], (0.164, 12), 12, [np.inf], -0.04, 90),
}


def controller_with_lidar(x=0.0, yaw=0):
    base = f"base={{scan_topic: scan, lidar_x: {x}, lidar_yaw_deg: {yaw}}}"
    robots = "robots=[{x: 0, y: 0}, {x: 0, y: 0.8, base: {scan_topic: null}}]"
    scenario = load_scenario("school", [base, robots])
    return Controller(scenario, RobotBatch(scenario)), Bodies(RobotBatch(scenario), scenario.dt)


def where_it_stops(first, counts, limits, reach, nothing, x, yaw):
    controller, bodies = controller_with_lidar(x, yaw)
    for step in range(300):
        now, count = step * 0.05, counts[step % len(counts)]
        if step % 4 == 0:
            angles = first + np.arange(count) * 2 * np.pi / count
            closing = np.cos(angles + np.radians(yaw))
            ranges = (WALL_X - bodies.pose.position[0].real - x) / np.maximum(closing, 1e-9)
            ranges = np.where(ranges <= reach, ranges, np.resize(nothing, count))
            controller.scans.update(now, np.array([0]), angles, ranges[None], limits)
        controller.receive_poses(now, bodies.pose, np.ones(2, bool))
        command = controller.step(now)
        if step and command.speed[0] == 0:
            return WALL_X - 0.124 - bodies.pose.position[0].real
        bodies.step(command)
    raise AssertionError("it never stopped")


def test_every_lidar_gives_the_same_stop():
    gaps = [where_it_stops(*lidar) for lidar in LIDARS.values()]
    assert np.ptp(gaps) < 0.007  # one control period of travel
    assert 0.05 < min(gaps) < 0.15


def test_too_close_to_measure_is_an_obstacle():
    controller, bodies = controller_with_lidar()
    controller.scans.update(0, np.array([0]), np.array([0.0]), np.array([[-np.inf]]), (0.12, 3.5))
    controller.receive_poses(0, bodies.pose, np.ones(2, bool))
    assert list(controller.step(0).speed) == [0, 0.127]


def test_a_silent_lidar_stops_its_robot_alone():
    controller, bodies = controller_with_lidar()
    controller.scans.update(0, np.array([0]), np.array([0.0]), np.array([[np.inf]]), (0.12, 3.5))
    for now, state in [(0.4, State.SCHOOLING), (0.6, State.SCAN_STALE)]:
        controller.receive_poses(now, bodies.pose, np.ones(2, bool))
        command = controller.step(now)
        assert list(controller.state) == [state, State.SCHOOLING]
    assert command.speed[0] == 0


@pytest.mark.parametrize(("mask", "state"), [(0, State.BLOCKED), (0.15, State.SCHOOLING)])
def test_a_return_from_its_own_mast_blocks_a_robot_unless_masked(mask, state):
    scenario = load_scenario(
        "school", ["robots=1", f"base={{scan_topic: scan, lidar_min_range: {mask}}}"]
    )
    controller, bodies = (
        Controller(scenario, RobotBatch(scenario)),
        Bodies(RobotBatch(scenario), scenario.dt),
    )
    for now in np.arange(300) * 0.05:
        controller.scans.update(
            now, np.array([0]), np.array([1.0]), np.array([[0.13]]), (0.12, 3.5)
        )
        controller.receive_poses(now, bodies.pose, np.ones(1, bool))
        bodies.step(controller.step(now))
    assert controller.state[0] == state


def state_after(before, after, limits=(0.12, 3.5)):
    """The state and the controller, a second after a lidar's 360 ranges have changed."""
    controller, bodies = controller_with_lidar()
    for step in range(30):
        ranges = np.array([before if step < 8 else after], float)
        controller.scans.update(step * 0.05, np.array([0]), ANGLES, ranges, limits)
        controller.receive_poses(step * 0.05, bodies.pose, np.ones(2, bool))
        controller.step(step * 0.05, stopped=True)
    return controller.state[0], controller


def view(*things, background=np.inf):
    """Ranges that show things, each given as its first beam, its last and its distance."""
    ranges = np.full(360, background)
    for first, last, distance in things:
        ranges[first:last] = distance
    return ranges


@pytest.mark.parametrize("nothing", [np.nan, np.inf, 0.0, 3.5])
@pytest.mark.parametrize(
    ("before", "left"),
    [(view((0, 12, 1.0)), []), (view(background=2.0), []), (view(background=1.0), [(90, 360, 1)])],
    ids=["a pillar", "a room", "a quarter of a room"],
)
def test_a_lidar_that_suddenly_loses_near_things_is_faulty_until_they_are_back(
    before, left, nothing
):
    state, controller = state_after(before, view(*left, background=nothing))
    assert state == State.SCAN_FAULTY
    controller.scans.update(1.5, np.array([0]), ANGLES, before[None], (0.12, 3.5))
    controller.step(1.5, stopped=True)
    assert controller.state[0] == State.STOPPED


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (view((0, 90, 0.5)), view((100, 190, 0.5))),
        (view((0, 90, 0.4), background=3.0), view(background=3.0)),
        (view((0, 70, 0.3)), view((15, 55, 0.6))),
        (view((0, 90, 3.4)), view()),
        (view((0, 2, 1.0)), view()),
    ],
    ids=["it turns", "a box is lifted", "a person steps back", "a far wall fades", "a thin leg"],
)
def test_an_ordinary_change_of_view_is_no_fault(before, after):
    assert state_after(before, after)[0] == State.STOPPED


def test_only_a_start_after_the_lidar_has_held_the_robot_accepts_that_a_thing_has_gone():
    _, controller = state_after(view((0, 30, 1.0)), view())
    for now, state in [(1.5, State.SCAN_FAULTY), (1.55, State.SCHOOLING)]:
        controller.clear_faults(now)
        controller.scans.update(now, np.array([0]), ANGLES, view()[None], (0.12, 3.5))
        controller.step(now)
        assert controller.state[0] == state
