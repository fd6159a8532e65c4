"""The `fish-school` commands of the first tutorial, with real nodes."""

import shlex
import signal

import numpy as np
import pytest
from helpers import FISH_SCHOOL
from manual import follow
from probe import Statuses, Truth

NAMES = [f"fish{number}" for number in range(1, 7)]


@pytest.mark.slow
def test_the_first_simulation(start, probe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = follow("docs/get_started/first_simulation.md", tmp_path)
    launch, *orders, record, analyze = (
        [*FISH_SCHOOL, *shlex.split(line)[1:]] for line in lines if line.startswith("fish-school")
    )
    for run in (launch, record):
        run.append("--set=share_process=true")  # the same school, for less CPU
    statuses, truth, school = Statuses(probe), Truth(probe, NAMES), start(*launch)
    for name in NAMES:
        statuses.until(name, "schooling")
    for order in orders:
        assert probe.finish(start(*order), timeout=240) == 0
    for name in NAMES:
        assert statuses.until(name, "arrived")["shape"].startswith("ring")
    from_goal = np.abs(truth.poses.position - (1 + 1j))
    assert 0.6 < from_goal.min() < from_goal.max() < 1.2
    school.send_signal(signal.SIGINT)
    assert probe.finish(school) == 0

    assert probe.finish(start(*record), timeout=120) == 0
    assert probe.finish(start(*analyze)) == 0
    assert (tmp_path / "my_bag.png").stat().st_size
