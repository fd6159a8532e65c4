"""Saving a run as a sheet of plots or as a film, according to the file's suffix."""

import shutil
from pathlib import Path

from fish_school.analysis.trajectory import Trajectory
from fish_school.common.errors import InputError
from fish_school.common.files import atomic_write, check_writable
from fish_school.scenario.model import Scenario

STILLS = (".png", ".jpg", ".jpeg", ".svg", ".pdf")
FILMS = (".gif", ".mp4")


def check_picture(path: Path, kinds: tuple[str, ...] = STILLS + FILMS) -> None:
    """Refuse a picture that could not be made, before the work starts."""
    if path.suffix.lower() not in kinds:
        raise InputError(f"cannot draw {path}: the name must end in {', '.join(kinds)}")
    if path.suffix.lower() == ".mp4" and not shutil.which("ffmpeg"):
        raise InputError(f"cannot draw {path}: .mp4 needs ffmpeg; install it, or use .gif")
    check_writable(path)


def save_picture(run: Trajectory, scenario: Scenario, path: Path, title: str) -> None:
    """Write the sheet or the film."""
    from fish_school.analysis.drawing.film import save_film
    from fish_school.analysis.drawing.sheet import draw_sheet

    with atomic_write(path) as draft:
        if path.suffix.lower() in FILMS:
            save_film(run, scenario, draft)
        else:
            draw_sheet(run, scenario, title).savefig(draft)
