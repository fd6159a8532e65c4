"""Mapping the columns of a tracker's table to roles (time, id, x, ...) and individuals."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from fish_school.analysis.reading import units
from fish_school.common.errors import InputError, abbreviated_list


def _coordinate(axis: str) -> str:
    # TRex's plain X is the head, and its wcentroid the middle of the body.
    forms = "{}_wcentroid {} pos_{} {}_pos position_{} {}_position centroid_{} {}_centroid "
    forms += "center_{} {}_center centre_{} {}_centre {}_coord {}_body t{} p{} translation_{} "
    return (forms + "pose_position_{} pose_pose_position_{}").replace("{}", axis)


def _quaternion(axis: str) -> str:
    forms = (
        "q{} quat_{} orientation_{} rotation_{} pose_orientation_{} pose_pose_orientation_{} r{}"
    )
    return forms.replace("{}", axis)


USUAL_NAMES = {
    "time": "t time trial_time recording_time elapsed_time elapsed position_t time_centroid "
    "field_header_stamp header_stamp timestamp stamp datetime seconds secs sec",
    "frame": "frame frames frame_idx frame_index frame_number frame_num frame_no image_number "
    "frame_id slice slice_n coords",
    "nanoseconds": "nanosec nsec nsecs stamp_nanosec header_stamp_nanosec",
    "id": "robot track_id track track_n particle individual identity animal fish agent subject "
    "trajectory robot_id fish_id animal_id agent_id object_id individual_id robot_name id name "
    "label",
    "x": _coordinate("x"),
    "y": _coordinate("y"),
    "z": _coordinate("z"),
    "heading": "heading yaw theta angle orientation direction psi",
} | {f"q{axis}": _quaternion(axis) for axis in "xyzw"}
"""Each role's column names, the likeliest first. Case and word separators are ignored."""

_SHARED_ROLES = ("time", "nanoseconds", "frame", "id")
_WORD_BOUNDARY = r"(?:[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=\d)(?=\D)|(?<=\D)(?=\d))"
_OTHER_QUANTITIES = (
    "v vel velocity speed accel acc acceleration linear angular twist orientation rotation rot "
    "quat covariance std var error err delta midline mean average avg group school swarm"
)
_BODY_PARTS = "head tail nose snout body neck thorax abdomen eye ear fin"


class Label(NamedTuple):
    """A column's heading: its full text, and the name and the unit in that text."""

    text: str
    name: str
    unit: str

    @classmethod
    def read(cls, text: str) -> "Label":
        """Split a heading into name and unit, as in `x (cm)`, `x_cm` or `x in cm`."""
        text = unicodedata.normalize("NFKC", text)  # as for an Asian keyboard's wide brackets
        if bracketed := re.fullmatch(r"(.*\S)\s*[(\[]\s*([^\d()\[\]]+)[)\]]", text):
            return cls(text, bracketed[1], units.plain(bracketed[2]))
        last_word = re.fullmatch(
            r"(.*?[^\W_])(?:(?:[ _]in)?[ _/.]+|(?<=[a-z])(?=[A-Z]))(\w+?)", text
        )
        if last_word and units.plain(last_word[2]) in units.EVERY_UNIT:
            return cls(text, last_word[1], units.plain(last_word[2]))
        if within := re.fullmatch(r"(.*[xyXY])_?([cCmM]m|[pP]x)(_.+|\d+)?", text):
            return cls(text, within[1] + (within[3] or ""), within[2].lower())
        return cls(text, text, "")

    def or_in(self, unit: str) -> "Label":
        """Return the label with `unit` as its default, used if it has no unit of its own."""
        return self._replace(unit=self.unit or unit)


Layout = dict[str, dict[str, int]]
"""Column indices by individual and role. The key is "" if an id column or the file names them."""


def header_score(cells: list[str], chosen: Mapping[str, str]) -> int:
    """Score a line as a header, by the roles that its cells would fill. x and y count double."""
    labels = [Label.read(cell[:200]) for cell in cells[:100]]
    weights = {"x": 2, "y": 2, "time": 1, "frame": 1, "id": 1}
    return sum(weight for role, weight in weights.items() if _columns_for(labels, role, chosen))


