"""Each robot on a host of its own, with faults in the real network between them.

`make test-network` runs this inside a network namespace that has no way out.
"""

import time

import numpy as np
import pytest
from helpers import FISH_SCHOOL
from probe import Statuses, Truth, node_command

from benchmarks import network
from benchmarks.network import shell
from fish_school.analysis.measuring.measures import nearest_distances

# Closing in on one another as the links fail. The rule is cohesive, because Bhooshan's can
# circle for minutes from such a start even on a perfect network.
ROBOTS = {
    "a": "{name: a, x: 0.0, y: 0.0, heading_deg: 30}",
    "b": "{name: b, x: 1.3, y: 0.0, heading_deg: 150}",
    "c": "{name: c, x: 0.65, y: 1.1, heading_deg: 270}",
}
# On the wall clock, a controller allows for drift that these bases do not have. After some metres,
# the guard's margin then keeps breaking the alignment, whatever the network does.
FAULTLESS = "odometry_frame: world"
TOP_SPEED, CONTACT_DISTANCE = 1.5 * 0.127, 2 * 0.124


class Host:
    def __init__(self, stack, number):
        self.address, self.enter = (
            f"10.77.0.{number}",
            " ".join(stack.enter_context(network.host(number))),
        )
        shell(
            f"{self.enter} nft add table ip faults",
            f"{self.enter} nft add chain ip faults in {{ type filter hook input priority 0 ; }}",
        )

    def ignore(self, other):
        shell(f"{self.enter} nft add rule ip faults in ip saddr {other.address} drop")

    def heal(self):
        shell(f"{self.enter} nft flush chain ip faults in")


@pytest.mark.parametrize(
    ("deaf_to", "seconds", "sharing"),
    [
        ({"a": "bc", "b": "a", "c": "a"}, 3, "direct"),
        ({"a": "b"}, 8, "direct"),
        ({"a": "b"}, 8, "reports"),
    ],
    ids=["partition", "one-way link", "one-way link, by reports"],
)
def test_no_contact_and_the_school_forms_again(
    hub, stack, start, scenario_file, deaf_to, seconds, sharing
):
    school = scenario_file(
        f"rule: {{name: cohesive}}\nbase: {{pose_sharing: {sharing}, {FAULTLESS}}}\n"
        f"robots: [{', '.join(ROBOTS.values())}]"
    )
    hosts = {name: Host(stack, 10 * seconds + index) for index, name in enumerate(ROBOTS)}
    for name, host in hosts.items():
        body = scenario_file(f"base: {{{FAULTLESS}}}\nrobots: [{ROBOTS[name]}]", f"{name}.yaml")
        start(*host.enter.split(), *node_command("simulator", scenario=body))
        start(*host.enter.split(), *FISH_SCHOOL, "run", school, "--robot", name)
    truth, statuses, gaps = Truth(hub, ROBOTS), Statuses(hub), []
    truth.wait()
    hub.node.create_timer(0.02, lambda: gaps.append(nearest_distances(truth.poses.position).min()))
    hub.until(lambda: [len(s["peers_heard"]) for s in statuses.values()] == [3] * 3, "all to hear")
    for name in ROBOTS:
        statuses.until(name, "stopped")
    start(*FISH_SCHOOL, "start", school)
    hub.until(lambda: gaps and gaps[-1] < 1.05, "the robots to close in")

    for name, others in deaf_to.items():
        for other in others:
            hosts[name].ignore(hosts[other])
    cut_at, last_heard = time.monotonic(), dict(zip(ROBOTS, truth.poses.position, strict=True))
    # How soon depends on where the school heads: driving away from a silent peer is safe for long.
    statuses.until("a", "waiting")
    peers_reach = TOP_SPEED * (time.monotonic() - cut_at) + CONTACT_DISTANCE
    for peer in deaf_to["a"]:
        assert abs(truth.poses.position[0] - last_heard[peer]) > peers_reach
    hub.until(lambda: time.monotonic() > cut_at + seconds, "the fault to last")
    silent = {name: status["peers_silent"].replace(" ", "") for name, status in statuses.items()}
    assert silent == dict.fromkeys(ROBOTS, "") | deaf_to
    assert statuses["a"]["state"] == "waiting"
    for host in hosts.values():
        host.heal()

    truth.until_schooled(within_deg=5, timeout=60)
    print(f"closest approach {np.min(gaps):.3f} m")
    assert np.min(gaps) > CONTACT_DISTANCE
