import subprocess
import sys

import psutil
from processes import alive, poll

# As Gazebo Jetty starts its window: through a shell, which makes it a grandchild.
LAUNCHER = """
import sys
from fish_school.ros.launching.processes import ChildProcesses, ProcessSpec
gazebo = ProcessSpec("gazebo", ["sh", "-c", "sleep 300; true"])
with ChildProcesses([gazebo], grace=1, detached=True):
    print(flush=True)
    sys.stdin.read()
"""


def test_a_killed_launcher_takes_its_grandchildren_with_it():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", LAUNCHER], **pipes) as launcher:
        launcher.stdout.readline()
        children = psutil.Process(launcher.pid).children
        poll(lambda: "sleep" in [each.name() for each in children(recursive=True)], "the window")
        everyone = children(recursive=True)
        launcher.kill()

    poll(lambda: not any(map(alive, everyone)), "their end")
