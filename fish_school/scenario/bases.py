"""What a robot's mobile base is like: the section `base` of a scenario."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from fish_school.common.settings import SettingError, Settings, setting
from fish_school.scenario.pose_sources import POSE_SOURCES, PoseSource, PoseSourceName, PoseTopic
from fish_school.scenario.profiles import PROFILES, ProfileName

_TOPIC = re.compile(r"/?(?!.*__)[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_ODOMETRY_ERROR_PER_SLIP = 0.6  # m; enough for slip that is drawn each second, up to 0.36 m/s
USUAL_SCAN_TOPIC = "scan"


@dataclass(frozen=True)
class Base(Settings):
    """A differential-drive base. The defaults are those of the TurtleBot3 Burger."""

    profile: ProfileName = setting("turtlebot3_burger", "sets the defaults of the other keys")
    radius: float = setting(
        0.124, "from the middle of the axle to the furthest corner", unit="m", above=0, most=10
    )
    wheel_separation: float = setting(0.16, "between the wheels", unit="m", least=0.001, most=20)
    wheel_radius: float = setting(0.033, "of a driven wheel", unit="m", least=0.001, most=10)
    max_speed: float = setting(0.21, "top speed", unit="m/s", above=0, most=100)
    max_turn_rate: float = setting(2.6, "top turn rate", unit="rad/s", above=0, most=100)
    max_wheel_speed: float | None = setting(
        None, "top speed of one wheel; by default `max_speed`", unit="m/s", above=0
    )
    min_speed: float = setting(0.01, "the base ignores slower commands", unit="m/s", least=0)
    min_turn_rate: float = setting(0.01, "the same for turning", unit="rad/s", least=0)
    acceleration: float = setting(
        1.0, "how fast it can speed up and brake, at the least", unit="m/s^2", least=0.01
    )
    turn_acceleration: float = setting(6.0, "the same for turning", unit="rad/s^2", least=0.1)
    stamped: bool | None = setting(
        None, "whether it takes TwistStamped instead of Twist; by default, as it subscribes"
    )
    cmd_vel_topic: str = setting("cmd_vel", "where it takes commands")
    odom_topic: str = setting("odom", "where it publishes Odometry")
    odometry_frame: Literal["start", "world"] = setting(
        "start", "whether odometry is zero at the start pose, or already in the shared frame"
    )
    pose_source: PoseSourceName = setting(
        "auto",
        "odometry alone; motion capture; or odometry corrected by AMCL, by matching scans to the "
        "floor plan, or by any localiser's TF. auto is lidar with a lidar and a map, else odometry",
    )
    pose_topic: str | None = setting(
        None, "by default /vrpn_mocap/{name}/pose for mocap, and amcl_pose for amcl"
    )
    pose_sharing: Literal["direct", "reports"] = setting(
        "direct",
        "the peers subscribe to its pose topics; or its controller tells them its pose, which is "
        "far less traffic",
    )
    scan_topic: str | None = setting(
        None, "its LaserScan, which feeds the guard. A simulated base has a lidar only with this"
    )
    detect_lidar: bool = setting(
        True, "without scan_topic, use a lidar if the base publishes one on scan"
    )
    heading_source: Literal["gyro", "wheels"] = setting(
        "gyro", "what its odometry takes the heading from"
    )
    gyro_bias_deg: float = setting(
        4.0, "largest bias of that gyro", unit="deg/min", least=0, most=600
    )
    wheel_tolerance: float = setting(
        0.01,
        "largest share by which the wheels differ from their size, or from each other",
        least=0,
        most=0.3,
    )
    odometry_error: float = setting(
        0.012,
        "standard deviation of a wheel's odometry after a metre, through slip",
        unit="m",
        least=0,
        most=1,
    )
    lidar_x: float = setting(-0.032, "lidar ahead of the axle", unit="m", least=-10, most=10)
    lidar_yaw_deg: float = setting(0.0, "scan angle zero, from straight ahead", unit="deg")
    lidar_min_range: float = setting(
        0.0, "nearer returns are the robot's own mast or cables", unit="m", least=0, most=10
    )
    lidar_height: float = setting(
        0.182, "simulated: of the beams above the floor", unit="m", above=0, most=10
    )
    body_height: float = setting(
        0.151, "simulated: lower beams hit the body", unit="m", least=0, most=10
    )
    turret_width: float = setting(
        0.062, "simulated: of the lidar, as higher beams see it", unit="m", least=0, most=10
    )
    lidar_noise: float = setting(
        0.01,
        "simulated: standard deviation of a range up to 1 m, and for each metre of a longer one",
        unit="m",
        least=0,
        most=0.3,
    )
    lidar_dropout: float = setting(
        0.05, "simulated: share of the beams that bring no return", least=0, most=1
    )
    command_timeout: float = setting(
        0.0,
        "built-in simulator: it stops this long after its last command; 0 is never",
        unit="s",
        least=0,
    )
    command_lag: float = setting(
        0.0,
        "simulated: a command takes effect this much later, rounded up to control periods",
        unit="s",
        least=0,
        most=5,
    )
    motor_time_constant: float = setting(
        0.0, "simulated: of the motors' first-order response", unit="s", least=0, most=5
    )
    wheel_slip: float = setting(
        0.0,
        "simulated: random error of each wheel's speed, drawn each second; 0.02 is 2%",
        least=0,
        most=0.3,
    )
    wheel_mismatch: float = setting(
        0.0,
        "simulated: the right wheel is larger than the left by this share; 0.01 is 1%",
        least=-0.3,
        most=0.3,
    )
    gyro_drift_deg: float | None = setting(
        None,
        "simulated: the odometry's heading is not the wheels' but a gyro's, with this bias",
        unit="deg/min",
        least=-600,
        most=600,
    )

    @property
    def source(self) -> PoseSource:
        """What kind of topics `pose_source` stands for."""
        return POSE_SOURCES[self.pose_source]

    @property
    def pose_stream(self) -> PoseTopic:
        """The topic whose steady stream tells where the robot is."""
        return self._named(self.source.stream)

    @property
    def pose_correction(self) -> PoseTopic | None:
        """The topic that corrects the stream now and then, if there is one."""
        return self._named(self.source.correction) if self.source.correction else None

    @property
    def pose_topics(self) -> list[PoseTopic]:
        """The stream, and then any correction."""
        return [topic for topic in (self.pose_stream, self.pose_correction) if topic]

    @property
    def stream_in_odom_frame(self) -> bool:
        """Whether the stream comes from the wheels, in a frame of the robot's own."""
        return self.dead_reckons or self.is_corrected

    @property
    def is_corrected(self) -> bool:
        """Whether a localiser corrects the stream, be it our own or another program."""
        return self.matches_scans or self.has_outside_localiser

    @property
    def corrected_on_board(self) -> bool:
        """Whether only the robot's controller can say where its odometry reads zero."""
        return self.source.corrected_on_board

    @property
    def reports_pose(self) -> bool:
        """Whether the peers learn its very pose from those reports, and not from its topics."""
        return self.pose_sharing == "reports"

    @property
    def counts_from_start(self) -> bool:
        """Whether the robot must be told where it starts. Its wheels then give its odometry."""
        return self.dead_reckons or self.matches_scans

    @property
    def matches_scans(self) -> bool:
        """Whether the robot's controller finds its pose by the lidar."""
        return self.pose_source == "lidar"

    @property
    def has_outside_localiser(self) -> bool:
        """Whether another program corrects the odometry, in steps that we cannot foresee."""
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
        """Whether a simulated base takes TwistStamped, and a real one that takes both gets it."""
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
        """The largest turn that unequal wheels hide from its odometry, rad/m."""
        return self.wheel_tolerance / self.wheel_separation

    @property
    def has_faulty_odometry(self) -> bool:
        """Whether its odometry drifts in a simulation."""
        return bool(self.wheel_slip or self.wheel_mismatch or self.gyro_drift_deg)

    def odometry_drifts(self, is_simulated: bool) -> bool:
        """Return whether its stream goes wrong unless it is corrected."""
        return self.stream_in_odom_frame and (self.has_faulty_odometry or not is_simulated)

    def drift_defaults(self) -> dict[str, Any]:
        """Return the defaults of the keys on drift: the profile's, or what its faults call for."""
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
        """Refuse names that ROS would refuse, and a dead band that leaves no way to turn."""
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
