"""Draw the manual's explanatory pictures from the real code: `python docs/figures.py`."""

from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Wedge

from fish_school import simulate
from fish_school.analysis.drawing.floor import (
    colours,
    draw_fish,
    draw_floor,
    draw_slots,
    draw_trails,
)
from fish_school.maths.geometry import Pose, direction
from fish_school.maths.randomness import Random
from fish_school.rules import Fish
from fish_school.rules.bhooshan import Bhooshan
from fish_school.rules.neighbours import nearest
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.shapes import SHAPES
from fish_school.sim.robots.simulation import RobotSimulation

IMAGES = Path(__file__).parent / "images"
RED, GREEN, BLUE, ORANGE = "tab:red", "tab:green", "tab:blue", "tab:orange"
DART = np.array([1, -0.8 + 0.6j, -0.4, -0.8 - 0.6j])


def draw_robot(axes: Axes, at: complex, heading: float, colour: str, size: float = 0.124) -> None:
    """Draw a dart."""
    outline = at + size * direction(heading) * DART
    axes.fill(outline.real, outline.imag, color=colour, zorder=4)


def draw_arrow(axes: Axes, start: complex, end: complex, colour: str, style: str = "-|>") -> None:
    """Draw an arrow between two points."""
    line = {"arrowstyle": style, "color": colour, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=line)


def wanted_direction(
    rule: Bhooshan, heading: float, neighbour: complex, its_heading: float
) -> complex:
    """Ask the rule which way a fish at the origin wants to go, given one neighbour."""
    one, random = np.ones(1), Random.seeded(np.array([1]), np.arange(1))
    fish = Fish(direction(heading * one), one, 1.0, 1.0, random, random, 0j * one)
    known = np.ones((1, 1), bool)
    neighbours = nearest(neighbour * known, its_heading * one, one, known, 1, np.inf)
    return rule.steer(fish, neighbours)[0]


