import cmath
import math

import probe  # noqa: F401 (skips without rclpy)
import pytest

from fish_school.ros.common.pose_streams import StampedPose
from fish_school.ros.simulators.outside_localiser import OutsideLocaliser

START, FACING = 2 + 1j, 0.7


def wheels(time):
    """Round a circle at 0.2 m/s and 2.5 rad/s."""
    heading = 2.5 * time
    return StampedPose(
        0.08j * (1 - cmath.rect(1, heading)), math.remainder(heading, math.tau), time
    )


def truth(time):
    position, heading, _ = wheels(time)
    return StampedPose(START + cmath.rect(1, FACING) * position, FACING + heading, time)


@pytest.mark.parametrize("lead", [-0.05, -0.03, 0, 0.02, 0.05])
def test_the_origin_stands_still_in_a_fast_turn_whenever_the_truth_is_sampled(lead):
    localiser = OutsideLocaliser()
    for step in range(100):
        localiser.update(truth(step / 20 + lead), None if step % 7 == 6 else wheels(step / 20))
        if step > 1:
            position, heading = localiser.origin
            assert abs(position - START) < 0.001
            assert math.remainder(heading - FACING, math.tau) == pytest.approx(0, abs=1e-9)
