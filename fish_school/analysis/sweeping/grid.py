"""The grid of a parameter sweep, and its division into batches of seeds."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from fish_school.analysis.measuring.over_time import as_cells
from fish_school.analysis.measuring.summary import SummaryBuilder
from fish_school.common.errors import InputError
from fish_school.scenario.loading import ScenarioVariants
from fish_school.scenario.model import Scenario
from fish_school.scenario.saving import digest
from fish_school.sim.factory import make_simulation

MAX_POINTS, MAX_RUNS = 10_000, 1_000_000
_FISH_PER_BATCH = 600
_OUTER_COMMA = re.compile(r",(?![^\[{]*[\]}])")
Row = dict[str, str]


def read_axis(text: str) -> tuple[str, list[str]]:
    """Read `key=a,b,c`, or `key=first:last:count`, as a key and its values."""
    key, _, values = (part.strip() for part in text.partition("="))
    if not (key and values):
        raise InputError(f"--vary {text!r}: write key=a,b,c or key=first:last:count")
    if key == "seed":
        raise InputError("--vary seed: use --seeds, and --seed for the first one")
    if values.count(":") != 2 or "," in values:
        return key, list(dict.fromkeys(value.strip() for value in _OUTER_COMMA.split(values)))
    try:
        first, last, count = values.split(":")
        if not 1 <= int(count) <= MAX_POINTS:
            raise ValueError(f"the count must be from 1 to {MAX_POINTS}")
        steps = np.linspace(float(first), float(last), int(count))
    except ValueError as error:
        raise InputError(f"--vary {text!r}: not first:last:count ({error})") from error
    return key, list(dict.fromkeys(f"{value:.10g}" for value in steps))


def count_points(axes: dict[str, list[str]], seeds: int) -> int:
    """Return how many points a grid has. Refuse one that is past the limits."""
    points = math.prod(map(len, axes.values()))
    if seeds < 1 or points > MAX_POINTS or points * seeds > MAX_RUNS:
        raise InputError(f"a sweep has 1 to {MAX_RUNS:,} runs, at up to {MAX_POINTS:,} points")
    return points


def phase(summary: dict[str, float]) -> str:
    """Classify a school as parallel, mill or swarm, by the thresholds in docs/how_to/sweeps.md."""
    if summary["order"] > 0.65:
        return "parallel"
    return "mill" if summary["angular_momentum_normalised"] > 0.35 else "swarm"


@dataclass(frozen=True)
class SeedBatch:
    """Several seeds at one grid point, which are simulated together.

    The batches depend only on the grid, so results do not depend on the workers or their timing.
    """

    settings: tuple[tuple[str, str], ...]
    scenario: Scenario
    seeds: range
    fingerprint: str
    """A hash of the scenario without its seed, so a resumed file cannot mix two experiments."""

    def run(self) -> list[Row]:
        """Simulate the batch, and return one CSV row per seed."""
        simulation, builders = (
            make_simulation(self.scenario, self.seeds),
            [SummaryBuilder(self.scenario) for _ in self.seeds],
        )
        if not self.scenario.goal:  # no response time, so only the last snapshots matter
            simulation.record_every = simulation.total_steps
        for time, poses in simulation.run():
            for school, builder in enumerate(builders):
                builder.add(time, poses.at(school))
        rows = []
        for school, (seed, builder) in enumerate(zip(self.seeds, builders, strict=True)):
            found = builder.summary(simulation.encounters(school))
            figures = dict(zip(found, as_cells(found.values()), strict=True))
            labels = {"seed": str(seed), "phase": phase(found), "scenario": self.fingerprint}
            rows.append(figures | dict(self.settings) | labels)
        return rows


@dataclass(frozen=True)
class SweepScenario:
    """A scenario with its overrides, to which each point of the grid adds its settings."""

    name: str
    overrides: Sequence[str]

    @cached_property
    def _variants(self) -> ScenarioVariants:
        return ScenarioVariants(self.name, self.overrides)

    def at(self, settings: Iterable[tuple[str, str]]) -> tuple[Scenario, str]:
        """Return the scenario at a point, and its fingerprint."""
        scenario = self._variants.load(map("=".join, settings))
        # The leading letter keeps spreadsheets from parsing the hash as a number.
        return scenario, f"s{digest(replace(scenario, seed=1))[:11]}"

    def batches(
        self, axes: dict[str, list[str]], seeds: int, on_point: Callable[[], object]
    ) -> list[SeedBatch]:
        """Validate every grid point, calling `on_point` after each, and return the batches."""
        batches: list[SeedBatch] = []
        seen: dict[str, tuple[str, ...]] = {}
        for values in product(*axes.values()):
            settings = tuple(zip(axes, values, strict=True))
            scenario, fingerprint = self.at(settings)
            if (twin := seen.setdefault(fingerprint, values)) != values:
                raise InputError(f"--vary: {', '.join(twin)} and {', '.join(values)} are the same")
            size = max(1, _FISH_PER_BATCH // scenario.count)
            every = range(scenario.seed, scenario.seed + seeds)
            parts = (every[start : start + size] for start in range(0, seeds, size))
            batches += [SeedBatch(settings, scenario, part, fingerprint) for part in parts]
            on_point()
        return batches
