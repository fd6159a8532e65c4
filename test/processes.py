"""Real child processes for tests, each test in a DDS domain of its own."""

import fcntl
import os
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


@contextmanager
def free_domain():
    """Hold a domain id that no other test on this computer is using."""
    for domain in range(30, 90):
        path = Path(tempfile.gettempdir(), f"fish_school_domain_{os.getuid()}_{domain}")
        with path.open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("no DDS domain is free")


def poll(condition, what, timeout=60, wait=time.sleep):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        wait(0.02)
    return result


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Child(subprocess.Popen):
    """A process in a group of its own, as a shell would start it, with its output kept."""

    def __init__(self, command, log, environment):
        self.log = log
        self._family = set()
        with log.open("w") as file:
            super().__init__(
                [str(word) for word in command],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
                env=environment,
                start_new_session=True,
            )

    @property
    def output(self):
        return self.log.read_text()

    def family(self):
        """Every descendant that was ever seen, orphans included."""
        if self.poll() is None:
            with suppress(psutil.NoSuchProcess):
                self._family |= set(psutil.Process(self.pid).children(recursive=True))
        return list(self._family)

    def controller(self):
        """The process of the one controller that this launcher runs."""
        running = filter(alive, self.family())
        (process,) = [each for each in running if "controller_node" in str(each.cmdline())]
        return process

    def end(self):
        """End it politely, so that DDS frees its shared memory, and then for certain."""
        family = self.family()
        self.terminate()
        with suppress(AssertionError):
            poll(lambda: self.poll() is not None and not any(map(alive, family)), "the end", 10)
        for process in [self, *family]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.wait()
