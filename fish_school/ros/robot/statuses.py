"""Assembling each robot's status from the agent's state."""

import json
from collections.abc import Sequence

from fish_school.control.school.agent import Agent
from fish_school.ros.common.graph import scan_topic_to_try
from fish_school.ros.common.status import Status
from fish_school.ros.robot.reasons import names_of


def statuses_of(agent: Agent, time: float, node_values: Sequence[dict[str, str]]) -> list[Status]:
    """Return each robot's status at `time` (s). `node_values` are fields that the node supplies."""
    controller, acknowledgements, school = agent.controller, agent.acknowledgements, agent.school
    peers, estimator = controller.peers, controller.estimator
    silent, arriving = peers.silent(agent.now), peers.is_arriving(agent.now)
    heard, neighbours = agent.batch.is_peer & ~silent, controller.planner.rule_follower.heeded
    accepts_zero, in_shape = estimator.accepts_initial_pose, agent.assignment.in_shape
    shared = {
        "last_order": acknowledgements.last_id,
        "order_refusal": acknowledgements.last_refusal,
        "answers": json.dumps(acknowledgements.recent(time), sort_keys=True),
        "goal": agent.assignment.goal,
        "shape": agent.assignment.shape,
        "record": agent.gossip.digest,
    }
    statuses = []
    for row, (robot, values) in enumerate(zip(agent.robots, node_values, strict=True)):
        base, by_scans = robot.base, estimator.localiser.serves[row]
        source = "odometry" if base.pose_source == "auto" else base.pose_source
        status = Status(
            robot=robot.name,
            peers_heard=names_of(school, heard[row]),
            peers_silent=names_of(school, silent[row] & ~peers.dropped[row]),
            peers_dropped=names_of(school, peers.dropped[row]),
            heeding=names_of(school, neighbours[row]),
            poses_arriving=names_of(school, arriving[row]),
            dead_reckons=str(base.dead_reckons and not by_scans).lower(),
            accepts_zero=str(accepts_zero[row] or not base.needs_initial_pose).lower(),
            pose_source="lidar" if by_scans else source,
            scan_topic=(agent.lidars[row] and scan_topic_to_try(robot)) or "",
            in_shape=str(in_shape[row]).lower(),
            **shared,
            **values,
        )
        statuses.append(status)
    return statuses
