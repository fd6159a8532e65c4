"""A controller that is held up has its base stopped within the guarantee, and says so."""

import os
import time

import pytest
from probe import node_command

# isort: split
from geometry_msgs.msg import Twist

from fish_school.scenario.loading import load_scenario

SLOW_RULE = """
import time
from dataclasses import dataclass
from pathlib import Path

from fish_school.rules import Rule, direction


@dataclass(frozen=True)
class Slow(Rule):
    def steer(self, fish, neighbours):
        if Path(__file__).with_name("hang").exists():
            Path(__file__).with_name("hung").touch()
        while Path(__file__).with_name("hang").exists():
            time.sleep(0.01)
        time.sleep(0.22 * Path(__file__).with_name("dawdle").exists())
        return fish.cruise_speed * direction(fish.heading)
"""


@pytest.mark.parametrize("changes", [[], ["dt=0.1"], ["guard.latency=1"], ["guard.latency=0.2"]])
def test_the_watchdog_waits_no_longer_than_the_guard_allows_for(changes):
    scenario = load_scenario("school", changes)
    assert scenario.dt < scenario.watchdog_timeout <= scenario.dt + scenario.guard.latency / 2


@pytest.fixture
def slow_robot(lab, start, tmp_path):
    """A lab in which a drives by that rule, and a's controller."""
    (tmp_path / "slow_rule.py").write_text(SLOW_RULE)
    lab = lab("autostart: true\nrule: {name: 'slow_rule:Slow'}\nmotion: {mode: smooth}")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    command = node_command("controller", scenario=lab.scenario, robot="a")
    controller = start(*command, PYTHONPATH=path)
    lab.until_driven(lab.a)
    return lab, controller


@pytest.mark.slow
@pytest.mark.alone
def test_a_hang_stops_the_base_and_is_reported(slow_robot, tmp_path):
    lab, controller = slow_robot
    lab.probe.until(lambda: lab.a.told_to_move, "a command")
    (tmp_path / "hang").touch()
    try:
        lab.probe.until(lambda: (tmp_path / "hung").exists(), "the rule to hang")
        hung_at = (tmp_path / "hung").stat().st_mtime
        lab.probe.until(lambda: not lab.a.told_to_move, "the watchdog")
        assert time.time() - hung_at < 0.05 + 0.4
        lab.wait(0.2)
    finally:
        (tmp_path / "hang").unlink()
    lab.probe.until(lambda: lab.statuses["a"]["late_commands"] != "0", "the report")
    assert "guard.latency" in controller.output


@pytest.mark.slow
def test_a_zero_that_replaces_a_late_command_is_reported(slow_robot, tmp_path):
    lab, _ = slow_robot
    lab.a.commands.clear()
    (tmp_path / "dawdle").touch()
    assert "guard.latency" in lab.statuses.until("a", "late")["reason"]
    lab.probe.until(lambda: Twist() in lab.a.commands, "a zero")
    (tmp_path / "dawdle").unlink()
    lab.until_driven(lab.a)
