"""Whether the settings that draw a warning fail to school, and those that it gives do school.

The formulas were fitted on other random starts than these.
"""

import re
from collections.abc import Sequence

from benchmarks.tables import Row, run_cases, write_table
from fish_school.analysis.measuring.measures import groups, polarisation_deg
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.spacing import guard_distance
from fish_school.scenario.tuning import tuning_advice
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(2001, 2041)
EPUCK = "base={radius: 0.037, wheel_separation: 0.053, wheel_radius: 0.02, max_speed: 0.13}"
WAFFLE = "base.profile=turtlebot3_waffle"
COHESIVE, SMOOTH = "rule.name=cohesive", "motion.mode=smooth"


def zones(repulsion: float, orientation: float, attraction: float) -> list[str]:
    """Return the overrides for three radii (m)."""
    return [
        f"rule.repulsion_radius={repulsion}",
        f"rule.orientation_radius={orientation}",
        f"rule.attraction_radius={attraction}",
    ]


def room(side: float) -> str:
    """Return the override for a square arena with this side (m)."""
    return f"world.arena={[-side / 2, -side / 2, side / 2, side / 2]}"


CASES = {
    "The default": [],
    "Radii 0.3, 0.45 and 0.8 m": zones(0.3, 0.45, 0.8),
    "The same, `cohesive`": [COHESIVE, *zones(0.3, 0.45, 0.8)],
    "No orientation zone": ["rule.orientation_radius=0.635"],
    "`guard.latency: 1.5`": ["guard.latency=1.5"],
    "`guard.pose_error: 0.25`, smooth": ["guard.pose_error=0.25", SMOOTH],
    "`motion.advance: 0.6`": ["motion.advance=0.6"],
    "2.5 m room": [room(2.5)],
    "6 m room": [room(6)],
    "4 m room, `cohesive`": [room(4), COHESIVE],
    "3 m room, 8 robots, `cohesive`": [room(3), COHESIVE, "robots=8"],
    "e-pucks": [EPUCK],
    "e-pucks, radii 0.1, 0.2 and 0.4 m": [EPUCK, *zones(0.1, 0.2, 0.4)],
    "e-pucks, radii 0.2, 0.4 and 0.6 m, 1.5 m table": [EPUCK, *zones(0.2, 0.4, 0.6), room(1.5)],
    "The same on a 1 m table": [EPUCK, *zones(0.2, 0.4, 0.6), room(1)],
    "Create 3 at 0.3 m/s": ["base.profile=create3", "motion.speed=0.3"],
    "`diff_drive_controller`": ["base.profile=diff_drive_controller"],
    "Waffles": [WAFFLE],
    "Waffles, `cohesive`": [WAFFLE, COHESIVE],
    "Waffles, 3 m room": [WAFFLE, room(3)],
}


def advised(changes: Sequence[str]) -> list[str]:
    """Return the overrides that the warning gives for these changes to the default scenario."""
    return re.findall(r"--set (\S+)", " ".join(tuning_advice(load_scenario("school", changes))))


def schooled(changes: Sequence[str], seeds: Sequence[int]) -> int:
    """Return how many seeds are one group, polarised to under 15 degrees, at 120 s."""
    scenario = load_scenario("school", [*changes, "duration=120", "record_period=120"])
    *_, (_, (position, heading)) = RobotSimulation(scenario, seeds).run()
    whole = [groups(school, scenario.rule.attraction_radius) == 1 for school in position]
    return int(((polarisation_deg(heading) < 15) & whole).sum())


def _row(name: str, changes: Sequence[str]) -> Row:
    distance = guard_distance(load_scenario("school", changes))
    cells = [name, f"{distance:.2f} m", f"{schooled(changes, SEEDS)}", "no warning", ""]
    if remedy := advised(changes):
        new = load_scenario("school", [*changes, *remedy])
        words = [f"{new.rule.repulsion_radius:g}, {new.rule.orientation_radius:g}"]
        words += [f"{new.rule.attraction_radius:g} m"]
        words += [f"`{each}`" for each in remedy if "_radius" not in each]
        cells[3:] = [", ".join(words), f"{schooled([*changes, *remedy], SEEDS)}"]
    return cells


if __name__ == "__main__":
    header = ["Case", "Guard distance", f"Schools, of {len(SEEDS)}"]
    header += ["The warning's radii and other settings", "Schools with those"]
    write_table("tuning", header, run_cases(_row, CASES.items()))
