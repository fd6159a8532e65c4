"""The floor's map and the path across it, for RViz."""

from array import array
from collections.abc import Iterator, Sequence

import numpy as np
from nav_msgs.msg import OccupancyGrid

from fish_school.floor.cost_to_go import CostToGo
from fish_school.floor.occupancy import OccupancyMap
from fish_school.maths.arrays import Vectors
from fish_school.ros.common.messages import write_pose
from fish_school.scenario.model import Scenario
from fish_school.scenario.school_size import SchoolSize


def map_message(occupancy: OccupancyMap) -> OccupancyGrid:
    """Return the map as the robots have read it, in the markers' frame."""
    message = OccupancyGrid(data=array("b", occupancy.cells.tobytes()))
    message.header.frame_id = "world"
    message.info.resolution = occupancy.resolution
    message.info.height, message.info.width = occupancy.cells.shape
    write_pose(message.info.origin, occupancy.origin, occupancy.yaw)
    return message


class RouteView:
    """Computes the path to the goal as the robots do, so that they need not publish it."""

    def __init__(self, scenario: Scenario) -> None:
        self._grid = scenario.floor_grid
        size = SchoolSize(scenario)
        self._school_radius, self._tolerance = (
            size.radius(scenario.rule),
            size.tolerance(scenario.rule),
        )
        self._route: Sequence[complex] = ()
        self._fields: list[CostToGo] = []

    def paths(self, route: Sequence[complex], positions: Vectors) -> Iterator[Vectors]:
        """Yield the points (m) of each leg that is left, from the robot that has furthest to go."""
        if not self._grid or not route or not positions.size:
            return
        if route != self._route:
            self._route = route
            self._fields = [CostToGo(self._grid, at, self._school_radius).finish() for at in route]
        distance = self._fields[0].distance(positions)
        start = complex(positions[np.where(np.isfinite(distance), distance, 0).argmax()])
        for field in self._fields:
            yield field.path(start)
            start = field.goal
        if len(self._fields) > 1 and np.median(distance) < self._tolerance:
            del self._fields[0]
