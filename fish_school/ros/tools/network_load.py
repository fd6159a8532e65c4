"""The doctor's estimate of the network load of a school's poses."""

from collections.abc import Mapping

from fish_school.common.cdr import ODOMETRY, POSE_STAMPED
from fish_school.common.pose_report import POSE_PERIOD, REPORT_PERIOD
from fish_school.scenario.robot import Robot

# Bytes of a packet under Fast DDS, with all its headers.
_STREAM_BYTES = {ODOMETRY: 882, POSE_STAMPED: 242}
_REPORT_BYTES, _REPORT_WITH_POSE_BYTES = 341, 255
_HEADER_BYTES = 158
# An access point carries each packet twice, and on 2.4 GHz a few thousand a second fill a channel.
_MANY_PACKETS = 1500


def estimate(rates: Mapping[Robot, float], all_report: bool = False) -> tuple[float, float]:
    """Return bytes and packets a second, given the rate (Hz) of each robot's pose stream.

    With `all_report`, estimate as if every robot had `pose_sharing: reports`.
    Discovery is left out, and so are the extra reports of robots that turn.
    """
    flows = []  # bytes a packet, and packets a second
    for robot, rate in rates.items():
        if all_report or robot.base.reports_pose:
            flows.append((_REPORT_WITH_POSE_BYTES, 1 / POSE_PERIOD))
        else:
            flows.append((_STREAM_BYTES[robot.base.pose_stream.message_type], rate))
            flows.append((_REPORT_BYTES, 1 / REPORT_PERIOD))
    listeners = len(rates) - 1  # DDS sends to each of them separately
    return (
        listeners * sum(size * packets for size, packets in flows),
        listeners * sum(packets for _, packets in flows),
    )


def load_note(rates: Mapping[Robot, float], shared_tf: tuple[float, float] = (0, 0)) -> str:
    """Describe the load, and name the setting that would reduce it if it is high.

    `shared_tf` is the bytes and the messages a second on the /tf that all robots share.
    """
    now, lighter = estimate(rates), estimate(rates, all_report=True)
    note = f"with a computer for each robot, their poses take about {_as_text(*now)}"
    if now[1] > _MANY_PACKETS and lighter[0] < now[0] / 2:
        note += (
            ". That is a heavy load for Wi-Fi: set base.pose_sharing: reports, "
            f"which takes {_as_text(*lighter)}"
        )
    if (listeners := sum(robot.base.pose_source == "tf" for robot in rates)) and shared_tf[1]:
        # A robot's own share of it stays on its computer.
        size, packets = (listeners * (1 - 1 / len(rates)) * each for each in shared_tf)
        note += (
            f". The shared /tf adds {_as_text(size + _HEADER_BYTES * packets, packets)}, "
            "which a /NAME/tf for each robot would save"
        )
    return note


def _as_text(size: float, packets: float) -> str:
    return f"{8e-6 * size:.1f} Mbit/s in {packets:,.0f} packets a second"
