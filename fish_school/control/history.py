"""The recently sent commands, any of which may still affect a base's motion."""

import numpy as np

from fish_school.control.command import Command
from fish_school.maths.arrays import Floats


class CommandHistory:
    """A ring buffer of commands, each with the time at which the next one replaced it."""

    def __init__(self, rows: int, span: float, dt: float) -> None:
        """Keep at least the last `span` s of commands, which are sent every `dt` s."""
        slots = 2 * int(span / dt + 1)  # doubled, to allow for steps that come early
        self._commands = np.zeros((slots, 2, rows))
        self._replaced_at = np.full(slots, -np.inf)
        self._newest = 0
        self._replaced_at[self._newest] = np.inf  # the zero that every robot starts with

    def add(self, now: float, command: Command) -> None:
        """Record the command that is sent at `now` (s). A base executes it until the next."""
        self._replaced_at[self._newest] = now
        self._newest = (self._newest + 1) % len(self._commands)
        self._commands[self._newest] = command
        self._replaced_at[self._newest] = np.inf

    def add_zero(self, now: float) -> None:
        """Record a zero that is sent at `now` (s), between steps. Repeats are not stored."""
        if self._commands[self._newest].any():
            self.add(now, Command.zero(self._commands.shape[-1]))

    def extremes(self, since: Floats) -> tuple[Floats, Floats]:
        """Return the minimum and the maximum of the commands in force at or after `since` (s).

        Both are shaped (2, rows): speeds, and then turn rates. `since` broadcasts to that.
        """
        (slots,) = (self._replaced_at >= since.min()).nonzero()  # only to save work
        in_force = self._replaced_at[slots, None, None] >= since
        commands = np.where(in_force, self._commands[slots], self._commands[self._newest])
        return commands.min(axis=0), commands.max(axis=0)
