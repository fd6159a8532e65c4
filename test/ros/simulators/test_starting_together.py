"""The simulator's clock waits for the nodes, at the start and at each step."""

import json
import re

import pytest
from helpers import cli, cli_json
from probe import Statuses, node_command

# isort: split
from rosgraph_msgs.msg import Clock


def seconds(ticks):
    return ticks[-1].clock.sec + ticks[-1].clock.nanosec / 1e9 if ticks else 0


@pytest.mark.slow
@pytest.mark.alone
def test_the_demo_ends_schooled_with_a_few_lines_and_a_bag_of_the_whole_run(domain, tmp_path):
    pytest.importorskip("rosbags")
    bag = tmp_path / "bag"
    result = cli("run", "--duration=60", "--set=real_time_factor=2", "--record", bag, "--json")
    assert result.returncode == 0, result.stderr
    found = json.loads(result.stdout)
    assert (found["groups"], found["contacts"]) == (1, 0)
    assert found["polarisation_deg"] < 1
    lines = result.stderr.splitlines()
    assert [re.sub(r"\[INFO\] \S+ \[simulator\]: ", "", line)[:9] for line in lines] == [
        "waiting f",
        "all are r",
        *(f"t = {time} s: "[:9] for time in range(0, 70, 10)),
    ]
    assert cli_json("analyze", bag)["duration"] == pytest.approx(60)


@pytest.mark.slow
@pytest.mark.alone
def test_a_seed_gives_one_run_whatever_the_pace(domain, tmp_path):
    """With one robot that is known by its reports, whose timing then matters most."""
    runs = []
    for pace in (2, 5):
        runs.append(tmp_path / f"{pace}.csv")
        changes = [f"--set=real_time_factor={pace}", "--set=link.loss=0.2"]
        changes += ["--set=robots.1.base={pose_sharing: reports, pose_source: amcl}"]
        assert cli("run", "paper3", "--duration=8", *changes, "--out", runs[-1]).returncode == 0
    rows = runs[0].read_text().splitlines()
    assert rows == runs[1].read_text().splitlines()
    assert rows[1].split(",")[2:] != rows[-3].split(",")[2:], "fish1 never moved"


@pytest.mark.slow
@pytest.mark.alone
def test_the_clock_waits_for_a_while_and_names_who_is_missing(start, probe):
    ticks, statuses = probe.listen(Clock, "/clock"), Statuses(probe)
    own = {"robot": "fish1", "use_sim_time": True, "start_together": True, "autostart": True}
    controller = start(*node_command("controller", robots=2, **own))
    statuses.until("fish1", "unready")
    simulator = start(
        *node_command("simulator", robots=2, wait_for=["fish1", "fish2"], wait_limit=8)
    )
    probe.until(lambda: "to start the school" in statuses["fish1"]["reason"], "fish1 to be ready")
    assert seconds(probe.more(ticks, 3)) == 0
    statuses.until("fish1", "schooling")
    assert "starting without fish2: not ready after 8 s" in simulator.output
    assert "WARN" not in controller.output
