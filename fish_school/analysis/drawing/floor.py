"""Drawing the floor and the fish on it, legibly for three fish or for thousands."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage
from matplotlib.patches import Circle, Rectangle
from matplotlib.transforms import Affine2D

from fish_school.analysis.measuring.formation import fit_formation
from fish_school.analysis.measuring.measures import from_centre
from fish_school.analysis.trajectory import NO_POSITION
from fish_school.floor.occupancy import FREE, OCCUPIED, OccupancyMap
from fish_school.floor.plan import corners
from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

MAX_NAMED = 10
_DART = np.array([1, -0.8 + 0.6j, -0.4, -0.8 - 0.6j])


def colours(pose: Pose) -> Any:
    """Return a colour per fish: by index for up to `MAX_NAMED` fish, and otherwise by heading."""
    count = len(pose.heading)
    if count <= MAX_NAMED:
        return colormaps["tab10"](np.arange(count))
    return colormaps["hsv"](np.nan_to_num(pose.heading) / (2 * np.pi) % 1) * [0.85, 0.8, 0.9, 1]


def _points(vectors: Vectors) -> Floats:
    return np.stack([vectors.real, vectors.imag], axis=-1)


def draw_floor(axes: Axes, scenario: Scenario) -> None:
    """Draw the floor plan and the points of the route."""
    world = scenario.world
    if edges := world.arena or (world.torus and (0, 0, *world.torus)):
        size = edges[2] - edges[0], edges[3] - edges[1]
        style = "-" if world.arena else ":"
        axes.add_patch(Rectangle(edges[:2], *size, fill=False, linewidth=2, linestyle=style))
    floor = world.floor
    for centre, _, _, radius in zip(*floor.pillars, strict=True):
        axes.add_patch(Circle((centre.real, centre.imag), radius, color="dimgrey", zorder=3))
    if floor.walls.start.size:
        ends = _points(np.column_stack([floor.walls.start, floor.walls.end]))
        axes.add_collection(LineCollection(list(ends), colors="black", linewidths=2, zorder=3))
    if floor.map:
        _draw_map(axes, floor.map)
    if scenario.goal and scenario.goal.route:
        route = world.wrapped(np.array(scenario.goal.route))
        axes.plot(
            route.real,
            route.imag,
            "*",
            color="gold",
            markeredgecolor="black",
            markersize=14,
            zorder=5,
        )
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.grid(alpha=0.25)


def _draw_map(axes: Axes, occupancy: OccupancyMap) -> None:
    cells, origin = occupancy.cells, occupancy.origin
    height, width = cells.shape
    placed = Affine2D().scale(occupancy.resolution).rotate(occupancy.yaw)
    grey = np.select([cells == FREE, cells == OCCUPIED], [1.0, 0.1], 0.8)
    image = AxesImage(
        axes, cmap="gray", norm=Normalize(0, 1), origin="lower", extent=(0, width, 0, height)
    )
    image.set_data(grey.astype(np.float32))
    image.set_transform(placed.translate(origin.real, origin.imag) + axes.transData)
    axes.add_image(image)
    axes.update_datalim(_points(occupancy.to_shared_frame(corners((0, 0, width, height)))))


def draw_trails(axes: Axes, position: Vectors, scenario: Scenario, colour: Any) -> LineCollection:
    """Draw paths, shaped (times, fish). They break at the edges of a torus, and in gaps."""
    jumps = np.nan_to_num(np.diff(position, axis=0, prepend=position[:1]))
    broken = np.where(scenario.world.shortest(jumps) == jumps, position, NO_POSITION)
    width, alpha = (1.2, 1.0) if position.shape[1] <= MAX_NAMED else (0.6, 0.45)
    trails = LineCollection(list(_points(broken.T)), colors=colour, linewidths=width, alpha=alpha)
    axes.add_collection(trails)
    return trails


def draw_fish(axes: Axes, pose: Pose, scenario: Scenario, span: float) -> PolyCollection:
    """Draw each fish as an arrowhead, at true size if that is visible in a view `span` m wide."""
    present = np.isfinite(pose.position)
    visible = span / max(60, 3 * present.sum() ** 0.5)
    size = visible if scenario.has_point_fish else max(scenario.base.radius, visible)
    darts = pose.position[:, None] + size * direction(np.nan_to_num(pose.heading))[:, None] * _DART
    fish = PolyCollection(
        list(_points(darts[present])), facecolors=colours(pose)[present], linewidths=0, zorder=4
    )
    axes.add_collection(fish)
    return fish


def draw_slots(axes: Axes, position: Vectors, scenario: Scenario) -> PatchCollection:
    """Draw a ring for each slot of a formation, where it fits best. They fade if it fits badly."""
    fit, spacing = fit_formation(position, scenario), scenario.least_slot_spacing
    rings = [Circle((at.real, at.imag), 0.3 * spacing) for at in (fit.slots if fit else [])]
    alpha = float(np.interp(fit.error / spacing if fit else 0, [0.15, 0.6], [0.8, 0.12]))
    slots = PatchCollection(
        rings, facecolors="none", edgecolors="black", linewidths=0.8, alpha=alpha
    )
    axes.add_collection(slots, autolim=False)
    return slots


def square_view(position: Vectors, scenario: Scenario) -> tuple[complex, float]:
    """Return the centre and the width (m) of a square view of one moment."""
    world = scenario.world
    if edges := world.floor.bounds or (world.torus and (0, 0, *world.torus)):
        return complex(corners(edges).mean()), 1.05 * max(edges[2] - edges[0], edges[3] - edges[1])
    offset = from_centre(position)
    half = np.maximum(np.abs(offset.real), np.abs(offset.imag)).max()
    return complex(position.mean()), 2.3 * half + 2 * (scenario.rule.repulsion_radius or 0.5)


def look_at(axes: Axes, centre: complex, span: float) -> None:
    """Set the view to a square `span` metres wide around `centre`."""
    half = span / 2
    axes.set(
        xlim=(centre.real - half, centre.real + half), ylim=(centre.imag - half, centre.imag + half)
    )
    axes.set_aspect("equal")
