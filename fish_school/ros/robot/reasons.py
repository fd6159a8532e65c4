"""Why a robot is in its state, and what the operator can do about it."""

import math
from collections.abc import Sequence
from itertools import compress

from rclpy.node import Node

from fish_school.control.behaviour.goals import NO_PROGRESS_AFTER
from fish_school.control.controller import Controller
from fish_school.control.localisation.confirmation import MAX_FIX_UNCERTAINTY
from fish_school.control.school.agent import Agent
from fish_school.control.states import State
from fish_school.maths.arrays import Flags
from fish_school.ros.common.graph import scan_topic_to_try
from fish_school.ros.common.start_problems import odometry_not_zero
from fish_school.ros.common.topics import CLOCK_TOPIC
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

_THEN_START = "fix the cause, then `fish-school start`"


def names_of(names: Sequence[str], chosen: Flags) -> str:
    """Return the chosen names, separated by spaces."""
    return " ".join(compress(names, chosen.tolist()))


def no_clock_reason(node: Node, prefix: str) -> str:
    """Return why a node on simulated time takes no steps. `prefix` is its school's."""
    topic, schools = node.resolve_topic_name(CLOCK_TOPIC), prefix + CLOCK_TOPIC
    reason = f"use_sim_time is true, but {topic} is absent or paused"
    if topic != schools and node.count_publishers(schools):
        return f"{reason}; for this school's simulator, add -r {CLOCK_TOPIC}:={schools}"
    return reason


def late_reason(scenario: Scenario) -> str:
    """Return why a base was sent zero in place of a command."""
    return (
        f"the controller was over {scenario.guard.max_lateness:g} s late, so its base was stopped; "
        "lighten this computer's load, or raise guard.latency, of which it may use half"
    )


def reason_for(agent: Agent, row: int) -> str:
    """Return why a robot is in the state of its last step, and what to do about it."""
    controller = agent.controller
    state, formation = State(controller.state[row]), controller.planner.formation
    if state in (State.SCHOOLING, State.ARRIVED):
        lacks_space = formation and not formation.pilot.in_shape[row]
        return "there is not enough free space for the formation here" if lacks_space else ""
    if state is State.WAITING:
        return _waiting_reason(controller, row, agent.school, agent.now)
    return _own_reason(controller, row, agent.robots[row])


def _waiting_reason(controller: Controller, row: int, names: Sequence[str], now: float) -> str:
    """Return for which peers a robot is waiting at `now` (s), and why."""
    peers, awaited = controller.peers, controller.holds.awaited[row]
    rejected = awaited & peers.rejected(now)[row]
    if who := names_of(names, awaited & peers.reports.distrusted[row]):
        return f"{who} cannot confirm its own pose; its state gives the reason"
    if who := names_of(names, rejected & peers.reports.unlocated[row]):
        return f"the pose of {who} is known only to its controller, which has not reported it"
    if who := names_of(names, rejected & peers.expected_at_start[row]):
        return (
            f"the odometry of {who} is not zero; put the robots on their start poses, then "
            "`fish-school zero`"
        )
    if who := names_of(names, rejected & peers.seems_reset[row]):
        return (
            f"the pose of {who} jumped to zero, as when a driver restarts; put it on its start "
            "pose, then `fish-school zero --robot NAME`"
        )
    if who := names_of(names, awaited & peers.jumped[row]):
        return f"the pose of {who} jumped; {_THEN_START}"
    if who := names_of(names, rejected & ~peers.not_finite[row]):
        return (
            f"{who} has reappeared at another pose, which its controller has not confirmed; start "
            "its controller, or check its pose and `fish-school start`"
        )
    if who := names_of(names, awaited & peers.reports.reports_pose[row]):
        return (
            f"no pose from the controller of {who}, which could be near; that controller must "
            "run, with base.pose_sharing: reports. `fish-school drop NAME` goes on without a robot"
        )
    return (
        f"no valid pose from {names_of(names, awaited)}, which could be near; "
        "`fish-school drop NAME` goes on without a robot"
    )


