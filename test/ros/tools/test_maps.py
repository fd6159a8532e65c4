"""A live school on a map."""

import shutil

import numpy as np
import pytest
from floors import save_map, two_rooms
from helpers import FISH_SCHOOL, cli, cli_json
from probe import Statuses

# isort: split
from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import MarkerArray

from benchmarks.large_map import live_controller, write_building
from fish_school.ros.common.topics import LATCHED


@pytest.mark.slow
def test_goals_are_refused_with_the_reason_or_shown_with_their_way(lab, tmp_path):
    cells = two_rooms()
    cells[30, 60:] = 100  # walls off the far half of the second room
    save_map(tmp_path, cells)
    lab = lab("world: {map: map.yaml}")
    maps = lab.probe.listen(OccupancyGrid, "/fish_school/map", LATCHED)
    arrays = lab.probe.listen(MarkerArray, "/fish_school/markers")
    lab.spawn("run", ..., "--sim=none")
    for name in "ab":
        lab.statuses.until(name, "stopped")
    for goal, reason in [((3.9, 1.6), "lies in a wall"), ((2.7, 1.8), "cannot be reached from")]:
        code, output = lab.say("goto", *goal, ...)
        assert (code, output.count(f"REFUSED goto: the goal {reason}")) == (2, 2)
    assert lab.say("goto", 4, 0.2, ...)[0] == 0

    (route,) = lab.probe.until(
        lambda: arrays and [each for each in arrays[-1].markers if each.ns == "route"], "the route"
    )
    way = np.array([complex(point.x, point.y) for point in route.points])
    assert way[-1] == 4 + 0.2j
    assert way[np.abs(way.real - 2).argmin()].imag == pytest.approx(0.45, abs=0.15), "the door"
    (shown,) = lab.probe.until(lambda: maps, "the map")
    assert (shown.info.origin.position.x, shown.info.resolution) == pytest.approx((-1, 0.05))
    assert np.array_equal(np.reshape(shown.data, (shown.info.height, -1)), cells)


@pytest.mark.slow
def test_a_school_goes_next_door_and_its_bag_keeps_the_map(domain, tmp_path):
    pytest.importorskip("rosbags")
    (tmp_path / "maps").mkdir()
    changes = [
        f"world={{map: {save_map(tmp_path / 'maps', two_rooms())}, start: [1, 0.5]}}",
        "goal={x: 3.8, y: 0.3}",
        "real_time_factor=3",
        "share_process=true",
    ]
    options = ["--robots=2", "--duration=70", *(f"--set={each}" for each in changes)]
    result = cli("run", "office", *options, "--record", tmp_path / "bag")
    assert result.returncode == 0, result.stderr
    shutil.rmtree(tmp_path / "maps")
    found = cli_json("analyze", (tmp_path / "bag").rename(tmp_path / "moved"))
    assert (found["arrived"], found["contacts"]) == (2, 0)


@pytest.mark.slow
def test_waiting_ends_when_something_that_the_map_lacks_shuts_the_door(start, probe, tmp_path):
    changes = [
        f"world.map={save_map(tmp_path, two_rooms())}",
        "world.obstacles=[{x: 2, y: 0.45, radius: 0.3, listed: false}]",
        "robots=[{x: 1.2, y: 0.45}]",
        "base.scan_topic=scan",
        "real_time_factor=5",
    ]
    start(*FISH_SCHOOL, "run", *(f"--set={each}" for each in changes))
    statuses = Statuses(probe)
    statuses.until("fish1", "schooling")
    waiting = start(*FISH_SCHOOL, "goto", "4", "0.3", "--wait")
    probe.until(lambda: waiting.poll() is not None, "the end of the wait", timeout=200)
    assert waiting.returncode == 1
    assert "not arrived: fish1: no_progress: it has come no nearer" in waiting.output


@pytest.mark.slow
@pytest.mark.alone
def test_new_goals_on_a_large_map_do_not_hold_up_the_controller(domain, tmp_path):
    found = live_controller(write_building(tmp_path, side=50), goals=3)
    assert found.longest_gap < 0.2
    assert found.peak_memory < 250
