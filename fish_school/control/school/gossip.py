"""Replicating the school record between robots, over a link that may lose any message.

A robot sends its record when that changes, and repeats it for as long as a peer's digest differs.
The message is JSON, and also has the sender's safety settings.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from fish_school.control.school.orders import GOTO, SHAPE
from fish_school.control.school.record import RUN, WAYPOINTS, Entry, SchoolRecord
from fish_school.control.school.safety_settings import (
    ROBOTS,
    SafetySettings,
    difference,
    safety_settings,
    short_hash,
)
from fish_school.control.sensing.reports import REPORT_TIMEOUT
from fish_school.scenario.model import Scenario

_REPEAT_PERIOD = 0.1  # s
_PLAN_KEYS = (GOTO, SHAPE, WAYPOINTS)
_TEXT_KEYS = ("plan", "digest", "inherited")
_SETTINGS_HASH, _WITHOUT_PLAN = slice(6, 9), slice(6, 12)  # parts of a digest


class RecordMessage(NamedTuple):
    """A record, or a part of one, as a controller sends it."""

    robot: str
    """The first of the robots that the sending controller serves."""
    entries: dict[str, Entry]
    plan: str = ""
    """A hash of the scenario's route and formation. Goals and shapes count only if it matches."""
    settings: SafetySettings | None = None
    digest: str = ""
    inherited: str = ""
    """The id of a start or a stop that was already in force when the sender joined."""

    @classmethod
    def parse(cls, text: str) -> RecordMessage | None:
        """Parse a message from JSON, or return None if the text is invalid."""
        try:
            fields = json.loads(text)
            entries = {
                key: Entry(int(each[0]), str(each[1]), tuple(map(str, each[2:])))
                for key, each in fields.items()
                if isinstance(each, list)
            }
            settings = {key: str(each) for key, each in fields.get("settings", {}).items()}
            plan, digest, inherited = (str(fields.get(key, "")) for key in _TEXT_KEYS)
            return cls(str(fields["robot"]), entries, plan, settings or None, digest, inherited)
        except (
            ValueError,
            TypeError,
            LookupError,
            AttributeError,
            ArithmeticError,
            RecursionError,
        ):
            return None

    def __str__(self) -> str:
        header = {key: value for key, value in self._asdict().items() if value and key != "entries"}
        entries = {key: [*entry[:2], *entry.history] for key, entry in self.entries.items()}
        return json.dumps(header | entries, separators=(",", ":"))


