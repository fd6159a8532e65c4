"""Taking a formation along the route, and finding where it can rest."""

import numpy as np

from fish_school.control.behaviour.formation.layout import Layout
from fish_school.control.behaviour.formation.placement import TURNS, Move, PlaceFinder
from fish_school.control.behaviour.formation.shape import Shape
from fish_school.control.behaviour.formation.slots import SlotAssignment
from fish_school.control.behaviour.goals import NO_PROGRESS_AFTER, RECEDING_DISTANCE, GoalTracker
from fish_school.control.behaviour.progress import PROGRESS, ProgressTimer
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction
from fish_school.scenario.goal import Goal
from fish_school.scenario.model import Scenario

_GAIN_TO_KEEP, _GAIN_TO_FORM = 1.2, 4.0  # steps along the way for which a shape must have room
_DETOUR = 1.15  # a way that is this much longer than the straight line leads round something


class Approach:
    """Serves one route. Call `aim` and then `choose`, once an UPDATE_PERIOD."""

    def __init__(
        self, scenario: Scenario, shape: Shape, places: PlaceFinder, goals: GoalTracker
    ) -> None:
        rows, self.route = len(goals.arrived), goals.route
        self._shape, self._places, self._goals = shape, places, goals
        self._radius, self._spacing = (scenario.goal or Goal()).radius, scenario.least_slot_spacing
        self.there: Flags = np.zeros(rows, bool)
        """The robots whose shape lies where it is to rest."""
        self._course, self._turn = np.zeros(rows), np.zeros(rows)
        self._has_course = np.zeros(rows, bool)
        self._nearest_approach = np.full(rows, np.inf)
        self._progress = ProgressTimer((rows,), PROGRESS)

    @property
    def stalled(self) -> Flags:
        """The robots whose school has long come no nearer to its goal or to its shape."""
        return self._progress.stalled_for > NO_PROGRESS_AFTER

    def aim(self, school: Layout, present_course: Floats) -> Floats:
        """Return where the shape should point (rad): along the way, or as it has room to rest."""
        self._leg = leg = self._goals.leg_from(school.middle)
        self.there &= school.in_shape
        # Close to the point, the direction to it means little. So the last one stays.
        is_far = np.isfinite(leg.distance) & (leg.distance > self._radius + self._spacing)
        kept = np.where(self._has_course, self._course, present_course)
        self._course = np.where(is_far & ~self.there, np.angle(leg.ahead - school.middle), kept)
        self._has_course |= school.may_move

        reach = self._radius + self._shape.radius(school.count) + self._spacing
        straight = _DETOUR * np.abs(leg.end - school.middle) + self._spacing
        self._in_reach = leg.distance < np.minimum(reach, straight)
        self._turn[~self.there] = 0
        self._turn_to_fit(school, np.flatnonzero(self._in_reach & leg.is_last & ~self.there))
        return self._course + self._turn

    def choose(self, school: Layout, slots: SlotAssignment) -> Move:
        """Return the move that leads furthest along the way. Too short a one does not count."""
        leg, step, everyone = self._leg, self._places.step, np.arange(len(school.middle))
        to_point = np.where(self.there, 0, leg.ahead - school.middle)
        move = self._places.towards(school, everyone, slots.heading, to_point)
        gain = np.abs(to_point) - np.abs(to_point - move.whole)
        covers = self._in_reach & self._covers(school, everyone, slots.heading, move.whole)
        self._follow_route(school, as_near_as_it_gets=covers & (gain < step / 2))
        self._progress.update(leg.distance + slots.error, school.may_move)
        self._progress.restart(~school.in_shape | self._goals.arrived & ~self.stalled)

        needed = step * np.where(school.in_shape, _GAIN_TO_KEEP, _GAIN_TO_FORM)
        leads_on = covers | (gain >= np.minimum(needed, np.abs(to_point) - step))
        way_unknown = np.isnan(leg.distance)
        leads_on = np.where(way_unknown, school.in_shape, leads_on & (leg.distance < np.inf))
        whole = np.where(way_unknown | self.there, 0, move.whole)
        return Move(whole, move.sidestep, move.exists & leads_on)

    def _follow_route(self, school: Layout, as_near_as_it_gets: Flags) -> None:
        leg = self._leg
        reached = school.in_shape & ((leg.distance < self._radius / 2) | as_near_as_it_gets)
        self.there |= reached & leg.is_last
        # A robot that was a moment late to see a waypoint reached is taken on by the others.
        self._nearest_approach = np.fmin(self._nearest_approach, leg.distance)
        passed = self._in_reach & (leg.distance > self._nearest_approach + RECEDING_DISTANCE)
        passed &= (self._nearest_approach < 2 * self._radius) | as_near_as_it_gets
        going_on = (reached | passed) & school.in_shape & school.may_move & ~leg.is_last
        if going_on.any():
            self._goals.go_on(going_on)
            self._progress.restart(going_on)
        self._nearest_approach[going_on | ~school.in_shape] = np.inf

    def _turn_to_fit(self, school: Layout, rows: Ints) -> None:
        """Find the least turn from the course with which the shape has room at the goal."""
        for turn in TURNS:
            if not rows.size:
                return
            heading, to_goal = self._course[rows] + turn, (self._leg.end - school.middle)[rows]
            move = self._places.towards(school, rows, heading, to_goal)
            fits = move.exists & self._covers(school, rows, heading, move.whole)
            self._turn[rows[fits]], rows = turn, rows[~fits]

    def _covers(self, school: Layout, rows: Ints, heading: Floats, move: Vectors) -> Flags:
        """Return whether the leg's end would lie in or beside the shape, after a move (m)."""
        end = ((self._leg.end - school.middle)[rows] - move) * direction(-heading)
        gap = np.zeros(len(rows))
        for count in np.unique(school.count[rows]):
            alike = school.count[rows] == count
            gap[alike] = np.abs(self._shape.footprint(count) - end[alike, None]).min(axis=1)
        return gap < max(self._radius, self._spacing)
