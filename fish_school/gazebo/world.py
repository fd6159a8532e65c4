"""Building a scenario's Gazebo world. The robots are part of the file, so none is spawned."""

import math
from contextlib import ExitStack
from pathlib import Path

import yaml

from fish_school.common.errors import InputError
from fish_school.common.files import atomic_write
from fish_school.gazebo import BRIDGE_FILE, CLASSIC, MODERN, WORLD_FILE, classic, modern, sdf
from fish_school.gazebo.body import add_body
from fish_school.gazebo.clear_start import check_starts
from fish_school.gazebo.own_world import read_world
from fish_school.gazebo.scenery import add_scenery, open_floor
from fish_school.gazebo.sdf import Element
from fish_school.gazebo.topics import publish_rate
from fish_school.gazebo.window import add_window
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import place_robots

_FLAVOURS = {CLASSIC: classic, MODERN: modern}


def scenery(scenario: Scenario) -> Element:
    """Return the world without robots or plugins of ours, which opens in either Gazebo."""
    document = read_world(Path(scenario.gazebo.world)) if scenario.gazebo.world else open_floor()
    add_scenery(document.findall("world")[0], scenario)
    return document


def build_world(scenario: Scenario, flavour: str) -> Element:
    """Return the SDF document for `gazebo` or `gazebo_classic`."""
    document, robots, plugins = scenery(scenario), place_robots(scenario), _FLAVOURS[flavour]
    (world,) = document.findall("world")
    taken = {"world", *(each.get("name") or each.findtext("name", "") for each in world)}
    if clashes := taken.intersection(scenario.names):
        raise InputError(f"robots: the name {min(clashes)!r} is already taken in the Gazebo world")
    check_starts(document, scenario, robots, flavour)
    _set_physics(world, scenario, plugins.MAX_STEP)
    add_window(world, scenario, robots, flavour)
    plugins.add_world_plugins(world, lidars=any(robot.base.scan_topic for robot in robots))
    for number, robot in enumerate(robots):
        plugins.add_robot_plugins(add_body(world, robot, number), robot, publish_rate(scenario))
    return document


def write_files(
    scenario: Scenario, flavour: str | None, folder: Path, release: tuple[int, int] | None = None
) -> list[Path]:
    """Write the world and any bridge configuration to `folder`, and return the paths.

    With `flavour` None, write only the scenery. `release` is the version of gz-sim, if known.
    """
    document = build_world(scenario, flavour) if flavour else scenery(scenario)
    if release:
        modern.adapt_to_release(document, release)
    texts = {WORLD_FILE: sdf.as_xml(document)}
    if flavour == MODERN:
        entries = list(modern.bridge_entries(place_robots(scenario), scenario.prefix))
        texts[BRIDGE_FILE] = yaml.safe_dump(entries, sort_keys=False)
    own = scenario.gazebo.world
    if own and Path(own).resolve() == (folder / WORLD_FILE).resolve():
        raise InputError(f"cannot write {own}: it is the scenario's own gazebo.world")
    with ExitStack() as drafts:  # a world and its bridge are replaced together or not at all
        for name, text in texts.items():
            if (folder / name).is_dir():
                raise InputError(f"cannot write {folder / name}: it is a folder")
            draft = drafts.enter_context(atomic_write(folder / name))
            draft.write_text(text, encoding="utf-8")
    return [folder / name for name in texts]


def _set_physics(world: Element, scenario: Scenario, max_step: float) -> None:
    """Make a control period a whole number of steps, and keep the rest of a user's physics."""
    step = scenario.dt / math.ceil(scenario.dt / (scenario.gazebo.step or max_step) - 1e-9)
    pace = {
        "max_step_size": step,
        "real_time_factor": scenario.real_time_factor,
        "real_time_update_rate": scenario.real_time_factor / step,
    }
    if world.find("physics") is None:
        # With ODE's default of 50, the wheel motors do not quite hold a robot still.
        sdf.add(world, "physics", {"ode": {"solver": {"iters": 150}}}, name="pace", type="ode")
    for physics in world.findall("physics"):
        for old in [each for each in physics if each.tag in pace]:
            physics.remove(old)
        for tag, value in pace.items():
            sdf.add(physics, tag, value)
