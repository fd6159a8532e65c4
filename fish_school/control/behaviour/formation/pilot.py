"""Where a formation goes as a whole, and when the floor has no room for it."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.formation.approach import Approach
from fish_school.control.behaviour.formation.course import CourseFilter
from fish_school.control.behaviour.formation.layout import Layout
from fish_school.control.behaviour.formation.placement import Move, PlaceFinder
from fish_school.control.behaviour.formation.shape import Shape
from fish_school.control.behaviour.formation.slots import Aim, SlotAssignment
from fish_school.control.behaviour.goals import GoalTracker
from fish_school.control.behaviour.standstill import UPDATE_PERIOD
from fish_school.maths.arrays import Flags, Vectors
from fish_school.maths.geometry import Pose, direction, unit
from fish_school.scenario.goal import Goal
from fish_school.scenario.model import Scenario

_GIVE_UP_AFTER = 1.5  # s without room, which is longer than noise lasts
_RETRY_AFTER = 10.0  # s without the shape, in which a school can begin to file
# By so much (rad) a shape may point beside its course. Or noise would swing a long one's ends.
_PLAY_WHILE_ROAMING = 0.25


class Pilot:
    """Lays the shape on the floor, once an UPDATE_PERIOD."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, goals: GoalTracker) -> None:
        self._scenario, self._goals, self._shape = scenario, goals, Shape(scenario)
        self._places, self._course = PlaceFinder(scenario, self._shape), CourseFilter(batch)
        self._approach: Approach | None = None
        self._cramped_for, self._retry_in = np.zeros((2, len(batch)))
        self.slots = SlotAssignment(self._shape, batch, scenario.least_slot_spacing)
        self.in_shape: Flags = np.zeros(len(batch), bool)
        """The robots that have found room for the shape."""
        self.travel: Vectors = np.zeros(len(batch), complex)
        """The direction in which the whole goes; zero if it stands."""
        self.sidestep: Vectors = np.zeros(len(batch), complex)
        """How the whole must move (m) before all of its slots have room."""

    @property
    def there(self) -> Flags:
        """The robots whose shape lies at the goal."""
        return self.in_shape & (self._approach.there if self._approach else False)

    @property
    def stalled(self) -> Flags:
        """The robots whose school has long come no nearer to its goal or to its shape."""
        return self.in_shape & (self._approach.stalled if self._approach else False)

    def update(self, school: Layout, poses: Pose) -> None:
        """Take each robot's school, and its table of poses."""
        self._follow_new_route()
        course = self._course.update(poses, school.members, school.may_move)
        if self._approach:
            self.slots.update(school, self._approach.aim(school, np.angle(course)))
            move = self._approach.choose(school, self.slots)
        else:
            move = self._roam(school, course)
        self.travel, self.sidestep = unit(move.whole), move.sidestep

        middle = school.middle[:, None]
        slots = middle + move.sidestep[:, None] + self.slots.offsets
        can_form = self._places.can_drive(middle + school.offset, slots) | ~school.members
        has_room = move.exists & can_form.all(axis=1)
        self._cramped_for = np.where(has_room, 0.0, self._cramped_for + UPDATE_PERIOD)
        gives_up = self.in_shape & (self._cramped_for >= _GIVE_UP_AFTER)
        self._retry_in = np.where(gives_up, _RETRY_AFTER, self._retry_in - UPDATE_PERIOD)
        self.in_shape = (self.in_shape | has_room) & (self._retry_in <= 0)

    def _follow_new_route(self) -> None:
        route, pulls = self._goals.route, (self._scenario.goal or Goal()).weight > 0
        if not (route.size and pulls):
            self._approach = None
        elif not self._approach or self._approach.route is not route:
            self._approach = Approach(self._scenario, self._shape, self._places, self._goals)
            self._retry_in[:] = 0

    def _roam(self, school: Layout, course: Vectors) -> Move:
        """Go where the shape points, if that is nearly the course. The course then follows it."""
        self.slots.update(school, Aim(np.angle(course), _PLAY_WHILE_ROAMING))
        pointing = direction(self.slots.heading)
        nearly = np.abs(np.angle(pointing / course)) < 2 * _PLAY_WHILE_ROAMING
        return self._places.onwards(school, self.slots.heading, np.where(nearly, pointing, course))
