import json
import shutil

import pytest
import yaml
from helpers import FISH_SCHOOL, ROOT, cli, cli_json
from probe import node_command

FOUR = ROOT / "test/four.yaml"


@pytest.mark.slow
def test_a_timed_run_is_reported_and_its_bag_has_the_same_measures(domain, tmp_path):
    pytest.importorskip("rosbags")
    bag, scenario = tmp_path / "bag", shutil.copy(FOUR, tmp_path / "it's a $(school): #1 ü.yaml")
    outputs = [
        "--record",
        bag,
        "--json",
        "--out",
        tmp_path / "run.csv",
        "--plot",
        tmp_path / "run.png",
    ]
    result = cli("run", scenario, "--duration=10", "--set", "motion={speed: 0.1}", *outputs)
    assert result.returncode == 0, result.stderr
    own = json.loads(result.stdout)
    assert own["duration"] == 10
    rows = (tmp_path / "run.csv").read_text().splitlines()
    assert len(rows) == 1 + 4 * 201
    assert rows[1].split(",")[2:] != rows[-4].split(",")[2:], "fish1 never moved"
    assert (tmp_path / "run.png").stat().st_size > 10_000
    for found in (cli_json("analyze", bag), cli_json("analyze", bag, "--believed")):
        assert found["duration"] == pytest.approx(10)
        assert found["min_separation"] >= own["min_separation"] - 0.01
        for key, within in [
            ("polarisation_deg", 2),
            ("nnd", 0.01),
            ("expanse", 0.01),
            ("groups", 0),
        ]:
            assert found[key] == pytest.approx(own[key], abs=within)
    assert "not empty" in cli("run", FOUR, "--record", bag).stderr


@pytest.mark.slow
@pytest.mark.alone
def test_a_latched_topic_is_stored_as_one(start, probe, tmp_path):
    reader = pytest.importorskip("rosbags.rosbag2").Reader
    bag, changes = tmp_path / "bag", ["--robots=1", "--set=base.pose_source=amcl"]
    run = start(*FISH_SCHOOL, "run", *changes, "--namespace=lab", "--duration=1", "--record", bag)
    assert probe.finish(run) == 0
    assert "WARN" not in run.output
    with reader(bag) as opened:
        offered = {each.topic: each.ext.offered_qos_profiles for each in opened.connections}
    assert [each.durability.name for each in offered["/lab/fish1/amcl_pose"]] == ["TRANSIENT_LOCAL"]
    assert not offered["/lab/fish1/odom"]
    assert cli_json("analyze", bag, "--believed")["duration"] == pytest.approx(1)


@pytest.mark.slow
def test_a_killed_recorder_leaves_a_readable_bag(start, probe, tmp_path):
    pytest.importorskip("rosbags")
    start(*node_command("simulator", scenario=FOUR))
    recorder, metadata = (
        start(*node_command("recorder", scenario=FOUR, folder=tmp_path / "bag")),
        tmp_path / "bag/metadata.yaml",
    )

    def recorded():
        found = metadata.exists() and yaml.safe_load(metadata.read_text())
        return found and found["rosbag2_bagfile_information"]["message_count"] > 1000

    probe.until(recorded, "messages")
    recorder.kill()
    assert cli_json("analyze", tmp_path / "bag")["nnd"] == pytest.approx(0.803, abs=0.005)
