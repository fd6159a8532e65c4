"""The measures of a whole run, as JSON and as text."""

import json
import math
from collections import deque

import numpy as np

from fish_school.analysis.measuring.arrival import RestDetector, at_the_goal
from fish_school.analysis.measuring.formation import formation_error
from fish_school.analysis.measuring.measures import angular_momentum, measure, nearest_distances
from fish_school.analysis.trajectory import Presence, Snapshot
from fish_school.maths.arrays import Ints, Vectors
from fish_school.maths.geometry import Pose
from fish_school.scenario.contacts import Encounters
from fish_school.scenario.goal import Goal
from fish_school.scenario.model import Scenario

MEASURES = {
    "robots": "robots                      {}",
    "present": "  present at the end        {}",
    "duration": "duration                    {:.1f} s",
    "polarisation_deg": "polarisation                {:.2f} deg (0 is parallel)",
    "order": "order                       {:.4f} (1 is parallel)",
    "nnd": "nearest-neighbour distance  {:.3f} m",
    "expanse": "expanse                     {:.3f} m",
    "packing_density": "packing density             {:.4f} m a fish",
    "angular_momentum": "angular momentum            {:.4f} m^2/s",
    "angular_momentum_normalised": "  normalised                {:.3f} (1 is a mill)",
    "groups": "groups                      {}",
    "min_separation": "closest approach            {:.3f} m between centres",
    "contacts": "robots that touched         {:.0f}",
    "response_time": "first at the goal after     {:.1f} s",
    "arrived": "at rest at the goal         {:.0f}",
    "formation_error": "formation error             {:.3f} m",
}
"""Every measure of a run: its key in `--json` and in a sweep, and its line in the text."""


class SummaryBuilder:
    """Measures a run incrementally. It keeps only the last two snapshots, so a run may be long.

    Only the individuals present are measured. The final measures are those of the last snapshot
    with at least two present, if there is one.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._snapshots: deque[Snapshot] = deque(maxlen=2)
        goal = scenario.goal or Goal()
        self._route, self._radius = deque(goal.route), goal.radius
        self._start = self._end = self._arrival = math.inf
        self._rest = RestDetector() if goal.route and not scenario.has_point_fish else None

    def add(self, time: float, pose: Pose, presence: Presence | None = None) -> None:
        """Process one school's poses at `time` (s)."""
        self._start, self._end = min(self._start, time), time
        if self._route:
            self._follow_route(time, pose.position)
        had_a_school = self._snapshots and len(self._snapshots[-1][1].position) > 1
        if len(pose.position) > 1 or not had_a_school:
            self._snapshots.append((time, pose, presence))
            if self._rest:
                self._rest.add(time, presence.spread(pose) if presence else pose)

    def _follow_route(self, time: float, position: Vectors) -> None:
        """Advance along the route, and record when a fish or the centroid reaches the goal."""
        offset = self._scenario.world.shortest(position - self._route[0])
        nearest = min(
            np.abs(offset).min(), np.inf if self._scenario.world.torus else abs(offset.mean())
        )
        if len(self._route) > 1 and nearest <= self._radius + self._scenario.rule.attraction_radius:
            self._route.popleft()
        elif len(self._route) == 1 and nearest <= self._radius:
            self._route.popleft()
            self._arrival = time

    def summary(self, encounters: Encounters) -> dict[str, float]:
        """Return the measures at the end, given the `encounters` until then."""
        (before, earlier, then), (time, pose, now) = self._snapshots[0], self._snapshots[-1]
        present = now.who if now else slice(None)
        earlier = (then.spread(earlier) if then else earlier).at(present)
        world, group_distance = self._scenario.world, self._scenario.rule.attraction_radius
        velocity = world.shortest(pose.position - earlier.position) / (time - before or 1)
        closest = encounters.min_separation
        if not encounters.covers_all_pairs:
            closest = min(closest, nearest_distances(pose.position, world).min())
        found = measure(pose, group_distance, world) | {
            "robots": now.everyone if now else len(pose.position),
            "present": len(pose.position),
            "duration": round(float(self._end - self._start), 9),
            "angular_momentum": float(angular_momentum(pose.position, velocity, world)),
            "min_separation": float(closest),
            "contacts": encounters.contacts,
            "response_time": float(self._arrival - self._start),
            "arrived": self._arrived(pose.position, present),
            "formation_error": formation_error(pose.position, self._scenario),
        }
        return {key: math.inf if math.isnan(found[key]) else found[key] for key in MEASURES}

    def _arrived(self, position: Vectors, present: Ints | slice) -> float:
        if not self._rest:
            return math.inf
        if len(self._route) > 1:  # a waypoint is left
            return 0
        return int((self._rest.at_rest[present] & at_the_goal(position, self._scenario)).sum())


def contact_warning(summary: dict[str, float]) -> str:
    """Return a warning if any robot touched anything, and otherwise an empty string."""
    if not 0 < summary["contacts"] < math.inf:
        return ""
    return (
        f"{summary['contacts']:.0f} of {summary['robots']} robot(s) touched another robot, "
        "a wall or an obstacle"
    )


def as_json(summary: dict[str, float]) -> str:
    """Return one JSON object. A measure that the run lacks is null."""
    return json.dumps({key: x if math.isfinite(x) else None for key, x in summary.items()})


def as_text(summary: dict[str, float]) -> str:
    """Return the summary as text, with one line per measure."""
    shown = {key: x for key, x in summary.items() if math.isfinite(x)}
    if shown["present"] == shown["robots"]:
        del shown["present"]
    return "\n".join(MEASURES[key].format(x) for key, x in shown.items())


def as_line(measures: dict[str, float]) -> str:
    """Return the state of a school in one line."""
    line = "{groups} group(s), polarisation {polarisation_deg:.1f} deg, spacing {nnd:.2f} m"
    return line.format_map(measures)
