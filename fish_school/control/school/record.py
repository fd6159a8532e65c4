"""The school record: the orders in force, as a replicated map that merges alike in any order.

Each key has a register with a hybrid logical clock, and the higher number wins. But a safe value,
a stop or a robot on the floor, yields only to one that was written with knowledge of it. So no
clock, partition or late message can undo a stop, or hide a robot.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from fish_school.control.school.orders import GOTO, SHAPE, START, STOP

RUN = "run"
"""Its value is `start`, with the robots' names unless it is for all; or `stop [CAUSE]`."""
WAYPOINTS = "waypoints_passed"
FLOOR, ON, OFF = "floor", "on", "off"
_HISTORY = 16  # ids kept; a robot that has missed more starts and stops stops the school


class Entry(NamedTuple):
    """The value of one key."""

    number: int = 0
    """The hybrid logical clock: the time of writing in ms, or the writer's highest number + 1."""
    value: str = ""
    history: tuple[str, ...] = ()
    """The id of the order that wrote the entry, and then those of the orders that it replaced."""

    @property
    def id(self) -> str:
        """The id of the order that wrote the entry; empty if nothing has been written."""
        return self.history[0] if self.history else ""


class SchoolRecord:
    """One robot's copy. Keys: `run`, `shape`, `goto`, `goto NAME`, `floor NAME` and WAYPOINTS."""

    def __init__(self, writer: str, names: Collection[str]) -> None:
        self._writer = writer
        self.keys = {RUN, SHAPE, GOTO, WAYPOINTS}
        self.keys |= {key_of(kind, name) for kind in (GOTO, FLOOR) for name in names}
        self.entries: dict[str, Entry] = {}
        self.revision = 0
        """A counter that increases with each change of an entry's number or value."""

    def __getitem__(self, key: str) -> Entry:
        return self.entries.get(key, Entry())

    def write(self, time: float, key: str, value: str, order_id: str = "") -> None:
        """Replace a value at `time` (s), for the order of this id if it has one."""
        numbers = (entry.number for entry in self.entries.values())
        number = max(max(numbers, default=0) + 1, round(1000 * time))
        own_id = order_id or f"{self._writer}@{number}"
        self._put(key, Entry(number, value, _joined((own_id,), self[key].history)))

    def merge(self, entries: Mapping[str, Entry]) -> None:
        """Merge another robot's entries into this copy."""
        for key in entries.keys() & self.keys:
            self._put(key, merged(self[key], entries[key]) if key in self.entries else entries[key])

    def _put(self, key: str, entry: Entry) -> None:
        self.revision += entry[:2] != self[key][:2]
        self.entries[key] = entry


def key_of(kind: str, name: str) -> str:
    """Return the key of one robot's own entry."""
    return f"{kind} {name}"


def merged(first: Entry, second: Entry) -> Entry:
    """Return the merge of two entries for one key. The arguments' order does not matter."""
    older, newer = sorted([first, second])
    if is_safe(older) and not is_safe(newer) and not _replaces(newer, older):
        return Entry(newer.number + 1, older.value, _joined(older.history, newer.history))
    history = _joined(newer.history, older.history)
    if _is_start(older) and _is_start(newer) and not _replaces(newer, older):
        value = start_for(_names_in(older), _names_in(newer))
        return Entry(newer.number + (value != newer.value), value, history)
    return newer._replace(history=history)


def start_for(*groups: Collection[str]) -> str:
    """Return the value of RUN that starts all of these groups. An empty one is the whole school."""
    names = sorted(set().union(*groups)) if all(groups) else []
    return " ".join([START, *names])


def started(entry: Entry) -> list[str] | None:
    """Return the robots that an entry of RUN starts: empty for all, and None if it is no start."""
    return _names_in(entry) if _is_start(entry) else None


def is_safe(entry: Entry) -> bool:
    """Return whether an entry is a stop, or puts a robot on the floor."""
    return entry.value.partition(" ")[0] in (STOP, ON)


def _names_in(entry: Entry) -> list[str]:
    return entry.value.split()[1:]


def _is_start(entry: Entry) -> bool:
    return entry.value.partition(" ")[0] == START


def _replaces(one: Entry, other: Entry) -> bool:
    """Return whether `one` unambiguously came later. Robots may receive orders out of sequence."""
    return _knows(one, other) and not _knows(other, one)


def _knows(one: Entry, other: Entry) -> bool:
    return other.id in one.history


def _joined(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    """Return the two histories interleaved, latest ids first, without duplicates."""
    ranked = sorted([*enumerate(first), *enumerate(second)], key=lambda each: each[0])
    return tuple(dict.fromkeys(order_id for _, order_id in ranked))[:_HISTORY]
