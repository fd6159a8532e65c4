"""Checking the motion of each robot's own pose against its commands.

At any moment a base's velocity lies between the least and the greatest of the commands that may
be in effect, give or take slip. A model robot follows the pose as closely as those bounds let it.
What is left between the two is the *residual*. It stays within the pose's own error for as long
as the base obeys and the pose is true, whatever the lag, and grows once either fails.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.history import CommandHistory
from fish_school.maths.arrays import Flags, Floats, clip
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.model import Scenario

_CREEP = np.array([[0.01], [0.05]])
"""The speed (m/s) and turn rate (rad/s) that a base may ignore, and a pose may drift by."""


def pose_tolerance(scenario: Scenario, batch: RobotBatch) -> Floats:
    """Return how far (m, and then rad) two readings of a standing robot can differ, by row."""
    error = np.array([[scenario.guard.pose_error], [scenario.guard.heading_tolerance]])
    # Other sources can err in opposite directions in two readings. Odometry only drifts.
    return np.where(batch.base_flag("dead_reckons"), error, 2 * error)


def veer_per_metre(scenario: Scenario, batch: RobotBatch) -> Floats:
    """Return how far (rad) each base may turn in a metre, through wheels that slip unequally."""
    return scenario.guard.slip / batch.base_setting("wheel_separation")


class MotionCheck:
    """Computes each pose's residual from a model robot that is bound by the commands.

    Arrays that are shaped (2, rows) hold speeds or lengths, and then turn rates or turns.
    """

    def __init__(
        self, scenario: Scenario, batch: RobotBatch, braking: BrakingModel, history: CommandHistory
    ) -> None:
        self._settings, self._time_to_obey = scenario.guard, braking.time_to_obey
        self._tolerance = pose_tolerance(scenario, batch)
        self._veer_per_metre = veer_per_metre(scenario, batch)
        dead_band = [batch.base_setting("min_speed"), batch.base_setting("min_turn_rate")]
        self._creep = np.maximum(_CREEP, dead_band)
        self._history = history
        self._model = batch.starts.at(batch.own_cells)
        self._least, self._greatest = np.zeros((2, 2, len(batch)))
        """The bounds on the motion (m and rad) that was possible since the model last moved."""
        self.top_rates: Floats = np.zeros((2, len(batch)))
        """The highest speed (m/s) and turn rate (rad/s) that each base may have now."""
        self.top_commands: Floats = np.zeros((2, len(batch)))
        """The largest commands that may be in effect: `top_rates` without slip."""
        self.residual = Pose(np.zeros(len(batch), complex), np.zeros(len(batch)))
        """From the model to the newest pose, in the robot's frame: x ahead, y to the left."""

    def advance(self, now: float, elapsed: float) -> None:
        """Widen the bounds on the motion by the `elapsed` seconds before `now`."""
        least, greatest = self._history.extremes(since=now - elapsed - self._time_to_obey)
        self.top_commands = np.maximum(-least, greatest)
        slip, margin = self._settings.slip, self._creep.copy()
        margin[1] += self._veer_per_metre * greatest[0]
        least = least - slip * np.abs(least) - margin
        greatest = greatest + slip * np.abs(greatest) + margin
        self._least += least * elapsed
        self._greatest += greatest * elapsed
        self.top_rates = np.maximum(-least, greatest)

    def allow_standing(self, robots: Flags) -> None:
        """Widen the bounds to allow that these bases have stood since the model last moved."""
        np.minimum(self._least, 0, out=self._least, where=robots)
        np.maximum(self._greatest, 0, out=self._greatest, where=robots)

    def agrees(self, pose: Pose, arrived: Flags) -> Flags:
        """Return which of the poses that have `arrived` the commands explain."""
        (least_length, least_turn), (greatest_length, greatest_turn) = self._least, self._greatest
        # A heading gives the turn only modulo 2 pi, so take the one nearest the middle of the
        # bounds.
        likeliest = (least_turn + greatest_turn) / 2
        turned = likeliest + wrap(pose.heading - self._model.heading - likeliest)
        turn = clip(turned, least_turn, greatest_turn)

        # A robot moves along its heading, apart from the heading's error and any swerve.
        moved = (pose.position - self._model.position) * direction(turn / 2 - pose.heading)
        swerve = np.minimum(self._tolerance[1] / 2 + greatest_turn - likeliest, np.pi / 2)
        forward = clip(moved.real, least_length * np.cos(swerve), greatest_length)
        # A pose that may creep backwards may creep as far sideways.
        max_sideways = np.abs(forward) * np.sin(swerve) + np.maximum(-least_length, 0)
        sideways = clip(moved.imag, -max_sideways, max_sideways)

        residual = Pose(moved - (forward + 1j * sideways), turned - turn)
        self.residual = residual.where(arrived, self.residual)
        return arrived & ~self.exceeded().any(axis=0)

    def exceeded(self) -> Flags:
        """Return whether the residual is too large in position, and then in heading."""
        # Poses may be delayed by anything up to the latency, and so fall behind and catch up.
        limit = np.maximum(
            self._tolerance, self._tolerance / 2 + self.top_commands * self._settings.latency
        )
        return np.abs(self.residual) > limit

    def follow(self, pose: Pose, accepted: Flags, reset: Flags) -> None:
        """Move the model towards the `accepted` poses, or exactly onto them where `reset`."""
        onto_pose = accepted & reset
        self.residual.position[onto_pose] = self.residual.heading[onto_pose] = 0
        behind = self.residual.position * direction(pose.heading)
        model = Pose(pose.position - behind, pose.heading - self.residual.heading)
        self._model = model.where(accepted, self._model)
        np.copyto(self._least, 0, where=accepted)
        np.copyto(self._greatest, 0, where=accepted)
