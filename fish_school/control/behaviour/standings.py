"""The order of a school on its route, nearest the goal first.

Every informed robot has the same ways and hears the same poses. So each works out the
same order, and no message is needed to agree on it.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.right_of_way import is_ahead
from fish_school.control.behaviour.route import Survey
from fish_school.maths.arrays import Flags, Floats


class Standings:
    """Where each robot stands among its peers. Tables are shaped (rows, robots in a school)."""

    def __init__(self, batch: RobotBatch, survey: Survey, heard: Flags) -> None:
        self.all = survey
        self.own = Survey._make(table[batch.own_cells] for table in survey)
        """The survey of each row's own robot."""
        self.has_way: Flags = np.isfinite(self.own.distance)
        self.school: Flags = (heard | ~batch.is_peer) & np.isfinite(survey.distance)
        """The robot and the peers that it hears, if they have a way."""
        self.same_leg: Flags = self.school & (survey.legs_left == self.own.legs_left[:, None])
        to_go = np.where(self.same_leg, survey.distance, np.nan)
        self.lead: Floats = np.nan_to_num(to_go[batch.own_cells][:, None] - to_go)
        """How much less (m) each peer on the same leg has to go than the robot."""
        ahead = self.same_leg & is_ahead(self.lead, batch.own_index)
        on_a_later_leg = self.school & (survey.legs_left < self.own.legs_left[:, None])
        self.goes_first: Flags = ahead | on_a_later_leg
        """The peers that come before the robot."""


def mean_where(table: Floats, chosen: Flags) -> Floats:
    """Return the mean of the chosen elements of each row; zero if there are none."""
    return np.where(chosen, table, 0).sum(axis=1) / np.maximum(chosen.sum(axis=1), 1)
