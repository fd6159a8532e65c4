"""A broadcast network that loses, delays and reorders messages, and can be partitioned."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np


class Network:
    """Carries each message to every other host on the sender's side of any partition."""

    def __init__(self, hosts: Sequence[str], seed: int, loss: float = 0.0, jitter: int = 0) -> None:
        """`loss` is the chance of losing a message; `jitter` is the most extra delay, in steps."""
        self._hosts, self._random = hosts, np.random.default_rng(seed)
        self.loss, self.jitter = loss, jitter
        self.cut_off: Collection[str] = ()
        """The hosts on one side of a partition."""
        self._step = 0
        self._in_transit = defaultdict[tuple[int, str, str], list[tuple[str, Any]]](list)

    def send(self, sender: str, topic: str, message: Any, may_be_late: bool = True) -> None:
        """Send a message, which arrives in the next step at the earliest."""
        for host in self._hosts:
            reaches = host != sender and (host in self.cut_off) == (sender in self.cut_off)
            if reaches and self._random.random() >= self.loss:
                delay = 1 + int(self._random.integers(self.jitter * may_be_late + 1))
                self._in_transit[self._step + delay, host, topic].append((sender, message))

    def take(self, host: str, topic: str) -> list[tuple[str, Any]]:
        """Return the senders and messages that reach a host in this step."""
        return self._in_transit.pop((self._step, host, topic), [])

    def step(self) -> None:
        """Advance by a step, and discard the messages that no host took."""
        self._step += 1
        for key in [key for key in self._in_transit if key[0] < self._step]:
            del self._in_transit[key]
