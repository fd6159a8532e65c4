"""The section `base` of a scenario: a mobile base's geometry, limits, topics and sensors."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from fish_school.common.settings import SettingError, Settings, setting
from fish_school.scenario.pose_sources import POSE_SOURCES, PoseSource, PoseSourceName, PoseTopic
from fish_school.scenario.profiles import PROFILES, ProfileName

_TOPIC = re.compile(r"/?(?!.*__)[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_ODOMETRY_ERROR_PER_SLIP = 0.6  # m per unit of wheel_slip; suffices at speeds up to 0.36 m/s
USUAL_SCAN_TOPIC = "scan"


@dataclass(frozen=True)
class Base(Settings):
    """A differential-drive base. The defaults are those of the TurtleBot3 Burger."""

    profile: ProfileName = setting(
        "turtlebot3_burger", "make of base; sets the defaults of the other keys"
    )
    radius: float = setting(
        0.124,
        "footprint radius, from the middle of the axle to the furthest corner",
        unit="m",
        above=0,
        most=10,
    )
    wheel_separation: float = setting(
        0.16, "distance between the driven wheels", unit="m", least=0.001, most=20
    )
    wheel_radius: float = setting(0.033, "radius of a driven wheel", unit="m", least=0.001, most=10)
    max_speed: float = setting(0.21, "maximum linear speed", unit="m/s", above=0, most=100)
    max_turn_rate: float = setting(2.6, "maximum angular speed", unit="rad/s", above=0, most=100)
    max_wheel_speed: float | None = setting(
        None, "maximum ground speed of one wheel; by default `max_speed`", unit="m/s", above=0
    )
    min_speed: float = setting(
        0.01, "linear dead band: the base ignores slower commands", unit="m/s", least=0
    )
    min_turn_rate: float = setting(
        0.01, "angular dead band: the base ignores slower turns", unit="rad/s", least=0
    )
    acceleration: float = setting(
        1.0,
        "linear acceleration and braking that the base can always achieve",
        unit="m/s^2",
        least=0.01,
    )
    turn_acceleration: float = setting(
        6.0,
        "angular acceleration and braking that the base can always achieve",
        unit="rad/s^2",
        least=0.1,
    )
    stamped: bool | None = setting(
        None,
        "send TwistStamped instead of Twist; `auto` uses the type to which the base subscribes",
    )
    cmd_vel_topic: str = setting("cmd_vel", "topic on which the base receives velocity commands")
    odom_topic: str = setting("odom", "topic on which the base publishes Odometry")
    odometry_frame: Literal["start", "world"] = setting(
        "start",
        "`start`: odometry reads zero at the start pose; `world`: it is in the shared frame",
    )
    pose_source: PoseSourceName = setting(
        "auto",
        "source of the robot's pose: `odometry` alone; motion capture (`mocap`); or odometry "
        "corrected by `amcl`, by matching `lidar` scans to the floor plan, or by any localiser's "
        "`tf`. `auto` is `lidar` given a lidar and a map, and otherwise `odometry`",
    )
    pose_topic: str | None = setting(
        None,
        "topic of the pose source; by default /vrpn_mocap/{name}/pose for `mocap`, and "
        "amcl_pose for `amcl`",
    )
    pose_sharing: Literal["direct", "reports"] = setting(
        "direct",
        "`direct`: peers subscribe to the robot's pose topics; `reports`: its controller sends "
        "them pose reports, which is far less traffic",
    )
    scan_topic: str | None = setting(
        None,
        "LaserScan topic that feeds the guard. A simulated base has a lidar only if this is set",
    )
    detect_lidar: bool = setting(
        True, "if `scan_topic` is not set, use the topic `scan` if the base publishes it"
    )
    heading_source: Literal["gyro", "wheels"] = setting(
        "gyro", "sensor from which the odometry takes its heading"
    )
    gyro_bias_deg: float = setting(
        4.0, "worst-case gyro bias, with `heading_source: gyro`", unit="deg/min", least=0, most=600
    )
    wheel_tolerance: float = setting(
        0.01,
        "worst-case fraction by which the wheels differ from their nominal size or each other",
        least=0,
        most=0.3,
    )
    odometry_error: float = setting(
        0.012,
        "standard deviation of one wheel's odometry error from slip, after driving 1 m",
        unit="m",
        least=0,
        most=1,
    )
    lidar_x: float = setting(
        -0.032,
        "position of the lidar ahead of the axle; negative is behind",
        unit="m",
        least=-10,
        most=10,
    )
    lidar_yaw_deg: float = setting(
        0.0, "direction of the scan's zero angle, anticlockwise from straight ahead", unit="deg"
    )
    lidar_min_range: float = setting(
        0.0,
        "nearer returns are ignored, as the robot's own mast or cables",
        unit="m",
        least=0,
        most=10,
    )
    lidar_height: float = setting(
        0.182, "simulated: height of the scan plane above the floor", unit="m", above=0, most=10
    )
    body_height: float = setting(
        0.151,
        "simulated: height of the body, which a peer's lidar sees if it scans lower",
        unit="m",
        least=0,
        most=10,
    )
    turret_width: float = setting(
        0.062,
        "simulated: width of the lidar housing, all that a peer's lidar sees above the body",
        unit="m",
        least=0,
        most=10,
    )
    lidar_noise: float = setting(
        0.01,
        "simulated: standard deviation of a range of up to 1 m; it grows in proportion beyond that",
        unit="m",
        least=0,
        most=0.3,
    )
    lidar_dropout: float = setting(
        0.05, "simulated: fraction of the beams that give no return", least=0, most=1
    )
    command_timeout: float = setting(
        0.0,
        "built-in simulator: the base stops this long after its last command; 0 is never",
        unit="s",
        least=0,
    )
    command_lag: float = setting(
        0.0,
        "simulated: delay before a command takes effect, rounded up to whole control periods",
        unit="s",
        least=0,
        most=5,
    )
    motor_time_constant: float = setting(
        0.0,
        "simulated: time constant of the motors' first-order response",
        unit="s",
        least=0,
        most=5,
    )
    wheel_slip: float = setting(
        0.0,
        "simulated: random relative error of each wheel's speed, redrawn every second; 0.02 is 2%",
        least=0,
        most=0.3,
    )
    wheel_mismatch: float = setting(
        0.0,
        "simulated: the right wheel is larger than the left by this fraction; 0.01 is 1%",
        least=-0.3,
        most=0.3,
    )
    gyro_drift_deg: float | None = setting(
        None,
        "simulated: if set, the odometry takes its heading from a gyro with this bias",
        unit="deg/min",
        least=-600,
        most=600,
    )

    @property
    def source(self) -> PoseSource:
        """The description of the topics that `pose_source` uses."""
        return POSE_SOURCES[self.pose_source]

    @property
    def pose_stream(self) -> PoseTopic:
        """The topic that carries the robot's pose at a steady rate: odometry or motion capture."""
        return self._named(self.source.stream)

    @property
    def pose_correction(self) -> PoseTopic | None:
        """The topic of intermittent corrections to the pose stream, such as AMCL's, if any."""
        return self._named(self.source.correction) if self.source.correction else None

    @property
    def pose_topics(self) -> list[PoseTopic]:
        """The pose stream's topic, followed by the correction topic if there is one."""
        return [topic for topic in (self.pose_stream, self.pose_correction) if topic]

    @property
    def stream_in_odom_frame(self) -> bool:
        """Whether the pose stream is odometry in the robot's `odom` frame, not the shared frame."""
        return self.dead_reckons or self.is_corrected

    @property
    def is_corrected(self) -> bool:
        """Whether a localiser, built in or external, corrects the pose stream."""
        return self.matches_scans or self.has_outside_localiser

    @property
    def corrected_on_board(self) -> bool:
        """Whether only the robot's own controller knows its `map` to `odom` transform."""
        return self.source.corrected_on_board

    @property
    def reports_pose(self) -> bool:
        """Whether peers take the robot's pose from its pose reports instead of its pose topics."""
        return self.pose_sharing == "reports"

    @property
    def needs_initial_pose(self) -> bool:
        """Whether the robot needs an initial pose, from which it integrates wheel odometry."""
        return self.dead_reckons or self.matches_scans

    @property
    def matches_scans(self) -> bool:
        """Whether the robot's controller localises by scan matching."""
        return self.pose_source == "lidar"

    @property
    def has_outside_localiser(self) -> bool:
        """Whether an external localiser corrects the odometry, in unpredictable steps."""
        return self.pose_source in ("amcl", "tf")

    @property
    def dead_reckons(self) -> bool:
        """Whether the robot knows its pose only from its start pose and its wheels."""
        return self.source.is_odometry_alone and self.odometry_frame == "start"

    @property
    def top_wheel_speed(self) -> float:
        """The top speed of one wheel, m/s."""
        return self.max_wheel_speed or self.max_speed

    @property
    def expects_stamped(self) -> bool:
        """Whether to send TwistStamped to a simulated base, or to a real one that accepts both."""
        return self.profile == "diff_drive_controller" if self.stamped is None else self.stamped

    @property
    def has_gyro(self) -> bool:
        """Whether its odometry takes the heading from a gyro."""
        return self.heading_source == "gyro"

    @property
    def gyro_bias(self) -> float:
        """The largest bias of its gyro, rad/s."""
        return math.radians(self.gyro_bias_deg) / 60

    @property
    def wheel_veer(self) -> float:
        """The worst-case heading drift of wheel odometry caused by unequal wheels, rad/m."""
        return self.wheel_tolerance / self.wheel_separation

    @property
    def has_faulty_odometry(self) -> bool:
        """Whether its odometry drifts in a simulation."""
        return bool(self.wheel_slip or self.wheel_mismatch or self.gyro_drift_deg)

    def odometry_drifts(self, is_simulated: bool) -> bool:
        """Return whether the pose stream drifts unless a localiser corrects it."""
        return self.stream_in_odom_frame and (self.has_faulty_odometry or not is_simulated)

    def drift_defaults(self) -> dict[str, Any]:
        """Return the drift settings' defaults: the profile's, raised to cover simulated faults."""
        usual = Base(**PROFILES[self.profile])
        heading_source = "wheels" if self.has_faulty_odometry else usual.heading_source
        slip = round(_ODOMETRY_ERROR_PER_SLIP * self.wheel_slip, 9)
        return {
            "heading_source": heading_source if self.gyro_drift_deg is None else "gyro",
            "gyro_bias_deg": max(usual.gyro_bias_deg, abs(self.gyro_drift_deg or 0)),
            "wheel_tolerance": max(usual.wheel_tolerance, abs(self.wheel_mismatch)),
            "odometry_error": max(usual.odometry_error, slip),
        }

    def check(self) -> None:
        """Default a scan matcher's topic. Reject illegal topics, and dead bands over the limits."""
        if self.matches_scans and not self.scan_topic:
            object.__setattr__(self, "scan_topic", USUAL_SCAN_TOPIC)
        for key, topic in vars(self).items():
            if not key.endswith("_topic") or topic is None:
                continue
            if len(topic) > 150 or not _TOPIC.fullmatch(topic.replace("{name}", "name")):
                raise SettingError(
                    key, f"{topic!r} is not a ROS topic name, such as odom or /fleet/{{name}}/odom"
                )
        if self.min_speed > min(self.max_speed, self.top_wheel_speed):
            raise SettingError("min_speed", "must be at most max_speed and max_wheel_speed")
        if self.min_turn_rate > self.max_turn_rate:
            raise SettingError("min_turn_rate", "must be at most max_turn_rate")

    def _named(self, topic: PoseTopic) -> PoseTopic:
        return topic._replace(name=getattr(self, topic.setting) or topic.name)
