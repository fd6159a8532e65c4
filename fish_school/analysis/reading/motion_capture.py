"""Motion capture exports: their stated rate, units and axes, and headings from 3D rotations."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fish_school.analysis.reading import units
from fish_school.analysis.reading.columns import Label
from fish_school.analysis.reading.export import Column, Columns, Conventions, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.common.errors import Warn
from fish_school.maths.arrays import Floats

ROTATION_VECTOR = "rotation vector"
_VICON_SECTIONS = ("Objects", "Segments", "Trajectories")
_FLAT = 0.2  # the largest range of the vertical axis, as a fraction of a horizontal one's
_UPRIGHT = 0.95  # the least mean cosine between the world's vertical and a ground robot's


def read_conventions(titles: list[list[str]]) -> Conventions:
    """Parse the metadata in the rows above the header.

    Motive alternates keys and values along a row. Vicon puts the rate below a section's name.
    """
    pairs = [(key.lower(), value) for row in titles for key, value in pairwise(row)]

    def stated(pattern: str) -> str:
        return next((value for key, value in pairs if re.fullmatch(pattern, key)), "")

    rate = stated("export frame rate|frame ?rate|fps|frequency")
    rotation = stated("rotation type") if re.fullmatch("[XYZ]{3}", stated("rotation type")) else ""
    for section, below in pairwise(row[0] for row in titles if row):
        if section in _VICON_SECTIONS:
            rate, rotation = below, ROTATION_VECTOR
    return Conventions(
        fps=float(rate.replace(",", ".")) if re.fullmatch(r"[1-9]\d*([.,]\d+)?", rate) else None,
        length_unit=units.plain(stated("length units?")),
        rotation=rotation,
        up="y" if stated("format version") else "z",
    )


def seen_from_above(export: Export, given: ExportFormat, warn: Warn) -> Export:
    """Project an export onto the floor plane, and derive headings from the bodies' rotations.

    If y is up, the floor's axes are the file's x and -z. A heading is that of the body's x axis.
    """
    everyone = export.individuals
    matrices = {name: _matrices(each, export.conventions) for name, each in everyone.items()}
    has_height = not export.of_robots and all("z" in each for each in everyone.values())
    floor_y = np.array([0, 1, 0])  # in the file's axes
    if has_height and "y" in given.columns:
        if all(each["y"].label == each["z"].label for each in everyone.values()):
            floor_y = np.array([0, 0, 1])
    elif has_height and _up_axis(export, [*matrices.values()]) == "y":
        warn("y is taken as up, and x and -z as the floor; else give --column y=y")
        floor_y = np.array([0, 0, -1])
        # A heading column is a rotation about z, so it is dropped unless the user has named it.
        wrong = set() if "heading" in given.columns else {"heading"}
        everyone = {
            name: {role: each[role] for role in each.keys() - wrong}
            | {"y": Column(each["y"].label, -each["z"].values)}
            for name, each in everyone.items()
        }
    elif has_height:
        warn("left out z: all is measured as seen from above; if y is up, give --column y=z")

    def with_heading(columns: Columns, matrix: Floats | None) -> Columns:
        if matrix is None or "heading" in columns or "heading" in given.columns:
            return columns
        forward = matrix[:, :, 0]
        heading = np.arctan2(forward @ floor_y, forward[:, 0])
        unit = given.angle_unit or "rad"  # --angle-unit is applied later, so cancel it here
        heading /= units.size_of(unit, units.ANGLES, "--angle-unit")
        return columns | {"heading": Column(Label("the rotation", "heading", unit), heading)}

    level = {name: with_heading(each, matrices[name]) for name, each in everyone.items()}
    return replace(export, individuals=level)


def _matrices(columns: Columns, conventions: Conventions) -> Floats | None:
    """Return a body's rotation matrix for each row, which is NaN where the body is lost."""
    from scipy.spatial.transform import Rotation

    if is_quaternion := {"qz", "qw"} <= columns.keys():
        zeros = np.zeros(len(columns["x"].values))
        parts = [columns[f"q{a}"].values if f"q{a}" in columns else zeros for a in "xyzw"]
    elif conventions.rotation and {"qx", "qy", "qz"} <= columns.keys():
        size = units.ANGLES.get(columns["qz"].label.unit, units.ANGLES["deg"])
        axes = "xyz" if conventions.rotation == ROTATION_VECTOR else conventions.rotation.lower()
        parts = [size * columns[f"q{axis}"].values for axis in axes]
    else:
        return None
    values = np.column_stack(parts)
    known = np.isfinite(values).all(axis=1) & (values.any(axis=1) | (not is_quaternion))
    matrices = np.full((len(values), 3, 3), np.nan)
    if not known.any():
        return matrices
    if is_quaternion:
        matrices[known] = Rotation.from_quat(values[known]).as_matrix()
    elif conventions.rotation == ROTATION_VECTOR:
        matrices[known] = Rotation.from_rotvec(values[known]).as_matrix()
    else:
        matrices[known] = Rotation.from_euler(conventions.rotation, values[known]).as_matrix()
    return matrices


def _up_axis(export: Export, matrices: list[Floats | None]) -> str:
    """Infer the vertical axis: the one that the bodies rotate about, or else hardly move along.

    No export states it, and the user can change the program's default.
    """
    rotations = np.concatenate(
        [np.empty((0, 3, 3)), *(each for each in matrices if each is not None)]
    )
    rotations = rotations[np.isfinite(rotations[:, 0, 0])]
    if len(rotations):
        about_y, about_z = (rotations[:, axis, axis].mean() > _UPRIGHT for axis in (1, 2))
        if about_y != about_z:
            return "y" if about_y else "z"
    everyone = export.individuals.values()
    whole = {a: _span(np.concatenate([each[a].values for each in everyone])) for a in "yz"}
    own = {a: np.median([_span(each[a].values) for each in everyone]) for a in "xyz"}
    usual = export.conventions.up
    other = "z" if usual == "y" else "y"
    is_flat = whole[other] < _FLAT * whole[usual]
    each_is_flat = own[other] < _FLAT * own[usual] and own[usual] > _FLAT * own["x"]
    return other if is_flat or each_is_flat else usual


def _span(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.ptp(known)) if known.size else 0.0
