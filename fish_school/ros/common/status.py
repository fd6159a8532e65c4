"""A robot's status on /diagnostics: publishing and parsing it."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from fish_school.ros.common.topics import STATUS_TOPIC

_PREFIX = "fish_school: "
_PERIOD = 0.5  # s between reports when nothing changes
_LOG_AFTER = 1.5  # s that a hold must last to be logged

_MOVING = "moving"  # in the log

# Every state that is in neither of these is a fault.
_NOT_HELD = ("schooling", "avoiding", "arrived")
_ORDINARY_HOLDS = ("blocked", "no_progress", "waiting", "stopped", "unready", "late", "ended")
_DISCOVERY_HOLDS = ("unready", "no_clock", "pose_stale", "scan_stale", "locating", "waiting")


@dataclass(frozen=True)
class Status:
    """One robot's status. All values are text, as on the wire; lists are separated by spaces."""

    robot: str
    state: str
    reason: str
    peers_heard: str
    peers_silent: str
    peers_dropped: str
    heeding: str
    last_order: str
    heartbeat_timeout: str
    use_sim_time: str
    poses_arriving: str
    dead_reckons: str
    accepts_zero: str
    order_refusal: str
    goal: str
    remaps: str
    pose_source: str = ""
    shape: str = ""
    in_shape: str = ""
    answers: str = ""
    """A JSON object: for each recent order's id, the refusal, or an empty string if obeyed."""
    record: str = ""
    """The digest of the robot's copy of the school record."""
    command_type: str = ""
    scan_topic: str = ""
    late_commands: str = ""

    @property
    def school(self) -> list[str]:
        """This robot and the peers that it has not dropped."""
        return f"{self.robot} {self.peers_heard} {self.peers_silent}".split()

    @property
    def held(self) -> bool:
        """Whether the robot is kept from moving."""
        return self.state not in _NOT_HELD

    @property
    def faulty(self) -> bool:
        """Whether the state is an error."""
        return self.state not in _NOT_HELD + _ORDINARY_HOLDS

    def answer_to(self, order_id: str) -> str | None:
        """Return why the robot refused an order; empty if it obeyed, None if unanswered."""
        with suppress(ValueError, LookupError, TypeError):
            return str(json.loads(self.answers)[order_id])
        return self.order_refusal if order_id == self.last_order else None

    def topic(self, usual: str) -> str:
        """Return the name to which the robot's controller has remapped the topic `usual`."""
        rules = (rule.partition(":=") for rule in self.remaps.split())
        return next((new for old, _, new in rules if old == usual), usual)

    def __str__(self) -> str:
        return f"{self.state}: {self.reason}" if self.reason else self.state


def read_statuses(message: DiagnosticArray) -> Iterator[Status]:
    """Yield this package's statuses from a message on /diagnostics."""
    for entry in message.status:
        if entry.name.startswith(_PREFIX):
            values = {pair.key: pair.value for pair in entry.values}
            yield Status(*(values.get(field.name, "") for field in fields(Status)))


class StatusReporter:
    """Publishes a status at once when it changes, and logs a hold that lasts."""

    def __init__(self, node: Node, prefix: str) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, prefix + STATUS_TOPIC, 10)
        self._published: set[Status] = set()
        self._published_at = self._changed_at = 0.0
        self._line = self._logged = _MOVING

    def report(self, now: float, statuses: Sequence[Status], starting: bool) -> None:
        """Publish and log the statuses of the node's robots at `now` (s, steady clock).

        While the node is `starting`, holds that DDS discovery explains are not logged.
        """
        if now - self._published_at >= _PERIOD:
            self._published, self._published_at = set(), now
        if changed := [status for status in statuses if status not in self._published]:
            message = DiagnosticArray(status=[*map(_as_diagnostic, changed)])
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(message)
        self._published = set(statuses)
        if not (starting and any(status.state in _DISCOVERY_HOLDS for status in statuses)):
            self._log(now, statuses)

    def _log(self, now: float, statuses: Sequence[Status]) -> None:
        held = [status for status in statuses if status.held]
        arrived = all(status.state == "arrived" for status in statuses)
        line = str(held[0]) if held else "arrived" if arrived else _MOVING
        if held and len(statuses) > 1:
            line = f"{len(held)} held, such as {held[0].robot}: {line}"
        if line != self._line:
            self._line, self._changed_at = line, now
        if line != self._logged and (not held or now - self._changed_at >= _LOG_AFTER):
            self._logged = line
            if held and held[0].faulty:
                self._node.get_logger().warning(line)
            else:
                self._node.get_logger().info(line)


def _as_diagnostic(status: Status) -> DiagnosticStatus:
    level = DiagnosticStatus.ERROR if status.faulty else DiagnosticStatus.WARN
    return DiagnosticStatus(
        level=level if status.held else DiagnosticStatus.OK,
        name=_PREFIX + status.robot,
        hardware_id=status.robot,
        message=str(status),
        values=[KeyValue(key=key, value=value) for key, value in vars(status).items()],
    )
