"""An imperfect network: delay, loss, noise and outages."""

import math
from collections import deque

import numpy as np

from fish_school.control.sensing.reports import Reports
from fish_school.maths.arrays import Flags, Vectors
from fish_school.maths.geometry import Pose
from fish_school.maths.randomness import Random
from fish_school.scenario.model import Scenario


class Link:
    """Carries poses to listeners, which have one stream of `random` each."""

    def __init__(self, scenario: Scenario, random: Random) -> None:
        self._settings, self._dt, self._random = scenario.link, scenario.dt, random
        self._perfect = scenario.link.perfect
        self._names = np.array(scenario.names)
        self._in_transit: deque[Pose] = deque()
        self._reports_in_transit: deque[tuple[Reports, Flags]] = deque()
        self.delay_steps = math.ceil(scenario.link.delay / scenario.dt - 1e-9)

    def carry(self, step: int, sent: Pose) -> tuple[Pose, Flags]:
        """Send the poses of one control period; return those due now, and which of them arrive.

        All are shaped (listeners, robots).
        """
        if self._perfect:
            return sent, np.ones(sent.heading.shape, bool)
        self._in_transit.append(sent)
        if len(self._in_transit) <= self.delay_steps:
            return sent, np.zeros(sent.heading.shape, bool)
        position, heading = self._in_transit.popleft()
        arrived = np.ones(heading.shape, bool)
        if self._settings.loss:
            arrived = self._random.at(step).uniform("loss", len(self._names)) >= self._settings.loss
        for outage in self._settings.outages:
            if 0 <= step * self._dt - outage.start < outage.duration:
                arrived &= self._names != outage.robot if outage.robot else False
        return Pose(self.with_noise(step, position), heading), arrived

    def with_noise(self, step: int, position: Vectors) -> Vectors:
        """Return positions (m), shaped (listeners, robots), with this step's noise added."""
        if not self._settings.position_noise:
            return position
        noise = self._random.at(step).vector("noise", len(self._names))
        return position + self._settings.position_noise * noise

    def delay_reports(self, sent: Reports, due: Flags) -> tuple[Reports, Flags]:
        """Send the reports that are `due` in one control period; return those whose delay is over.

        A report is lost if the pose that was sent with it is lost.
        """
        self._reports_in_transit.append((sent, due))
        if len(self._reports_in_transit) <= self.delay_steps:
            return sent, np.zeros_like(due)
        return self._reports_in_transit.popleft()
