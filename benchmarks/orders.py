"""Whether a school stays safe and consistent, whatever happens to its orders and its network."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from benchmarks.contacts import RULES
from benchmarks.tables import run_cases, write_table
from fish_school.control.school.orders import Order
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.fleet import ANSWERS, ORDERS, Fleet

SCHOOL = [
    "dt=0.1",
    "autostart=false",
    # Robots that steer at one another, so that only the guard and the protocol keep them apart.
    f"rule.name={RULES['ramming']}",
    "motion={speed: 0.2, look_ahead: 0}",
    "base={wheel_slip: 0.02, gyro_drift_deg: 3.7}",
    "world.arena=[-1.5, -1.5, 1.5, 1.5]",
    "robots=[{name: a, x: -0.6, y: 0}, {name: b, x: 0.6, y: 0.2, heading_deg: 180},"
    " {name: c, x: 0, y: -0.7, heading_deg: 90, joins_later: true}]",
]
RUNS = 1000
SENDERS = ("laptop", "desktop")
TURMOIL, CALM = 16.0, 3.0  # s
EVENT_PERIOD = 0.6  # s on average
ORDER_TIMEOUT = 3.0  # s
# Nothing can tell a robot of a newcomer that it has never had the chance to hear.
TIME_TO_BE_HEARD = 1.0  # s of an unbroken link, after a robot is put down
ROOM_TO_PLACE = 0.6  # m from the other robots


class Outcome(NamedTuple):
    """Of one run."""

    touched: bool
    agreed_after: float
    """Seconds from the link's healing until all records were the same for good."""
    driven: float
    """By all robots, m."""
    events: Counter[str]


class Sender:
    """Repeats an order until all robots have confirmed it, as the commands do."""

    def __init__(self, name: str, fleet: Fleet) -> None:
        self._name, self._fleet = name, fleet
        self._order, self._deadline, self._waiting_for = Order(""), 0.0, set[str]()

    def give(self, text: str) -> None:
        """Begin with an order, and give up any earlier one."""
        fleet = self._fleet
        self._order = Order.parse(f"{text} #{self._name}{fleet.time:.1f}")
        self._deadline, self._waiting_for = fleet.time + ORDER_TIMEOUT, set(fleet.names)

    def step(self) -> None:
        """Take answers, and repeat the order."""
        answers = self._fleet.network.take(self._name, ANSWERS)
        self._waiting_for -= {robot for robot, ids in answers if self._order.id in ids}
        if self._waiting_for and self._fleet.time < self._deadline:
            self._fleet.network.send(self._name, ORDERS, str(self._order))


