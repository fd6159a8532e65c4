"""Steering a base that obeys late, by the pose that its earlier commands will bring it to.

This is a Smith predictor. Without it, a robot would go on asking for a turn that is already under
way, and overshoot. The lag is measured while the robot drives, so it needs no setting, and a base
that has none is steered by its pose as it is. Peers are predicted for the same moment.
"""

from collections import deque

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command, DriveLimits
from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.model import Scenario

_MOTOR_TIME = 0.3  # s that a slow motor may add to guard.latency
_MEMORY = 60.0  # s after which a turn counts for little in the estimate
_PEER_RATE_TIME = 0.25  # s over which a peer's turn rate is taken
_MAX_PEER_TURN = 0.3  # rad; a quicker turn than a school's is likely to end within the lag


class PosePredictor:
    """Runs a model of each base that has no lag, and finds the delay at which it fits best."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self._dt, self._limits = scenario.dt, DriveLimits(batch)
        candidates = int((scenario.guard.latency + _MOTOR_TIME) / scenario.dt) + 2
        self._velocity = np.zeros((2, len(batch)))
        self._arcs = np.zeros((candidates, 2, len(batch)))
        """The model's length (m) and turn (rad) in each of the last steps, newest first."""
        self._misfit = np.zeros((candidates, len(batch)))
        """For each lag, the fading sum of squares by which the real turns differed from it."""
        self._fading = np.exp(-scenario.dt / _MEMORY)
        self._heading = batch.starts.heading[batch.own_cells]
        self._batch = batch
        self._peer_headings: deque[Floats] = deque(maxlen=round(_PEER_RATE_TIME / scenario.dt) + 2)
        self.lag_steps: Ints = np.zeros(len(batch), int)
        """The control periods from a command to the pose that shows it, beyond the first."""

    def predict(self, pose: Pose, peers: Pose) -> Pose:
        """Take each robot's pose and its peers', once a period. Return where it is bound."""
        turned, self._heading = wrap(pose.heading - self._heading), pose.heading
        self._misfit = self._fading * self._misfit + (turned - self._arcs[:, 1]) ** 2
        self.lag_steps = self._misfit.argmin(axis=0)
        if not self.lag_steps.any():
            self._peer_headings.clear()
            return pose
        self._peer_headings.append(peers.heading.copy())
        not_seen_yet = np.arange(len(self._arcs))[:, None, None] < self.lag_steps
        bound_for = pose.along_arc(*np.where(not_seen_yet, self._arcs, 0.0).sum(axis=0))
        return bound_for.where(self.lag_steps > 0, pose)

    def predict_peers(self, rows: Ints, peers: Pose) -> Pose:
        """Return where the `peers` of some rows will be, when those rows' next commands act."""
        if len(self._peer_headings) < 2:
            return peers
        lag_steps = self.lag_steps[rows, None]
        turned = wrap(peers.heading - self._peer_headings[0][rows])
        turn = turned * lag_steps / (len(self._peer_headings) - 1)
        distance = self._batch.motion.speed * lag_steps * self._dt
        return Pose(
            peers.position + distance * direction(peers.heading),
            peers.heading + np.clip(turn, -_MAX_PEER_TURN, _MAX_PEER_TURN),
        )

    def note_sent(self, command: Command) -> None:
        """Take the command that goes to each base for the coming control period."""
        before = self._velocity
        self._velocity = self._limits.accelerate(before, np.array(command), self._dt)
        self._arcs[1:], self._arcs[0] = self._arcs[:-1], (before + self._velocity) * self._dt / 2
