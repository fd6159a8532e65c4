import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from fish_school.cli import main


def sim(capsys, *arguments):
    assert main(["sim", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_csv_holds_the_run_that_the_measures_describe(capsys, tmp_path):
    summary = sim(capsys, "paper3", "--duration", 30, "--out", tmp_path / "run.csv")
    header, *rows = csv.reader((tmp_path / "run.csv").read_text().splitlines())
    assert header == ["t", "robot", "x", "y", "heading"]
    assert rows[1] == ["0.000000", "fish2", "1.143000", "1.016000", "-2.181662"]
    assert (len(rows), float(rows[-1][0])) == (3 * 601, 30)
    position = np.array([complex(float(row[2]), float(row[3])) for row in rows]).reshape(-1, 3)
    distance = np.abs(position - np.roll(position, 1, axis=1))
    assert summary["min_separation"] == pytest.approx(distance.min(), abs=1e-5)
    assert summary.keys() >= {"polarisation_deg", "order", "nnd", "expanse", "groups"}


def test_a_seed_gives_the_same_run_again(capsys):
    runs = [sim(capsys, "--duration", 10, "--seed", seed) for seed in (5, 5, 6)]
    assert runs[0] == runs[1] != runs[2]


def test_response_time_and_angular_momentum_come_from_the_motion(capsys):
    pair = "robots=[{x: 0, y: 0}, {x: 0, y: 20, heading_deg: 180}]"
    changes = [pair, "goal={x: 10, y: 0, radius: 2, informed: 0}", "rule.variation=0"]
    summary = sim(capsys, "couzin", "--duration=6", *(f"--set={change}" for change in changes))
    assert summary["response_time"] == pytest.approx(4, abs=0.11)
    assert summary["angular_momentum"] == pytest.approx(10 * 2)


def test_what_is_recorded_does_not_change_the_measures(capsys, tmp_path):
    usual = sim(capsys, "couzin", "--duration=5")
    assert sim(capsys, "couzin", "--duration=5", "--set=record_period=2") == usual
    assert (
        sim(capsys, "couzin", "--duration=5", "--set=record_period=2", "--out", tmp_path / "a")
        == usual
    )


def test_a_round_trip_is_timed_to_its_end(capsys):
    route = "--set=goal.waypoints=[{x: 5, y: 0}, {x: 0, y: 0}]"
    assert 50 < sim(capsys, "--rule=cohesive", "--set=dt=0.1", route)["response_time"] < 120


def test_one_robot_has_no_distances(capsys):
    summary = sim(capsys, "--robots", 1, "--duration", 2)
    assert (summary["nnd"], summary["min_separation"], summary["groups"]) == (None, None, 1)


def test_the_picture_shows_each_robot_in_both_panels(capsys, tmp_path):
    sim(capsys, "paper3", "--duration", 30, "--plot", tmp_path / "run.png")
    picture = imread(tmp_path / "run.png")[..., :3]
    for half in np.array_split(picture, 2, axis=0):
        for colour in [(31, 119, 180), (255, 127, 14), (44, 160, 44)]:
            assert (np.abs(half * 255 - colour).max(axis=2) < 30).sum() > 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sim", "--robots", "many"], "robots: must be a whole number"),
        (["sim", "--seed", "-1"], "seed: must be at least 0"),
        (["sim", "--duration", "1e7"], "limit of 100,000,000 steps"),
        (["sim", "--out", "missing/run.csv"], "folder missing does not exist"),
        (["sim", "--plot", "run.doc"], "must end in .png"),
        (["sim", "--out", "a.png", "--plot", "a.png"], "already uses that file"),
        (["run", "--robot", "fish9"], "the scenario has no 'fish9'"),
        (["run", "--sim", "built-in"], "did you mean 'builtin'"),
        (["run", "--robots", "200", "--sim", "none"], "limit of 50 for one computer"),
        (["run", "--set", "base.odom_topic=/odom"], "fish1 and fish2 both use /odom"),
        (["sim", "--robots", "30", "--set", "world.arena=[0, 0, 2, 2]"], "enlarge world.arena"),
        (["analyze", "bag", "--out", "run_0.db3"], "--out writes CSV"),
        (["rules", "bushan"], "did you mean 'bhooshan'"),
    ],
)
def test_bad_input_exits_with_2_and_the_cause(capsys, arguments, message):
    assert main(arguments) == 2
    assert message in capsys.readouterr().err


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "fish_school", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "fish_school.cli" in imports
    assert not any(library in imports for library in ("numpy", "scipy", "matplotlib", "rclpy"))