class Turmoil:
    """Makes things happen to a fleet at random."""

    def __init__(self, seed: int) -> None:
        self._random = random = np.random.default_rng([seed, 1])
        self.fleet = fleet = Fleet(load_scenario("school", [*SCHOOL, f"seed={seed}"]), SENDERS)
        fleet.network.loss, fleet.network.jitter = random.uniform(0, 0.3), 3
        for computer in fleet.computers.values():
            computer.clock_offset = random.uniform(0, 1000)
            if computer.agent:
                computer.launch(0.0)
        self._senders = [Sender(name, fleet) for name in SENDERS]
        self._launch_at: dict[str, float] = {}
        self._placed_at, self._heal_at = -math.inf, 0.0
        self.events = Counter[str]()
        self._senders[0].give("start")

    def step(self) -> None:
        """Advance by a control period. After TURMOIL, all is mended and nothing new happens."""
        fleet, is_calm = self.fleet, self.fleet.time >= TURMOIL
        if is_calm or fleet.time >= self._heal_at:
            fleet.network.cut_off = ()
        for name, time in list(self._launch_at.items()):
            if is_calm or fleet.time >= time:
                fleet.computers[name].launch(fleet.time)
                del self._launch_at[name]
        has_begun = fleet.time > EVENT_PERIOD
        if has_begun and not is_calm and self._random.random() < fleet.scenario.dt / EVENT_PERIOD:
            kinds = [self._order, self._restart, self._join, self._lift, self._partition]
            kind = kinds[self._random.choice(len(kinds), p=[0.5, 0.12, 0.2, 0.05, 0.13])]
            self.events[kind(str(self._random.choice(fleet.names)))] += 1
        for sender in self._senders:
            sender.step()
        fleet.step()

    def _order(self, name: str) -> str:
        fleet, random = self.fleet, self._random
        # A goal at a robot's own place sends its peers straight at it.
        goal = fleet.bodies.pose.position[fleet.names.index(name)] + random.normal(0, 0.1)
        orders = ["start"] * 5 + [f"goto {goal.real:.2f} {goal.imag:.2f}"]
        orders += ["stop", f"shape {random.choice(['line', 'none', 'none'])}"]
        self._senders[random.integers(len(SENDERS))].give(order := str(random.choice(orders)))
        return order.split()[0]

    def _restart(self, name: str) -> str:
        if name not in self.fleet.agents:
            return ""
        computer, random = self.fleet.computers[name], self._random
        computer.end(self.fleet.time, killed=random.random() < 0.5)
        if random.random() < 0.1:
            computer.disk.clear()
        self._launch_at[name] = self.fleet.time + random.uniform(0.1, 3)
        return "restart"

    def _join(self, _: str) -> str:
        fleet = self.fleet
        for index in np.flatnonzero(~fleet.on_floor):
            others = fleet.bodies.pose.position[fleet.on_floor]
            has_room = (np.abs(others - fleet.starts.position[index]) > ROOM_TO_PLACE).all()
            if has_room and not fleet.network.cut_off:
                fleet.place(name := fleet.names[index])
                self._placed_at = fleet.time
                self._launch_at[name] = fleet.time + self._random.uniform(0, 2)
                return "join"
        return ""

    def _lift(self, name: str) -> str:
        if self.fleet.on_floor.sum() < 2 or not self.fleet.on_floor[self.fleet.names.index(name)]:
            return ""
        self.fleet.lift(name)
        self._launch_at.pop(name, None)
        self._senders[self._random.integers(len(SENDERS))].give(f"drop {name}")
        return "drop"

    def _partition(self, name: str) -> str:
        fleet, random = self.fleet, self._random
        if fleet.time - self._placed_at < TIME_TO_BE_HEARD:
            return ""
        others = [host for host in (*fleet.names, *SENDERS) if random.random() < 0.3]
        fleet.network.cut_off, self._heal_at = {name, *others}, fleet.time + random.uniform(0.5, 6)
        return "partition"


def run(seed: int) -> Outcome:
    """Make one run."""
    turmoil, driven, differed_at = Turmoil(seed), 0.0, TURMOIL
    fleet = turmoil.fleet
    while fleet.time < TURMOIL + CALM:
        turmoil.step()
        driven += np.abs(fleet.bodies.velocity.speed).sum() * fleet.scenario.dt
        if fleet.time > TURMOIL and len({each.gossip.digest for each in fleet.agents.values()}) > 1:
            differed_at = fleet.time + fleet.scenario.dt
    del turmoil.events[""]
    return Outcome(bool(fleet.touched.any()), differed_at - TURMOIL, driven, turmoil.events)


if __name__ == "__main__":
    outcomes = run_cases(run, [(seed,) for seed in range(RUNS)])
    touched, agreed_after, _, events = zip(*outcomes, strict=True)
    counts = ", ".join(f"{n:,} {kind}" for kind, n in sum(events, Counter[str]()).most_common())
    row = counts, f"{sum(touched)} of {RUNS:,}", f"{max(agreed_after):.1f} s"
    write_table("orders", ["Events", "Runs with contact", "Same record within"], [row])
    failed = [seed for seed, each in enumerate(outcomes) if each.touched or each.agreed_after > 2]
    print("failed seeds:", failed)
