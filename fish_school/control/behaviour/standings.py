"""The order of a school on its way, nearest the goal first.

Every informed robot has the same ways and hears the same poses. So each works out the same order,
and no message is needed to agree on it.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.right_of_way import is_ahead
from fish_school.control.behaviour.route import Survey
from fish_school.maths.arrays import Flags, Floats, Vectors


class Standings:
    """Where each robot stands among its peers. Tables are shaped (rows, robots in a school)."""

    def __init__(self, batch: RobotBatch, survey: Survey, heard: Flags) -> None:
        self.survey = survey
        self.own_distance: Floats = survey.distance[batch.own_cells]
        self.own_way: Vectors = survey.ahead[batch.own_cells]
        self.has_way: Flags = np.isfinite(self.own_distance)
        self.school: Flags = (heard | ~batch.is_peer) & np.isfinite(survey.distance)
        """The robot and the peers that it hears, if they have a way."""
        to_go = np.where(self.school, survey.distance, np.nan)
        self.lead: Floats = np.nan_to_num(to_go[batch.own_cells][:, None] - to_go)
        """How much less (m) each of those has to go than the robot."""
        self.goes_first: Flags = self.school & is_ahead(self.lead, batch.own_index)
        """The peers that come before the robot."""
