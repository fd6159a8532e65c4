"""Animating a run, into a file or live in a window."""

import time as clock
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from matplotlib.animation import FFMpegWriter, PillowWriter
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from fish_school.analysis.drawing import floor
from fish_school.analysis.measuring.measures import polarisation_deg
from fish_school.analysis.trajectory import Trajectory, those_present
from fish_school.common.errors import InputError
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario

FRAMES, FPS = 150, 15
_TRAIL_FRAMES, _MAX_TRAILS = 25, 100


class Camera:
    """Draws successive snapshots in a view that follows the school."""

    def __init__(self, figure: Figure, scenario: Scenario) -> None:
        self._axes, self._scenario = figure.add_axes((0.13, 0.1, 0.83, 0.83)), scenario
        self._past: deque[Vectors] = deque(maxlen=_TRAIL_FRAMES)
        self._drawn: list[Artist] = []
        self._span = 0.0
        floor.draw_floor(self._axes, scenario)

    def show(self, time: float, pose: Pose) -> None:
        """Draw the poses at `time` (s)."""
        for artist in self._drawn:
            artist.remove()
        position = those_present(pose).position
        centre, span = floor.square_view(position, self._scenario)
        self._span = max(1.15 * span, 0.98 * self._span)  # zoom out at once, and in slowly
        self._drawn = [floor.draw_fish(self._axes, pose, self._scenario, self._span)]
        if self._scenario.has_shape:
            self._drawn.append(floor.draw_slots(self._axes, position, self._scenario))
        if len(pose.position) <= _MAX_TRAILS:
            self._past.append(pose.position)
            trails = floor.draw_trails(
                self._axes, np.array(self._past), self._scenario, floor.colours(pose)
            )
            self._drawn.append(trails)
        floor.look_at(self._axes, centre, self._span)
        title = f"t = {time:.0f} s, polarisation {polarisation_deg(pose.heading):.0f} deg"
        self._axes.set_title(title, y=1)  # or matplotlib lays out every tick again to place it


def save_film(run: Trajectory, scenario: Scenario, path: Path) -> None:
    """Write the whole run as ten seconds of .gif or .mp4."""
    gif = path.suffix.lower() == ".gif"
    figure = Figure(figsize=(5, 5))
    camera, writer = Camera(figure, scenario), (PillowWriter if gif else FFMpegWriter)(fps=FPS)
    with writer.saving(figure, path, dpi=84 if gif else 144):
        for snapshot in run.thinned(FRAMES).snapshots():
            camera.show(*snapshot)
            writer.grab_frame()


def watch(
    snapshots: Iterable[tuple[float, Pose]], scenario: Scenario
) -> Iterator[tuple[float, Pose]]:
    """Pass snapshots through, showing them at the real-time factor until the window is closed."""
    from matplotlib import pyplot

    figure = pyplot.figure("fish_school", figsize=(7, 7))
    if figure.canvas.required_interactive_framework is None:
        raise InputError(
            "--show needs a display, and Tk or Qt for matplotlib; --plot needs neither"
        )
    camera, started, drawn_at = Camera(figure, scenario), clock.monotonic(), -np.inf
    pyplot.show(block=False)
    for time, pose in snapshots:
        yield time, pose
        clock.sleep(max(0, started + time / scenario.real_time_factor - clock.monotonic()))
        if clock.monotonic() - drawn_at > 1 / FPS / 2:
            camera.show(time, pose)
            figure.canvas.draw_idle()
            figure.canvas.flush_events()
            drawn_at = clock.monotonic()
        if not pyplot.fignum_exists("fish_school"):
            return
    pyplot.close(figure)
