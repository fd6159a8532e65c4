"""Keeping the robots' records alike, over a link that may lose anything.

A robot sends its record when that changes, and again for as long as a peer's digest shows another.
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
_OF_A_PLAN = (GOTO, SHAPE, WAYPOINTS)
_TEXT_KEYS = ("plan", "digest", "inherited")
_OF_SETTINGS, _WITHOUT_PLAN = slice(6, 9), slice(6, 12)  # parts of a digest


class RecordMessage(NamedTuple):
    """A record, or a part of one, as a controller sends it."""

    robot: str
    """The first that the controller serves."""
    entries: dict[str, Entry]
    plan: str = ""
    """A hash of its scenario's route and formation, without which a goal or a shape is void."""
    settings: SafetySettings | None = None
    digest: str = ""
    inherited: str = ""
    """The id of a start or a stop that the sender found standing, and did not see given."""

    @classmethod
    def parse(cls, text: str) -> RecordMessage | None:
        """Read a message, or return None if it is none."""
        try:
            told = json.loads(text)
            entries = {
                key: Entry(int(each[0]), str(each[1]), tuple(map(str, each[2:])))
                for key, each in told.items()
                if isinstance(each, list)
            }
            settings = {key: str(each) for key, each in told.get("settings", {}).items()}
            plan, digest, inherited = (str(told.get(key, "")) for key in _TEXT_KEYS)
            return cls(str(told["robot"]), entries, plan, settings or None, digest, inherited)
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
        about = {key: value for key, value in self._asdict().items() if value and key != "entries"}
        entries = {key: [*entry[:2], *entry.history] for key, entry in self.entries.items()}
        return json.dumps(about | entries, separators=(",", ":"))


class Gossip:
    """One controller's end. `names` are the robots that it serves."""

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
        """What each peer has last shown."""
        self._plans: dict[str, str] = {}
        self._digest_of: tuple[int, str] = -1, ""
        self._sent_revision, self._sent_at = -1, -math.inf
        self.mismatches: dict[str, str] = {}
        """By peer, how its safety settings differ from ours."""
        self._heard_at: dict[str, float] = {}
        self.inherited_run = ""
        """The id of a start or a stop that a peer had when it was first heard, or had inherited."""
        self.waypoints_passed = 0
        """As told by the peers that were heard for the first time, before we could see it."""

    @property
    def digest(self) -> str:
        """Three hashes in a row: of everything, of the settings, and of the entries of no plan."""
        if self._digest_of[0] != self._record.revision:
            values = sorted((key, *entry[:2]) for key, entry in self._record.entries.items())
            common = [each for each in values if not each[0].startswith(_OF_A_PLAN)]
            hashed = [values, self._settings], self._settings, common
            whole, *parts = (short_hash(repr(each)) for each in hashed)
            self._digest_of = self._record.revision, whole + "".join(each[:3] for each in parts)
        return self._digest_of[1]

    @property
    def message(self) -> RecordMessage:
        """The whole record."""
        return self.run_message._replace(
            entries=dict(self._record.entries),
            plan=self._plan,
            settings=self._settings,
            digest=self.digest,
        )

    @property
    def run_message(self) -> RecordMessage:
        """Only whether the school runs, which is short and urgent."""
        return RecordMessage(self._names[0], {RUN: self._record[RUN]}, inherited=self.inherited_run)

    def has_heard(self, name: str) -> bool:
        """Return whether a peer's record has come, or a digest that shows it to be like ours."""
        return name in self._heard_at or self._digests.get(name) == self.digest

    def hear(self, time: float, message: RecordMessage) -> None:
        """Take a peer's message at `time` (s)."""
        name, settings = message.robot, message.settings
        counts_us = settings and set(settings.get(ROBOTS, "").split()).intersection(self._names)
        if name in self._names or not (name in self._school or counts_us):
            return  # our own, or another school's
        before = dict(self._record.entries)
        self.merge(message, is_first := name not in self._heard_at)
        run = self._record[RUN]
        if run[:2] != before.get(RUN, Entry())[:2] and (is_first or message.inherited == run.id):
            self.inherited_run = run.id
        for key, entry in self._record.entries.items():
            if key != WAYPOINTS and entry.value != before.get(key, Entry()).value:
                order = entry.value if key == RUN else f"{key} {entry.value}"
                self._log(f"took the standing order {order[:80]!r} from a peer")
        if settings:
            self._heard_at[name], self._digests[name] = time, message.digest
            self._plans[name] = message.plan
            self.mismatches.pop(name, None)
            if problem := difference(self._names[0], self._settings, name, settings):
                self.mismatches[name] = problem

    def merge(self, message: RecordMessage, is_first: bool = True) -> None:
        """Take the entries of a message that bear on our plan."""
        entries = {
            key: entry
            for key, entry in message.entries.items()
            if message.plan == self._plan or not key.startswith(_OF_A_PLAN)
        }
        self._record.merge(entries)
        if is_first and (passed := entries.get(WAYPOINTS, Entry()).value).isdecimal():
            self.waypoints_passed = max(self.waypoints_passed, int(passed[:9]))

    def note_digest(self, name: str, digest: str) -> None:
        """Take the digest in a peer's pose report."""
        if name in self._names or (digest == self._digests.get(name) and not self.mismatches):
            return
        self._digests[name] = digest
        # Until its record comes, which may be never, this is all that can be said.
        vague = f"{self._names[0]} and {name} differ in their safety settings"
        if digest and digest[_OF_SETTINGS] != self.digest[_OF_SETTINGS]:
            self.mismatches.setdefault(name, vague)
        elif digest == self.digest or self.mismatches.get(name) == vague:
            self.mismatches.pop(name, None)

    def forget_ended(self, time: float, running: Collection[str]) -> None:
        """Stop comparing settings with the controllers that have ended."""
        for name in self.mismatches.keys() - running:
            if time - self._heard_at.get(name, -math.inf) > REPORT_TIMEOUT:
                del self.mismatches[name]
                self._digests.pop(name, None)

    def is_due(self, time: float, listeners: Collection[str]) -> bool:
        """Return whether to send the record at `time` (s), given the peers that may hear it."""
        if self._sent_revision == self._record.revision:
            if time - self._sent_at < 0.9 * _REPEAT_PERIOD:
                return False
            if all(map(self._is_up_to_date, listeners)):
                return False
        self._sent_revision, self._sent_at = self._record.revision, time
        return True

    def _is_up_to_date(self, name: str) -> bool:
        if not (theirs := self._digests.get(name)):
            return theirs == ""  # what sends pose reports without a digest keeps no record
        shared = slice(None) if self._plans.get(name, self._plan) == self._plan else _WITHOUT_PLAN
        return theirs[shared] == self.digest[shared]
