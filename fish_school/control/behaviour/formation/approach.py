"""Taking a formation along the route, to the berth where it rests."""

import numpy as np

from fish_school.control.behaviour.formation.berth import Berth, find_berth
from fish_school.control.behaviour.formation.layout import Layout
from fish_school.control.behaviour.formation.placement import Move, PlaceFinder
from fish_school.control.behaviour.formation.shape import Shape
from fish_school.control.behaviour.formation.slots import Aim, SlotAssignment
from fish_school.control.behaviour.goals import NO_PROGRESS_AFTER, RECEDING_DISTANCE, GoalTracker
from fish_school.control.behaviour.progress import PROGRESS, ProgressTimer
from fish_school.control.behaviour.standstill import UPDATE_PERIOD
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import wrap
from fish_school.scenario.goal import Goal
from fish_school.scenario.model import Scenario

_GAIN_TO_KEEP, _GAIN_TO_FORM = 1.2, 4.0  # steps along the way for which a shape must have room
_DETOUR = 1.15  # a way that is this much longer than the straight line leads round something
_BESIDE = 1.25  # least spacings from the shape, within which a point counts as reached
_BENT = 0.08  # least spacings of error at the goal, which show that the robots' courses differ
_GIVING_WAY = 5.0  # s in which a robot's course then comes round to the shape's heading
_PLAY_AT_REST = 0.15  # rad; more than the robots' last courses usually differ by


class Approach:
    """Serves one route. Call `aim` and then `choose`, once an UPDATE_PERIOD."""

    def __init__(
        self, scenario: Scenario, shape: Shape, places: PlaceFinder, goals: GoalTracker
    ) -> None:
        rows, self.route = len(goals.arrived), goals.route
        self._shape, self._places, self._goals = shape, places, goals
        self._spacing = scenario.least_slot_spacing
        self._beside = max((scenario.goal or Goal()).radius, _BESIDE * self._spacing)
        self._berths: dict[tuple[complex, int], Berth] = {}
        self.there: Flags = np.zeros(rows, bool)
        """The robots that lay the shape on the goal's berth, and no longer on the school."""
        self._course, self._has_course = np.zeros(rows), np.zeros(rows, bool)
        self._nearest_approach = np.full(rows, np.inf)
        self._progress = ProgressTimer((rows,), PROGRESS)

    @property
    def stalled(self) -> Flags:
        """The robots whose school has long come no nearer to its goal or to its shape."""
        return self._progress.stalled_for > NO_PROGRESS_AFTER

    def aim(self, school: Layout, present_course: Floats) -> Aim:
        """Return how the shape should lie: along the way, or as its berth has it."""
        self._leg = leg = self._goals.leg_from(school.middle)
        berths = [self._berth(*each) for each in zip(leg.end, school.size, strict=True)]
        middle, heading = map(np.array, zip(*berths, strict=True))
        straight = _DETOUR * np.abs(leg.end - school.middle) + self._spacing
        reach = self._shape.radius(school.size) + 2 * self._beside
        self._in_reach = leg.distance < np.minimum(reach, straight)
        self._has_berth = self._in_reach & np.isfinite(middle)
        self._to_point = np.where(self._has_berth, middle, leg.ahead) - school.middle
        self._to_go = np.where(self._has_berth, np.abs(self._to_point), leg.distance)

        # Close to the point, the direction to it means little. So the last one stays.
        is_far = (self._to_go > 2 * self._spacing) & (self._to_go < np.inf)
        kept = np.where(self._has_course, self._course, present_course)
        self._course = np.where(is_far, np.angle(self._to_point), kept)
        self._has_course |= school.may_move
        berthing = self._has_berth & leg.is_last
        self.there = berthing & (self.there | ~school.in_shape)
        is_fixed = berthing & np.isfinite(heading)
        play = np.where(self.there & ~is_fixed, _PLAY_AT_REST, 0.0)
        return Aim(np.where(is_fixed, heading, self._course), play, at_once=self.there & is_fixed)

    def choose(self, school: Layout, slots: SlotAssignment) -> Move:
        """Return the move that leads furthest along the way. Too short a one does not count."""
        leg, step, to_point = self._leg, self._places.step, self._to_point
        move = self._places.towards(school, slots.heading, to_point)
        gain = np.abs(to_point) - np.abs(to_point - move.whole)
        needed = step * np.where(school.under_way, _GAIN_TO_KEEP, _GAIN_TO_FORM)
        leads_on = move.exists & (gain >= np.minimum(needed, np.abs(to_point) - step))
        leads_on &= (leg.distance < np.inf) & (self._has_berth | ~self._in_reach)

        reached = self._has_berth & school.in_shape & ((self._to_go < step) | ~leads_on)
        self.there |= reached & leg.is_last
        self._progress.update(self._to_go + slots.error, school.may_move)
        self._progress.restart(~school.in_shape | (self._goals.arrived & ~self.stalled))
        self._pass_waypoints(school, reached)
        # Robots whose last courses differ would bend the shape for ever. So they give way to it.
        bent = self.there & (slots.error > _BENT * self._spacing)
        self._course[bent] += wrap(slots.heading - self._course)[bent] * UPDATE_PERIOD / _GIVING_WAY

        way_unknown = np.isnan(leg.distance)
        return Move(
            whole=np.where(self.there | way_unknown, 0, move.whole),
            sidestep=np.where(self.there, to_point, move.sidestep),
            exists=self.there | leads_on | (way_unknown & school.in_shape),
        )

    def _pass_waypoints(self, school: Layout, reached: Flags) -> None:
        # A robot that was a moment late to see a waypoint reached is taken on by the others.
        self._nearest_approach = np.fmin(self._nearest_approach, self._to_go)
        passed = self._has_berth & (self._to_go > self._nearest_approach + RECEDING_DISTANCE)
        going_on = (reached | passed) & school.in_shape & school.may_move & ~self._leg.is_last
        if going_on.any():
            self._goals.go_on(going_on)
            self._progress.restart(going_on)
        self._nearest_approach[going_on | ~(school.in_shape & self._has_berth)] = np.inf

    def _berth(self, point: complex, count: int) -> Berth:
        if (point, count) not in self._berths:
            grid, room = self._places.grid, self._places.room_to_form
            footprint = self._shape.footprint(count)
            self._berths[point, count] = find_berth(grid, footprint, point, room, self._beside)
        return self._berths[point, count]