class Gossip:
    """Sends and merges the school record for one controller, which serves the robots `names`."""

    def __init__(
        self,
        scenario: Scenario,
        names: Sequence[str],
        record: SchoolRecord,
        log: Callable[[str], object],
    ) -> None:
        self._record, self._names, self._school = record, names, set(scenario.names)
        self._log = log
        self._settings = safety_settings(scenario)
        route = scenario.goal.route if scenario.goal else ()
        self._plan = short_hash(repr((route, scenario.formation)))
        self._digests: dict[str, str] = {}
        """The last digest received from each peer."""
        self._plans: dict[str, str] = {}
        self._cached_digest: tuple[int, str] = -1, ""
        self._sent_revision, self._sent_at = -1, -math.inf
        self.mismatches: dict[str, str] = {}
        """By peer, how its safety settings differ from ours."""
        self._received_at: dict[str, float] = {}
        self.inherited_run = ""
        """The id of a start or a stop from a peer's first record, or that a peer had inherited."""
        self.waypoints_passed = 0
        """The waypoints passed before we joined, according to the peers' first records."""

    @property
    def digest(self) -> str:
        """Three hashes, joined: of everything, of the settings, and of the plan-free entries."""
        if self._cached_digest[0] != self._record.revision:
            values = sorted((key, *entry[:2]) for key, entry in self._record.entries.items())
            common = [each for each in values if not each[0].startswith(_PLAN_KEYS)]
            hashed = [values, self._settings], self._settings, common
            whole, *parts = (short_hash(repr(each)) for each in hashed)
            self._cached_digest = self._record.revision, whole + "".join(each[:3] for each in parts)
        return self._cached_digest[1]

    @property
    def message(self) -> RecordMessage:
        """A message with the whole record."""
        return self.run_message._replace(
            entries=dict(self._record.entries),
            plan=self._plan,
            settings=self._settings,
            digest=self.digest,
        )

    @property
    def run_message(self) -> RecordMessage:
        """A short message with only the `run` entry, which is the urgent one."""
        return RecordMessage(self._names[0], {RUN: self._record[RUN]}, inherited=self.inherited_run)

    def has_record_of(self, name: str) -> bool:
        """Return whether a peer's record has arrived, or a digest that equals ours."""
        return name in self._received_at or self._digests.get(name) == self.digest

    def receive(self, time: float, message: RecordMessage) -> None:
        """Process a peer's message at `time` (s)."""
        name, settings = message.robot, message.settings
        lists_us = settings and set(settings.get(ROBOTS, "").split()).intersection(self._names)
        if name in self._names or not (name in self._school or lists_us):
            return  # our own, or another school's
        before = dict(self._record.entries)
        self.merge(message, is_first := name not in self._received_at)
        run = self._record[RUN]
        if run[:2] != before.get(RUN, Entry())[:2] and (is_first or message.inherited == run.id):
            self.inherited_run = run.id
        for key, entry in self._record.entries.items():
            if key != WAYPOINTS and entry.value != before.get(key, Entry()).value:
                order = entry.value if key == RUN else f"{key} {entry.value}"
                self._log(f"took the standing order {order[:80]!r} from a peer")
        if settings:
            self._received_at[name], self._digests[name] = time, message.digest
            self._plans[name] = message.plan
            self.mismatches.pop(name, None)
            if problem := difference(self._names[0], self._settings, name, settings):
                self.mismatches[name] = problem

    def merge(self, message: RecordMessage, is_first: bool = True) -> None:
        """Merge a message's entries, but for the goals, shape and progress of another plan."""
        entries = {
            key: entry
            for key, entry in message.entries.items()
            if message.plan == self._plan or not key.startswith(_PLAN_KEYS)
        }
        self._record.merge(entries)
        if is_first and (passed := entries.get(WAYPOINTS, Entry()).value).isdecimal():
            self.waypoints_passed = max(self.waypoints_passed, int(passed[:9]))

    def note_digest(self, name: str, digest: str) -> None:
        """Record the digest in a peer's pose report, and compare its safety settings' hash."""
        if name in self._names or (digest == self._digests.get(name) and not self.mismatches):
            return
        self._digests[name] = digest
        # Only the peer's record, which may never arrive, tells which setting differs.
        generic_problem = f"{self._names[0]} and {name} differ in their safety settings"
        if digest and digest[_SETTINGS_HASH] != self.digest[_SETTINGS_HASH]:
            self.mismatches.setdefault(name, generic_problem)
        elif digest == self.digest or self.mismatches.get(name) == generic_problem:
            self.mismatches.pop(name, None)

    def forget_ended(self, time: float, running: Collection[str]) -> None:
        """Stop comparing settings with the controllers that have ended."""
        for name in self.mismatches.keys() - running:
            if time - self._received_at.get(name, -math.inf) > REPORT_TIMEOUT:
                del self.mismatches[name]
                self._digests.pop(name, None)

    def is_due(self, time: float, listeners: Collection[str]) -> bool:
        """Return whether to send the record at `time` (s), given the peers that may receive it."""
        if self._sent_revision == self._record.revision:
            if time - self._sent_at < 0.9 * _REPEAT_PERIOD:
                return False
            if all(map(self._is_up_to_date, listeners)):
                return False
        self._sent_revision, self._sent_at = self._record.revision, time
        return True

    def _is_up_to_date(self, name: str) -> bool:
        if not (theirs := self._digests.get(name)):
            return theirs == ""  # a sender of pose reports without a digest keeps no record
        shared = slice(None) if self._plans.get(name, self._plan) == self._plan else _WITHOUT_PLAN
        return theirs[shared] == self.digest[shared]
