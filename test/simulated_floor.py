"""Two robots with lidars, in the built-in simulator, for controllers that are started by hand."""

import json

import numpy as np
from helpers import FISH_SCHOOL
from probe import Statuses, Truth, node_command

# isort: split
from std_msgs.msg import String

from fish_school.ros.common.topics import QUEUED

ROOM = """
rule: {name: cohesive}
base: {pose_source: lidar, wheel_slip: 0.02, wheel_mismatch: 0.02}
world: {arena: [-2, -1.5, 2.5, 1.5], obstacles: [{x: -1.4, y: 1, radius: 0.3}]}
robots: [{name: a, x: -0.5, y: -0.5}, {name: b, x: -0.5, y: 0.4}]
"""


class Floor:
    """The simulator as a real floor: its robots need not stand where the scenario says."""

    def __init__(self, start, probe, scenario_file, *really):
        self._start, self._probe, self.scenario = start, probe, scenario_file(ROOM)
        self.statuses, self.truth = Statuses(probe), Truth(probe, "ab")
        self._reports = probe.listen(String, "/fish_school/pose_reports", QUEUED)
        changes = {"overrides": list(really)} if really else {}
        start(*node_command("simulator", scenario=self.scenario, **changes))

    def controller(self, name):
        own = {"robot": name, "use_sim_time": True, "autostart": True}
        return self._start(*node_command("controller", scenario=self.scenario, **own))

    def say(self, *words):
        child = self._start(*FISH_SCHOOL, *map(str, words))
        return self._probe.finish(child), child.output

    def until_driven(self, metres):
        since = self.truth.poses.position
        self._probe.until(
            lambda: np.abs(self.truth.poses.position - since).min() > metres, "driving"
        )

    def error_of_a(self):
        """Stop the school, and return how far a is from where it then reports itself."""
        self.say("stop", self.scenario)
        reports = [json.loads(each.data) for each in self._probe.more(self._reports, 8)]
        *_, report = (each for each in reports if each["robot"] == "a")
        assert report["trust"] == "sound"
        return abs(complex(report["x"], report["y"]) - self.truth.poses.position[0])
