"""Telling two publishers from one, where the middleware does not number their messages."""

import numpy as np
import probe  # noqa: F401 (skips without rclpy)
import pytest

from fish_school.ros.common.graph import Sample, is_mixed


def stream(period, offset=0.0, start=0j, speed=0.0, jitter=0.002, seed=0):
    times = np.arange(offset, 2, period)
    times += np.random.default_rng(seed).uniform(0, jitter, len(times))
    return [Sample(time, 0, "odom", start + speed * time) for time in times]


@pytest.mark.parametrize(
    "other",
    [
        stream(0.07),
        stream(0.05, offset=0.01),
        stream(0.05, offset=0.025, start=0.5j),
        stream(0.05, offset=0.025, speed=0.1),
    ],
    ids=["another rate", "another phase", "another place", "another way"],
)
def test_two_publishers_are_noticed(other):
    assert is_mixed(sorted(stream(0.05, seed=1) + other, key=lambda each: each.stamp))


@pytest.mark.parametrize("seed", range(10))
def test_one_is_not_taken_for_two_though_it_jitters_and_loses_messages(seed):
    samples = stream(0.05, speed=0.5, jitter=0.005, seed=seed)
    kept = np.random.default_rng(seed).random(len(samples)) > 0.2
    assert not is_mixed([each for each, is_kept in zip(samples, kept, strict=True) if is_kept])
