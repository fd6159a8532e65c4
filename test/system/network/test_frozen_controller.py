"""A controller whose whole process stands still, with the middleware's threads.

This needs UDP alone, and so a network of its own: see docs/safety.md on shared memory.
"""

import signal
import time

from lab import Lab
from probe import node_command


def test_a_frozen_controller_has_its_base_stopped_and_reports_it(hub, start, scenario_file):
    lab = Lab(start, hub, scenario_file, "autostart: true\nrule: {name: cohesive}")
    controller = start(*node_command("controller", scenario=lab.scenario, robot="a"))
    lab.until_driven(lab.a, 0.1)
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
