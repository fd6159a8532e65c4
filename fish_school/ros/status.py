"""A robot's report on /diagnostics: writing it, and reading it back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

STATUS_TOPIC = "/diagnostics"
_PREFIX = "fish_school: "
_PERIOD = 0.5  # s between reports when nothing changes
_LOG_AFTER = 1.5  # s that a hold must last to be logged

_GOING = ("schooling", "avoiding")
_EXPECTED = ("blocked", "waiting", "stopped", "unready", "ended")


@dataclass(frozen=True)
class Status:
    """All values are text, as on the wire. Lists are separated by spaces."""

    robot: str
    state: str
    reason: str
    peers_heard: str
    peers_silent: str
    peers_dropped: str
    last_order: str
    heartbeat_timeout: str
    use_sim_time: str

    @property
    def school(self) -> list[str]:
        """This robot and the peers that it has not dropped."""
        return f"{self.robot} {self.peers_heard} {self.peers_silent}".split()

    @property
    def faulty(self) -> bool:
        """Whether the state is an error."""
        return self.state not in _GOING + _EXPECTED

    def __str__(self) -> str:
        return f"{self.state}: {self.reason}" if self.reason else self.state


def read_statuses(message: DiagnosticArray) -> Iterator[Status]:
    """Yield our reports among the many on /diagnostics."""
    for entry in message.status:
        if entry.name.startswith(_PREFIX):
            values = {pair.key: pair.value for pair in entry.values}
            yield Status(*(values.get(field.name, "") for field in fields(Status)))


class StatusReporter:
    """Publishes a status at once when it changes, and logs a hold that lasts."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, STATUS_TOPIC, 10)
        self._last: Status | None = None
        self._published_at = self._changed_at = 0.0
        self._logged = "moving"

    def report(self, now: float, status: Status) -> None:
        """Take the status at `now`, in seconds on a steady clock."""
        if str(status) != str(self._last):
            self._changed_at = now
        if status != self._last or now - self._published_at >= _PERIOD:
            self._publish(status)
            self._last, self._published_at = status, now
        line = "moving" if status.state in _GOING else str(status)
        if line != self._logged and (line == "moving" or now - self._changed_at >= _LOG_AFTER):
            self._logged = line
            if status.faulty:
                self._node.get_logger().warning(line)
            else:
                self._node.get_logger().info(line)

    def _publish(self, status: Status) -> None:
        level = DiagnosticStatus.ERROR if status.faulty else DiagnosticStatus.WARN
        entry = DiagnosticStatus(
            level=DiagnosticStatus.OK if status.state in _GOING else level,
            name=_PREFIX + status.robot,
            hardware_id=status.robot,
            message=str(status),
            values=[KeyValue(key=key, value=value) for key, value in asdict(status).items()],
        )
        message = DiagnosticArray(status=[entry])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
