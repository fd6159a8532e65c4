import pytest

from fish_school.common.errors import InputError
from fish_school.scenario.loading import load_scenario


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("robots.1.yaw", "choices: base, heading_deg, "),
        ("robots.1.heading", "mean 'heading_deg'"),
        ("robots.1.headingDeg", "mean 'heading_deg'"),
        ("base.lidar_yaw", "mean 'lidar_yaw_deg'"),
        ("link.noise", "mean 'position_noise'"),
        ("speed", "mean 'motion.speed'?"),
        ("rule.speed", "mean 'motion.speed'?"),
        ("max_speed", "mean 'motion.max_speed' or 'base.max_speed'?"),
        ("rule.neighbors", "mean 'neighbours'?"),
        ("robot", "mean 'robots'?"),
        ("robots.1.radius", "'base.radius'"),
        ("motion.duration", "mean 'duration'?"),
        ("gathering", "'rule.gathering' is a setting of cohesive"),
        ("rule.repulsion", "'rule.repulsion' is a setting of cohesive"),
        ("rule.dead_angle_deg", "is a setting of aoki and huth_wissel"),
        *((key, "unknown key; choices: ") for key in ("title", "robots.1.z", "rule.nonsense")),
    ],
)
def test_an_unknown_key_is_answered_with_the_one_that_was_meant(key, message):
    with pytest.raises(InputError) as caught:
        load_scenario("paper3", [f"{key}=1"])
    assert message in str(caught.value)
