"""Storing a controller's checkpoints under ROS_HOME. They are needed only after a restart."""

import json
import math
import os
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from rclpy.node import Node

from fish_school.common.errors import InputError
from fish_school.common.files import atomic_write, make_folder
from fish_school.control.school.agent import Agent
from fish_school.control.school.checkpoint import SAVING_PERIOD, PoseCheckpoint, RecordCheckpoint
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

_STAGGER = 5  # saves of robots that share a process are staggered, so as not to delay a step
_RECORD_PERIOD = 5.0  # s, so that the school record's file shows how long ago its controller ran
# Writing to a busy disk or memory card can take longer than a control step may be delayed.
_WRITER = ThreadPoolExecutor(max_workers=1, thread_name_prefix="checkpoints")


class _File:
    def __init__(self, node: Node, robot: Robot, suffix: str, consequence: str) -> None:
        """`consequence` completes the warning, logged once, that a write has failed."""
        home = os.path.expanduser(os.environ.get("ROS_HOME") or "~/.ros")  # noqa: PTH111 (never raises)
        topic = robot.topic(robot.base.odom_topic).replace("/", ".")
        self._path = Path(home, "fish_school", f"{node.context.get_domain_id()}{topic}{suffix}")
        self._logger, self._consequence = node.get_logger(), consequence
        self._writing: Future[None] | None = None

    def read(self) -> str:
        with suppress(OSError, ValueError):
            return self._path.read_text(encoding="utf-8")
        return ""

    def write(self, checkpoint: PoseCheckpoint | RecordCheckpoint) -> None:
        """Replace the file in the background. Block only for the final checkpoint."""
        if self._writing:
            self._writing.cancel()  # a write that has not begun is out of date
        self._writing = _WRITER.submit(self._write_now, checkpoint)
        if checkpoint.ended:
            self._writing.result()

    def _write_now(self, checkpoint: PoseCheckpoint | RecordCheckpoint) -> None:
        try:
            make_folder(self._path.parent)
            with atomic_write(self._path) as draft:
                draft.write_text(json.dumps(checkpoint._asdict()), encoding="utf-8")
        except InputError as error:
            if self._consequence:
                self._logger.warning(f"{error}, so a restart will {self._consequence}")
            self._consequence = ""


class CheckpointFiles:
    """Loads and saves a pose checkpoint for each robot, and one for the school record."""

    def __init__(self, node: Node, scenario: Scenario, robots: list[Robot]) -> None:
        self._guard = scenario.guard
        self._pose_files = [_File(node, each, ".json", "lose its place") for each in robots]
        self._record_file = _File(node, robots[0], ".record.json", "need a peer's record")
        # The next simulation may begin at once, and is a new run all the same.
        self._keeps_record = not node.get_parameter("use_sim_time").value
        self.poses = {
            robot.name: saved
            for robot, file in zip(robots, self._pose_files, strict=True)
            if (saved := PoseCheckpoint.parse(file.read()))
        }
        self.record = (
            RecordCheckpoint.parse(self._record_file.read()) if self._keeps_record else None
        )
        """`record` and `poses` are the checkpoints that the previous controller saved."""
        self._calls, self._written = 0, dict[int, PoseCheckpoint]()
        self._record_revision, self._record_saved_at = 0, -math.inf

    def save(self, agent: Agent, ended: bool = False) -> None:
        """Write the checkpoints that are due. Call this ten times a second."""
        now, self._calls = time.time(), self._calls + 1
        for row, file in enumerate(self._pose_files):
            is_turn = ended or (row + self._calls) % _STAGGER == 0
            saved = agent.restarts.checkpoint(row, now, ended) if is_turn else None
            if saved and self._needs_saving(saved, self._written.get(row)):
                file.write(saved)
                self._written[row] = saved
        is_due = ended or abs(now - self._record_saved_at) > _RECORD_PERIOD
        is_due |= agent.record.revision != self._record_revision
        if is_due and self._keeps_record and (agent.record.entries or agent.lidars.any()):
            self._record_file.write(agent.record_checkpoint(now, ended))
            self._record_revision, self._record_saved_at = agent.record.revision, now

    def _needs_saving(self, new: PoseCheckpoint, old: PoseCheckpoint | None) -> bool:
        if not old or new.ended or (new.sound, new.running) != (old.sound, old.running):
            return True
        if 0 <= new.saved_at - old.saved_at < 0.9 * SAVING_PERIOD:
            return False
        # A robot that waits for hours must not wear out its memory card.
        moved = math.dist(new.pose[:2], old.pose[:2]) > self._guard.pose_error / 4
        turn = math.remainder(new.pose[2] - old.pose[2], math.tau)
        turned = abs(turn) > self._guard.heading_tolerance / 4
        return new.running or moved or turned or new.origins != old.origins
