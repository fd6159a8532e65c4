"""Two or three agents on a simulated network, with an operator."""

import numpy as np

from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.fleet import ORDERS, Fleet

ROBOTS = "robots=[{name: a, x: 0, y: 0}, {name: b, x: 0, y: 0.9, heading_deg: 20}%s]"
JOINER = ", {name: c, x: 1.5, y: 0, heading_deg: 90, joins_later: true}"
COMMON = ["dt=0.1", "autostart=false", "rule.name=cohesive", "motion.speed=0.2"]


class Run(Fleet):
    def __init__(self, *changes, third=""):
        self.changes = [*COMMON, ROBOTS % third, *changes]
        super().__init__(load_scenario("school", self.changes), ["laptop", "desktop"])

    def wait(self, seconds):
        for _ in range(round(seconds / 0.1)):
            self.step()

    def say(self, order, seconds=0.5):
        self.network.send("laptop", ORDERS, order)
        self.wait(seconds)

    def restart(self, name, *changes, killed=True):
        computer = self.computers[name]
        computer.end(self.time, killed)
        self.wait(1)
        computer.scenario = load_scenario("school", [*self.changes, *changes])
        computer.launch(self.time)

    def state(self, name):
        return self.agents[name].controller.state[0]

    def driven_in(self, seconds):
        before = self.bodies.pose.position
        self.wait(seconds)
        return np.abs(self.bodies.pose.position - before)
