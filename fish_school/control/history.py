"""The commands that were sent lately, any of which may still show in a base's motion."""

import numpy as np

from fish_school.control.command import Command
from fish_school.maths.arrays import Floats


class CommandHistory:
    """A ring buffer of commands, each with the time at which the next one replaced it."""

    def __init__(self, rows: int, span: float, dt: float) -> None:
        """Keep at least the last `span` s, of commands that come every `dt` s."""
        slots = 2 * int(span / dt + 1)  # twice the need, for steps that come early
        self._commands = np.zeros((slots, 2, rows))
        self._replaced_at = np.full(slots, -np.inf)
        self._newest = 0
        self._replaced_at[self._newest] = np.inf  # the zero that every robot starts with

    def add(self, now: float, command: Command) -> None:
        """Note the command that is sent at `now` (s). A base keeps it until the next."""
        self._replaced_at[self._newest] = now
        self._newest = (self._newest + 1) % len(self._commands)
        self._commands[self._newest] = command
        self._replaced_at[self._newest] = np.inf

    def add_zero(self, now: float) -> None:
        """Note that zero is sent at `now` (s), out of turn. Repeats take up no room."""
        if self._commands[self._newest].any():
            self.add(now, Command.zero(self._commands.shape[-1]))

    def extremes(self, since: Floats) -> tuple[Floats, Floats]:
        """Return the least and the greatest of the commands that have stood from `since` (s) on.

        Both are shaped (2, rows): speeds, and then turn rates. `since` broadcasts to that.
        """
        (slots,) = (self._replaced_at >= since.min()).nonzero()  # only to save work
        stood = self._replaced_at[slots, None, None] >= since
        commands = np.where(stood, self._commands[slots], self._commands[self._newest])
        return commands.min(axis=0), commands.max(axis=0)
