"""Watching a running Gazebo, and controlling Harmonic."""

import os
import subprocess

import numpy as np
from probe import Odometry, pose_of

from fish_school.analysis.measuring.measures import nearest_distances
from fish_school.ros.common.messages import seconds
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import QUEUED


class Track:
    """Every pose on one topic, as rows of time, x, y and heading."""

    def __init__(self, probe, topic):
        self._probe, self._rows = probe, []
        self._poses = PolledSubscription(probe.node, Odometry, topic, QUEUED)
        probe.node.create_timer(0.1, self._take)

    def _take(self):
        for message in iter(self._poses.take, None):
            position, heading = pose_of(message)
            self._rows.append(
                [seconds(message.header.stamp), position.real, position.imag, heading]
            )

    @property
    def rows(self):
        return np.array(self._probe.until(lambda: self._rows, "Gazebo to start", 120))

    @property
    def time(self):
        return self._probe.until(lambda: self._rows, "Gazebo to start", 120)[-1][0]

    @property
    def position(self):
        return self.rows[:, 1:3] @ [1, 1j]

    def between(self, start, end):
        """Wait for simulated time to reach `end`, and return the rows from `start` on."""
        self._probe.until(lambda: self.time >= end, f"{end:.1f} s of simulation")
        rows = self.rows
        return rows[(rows[:, 0] >= start) & (rows[:, 0] <= end)]


def tracks_of(probe, names, prefix=""):
    return [Track(probe, f"{prefix}/{name}/ground_truth") for name in names]


def least_separation(x, y):
    """Over all times, of coordinates that are shaped (times, robots)."""
    return min(nearest_distances(position).min() for position in x + 1j * y)


def control(request, namespace=""):
    """Send the world a gz.msgs.WorldControl, as the window's buttons do."""
    kinds = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
    call = ["gz", "service", "-s", "/world/school/control", *kinds, "--timeout", "20000"]
    environment = os.environ | {"GZ_PARTITION": os.environ["GZ_PARTITION"] + namespace}
    answer = subprocess.run([*call, "--req", request], env=environment, capture_output=True)
    assert b"data: true" in answer.stdout, answer
