"""End a driving controller in every way, over real DDS, and time how soon its base stands.

DDS has its default settings, as on a robot, so run it in a network of its own:
`unshare --net --map-root-user python -m benchmarks.stopping`.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from tqdm import tqdm

from benchmarks.bases import Wheels
from benchmarks.network import hub
from benchmarks.tables import Row, write_table
from fish_school.ros.common.lifecycle import ros_node
from fish_school.rules import Fish, Neighbours, Rule, Vectors, direction

TRIALS = 50
SCENARIO = """
autostart: true
robots: [{{name: solo, x: 0, y: 0}}]
rule: {{name: 'benchmarks.stopping:Sabotaged', folder: '{folder}'}}
motion: {{advance: 0.001}}
"""


@dataclass(frozen=True)
class Sabotaged(Rule):
    """Swim straight on, until a file says to fail."""

    folder: str = ""

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Raise, hang, or keep the heading."""
        if Path(self.folder, "raise").exists():
            raise RuntimeError("sabotaged")
        while Path(self.folder, "hang").exists():
            time.sleep(0.05)
        return fish.cruise_speed * direction(fish.heading)


@dataclass(frozen=True)
class Targets:
    """What an ending can aim at."""

    launcher: int
    controller: int
    folder: Path


ENDINGS: dict[str, Callable[[Targets], None]] = {
    "SIGINT": lambda at: os.kill(at.controller, signal.SIGINT),
    "SIGTERM": lambda at: os.kill(at.controller, signal.SIGTERM),
    "SIGHUP": lambda at: os.kill(at.controller, signal.SIGHUP),
    "the rule raises": lambda at: (at.folder / "raise").touch(),
    "the launcher is killed": lambda at: os.kill(at.launcher, signal.SIGKILL),
    "SIGKILL": lambda at: os.kill(at.controller, signal.SIGKILL),
    "SIGKILL to the process group": lambda at: os.killpg(at.launcher, signal.SIGKILL),
    "the rule hangs": lambda at: (at.folder / "hang").touch(),
}


class StubbornBase:
    """A base with no command timeout: it keeps its last command for ever."""

    def __init__(self, node: Node) -> None:
        self.moving, self.changed_at = False, 0.0
        self.wheels = Wheels()
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        odometry = node.create_publisher(Odometry, "/solo/odom", 10)
        node.create_timer(0.05, lambda: odometry.publish(self.wheels.odometry()))
        node.create_subscription(Twist, "/solo/cmd_vel", self._on_command, 10)

    def run_until(self, condition: Callable[[], bool], timeout: float) -> bool:
        """Be a base until the condition holds, and return whether it came to."""
        end = time.monotonic() + timeout
        while not condition() and time.monotonic() < end:
            self._executor.spin_once(timeout_sec=0.01)
        return condition()

    def _on_command(self, command: Twist) -> None:
        self.wheels.speed, self.wheels.turn_rate = command.linear.x, command.angular.z
        if (moving := command != Twist()) != self.moving:
            self.moving, self.changed_at = moving, time.monotonic()


def _ended(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return bool(process.status() == psutil.STATUS_ZOMBIE)
    return True


def trial(base: StubbornBase, ending: str) -> float:
    """Return the seconds until the base stood for good; infinite if it never did."""
    with TemporaryDirectory() as name:
        folder, base.wheels = Path(name), Wheels()
        (folder / "solo.yaml").write_text(SCENARIO.format(folder=folder))
        command = [sys.executable, "-m", "fish_school", "run", f"{folder}/solo.yaml", "--sim=none"]
        checkout = Path(__file__).parents[1]
        with (folder / "log").open("w") as log:
            environment = os.environ | {"ROS_HOME": str(folder / "ros")}
            launcher = subprocess.Popen(
                command, cwd=checkout, env=environment, stderr=log, start_new_session=True
            )
        family = [psutil.Process(launcher.pid)]
        try:
            if not base.run_until(lambda: base.moving, 60):
                raise RuntimeError(f"the robot never moved:\n{(folder / 'log').read_text()}")
            family += family[0].children(recursive=True)
            started = time.monotonic()
            ENDINGS[ending](Targets(launcher.pid, family[1].pid, folder))
            if ending == "the rule hangs":
                base.run_until(lambda: not base.moving, 5)
                family[1].kill()
            if not base.run_until(lambda: all(map(_ended, family)), 20):
                raise RuntimeError("a process was left behind")
            base.run_until(lambda: False, 0.2)  # whatever is still on its way
            return float("inf") if base.moving else base.changed_at - started
        finally:
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            launcher.wait()


def _row(base: StubbornBase, ending: str) -> Row:
    times = sorted(trial(base, ending) for _ in tqdm(range(TRIALS), ending, disable=None))
    stopped = sum(seconds < float("inf") for seconds in times)
    return ending, f"{stopped} of {TRIALS}", f"{times[TRIALS // 2]:.2f} s", f"{times[-1]:.2f} s"


if __name__ == "__main__":
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOCALHOST_ONLY": "0"}
    with hub(), ros_node("stubborn_base") as base_node:
        stubborn = StubbornBase(base_node)
        rows = [_row(stubborn, ending) for ending in ENDINGS]
    write_table("stopping", ["Ending", "Left stopped", "Median", "Slowest"], rows)
