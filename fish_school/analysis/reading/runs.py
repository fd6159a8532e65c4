"""Reading a recorded run, whichever kind of file it is."""

import warnings
from pathlib import Path

from fish_school.analysis.reading.bags import read_bag
from fish_school.analysis.reading.trajectory_csv import read_csv
from fish_school.analysis.trajectory import Trajectory
from fish_school.common.errors import InputError
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.model import Scenario
from fish_school.scenario.saving import SAVED_SCENARIO


def read_run(path: Path, scenario: Scenario | None, truth: bool) -> tuple[Scenario, Trajectory]:
    """Read a CSV or a bag. Also return the scenario: the one given, the bag's, or the default.

    With `truth`, a simulator's true poses are used where a bag has them.
    """
    scenario, trajectory = _read(path, scenario, truth)
    if scenario is None:
        scenario = Scenario()
        reach = scenario.rule.attraction_radius
        warnings.warn(
            f"no scenario: assuming Burgers on an open floor, and groups within {reach} m",
            stacklevel=3,
        )
    return scenario, trajectory


def _read(path: Path, scenario: Scenario | None, truth: bool) -> tuple[Scenario | None, Trajectory]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if not (path.is_dir() or path.suffix in (".mcap", ".db3") or path.name == "metadata.yaml"):
        return scenario, read_csv(path, (scenario or Scenario()).dt)
    folder = path if path.is_dir() else path.parent
    if scenario is None and (folder / SAVED_SCENARIO).is_file():
        scenario = load_scenario(str(folder / SAVED_SCENARIO))
    if path.suffix == ".yaml" or path.is_dir():
        # A recorder that was killed may have left its one file without the metadata.
        files = [*folder.glob("*.db3"), *folder.glob("*.mcap")]
        path = files[0] if len(files) == 1 and not (folder / "metadata.yaml").exists() else folder
    return scenario, read_bag(path, scenario, truth)