def draw_zones(axes: Axes) -> None:
    """Draw a fish with a neighbour in each zone, and the heading that each one suggests."""
    rule, heading = Bhooshan(), np.radians(90)
    zones = [
        (rule.attraction_radius, BLUE, 1.35, 150, 200, "attraction:\ngo towards it"),
        (rule.orientation_radius, GREEN, 0.83, 0, 45, "orientation:\ntake its heading"),
        (rule.repulsion_radius, RED, 0.42, 350, 15, "repulsion: its\nheading ± 90°"),
    ]
    for radius, colour, distance, bearing, its_heading, label in zones:
        axes.add_patch(Circle((0, 0), radius, color="white"))
        axes.add_patch(Circle((0, 0), radius, color=colour, alpha=0.15))
        axes.text(0, 0.23 - radius, label, color=colour, ha="center", va="center", fontsize=9)
        at = distance * direction(np.radians(bearing))
        draw_robot(axes, at, np.radians(its_heading), colour)
        wanted = wanted_direction(rule, heading, at, np.radians(its_heading))
        draw_arrow(axes, 0j, 0.55 * wanted, colour)
    axes.text(0, -1.82, "search (further off): a random heading", ha="center", fontsize=9)
    draw_robot(axes, 0j, heading, "black")
    axes.set(xlim=(-1.9, 1.9), ylim=(-1.9, 1.9), aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.set_title("Zones: each neighbour suggests a heading")


def draw_quark(path: Axes, commands: Axes) -> None:
    """Draw the first cycles of one of the paper's three robots."""
    simulation = RobotSimulation(load_scenario("paper3", ["duration=11"]))
    snapshots = [
        (
            time,
            poses.position[0, 0],
            poses.heading[0, 0],
            *np.array(simulation.bodies.velocity)[:, 0],
        )
        for time, poses in simulation.run()
    ]
    time, position, heading, speed, turn_rate = map(np.array, zip(*snapshots, strict=True))
    path.plot(position.real, position.imag, color=BLUE, label="advance 0.127 m")
    rotating = (speed == 0) & (turn_rate != 0)
    corners = position[rotating]
    path.plot(corners.real, corners.imag, "o", color=ORANGE, label="decide, and rotate in place")
    draw_robot(path, position[-1], heading[-1], "black", size=0.02)
    path.set(title="The quark: rotate, advance, repeat", xlabel="x (m)", ylabel="y (m)")
    path.set_aspect("equal", adjustable="datalim")
    path.margins(0.2)
    path.legend(fontsize=9)

    commands.plot(time, speed, color=BLUE)
    commands.set(xlabel="time (s)")
    commands.set_ylabel("speed (m/s)", color=BLUE)
    turning = commands.twinx()
    turning.plot(time, np.abs(turn_rate), color=ORANGE)
    turning.set_ylabel("turn rate (rad/s)", color=ORANGE)


def draw_guard(axes: Axes) -> None:
    """Sketch the guard's test. The sizes are chosen to be legible."""
    contact, angle, stopping, uncertainty, peer = 0.25, 25, 0.13, 0.22, 0.72
    swept = Wedge((0, 0), contact, -90 - angle, 90 + angle, color=ORANGE, alpha=0.35, linewidth=0)
    axes.add_patch(swept)
    axes.add_patch(Wedge((0, 0), contact, -90, 90, color="gold", linewidth=0))
    axes.add_patch(Circle((peer, 0), uncertainty, color=RED, alpha=0.15))
    draw_robot(axes, 0j, 0, "black", size=0.06)
    draw_robot(axes, peer + 0j, 2.5, RED, size=0.06)
    draw_arrow(axes, contact + 0.03j, contact + stopping + 0.03j, BLUE)
    draw_arrow(axes, contact - 0.03j, peer - uncertainty - 0.03j, GREEN, "<|-|>")
    labels = [
        (
            "the front half disc, with the\ncontact distance as radius",
            0.12 - 0.14j,
            -0.02 - 0.39j,
            "darkgoldenrod",
        ),
        ("term 2 widens it\non both sides", -0.04 + 0.18j, -0.12 + 0.33j, ORANGE),
        ("term 1: the\nstopping distance", 0.31 + 0.05j, 0.3 + 0.33j, BLUE),
        ("terms 3 and 4: where the\npeer's centre may be", 0.74 + 0.15j, 0.78 + 0.33j, RED),
        ("the free distance", 0.38 - 0.05j, 0.45 - 0.36j, GREEN),
    ]
    for text, target, at, colour in labels:
        pointer = {"arrowstyle": "-", "color": colour}
        place = (target.real, target.imag), (at.real, at.imag)
        axes.annotate(text, *place, color=colour, ha="center", arrowprops=pointer)
    axes.set(xlim=(-0.3, 1.05), ylim=(-0.4, 0.45), aspect="equal")
    axes.axis("off")


def draw_office(axes: Axes) -> None:
    """Draw the paths of the shipped scenario, and the school at three moments."""
    scenario = load_scenario("office", ["record_period=1"])
    poses = [each.at(0) for _, each in RobotSimulation(scenario).run()]
    draw_floor(axes, scenario)
    draw_trails(axes, np.array([each.position for each in poses]), scenario, colours(poses[0]))
    for second in (0, 55, -1):
        draw_fish(axes, poses[second], scenario, span=9)
    axes.set(xlim=(-0.2, 14.2), ylim=(-0.2, 9.2), aspect="equal")


def draw_shapes(figure: Figure) -> None:
    """Draw each named shape, heading up the page."""
    for axes, name in zip(figure.subplots(1, len(SHAPES)), SHAPES, strict=True):
        scenario = load_scenario("school", ["robots=7", f"formation.shape={name}"])
        position = 1j * scenario.slots(7)
        draw_fish(axes, Pose(position, np.full(7, np.pi / 2)), scenario, span=11)
        draw_slots(axes, position, scenario)
        axes.set(xlim=(-3.1, 3.1), ylim=(-3.1, 3.1), aspect="equal", title=name)
        axes.axis("off")


def film_wedge(path: Path) -> None:
    """Film the shipped scenario, with the floor filling the frame."""
    scenario = load_scenario("wedge", ["record_period=1"])
    figure, writer = Figure(figsize=(7.6, 5)), PillowWriter(fps=12)
    axes, past = figure.add_axes((0, 0, 1, 1)), []
    draw_floor(axes, scenario)
    axes.set(xlim=(-0.2, 14.2), ylim=(-0.2, 9.2), aspect="equal")
    axes.axis("off")
    with writer.saving(figure, path, dpi=84):
        for _, poses in RobotSimulation(scenario).run():
            pose = poses.at(0)
            past = [*past[-15:], pose.position]
            drawn = [
                draw_fish(axes, pose, scenario, span=11),
                draw_slots(axes, pose.position, scenario),
                draw_trails(axes, np.array(past), scenario, colours(pose)),
            ]
            writer.grab_frame()
            for each in drawn:
                each.remove()


if __name__ == "__main__":
    model = Figure(figsize=(11, 5.4), dpi=100, constrained_layout=True)
    grid = model.add_gridspec(2, 2, height_ratios=[2, 1])
    draw_zones(model.add_subplot(grid[:, 0]))
    draw_quark(model.add_subplot(grid[0, 1]), model.add_subplot(grid[1, 1]))
    model.savefig(IMAGES / "zones_and_quark.png")

    guard = Figure(figsize=(6.4, 4), dpi=100, constrained_layout=True)
    draw_guard(guard.add_subplot())
    guard.savefig(IMAGES / "guard.png")

    office = Figure(figsize=(8, 5.4), dpi=100, constrained_layout=True)
    draw_office(office.add_subplot())
    office.savefig(IMAGES / "office.png")

    shapes = Figure(figsize=(11, 2.6), dpi=100, constrained_layout=True)
    draw_shapes(shapes)
    shapes.savefig(IMAGES / "shapes.png")

    film_wedge(IMAGES / "wedge.gif")
    simulate(load_scenario("school", ["duration=60"])).plot(IMAGES / "school.gif")
