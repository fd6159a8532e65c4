"""Judging launch arguments. An included launch file sees all of its parent's as its own."""

from collections.abc import Collection, Iterator, Mapping
from difflib import SequenceMatcher, get_close_matches
from typing import NamedTuple

from fish_school.common.errors import InputError
from fish_school.ros.launching.plan import SIMULATORS

_ALIKE = 0.75  # difflib's likeness


class Origins(NamedTuple):
    """Where the names that a launch file sees come from."""

    handed: Collection[str] = ()
    """Those that were given to this very file, on the command line or by its parent."""
    parents: Collection[str] = ()
    """Those that a parent has declared, and has not handed on."""


def spelling_remarks(
    seen: Collection[str], ours: Collection[str], origins: Origins
) -> Iterator[str]:
    """Yield a line for each name that is perhaps a mistake. Raise if one surely is."""
    for name in sorted(set(seen) - {*ours, *origins.parents}):
        meant = _misspelling_of(name, ours)
        if meant and name in origins.handed:
            raise InputError(f"there is no argument {name}:=; did you mean {meant}:=?")
        if meant:
            yield f"ignoring {name}:=; did you mean {meant}:=?"
        elif name in origins.handed:
            yield f"ignoring {name}:=, which is not among our arguments: {', '.join(ours)}"


def parents_own(
    given: Mapping[str, str], origins: Origins, names: Collection[str]
) -> dict[str, str]:
    """Return what to use for each argument of a parent that only shares a name with ours.

    An example is `robot:=burger`. One that makes sense here is taken to be meant for us. `names`
    are the scenario's robots.
    """
    robots = [each.strip() for each in given["robot"].split(",")]
    school, _, last = given["namespace"].strip("/").rpartition("/")
    makes_sense = {
        # `false` speaks of real robots. It must be refused, or a simulator would start among them.
        "sim": bool(get_close_matches(given["sim"].lower(), [*SIMULATORS, "false"], cutoff=_ALIKE)),
        # A misspelt robot must be refused, or every robot's controller would start here.
        "robot": any(get_close_matches(each, names, cutoff=0.5) for each in robots),
        "namespace": last not in names,
    }
    return {
        key: school if key == "namespace" else ""
        for key in makes_sense
        if given[key] and key in origins.parents and not makes_sense[key]
    }


def _misspelling_of(name: str, ours: Collection[str]) -> str | None:
    def likeness(word: str) -> float:
        if sorted(word) == sorted(name.lower()):
            return 1.0
        similar_length = abs(len(word) - len(name)) <= 1 + len(word) // 10
        return SequenceMatcher(None, word, name.lower()).ratio() if similar_length else 0.0

    nearest = max(ours, key=likeness)
    return nearest if likeness(nearest) >= _ALIKE else None