def _own_reason(controller: Controller, row: int, robot: Robot) -> str:
    state, base, estimator = State(controller.state[row]), robot.base, controller.estimator
    if state is State.ODOMETRY_NOT_ZERO:
        position, heading = estimator.check.newest.at(row)
        return odometry_not_zero(robot, complex(position), float(heading))
    source = " with ".join(robot.topic(each.name) for each in base.pose_topics)
    if state is State.MOVED_OTHERWISE:
        return (
            f"according to {source}, it {_mismatch(controller, row)}: it was pushed, carried or "
            f"driven by hand, or its pose is reversed or another robot's; {_THEN_START}"
        )
    if state is State.NO_PROGRESS and controller.planner.goals.no_way[row]:
        return "the floor plan has no path from the robot's position to the goal"
    uncertainty, by_scans = estimator.uncertainty[row], estimator.localiser.serves[row]
    if state is State.BLOCKED and by_scans and uncertainty > MAX_FIX_UNCERTAINTY:
        return (
            f"no clearance in any direction, since its position may be {uncertainty:.2f} m off; "
            "drive it by hand to where it sees a corner of the floor plan"
        )
    scan = scan_topic_to_try(robot)
    lidar_remedy = "" if base.scan_topic else "; fix its lidar, or set base.detect_lidar: false"
    frozen = ", or it has frozen and must be seen to move" if base.source.may_freeze else ""
    if base.pose_source == "tf":
        source += " with the transform from map to odom"
    zero = f"put it on its start pose and `fish-school zero --robot {robot.name}`"
    give_pose = f"give its pose with `fish-school locate {robot.name} X Y HEADING`, or {zero}"
    if state is State.POSE_UNCERTAIN:
        cause = (
            f"its odometry has drifted; `fish-school stop`, {zero}. To go on for longer, give it "
            "a lidar and a map"
        )
        if by_scans:
            cause = f"it has seen too little of the floor plan; {give_pose}"
        elif base.has_outside_localiser:
            cause = (
                "its localiser has stopped correcting its odometry; restart the localiser, and "
                "check that base.odom_topic is in the frame odom"
            )
        return f"its position may be {uncertainty:.1f} m off, since {cause}"
    return {
        State.LOCATING: f"it is matching {scan} to the floor plan",
        State.SLIPPING: (
            f"{scan} and {source} disagree on its motion: it is stuck with its wheels spinning, "
            f"it was pushed, or base.lidar_yaw_deg is wrong; {_THEN_START}"
        ),
        State.LOST: f"{scan} does not confirm its pose on the floor plan; {give_pose}",
        State.AVOIDING: "the direction that the rule wants is obstructed",
        State.BLOCKED: "no clearance in any direction, given guard.pose_error and guard.latency",
        State.NO_PROGRESS: (
            f"it has come no nearer to the goal for {NO_PROGRESS_AFTER:.0f} s, and is still "
            "trying; an unmapped obstacle may be blocking the path"
        ),
        State.OUTSIDE_ARENA: "its pose lies outside world.arena, or off the map's free floor",
        State.SCAN_STALE: f"no fresh scan on {scan}{lidar_remedy}",
        State.SCAN_FAULTY: f"{scan} has suddenly lost its nearby returns; {_THEN_START}",
        State.POSE_STALE: f"no fresh pose on {source}{frozen}",
        State.NOT_MOVING: (
            f"it was commanded to move, but {source} did not change: its motors are off, it is "
            "stuck, its pose has frozen, or base.min_speed or base.min_turn_rate is too low; "
            + _THEN_START
        ),
        State.POSE_JUMPED: f"the pose on {source} jumped; {_THEN_START}",
        State.ODOMETRY_RESET: (
            f"the pose on {source} jumped to zero, as when a driver restarts; put the robot on "
            f"its start pose, then `fish-school zero --robot {robot.name}`"
        ),
        State.POSE_NOT_FINITE: f"the pose on {source} is not finite",
    }.get(state, "")


def _mismatch(controller: Controller, row: int) -> str:
    """Return in words how a robot's motion differed from its commands."""
    position, heading = controller.estimator.check.mismatch.at(row)
    if not position:
        side = "left" if heading > 0 else "right"
        return f"turned {abs(math.degrees(heading)):.0f} deg further {side} than commanded"
    if abs(position.imag) > abs(position.real):
        return f"moved {abs(position.imag):.2f} m sideways"
    if position.real > 0:
        return f"moved {position.real:.2f} m further than commanded"
    return f"went backwards, or fell short, by {-position.real:.2f} m"
