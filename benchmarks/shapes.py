"""Whether formations form, change, turn and pass doors.

Name tables to write only those: forming, changing, journeys. The method was tuned on seeds under
1000, and these are others.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from benchmarks.contacts import LINKS
from benchmarks.tables import Row, run_cases, write_table
from fish_school.control.states import State
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.fitting import best_fit
from fish_school.maths.geometry import direction, wrap
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.shapes import SHAPES
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(3001, 3101)
FORMED = 0.1  # m
MAX_SKEW = np.radians(20)
_STAYS = 30  # s for which a shape must be kept, and over which its speed is taken
DOOR = [
    "world={arena: [-8, -4, 16, 4], walls: [[0, -4, 0, -0.45], [0, 0.45, 0, 4]], start: [-6, 1.5]}",
    "goal={x: 13, y: 0}",
    "rule.name=cohesive",
]

Results = dict[str, Floats | Ints | Flags]
"""Each has one element for each seed."""


class Log(NamedTuple):
    """True poses and what they show, shaped (seconds, seeds), and positions with an axis more."""

    position: Vectors
    error: Floats
    """As `formation_error`, but from fewer first guesses, which can only make it larger; m."""
    skew: Floats
    """From the robots' mean heading to the shape's, rad. It tells a line from a column."""
    resting: Flags

    @property
    def formed_after(self) -> Ints:
        """The seconds after which each school was in shape until the end."""
        return _after_the_last(self.error >= FORMED)

    @property
    def aligned_after(self) -> Ints:
        """The same, with the shape also pointing where the robots go."""
        return _after_the_last((self.error >= FORMED) | (self.skew >= MAX_SKEW))


def _after_the_last(happened: Flags) -> Ints:
    return np.where(happened, np.arange(1, len(happened) + 1)[:, None], 0).max(axis=0) + 1


class Trial:
    """A school for each seed."""

    def __init__(self, changes: Sequence[str], seeds: Sequence[int], name: str = "school") -> None:
        self.scenario = load_scenario(name, [*changes, "duration=100000"])
        self.simulation = RobotSimulation(self.scenario, seeds)
        self.planner = self.simulation.controller.planner

    @property
    def contacts(self) -> Flags:
        """The schools in which anything has touched."""
        schools = range(len(self.simulation.poses.position))
        return np.array([self.simulation.encounters(school).contacts > 0 for school in schools])

    def change_to(self, shape: str) -> None:
        """Order another shape."""
        self.scenario = self.scenario.with_shape(shape)
        self.planner.set_formation(self.scenario)

    def run(self, seconds: int, until: Callable[[Log], bool] = lambda log: False) -> Log:
        """Run on, and measure once a second."""
        snapshots = []
        for _ in range(seconds):
            for _ in range(round(1 / self.scenario.dt)):
                self.simulation.step()
            snapshots.append(self._measure())
            if until(log := Log(*map(np.array, zip(*snapshots, strict=True)))):
                break
        return log

    def _measure(self) -> Log:
        (position, heading), count = self.simulation.poses, self.scenario.count
        assert self.planner.formation
        facing, shape = np.angle(direction(heading).sum(axis=1)), self.scenario.slots(count)
        guesses = zip(facing, self.planner.formation.heading[::count], strict=True)
        # Of equal fits, as a ring has, the one that begins at the robots' heading is taken.
        fits = [best_fit(at, shape, first) for at, first in zip(position, guesses, strict=True)]
        ahead = [best_fit(at, shape, [first]) for at, first in zip(position, facing, strict=True)]
        skew = np.abs(wrap(np.array([fit.heading for fit in ahead]) - facing))
        resting = (self.simulation.controller.state == State.ARRIVED).reshape(-1, count).all(axis=1)
        return Log(position, np.array([fit.error for fit in fits]), skew, resting)


def all_have_formed(log: Log) -> bool:
    """Return whether every school has kept its shape for long enough."""
    return bool(log.aligned_after.max() <= len(log.error) - _STAYS)


def all_rest(log: Log) -> bool:
    """Return whether every school has rested for some seconds."""
    return len(log.resting) > 5 and bool(log.resting[-5:].all())


def forming(changes: Sequence[str], seeds: Sequence[int]) -> Results:
    """Start scattered on an open floor. The speed is a share of `motion.speed`."""
    trial = Trial(changes, seeds)
    log = trial.run(180 + _STAYS, all_have_formed)
    formed, middle = log.aligned_after, log.position.mean(axis=2)
    ends = np.minimum([formed - 1, formed - 1 + _STAYS], len(middle) - 1)
    first, last = middle[ends, np.arange(len(seeds))]
    speed = np.abs(last - first) / _STAYS / trial.scenario.motion.speed
    return {
        "passed": (formed <= 180) & (speed >= 0.8),
        "seconds": formed,
        "speed": speed,
        "contacts": trial.contacts,
    }


def changing(changes: Sequence[str], seeds: Sequence[int], new_shape: str) -> Results:
    """Order a new shape after 45 s."""
    trial = Trial(["robots=6", *changes], seeds)
    had_formed = trial.run(45).aligned_after <= 45
    trial.change_to(new_shape)
    formed = trial.run(60 + _STAYS, all_have_formed).aligned_after
    return {"passed": had_formed & (formed <= 60), "seconds": formed, "contacts": trial.contacts}


def turning(changes: Sequence[str], seeds: Sequence[int]) -> Results:
    """Go 9 m to a waypoint, and turn there. The error is the worst from 2 m before it on."""
    trial = Trial(["robots=6", *changes, "goal.x=9", "goal.waypoints=[{x: 9, y: 0}]"], seeds)
    log = trial.run(300, all_rest)
    in_turn = np.logical_or.accumulate(log.position.mean(axis=2).real > 7)
    error = np.where(in_turn, log.error, 0).max(axis=0)
    arrived = log.resting[-1] & (log.aligned_after <= len(log.error))
    return {"passed": arrived & (error <= 0.25), "error": error, "contacts": trial.contacts}


def door(changes: Sequence[str], seeds: Sequence[int]) -> Results:
    """Send a wedge through a door at x = 0. Time counts from when the last robot is through."""
    return _past_a_door(
        Trial(["robots=6", "formation.shape=wedge", *DOOR, *changes], seeds), lambda at: at.real > 0
    )


def office(changes: Sequence[str], seeds: Sequence[int]) -> Results:
    """Run the scenario `wedge`. Time counts from when the last robot is in the kitchen."""
    return _past_a_door(Trial(changes, seeds, "wedge"), lambda at: (at.real > 9) & (at.imag < 3.65))


def _past_a_door(trial: Trial, is_beyond: Callable[[Vectors], Flags]) -> Results:
    log = trial.run(400, all_rest)
    beyond = is_beyond(log.position)
    seconds = log.formed_after - (~beyond.all(axis=2)).sum(axis=0)
    had_formed = ((log.error < FORMED) & ~beyond.any(axis=2)).any(axis=0)
    passed = had_formed & beyond[-1].all(axis=1) & log.resting[-1] & (seconds <= 60)
    passed &= log.formed_after <= len(log.error)
    return {"passed": passed, "seconds": seconds, "contacts": trial.contacts}


def _everywhere(trial: Callable[..., Results], cases: Iterable[tuple[Any, ...]]) -> Results:
    """Pool the runs of some cases, in both modes and over both links.

    A case is the changes to the scenario, and any further arguments of `trial`.
    """
    conditions = product(["quark", "smooth"], LINKS.values())
    tasks = [
        ([f"motion.mode={mode}", f"link={link}", *changes], SEEDS, *more)
        for (mode, link), (changes, *more) in product(conditions, cases)
    ]
    results: list[Any] = run_cases(trial, tasks)
    return {key: np.hstack([each[key] for each in results]) for key in results[0]}


def _cells(results: Results) -> list[str]:
    """Return the runs that passed, those with a contact, and the median and the worst figure."""
    passed = f"{results['passed'].sum():,} of {len(results['passed']):,}"
    key, form = ("seconds", "{:.0f} s") if "seconds" in results else ("error", "{:.2f} m")
    figures = map(form.format, np.percentile(results[key] * 1.0, [50, 100]))
    return [passed, f"{results['contacts'].sum()}", *figures]


def _forming_rows() -> Iterator[Row]:
    for count in (3, 6, 12, 24):
        cases = [([f"robots={count}", f"formation.shape={shape}"],) for shape in SHAPES]
        results = _everywhere(forming, cases)
        yield count, *_cells(results), f"{results['speed'].min():.0%}"


def _changing_rows() -> Iterator[Row]:
    swinging = [("line", "column"), ("column", "line")]
    others = [pair for pair in permutations(SHAPES, 2) if pair not in swinging]
    for name, pairs in {"line and column": swinging, "any other pair": others}.items():
        cases = [([f"formation.shape={old}"], new) for old, new in pairs]
        yield name, *_cells(_everywhere(changing, cases))


def _journey_rows() -> Iterator[Row]:
    turns = [
        ([f"formation.shape={shape}", f"goal.y={y}"],) for shape, y in product(SHAPES, (9, -9))
    ]
    yield "a right angle", *_cells(_everywhere(turning, turns))
    yield "a 0.9 m door", *_cells(_everywhere(door, [([],)]))
    yield "the scenario `wedge`", *_cells(_everywhere(office, [([],)]))


if __name__ == "__main__":
    figures = ["Passed", "With contact", "Median", "Worst"]
    tables = {
        "forming": (["Robots", *figures, "Lowest speed"], _forming_rows()),
        "changing": (["Between", *figures], _changing_rows()),
        "journeys": (["Journey", *figures], _journey_rows()),
    }
    for table in sys.argv[1:] or tables:
        write_table(f"shapes {table}", *tables[table])
