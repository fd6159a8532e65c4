import pytest

from fish_school.common.errors import InputError
from fish_school.scenario.loading import load_scenario


@pytest.mark.parametrize(
    ("key", "message"),
    [
        *(
            (f"robots.1.{name}", "mean 'heading_deg' (in degrees)?")
            for name in ("yaw", "theta", "angle", "heading", "orientation", "yaw_rad", "headingDeg")
        ),
        ("base.lidar_yaw", "mean 'lidar_yaw_deg' (in degrees)?"),
        ("motion.velocity", "mean 'speed' (in m/s)?"),
        ("link.latency", "mean 'delay' (in s)?"),
        ("link.noise", "mean 'position_noise'"),
        ("speed", "mean 'motion.speed' (in m/s)?"),
        ("rule.speed", "mean 'motion.speed'"),
        ("max_velocity", "mean 'motion.max_speed' (in m/s) or 'base.max_speed' (in m/s)?"),
        ("neighbors", "mean 'rule.neighbours'?"),
        ("robot", "mean 'robots'?"),
        ("robots.1.radius", "mean 'base.radius' (in m)?"),
        ("motion.duration", "mean 'duration' at the top level"),
        ("gathering", "mean 'rule.gathering' of the rule cohesive?"),
        ("rule.repulsion", "of bhooshan; it belongs to the rule cohesive"),
        ("rule.dead_angle", "mean 'dead_angle_deg' of the rule aoki or huth_wissel?"),
        *((key, "unknown key; choices: ") for key in ("title", "robots.1.z", "rule.nonsense")),
    ],
)
def test_an_unknown_key_is_answered_with_the_one_that_was_meant(key, message):
    with pytest.raises(InputError) as caught:
        load_scenario("paper3", [f"{key}=1"])
    assert message in str(caught.value)
