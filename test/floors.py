"""Floors that several test files use, and a saver that writes maps as Nav2's does."""

import numpy as np
import yaml
from PIL import Image

RESOLUTION = 0.05
ORIGIN = -1 - 0.5j
DOOR = "world={arena: [-4, -3, 9, 3], walls: [[0, -3, 0, -0.45], [0, 0.45, 0, 3]], start: [-2, 0]}"


def two_rooms():
    """Occupancies as [y, x]: 6 x 3 m, with a 0.9 m door at x = 2, and a crate that is unknown."""
    cells = np.full((60, 120), 100)
    cells[1:-1, 1:-1] = 0
    cells[:, 60] = 100
    cells[10:28, 60] = 0
    cells[35:50, 90:105] = -1
    return cells


def speckled(seed):
    return np.where(np.random.default_rng(seed).random((40, 50)) < 0.06, 100, 0)


def save_map(folder, cells, name="map.pgm", quarter_turns=0, **changes):
    """Return the YAML file of `cells`. A turned origin comes with the image turned back."""
    height, width = cells.shape
    corner = ORIGIN + RESOLUTION * [0, width, width + 1j * height, 1j * height][quarter_turns]
    keys = {
        "image": name,
        "resolution": RESOLUTION,
        "origin": [corner.real, corner.imag, quarter_turns * np.pi / 2],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.25,
    } | changes
    cells = np.rot90(cells[::-1], -quarter_turns)
    if keys.get("mode") == "raw":
        pixels = np.where(cells < 0, 255, cells)
    else:
        grey = np.select([cells < 0, cells == 0], [205, 254], 0)
        pixels = 255 - grey if keys["negate"] else grey
    if keys.get("mode") == "scale":  # only transparency says that it is unknown
        pixels = np.dstack([np.where(cells < 0, 255, pixels)] * 3 + [np.where(cells < 0, 0, 255)])
    Image.fromarray(np.ascontiguousarray(pixels, np.uint8)).save(folder / name)
    path = folder / "map.yaml"
    path.write_text(yaml.safe_dump(keys))
    return path


def solid_distance(cells, position):
    """The distance to the nearest cell that is not free, by trying every one."""
    rows, columns = np.nonzero(np.pad(cells != 0, 1, constant_values=True))
    offset = position[..., None] - ORIGIN - RESOLUTION * (columns - 0.5 + 1j * (rows - 0.5))
    beyond = (np.maximum(np.abs(part) - RESOLUTION / 2, 0) for part in (offset.real, offset.imag))
    return np.hypot(*beyond).min(axis=-1)


def points_on(cells, count, seed=0):
    x, y = np.random.default_rng(seed).random((2, count))
    return ORIGIN + RESOLUTION * (x * cells.shape[1] + 1j * y * cells.shape[0])
