"""Checkpoints: the state that a controller saves for a restart, and when that is still valid.

Odometry that is not zero is right after a restart in mid-run, and wrong if the robot has been
carried back to its start pose. Only knowing what happened before tells the two apart.
"""

from __future__ import annotations

import json
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fish_school.control.localisation.pose_filter import STATES
from fish_school.control.school.gossip import RecordMessage
from fish_school.control.school.record import RUN, is_safe, started

SAVING_PERIOD = 1.0  # s
# With no peer to confirm that the run went on, a restart must be too quick for anybody to have
# carried the robots back to their start poses. That is likelier after a deliberate shutdown.
_QUICK_AFTER_CRASH, _QUICK_AFTER_END = 30.0, 10.0  # s
_SAFE_VALUE_TIME = 3600.0  # s for which a saved stop or join stays valid, even in a new run
_UNREADABLE = ValueError, TypeError, AttributeError, ArithmeticError, RecursionError


class PoseCheckpoint(NamedTuple):
    """One robot's saved pose. Poses are x and y (m) and a heading (rad), in the shared frame."""

    start: list[float]
    """The scenario's start pose for the robot, when the checkpoint was saved."""
    pose: list[float]
    covariance: list[list[float]]
    """The pose filter's covariance, so that the drift survives a restart."""
    origins: dict[str, list[float]]
    """The odometry origins of the robot and of its peers, by name."""
    last_seen: dict[str, list[float]]
    """The last accepted x and y of each peer that was on the floor, and their uncertainty."""
    sound: bool
    running: bool
    """Whether the operator was letting the robot move."""
    ended: bool
    """Whether the controller was shut down on purpose, and was not killed."""
    saved_at: float

    @classmethod
    def parse(cls, text: str) -> PoseCheckpoint | None:
        """Parse a checkpoint from JSON, or return None if the text is invalid."""
        with suppress(*_UNREADABLE):
            saved = cls(**json.loads(text))
            poses = [saved.pose, *saved.origins.values(), *saved.last_seen.values()]
            tables = np.array(poses, float), np.array(saved.covariance, float)
            well_shaped = tables[0].shape[1:] == (3,) and tables[1].shape == (STATES, STATES)
            finite = math.isfinite(saved.saved_at) and all(np.isfinite(x).all() for x in tables)
            return saved if well_shaped and finite else None
        return None


class RecordCheckpoint(NamedTuple):
    """A controller's saved copy of the school record."""

    message: str
    lidars: list[str]
    """The controller's robots that relied on a lidar."""
    ended: bool
    saved_at: float

    @classmethod
    def parse(cls, text: str) -> RecordCheckpoint | None:
        """Parse a checkpoint from JSON, or return None if the text is invalid."""
        with suppress(*_UNREADABLE):
            saved = cls(**json.loads(text))
            lidars = [*map(str, saved.lidars)]
            return cls(str(saved.message), lidars, bool(saved.ended), float(saved.saved_at))
        return None

    def still_valid(self, time: float, autostart: bool) -> RecordMessage | None:
        """Return the entries that still hold at `time` (s).

        A start is never among them: the school may have been stopped meanwhile, and only a peer
        can tell. With `autostart`, an old stop would keep a new run from beginning.
        """
        if not (message := RecordMessage.parse(self.message)):
            return None
        # If the clock has gone back, the age is unknown, so the safe values are kept.
        quick, recent = is_quick(self, time), time - self.saved_at < _SAFE_VALUE_TIME
        entries = {
            key: entry
            for key, entry in message.entries.items()
            if (quick and not (key == RUN and started(entry) is not None))
            or (recent and is_safe(entry) and not (key == RUN and autostart))
        }
        return message._replace(entries=entries)


def age_of(saved: PoseCheckpoint | RecordCheckpoint, time: float) -> float:
    """Return the seconds from a checkpoint to `time`; infinite if the clock has gone back."""
    return time - saved.saved_at if time >= saved.saved_at else math.inf


def is_quick(saved: PoseCheckpoint | RecordCheckpoint, time: float) -> bool:
    """Return whether a restart at `time` (s) is so quick that the run must have gone on."""
    return age_of(saved, time) < (_QUICK_AFTER_END if saved.ended else _QUICK_AFTER_CRASH)
