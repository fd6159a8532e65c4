"""Validating launch arguments. An included launch file sees all of its parent's as its own."""

from collections.abc import Collection, Iterator, Mapping
from difflib import SequenceMatcher, get_close_matches
from typing import NamedTuple

from fish_school.common.errors import InputError
from fish_school.ros.launching.plan import SIMULATORS

_MIN_SIMILARITY = 0.75  # difflib's similarity ratio


class Origins(NamedTuple):
    """Where the launch configurations that a launch file sees come from."""

    passed: Collection[str] = ()
    """The names passed explicitly to this file, on the command line or by its parent."""
    parents: Collection[str] = ()
    """The names that a parent has declared, and has not passed explicitly."""


def spelling_warnings(
    seen: Collection[str], ours: Collection[str], origins: Origins
) -> Iterator[str]:
    """Yield a warning for each unknown name. Raise if a misspelt one was passed explicitly."""
    for name in sorted(set(seen) - {*ours, *origins.parents}):
        meant = _misspelling_of(name, ours)
        if meant and name in origins.passed:
            raise InputError(f"there is no argument {name}:=; did you mean {meant}:=?")
        if meant:
            yield f"ignoring {name}:=; did you mean {meant}:=?"
        elif name in origins.passed:
            yield f"ignoring {name}:=, which is not among our arguments: {', '.join(ours)}"


def replacements_for_inherited(
    given: Mapping[str, str], origins: Origins, names: Collection[str]
) -> dict[str, str]:
    """Return a replacement value for each parent's argument that only shares a name with ours.

    An example is `robot:=burger`. A value that makes sense here is assumed to be meant for us.
    `names` are the scenario's robots.
    """
    robots = [each.strip() for each in given["robot"].split(",")]
    school, _, last = given["namespace"].strip("/").rpartition("/")
    makes_sense = {
        # `false` means real robots. It must be refused, or a simulator would start among them.
        "sim": bool(
            get_close_matches(given["sim"].lower(), [*SIMULATORS, "false"], cutoff=_MIN_SIMILARITY)
        ),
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
    def similarity(word: str) -> float:
        if sorted(word) == sorted(name.lower()):
            return 1.0
        similar_length = abs(len(word) - len(name)) <= 1 + len(word) // 10
        return SequenceMatcher(None, word, name.lower()).ratio() if similar_length else 0.0

    nearest = max(ours, key=similarity)
    return nearest if similarity(nearest) >= _MIN_SIMILARITY else None
