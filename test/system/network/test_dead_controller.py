"""A controller that is killed or frozen, with the middleware's threads, beside its base.

DDS has its default settings, as on a robot. So this needs a network of its own.
"""

import signal
import time

import psutil
import pytest
from lab import Lab
from probe import node_command

from benchmarks.stopping import ENDINGS, StubbornBase, trial


@pytest.fixture
def subnet(subnet, monkeypatch):
    monkeypatch.delenv("FASTDDS_BUILTIN_TRANSPORTS")


@pytest.mark.parametrize("ending", [each for each in ENDINGS if "SIGKILL" in each])
def test_a_killed_controller_leaves_the_base_stopped(hub, ending):
    assert 0 < trial(StubbornBase(hub.node), ending) < 1


def shares_memory(process):
    return any(each.path.startswith("/dev/shm/fast") for each in process.memory_maps())


def test_a_frozen_controller_has_its_base_stopped_and_reports_it(hub, start, scenario_file):
    lab = Lab(start, hub, scenario_file, "autostart: true\nrule: {name: cohesive}")
    controller = start(*node_command("controller", scenario=lab.scenario, robot="a"))
    lab.until_driven(lab.a, 0.1)
    (watchdog,) = controller.family()
    assert shares_memory(psutil.Process()), "the base"
    assert not any(map(shares_memory, [psutil.Process(controller.pid), watchdog]))
    hub.until(lambda: lab.a.told_to_move, "a command")
    controller.send_signal(signal.SIGSTOP)
    hung_at = time.monotonic()
    try:
        hub.until(lambda: not lab.a.told_to_move, "the watchdog")
        assert time.monotonic() - hung_at < 0.05 + 0.4
        lab.wait(0.2)
    finally:
        controller.send_signal(signal.SIGCONT)
    hub.until(lambda: lab.statuses["a"]["late_commands"] != "0", "the report")
    assert "guard.latency" in controller.output
