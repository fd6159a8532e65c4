"""Two bodies that face 0 and 90 degrees and creep along x, as Motive and Vicon export them."""

import numpy as np
import pytest
from helpers import remarks_on
from scipy.spatial.transform import Rotation

HEADINGS, FRAMES = np.radians([0, 90]), range(101)


def pose(frame, body, up):
    """Return the position (m) and the rotation in the file's axes. Each body leans a little."""
    across = [0, 0.15, -body] if up == "y" else [0, body, 0.15]
    rotation = Rotation.from_euler(up, HEADINGS[body]) * Rotation.from_euler("x", 0.05)
    return np.add(across, [frame / 1000, 0, 0]), rotation


def motive(up, rotation_type="Quaternion", unit="Meters", scale=1, has_time=True):
    axes = "XYZW" if rotation_type == "Quaternion" else "XYZ"
    width, clock = len(axes) + 3, 2 if has_time else 1

    def above(title, *cells):
        return [*["", title][-clock:], *np.repeat(cells, width)]

    rates = "Format Version,1.23,Capture Frame Rate,200,Export Frame Rate,100.000000"
    rows = [
        [rates, "Rotation Type", rotation_type, "Length Units", unit],
        [],
        above("Type", "Rigid Body", "Rigid Body"),
        above("Name", "a", "b"),
        above("ID", "1", "2"),
        [""] * clock + (["Rotation"] * len(axes) + ["Position"] * 3) * 2,
        ["Frame", "Time (Seconds)"][:clock] + [*axes, *"XYZ"] * 2,
    ]
    for frame in FRAMES:
        rows.append([frame, frame / 100][:clock])
        for body in (0, 1):
            position, rotation = pose(frame, body, up)
            if rotation_type == "Quaternion":
                angles = rotation.as_quat()
            else:
                by_axis = rotation.as_euler(rotation_type, degrees=True)
                angles = [by_axis[rotation_type.index(axis)] for axis in axes]
            rows[-1] += [*angles, *(scale * position)]
    return rows


def vicon(unit):
    rows = [
        ["Objects"],
        [100],
        [",,Global Angle a:a,,,,,,Global Angle b:b,,,,,"],
        ["Frame", "Sub Frame"] + ["RX", "RY", "RZ", "TX", "TY", "TZ"] * 2,
        ["", ""] + ([unit] * 3 + ["mm"] * 3) * 2,
    ]
    for frame in FRAMES:
        rows.append([frame + 1, 0])
        for body in (0, 1):
            position, rotation = pose(frame, body, "z")
            rows[-1] += [*rotation.as_rotvec(degrees=unit == "deg"), *(1000 * position)]
    return rows


EXPORTS = {
    "Motive's default": lambda: motive("y"),
    "Motive with z up": lambda: motive("z"),
    "Motive in mm": lambda: motive("y", unit="Millimeters", scale=1000),
    "Motive without times": lambda: motive("y", has_time=False),
    "Motive's Euler angles": lambda: motive("y", "YXZ"),
    "Motive's Euler angles with z up": lambda: motive("z", "XYZ"),
    "Vicon in rad": lambda: vicon("rad"),
    "Vicon in deg": lambda: vicon("deg"),
}


@pytest.mark.parametrize("export", EXPORTS.values(), ids=EXPORTS)
def test_the_stated_rate_units_axes_and_headings_are_used(scenario_file, export):
    text = "".join(",".join(map(str, row)) + "\n" for row in export())
    run, said = remarks_on(scenario_file(text, "take.csv"))
    assert run.time[-1] - run.time[0] == pytest.approx(1)
    assert (run.x + 1j * run.y)[-1] == pytest.approx([0.1, 0.1 + 1j])
    assert run.heading[-1] == pytest.approx(HEADINGS, abs=1e-6)
    assert run.measures["polarisation_deg"] == pytest.approx(45)
    assert "direction of travel" not in said


@pytest.mark.parametrize(
    ("export", "axis", "y"),
    [("Motive's default", "y", 0.15), ("Motive's default", "z", -1), ("Vicon in rad", "z", 0.15)],
)
def test_the_floors_axis_can_be_chosen_as_the_warnings_advise(scenario_file, export, axis, y):
    text = "".join(",".join(map(str, row)) + "\n" for row in EXPORTS[export]())
    run, _ = remarks_on(scenario_file(text, "take.csv"), columns={"y": axis})
    assert run.y[-1, 1] == pytest.approx(y)
