"""The goal and the shape: writing them into the school record, and passing them to the planner."""

from collections.abc import Sequence
from threading import Thread

import numpy as np

from fish_school.common.errors import Warn
from fish_school.common.settings import SettingError
from fish_school.control.behaviour.formation.keeper import prepare
from fish_school.control.controller import Controller
from fish_school.control.school.orders import GOTO, SHAPE, Order, point_as_text, point_from_text
from fish_school.control.school.record import WAYPOINTS, SchoolRecord, key_of
from fish_school.maths.arrays import Flags
from fish_school.scenario.model import Scenario


class Assignment:
    """Keeps the planner's goal and shape in step with the school record.

    In the record, an empty goal or shape stands for the scenario's own.
    """

    def __init__(
        self,
        scenario: Scenario,
        names: Sequence[str],
        record: SchoolRecord,
        controller: Controller,
        warn: Warn,
    ) -> None:
        """`scenario` must be the initial one: with a retuned speed, robots' slots might differ."""
        self._scenario, self._names, self._record = scenario, names, record
        self._planner, self._peers, self._warn = controller.planner, controller.peers, warn
        self._revision, self._goal, self._shape = -1, "", ""
        self._new_shape: tuple[Scenario, Thread] | None = None
        self.shape = scenario.formation.name
        """The formation that was last ordered, as `NAME [SPACING]`."""

    @property
    def goal(self) -> str:
        """The end of the route as `X Y`; empty if there is none."""
        route = self._planner.goals.route
        return point_as_text(route[-1]) if route.size else ""

    @property
    def in_shape(self) -> Flags:
        """The rows that steer for a slot of the formation that was last ordered."""
        return self._planner.in_shape & (self._new_shape is None)

    def apply_order(self, time: float, now: float, order: Order) -> str:
        """Write a goal or a shape into the record, or return why not."""
        is_for_all = all(map(order.is_for, self._scenario.names))
        if order.verb == SHAPE and not is_for_all:
            return "a shape is for the whole school, and this order leaves some of it out"
        # Every robot checks against the positions of the whole school, so that all refuse alike.
        located = np.isfinite(self._peers.age(now)[0]) & ~self._peers.dropped[0]
        if problem := self._problem(order, self._peers.poses.position[0, located].tolist()):
            self._warn(f"ignored a {'shape' if order.verb == SHAPE else 'goal'}: {problem}")
            return problem
        named = [key_of(GOTO, name) for name in self._scenario.names if order.is_for(name)]
        for key in [order.verb] if is_for_all else named:
            entry = self._record[key]
            is_current = entry.value == order.argument and not self._is_outdated(key)
            # An order without an id may be repeated for ever, so it is written only if it is a
            # change.
            if order.id not in entry.history and (order.id or not is_current):
                self._record.write(time, key, order.argument, order.id)
        self.follow()
        return ""

    def cancel(self, time: float) -> None:
        """Go back to the scenario's own route, from its beginning, and to its shape."""
        for key in (GOTO, SHAPE, WAYPOINTS):
            self._record.write(time, key, "")

    def follow(self) -> None:
        """Give the planner the record's goal, and its shape once that is prepared."""
        if self._revision != self._record.revision:
            self._revision = self._record.revision
            self._follow_goal()
            self._follow_shape()
        if self._new_shape and not self._new_shape[1].is_alive():
            self._planner.set_formation(self._new_shape[0])
            self._new_shape = None

    def wait_for_shape(self) -> None:
        """Block until a new shape is prepared, so that a simulated run is repeatable."""
        if self._new_shape:
            self._new_shape[1].join()

    def share_progress(self, time: float, passed_by_peers: int) -> None:
        """Skip the waypoints that the peers have passed, and record those that we pass."""
        goals = self._planner.goals
        if passed_by_peers:
            goals.skip_waypoints(passed_by_peers)
        passed, recorded = int(goals.waypoints_passed.max()), self._record[WAYPOINTS].value
        if passed > (int(recorded[:9]) if recorded.isdecimal() else 0):
            self._record.write(time, WAYPOINTS, str(passed))

    def _is_outdated(self, key: str) -> bool:
        """Return whether a different goal has been ordered since, for any of the robots."""
        goals = (each for other, each in self._record.entries.items() if other.startswith(GOTO))
        entry = self._record[key]
        return key != SHAPE and any(each > entry and each.value != entry.value for each in goals)

    def _problem(self, order: Order, starts: Sequence[complex] = ()) -> str:
        if order.verb == SHAPE:
            try:
                self._scenario.with_shape(order.argument)
            except SettingError as error:
                return str(error)
            return ""
        if (goal := point_from_text(order.argument)) is None:
            return "the goal must be two numbers, as in `goto 2 -1.5`"
        problem = self._scenario.goal_problem(goal, starts)
        return problem and f"the goal {problem}"

    def _follow_goal(self) -> None:
        text = max(self._record[GOTO], self._record[key_of(GOTO, self._names[0])]).value
        if text == self._goal:
            return
        self._goal, goal = text, point_from_text(text)
        if not text:
            self._planner.goals.set_route(self._scenario.goal.route if self._scenario.goal else ())
        elif problem := self._problem(Order(GOTO, text)):
            self._warn(f"ignored a peer's order: {problem}")
        elif goal is not None:
            self._planner.goals.set_route([goal])

    def _follow_shape(self) -> None:
        if (text := self._record[SHAPE].value) == self._shape:
            return
        self._shape, name = text, text or self._scenario.formation.name
        if problem := self._problem(Order(SHAPE, name)):
            self._warn(f"ignored a peer's order: {problem}")
        elif name != self.shape:
            scenario = self._scenario.with_shape(name)
            # The robot is driving, so its control steps must not wait for this.
            preparing = Thread(target=prepare, args=[scenario], daemon=True)
            preparing.start()
            self.shape, self._new_shape = name, (scenario, preparing)