def find_layout(labels: Sequence[Label], chosen: Mapping[str, str]) -> Layout:
    """Assign roles to columns. `chosen` maps roles to names from --column; others go by name."""
    candidates = {role: _columns_for(labels, role, chosen) for role in USUAL_NAMES}
    for role in ("x", "y", *filter(chosen.get, chosen)):
        if not candidates[role]:
            raise missing_column(role, labels, chosen.get(role))
    if "" in candidates["x"] and "" not in candidates["y"]:
        raise missing_column("y", labels)
    if unpaired := candidates["x"].keys() ^ candidates["y"].keys():
        raise InputError(f"there is only one of x and y for {abbreviated_list(sorted(unpaired))}")
    _refuse_body_parts(list(candidates["x"]), has_ids=bool(candidates["id"]))
    layout: Layout = {}
    for who in candidates["x"]:
        own = {role: found[who] for role, found in candidates.items() if who in found}
        # With one pair of columns, all other columns go with it.
        shared = USUAL_NAMES if len(candidates["x"]) == 1 else _SHARED_ROLES
        places = {role: candidates[role][""] for role in shared if "" in candidates[role]} | own
        # pandas may write the frame twice, as its index too.
        layout[who] = {
            role: _one_of(labels, each[:1] if role == "frame" else each)
            for role, each in places.items()
        }
    return layout if len(layout) > 1 else {"": next(iter(layout.values()))}


def missing_column(role: str, labels: Sequence[Label], name: str | None = None) -> InputError:
    """Return an error that names a column that is missing, and those that are there."""
    found = abbreviated_list([each.text for each in labels if each.text], most=40) or "nothing"
    if name:
        remedy = ". Save the file as CSV UTF-8" if "\\x" in found and not name.isascii() else ""
        return InputError(f"no column is called {name!r}; found {found}{remedy}")
    return InputError(f"no column for {role}; found {found}. Name it with --column {role}=NAME")


def _columns_for(
    labels: Sequence[Label], role: str, chosen: Mapping[str, str]
) -> dict[str, list[int]]:
    """Return the indices of a role's columns, by the individual that their labels name, or ""."""
    axis = chosen.get(role, "").lower()
    if role == "y" and axis in ("y", "z") and all(_folded(each.name) != axis for each in labels):
        return _columns_for(labels, axis, {})  # y=z names an axis, whose column may be `TZ`
    names = [chosen[role]] if role in chosen else USUAL_NAMES[role].split()
    names = [name for name in names if name]
    texts = [each.name for each in labels]
    if role in chosen and any(_folded(each.text) == _folded(chosen[role]) for each in labels):
        texts = [each.text for each in labels]
    folded = [*map(_folded, texts)]
    for name in names:
        if _folded(name) in folded:
            return {"": [place for place, text in enumerate(folded) if text == _folded(name)]}
    # The longest name first, so that `ada_pos_x` is ada's, and not ada_pos's.
    for name in sorted(names, key=len, reverse=True) if role != "id" else ():
        found: dict[str, list[int]] = {}
        for place, text in enumerate(texts):
            who = _qualifier(text, name) if _folded(name) in folded[place] else ""
            if who and (role in chosen or not _words(who) & set(_OTHER_QUANTITIES.split())):
                found.setdefault(who, []).append(place)
        if found:
            return found
    return {}


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower())


def _words(text: str) -> set[str]:
    return {word.lower() for word in re.split(_WORD_BOUNDARY, text)}


def _qualifier(text: str, name: str) -> str:
    """Return what a label has before or after a name: `ada` of `ada_x`, or `1` of `x1`."""
    words = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W_]+", name)))
    match = re.fullmatch(
        rf"(.+?){_WORD_BOUNDARY}(?i:{words})|(?i:{words}){_WORD_BOUNDARY}(.+)", text
    )
    return (match[1] or match[2]).strip(" _/()[]") if match else ""


def _one_of(labels: Sequence[Label], places: list[int]) -> int:
    """Choose among columns with the same name, preferring one that is not in pixels."""
    scaled = [place for place in places if labels[place].unit not in units.PIXELS] or places
    if len(scaled) > 1:
        raise InputError(
            f"the column {labels[scaled[0]].name} is there twice; rename one, or if the header has "
            "several rows keep them as they were exported"
        )
    return scaled[0]


def _refuse_body_parts(qualifiers: list[str], has_ids: bool) -> None:
    """Refuse several points of one animal, which would otherwise count as several animals."""
    parts = {frozenset(_words(who) & set(_BODY_PARTS.split())) for who in qualifiers}
    if len(qualifiers) > 1 and (has_ids or len(parts) > 1):
        raise several_points(qualifiers)


def several_points(points: Sequence[str]) -> InputError:
    """Return the error for a table that has more than one point on each animal."""
    part = points[0].split()[-1]
    return InputError(
        f"there are several points on each individual ({abbreviated_list(points)}); choose one, "
        f"as with --column 'x={part} x' --column 'y={part} y'"
    )
