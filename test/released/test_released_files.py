"""What users stored with a release opens whole, with the same measures."""

import csv
import json
import shutil

import numpy as np
import pytest
from helpers import cli, cli_json
from surface import each_release

import fish_school
from fish_school.analysis.measuring import summary
from fish_school.cli import main


def assert_same_measures(found, stored):
    expected = json.loads(stored.read_text())
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-9)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@each_release
def test_a_trajectory_keeps_its_measures(release):
    found = cli_json("analyze", release / "run.csv", "--scenario", release / "scenario.yaml")
    assert_same_measures(found, release / "run.json")


@each_release
def test_a_trajectory_keeps_every_pose(release):
    run = fish_school.load_run(release / "run.csv", release / "scenario.yaml")
    rows = rows_of(release / "run.csv")
    assert run.x.size == len(rows)
    for row in rows:
        cell = np.searchsorted(run.time, float(row["t"])), run.names.index(row["robot"])
        found = [run.x[cell], run.y[cell], run.heading[cell]]
        assert found == [float(row[column]) for column in ("x", "y", "heading")]


@each_release
def test_a_bag_keeps_its_measures(release):
    pytest.importorskip("rosbags")
    assert_same_measures(cli_json("analyze", release / "bag"), release / "bag.json")


@each_release
def test_the_scenario_in_a_bag_is_the_one_that_was_run(release):
    saved = fish_school.load_scenario(release / "bag/scenario.yaml")
    changes = {"duration": saved.duration, "world.map": saved.world.map}
    assert saved == fish_school.load_scenario(release / "scenario.yaml", changes)
    if ran := fish_school.load_scenario(release / "scenario.yaml").world.occupancy:
        assert saved.world.occupancy.digest == ran.digest


@each_release
def test_a_sweep_resumes_with_nothing_to_run(release, tmp_path):
    sweep = shutil.copyfile(release / "sweep.csv", tmp_path / "sweep.csv")
    grid = ["--vary=motion.speed=0.08,0.1", "--seeds=2"]
    result = cli("sweep", release / "scenario.yaml", *grid, "--out", sweep)
    assert "4 runs, 4 of them kept" in result.stderr
    for stored, row in zip(rows_of(release / "sweep.csv"), rows_of(sweep), strict=True):
        assert stored.items() <= row.items()


@each_release
def test_a_sweep_still_resumes_once_a_measure_has_been_added(release, tmp_path, monkeypatch):
    usual = summary.measure
    monkeypatch.setattr(summary, "measure", lambda *school: usual(*school) | {"width": 2.5})
    monkeypatch.setitem(summary.MEASURES, "width", "width {} m")
    sweep = shutil.copyfile(release / "sweep.csv", tmp_path / "sweep.csv")
    grid = ["--vary=motion.speed=0.08,0.1,0.12", "--seeds=2", "--workers=1"]
    assert main(["sweep", str(release / "scenario.yaml"), *grid, f"--out={sweep}"]) == 0
    rows = rows_of(sweep)
    assert rows[:4] == [
        row | {**stored, "width": ""}
        for row, stored in zip(rows, rows_of(release / "sweep.csv"), strict=False)
    ]
    assert [row["width"] for row in rows[4:]] == ["2.5", "2.5"]
