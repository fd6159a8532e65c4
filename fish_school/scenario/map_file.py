"""Reading and writing Nav2 maps: a YAML file, and the image that it names."""

import warnings
from dataclasses import MISSING, dataclass, replace
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import Literal

import numpy as np
import yaml
from numpy.typing import NDArray

from fish_school.common.errors import InputError
from fish_school.common.files import atomic_write
from fish_school.common.settings import SettingError, Settings, setting, specs
from fish_school.floor.grid import MAX_SIDE
from fish_school.floor.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from fish_school.scenario.entries import Entry, read_yaml, read_yaml_text
from fish_school.scenario.parsing import build

MAX_PIXELS = 25_000_000
MAX_FACES = 500_000
_FORMATS = ["PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF"]  # Pillow's PPM covers PGM
_GREYS = {FREE: 254, OCCUPIED: 0, UNKNOWN: 205}  # as Nav2 saves them
_MAX_FREE_THRESHOLD = 0.196
"""Just under the occupancy of Nav2's grey for unknown, which a higher threshold loads as free."""
_STRIP_PIXELS = 1 << 19  # pixels that are converted at once; bounds the memory


@dataclass(frozen=True)
class MapKeys(Settings):
    """The keys of a map's YAML file."""

    image: str = setting(MISSING, "path of the image, relative to the YAML file")
    resolution: float = setting(MISSING, "side length of one pixel", unit="m", least=0.001, most=10)
    origin: tuple[float, float, float] = setting(
        MISSING, "[x, y, yaw] of the image's lower left corner", unit="m, m and rad"
    )
    negate: bool = setting(False, "invert the image, so that black is free and white is occupied")
    occupied_thresh: float = setting(
        0.65, "a pixel with a higher occupancy is occupied", least=0, most=1
    )
    free_thresh: float = setting(
        _MAX_FREE_THRESHOLD, "a pixel with a lower occupancy is free", least=0, most=1
    )
    mode: Literal["trinary", "scale", "raw"] = setting(
        "trinary", "how grey values map to occupancy, as in Nav2"
    )

    def check(self) -> None:
        """Refuse thresholds that cross, and an origin that no scenario could reach."""
        if self.free_thresh > self.occupied_thresh:
            raise SettingError("free_thresh", "must be at most occupied_thresh")
        if max(map(abs, self.origin)) > 1e7:
            raise SettingError("origin", "must be within 10,000,000 m of zero")


def read_map(path: Path) -> OccupancyMap:
    """Read a Nav2 map from its YAML file, cropped to the bounding box of its known cells."""
    keys = _read_keys(path)
    cells = _read_cells(_find_image(path, keys.image), keys)[::-1]  # the top row is the largest y
    if not (cells == FREE).any():
        raise InputError(f"{path}: no pixel is free; check negate, mode and free_thresh")

    rows, columns = (np.flatnonzero((cells != UNKNOWN).any(axis=axis)) for axis in (1, 0))
    x, y, yaw = keys.origin
    corner = complex(x, y) + keys.resolution * complex(columns[0], rows[0]) * np.exp(1j * yaw)
    known = cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].copy()
    if (side := max(known.shape) * keys.resolution) > MAX_SIDE:
        raise InputError(
            f"{path}: the known floor is {side:.0f} m long, past the limit of {MAX_SIDE:.0f} m; "
            "check resolution, or crop the image"
        )
    occupancy = OccupancyMap(known, keys.resolution, complex(corner), yaw)
    if occupancy.count_faces() > MAX_FACES:
        raise InputError(
            f"{path}: the free floor's edge is longer than the limit of {MAX_FACES:,} pixels; "
            "clean the speckles off the image, or save it at a coarser resolution"
        )
    return occupancy


def write_map(occupancy: OccupancyMap, path: Path) -> None:
    """Write a YAML file, and a PNG beside it, that Nav2 and `read_map` both read as this map."""
    from PIL import Image

    grey = np.zeros(occupancy.cells.shape, np.uint8)
    for kind, value in _GREYS.items():
        grey[occupancy.cells == kind] = value
    with atomic_write(path.with_suffix(".png")) as draft:
        Image.fromarray(grey[::-1].copy()).save(draft)
    keys = {
        "image": path.with_suffix(".png").name,
        "mode": "trinary",
        "resolution": occupancy.resolution,
        "origin": [occupancy.origin.real, occupancy.origin.imag, occupancy.yaw],
        "negate": 0,
        "occupied_thresh": MapKeys.occupied_thresh,
        "free_thresh": _MAX_FREE_THRESHOLD,
    }
    with atomic_write(path) as draft:
        text = yaml.safe_dump(keys, sort_keys=False, default_flow_style=None)
        draft.write_text(text, encoding="utf-8")


def _read_keys(path: Path) -> MapKeys:
    if path.suffix.lower() in (".pgm", ".png", ".bmp"):
        raise InputError(f"{path}: name the map's YAML file, not its image")
    root, recognised = read_yaml(read_yaml_text(path), str(path)), {}
    for name, entry in root.mapping().items():
        # Other programs add keys of their own. But a misspelt `negate` would invert the map.
        if name in specs(MapKeys) or get_close_matches(name.lower(), specs(MapKeys), cutoff=0.8):
            recognised[name] = _as_nav2_reads_it(name, entry)
    return build(MapKeys, Entry(recognised, root.place))


def _as_nav2_reads_it(name: str, entry: Entry) -> Entry:
    if name not in ("negate", "mode") or not isinstance(entry.value, str):
        return entry
    word = entry.value.strip().lower()
    return replace(entry, value={"0": "false", "1": "true"}.get(word, word))


def _find_image(path: Path, name: str) -> Path:
    """Find the image at its path or beside the YAML file, as some savers write absolute paths."""
    named = path.parent / name
    for image in (named, path.parent / PureWindowsPath(name).name):
        try:
            if image.is_file():
                return image
        except OSError:
            continue
    raise InputError(f"{path}: image: there is no file {named}")


def _read_cells(path: Path, keys: MapKeys) -> NDArray[np.int8]:
    from PIL import Image, UnidentifiedImageError

    too_large = InputError(f"{path}: more than the limit of {MAX_PIXELS:,} pixels; crop it")
    try:
        with (
            warnings.catch_warnings(),
            path.open("rb") as file,  # so that Pillow copies the pixels, and does not map the file
        ):
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(file, formats=_FORMATS)
            if image.width * image.height > MAX_PIXELS:
                raise too_large
            image.load()
    except Image.DecompressionBombError:
        raise too_large from None
    except InputError:
        raise
    except UnidentifiedImageError:
        raise InputError(f"{path}: not an image; save it as PGM, PNG or BMP") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"cannot read {path}: {error}") from error

    cells = np.empty((image.height, image.width), np.int8)
    rows = max(1, _STRIP_PIXELS // image.width)
    for top in range(0, image.height, rows):
        strip = image.crop((0, top, image.width, min(top + rows, image.height)))
        if image.mode.startswith("I"):  # 16 bits, which `convert` would clip and not scale
            grey, opaque = np.asarray(strip) / 257, np.True_
        else:
            pixels = np.asarray(strip.convert("RGBA"))
            grey, opaque = pixels[..., :3].mean(axis=-1), pixels[..., 3] == 255
        cells[top : top + rows] = np.where(opaque, _classified(grey, keys), UNKNOWN)
    return cells


def _classified(grey: NDArray[np.float64], keys: MapKeys) -> NDArray[np.int8]:
    """Classify each grey value, from 0 to 255, as FREE, OCCUPIED or UNKNOWN."""
    if keys.mode == "raw":
        occupancy = np.where(grey.round() <= 100, grey.round() / 100, np.nan)
    else:
        occupancy = grey / 255 if keys.negate else 1 - grey / 255
    cells = np.full(grey.shape, UNKNOWN, np.int8)
    cells[occupancy < min(keys.free_thresh, _MAX_FREE_THRESHOLD)] = FREE
    cells[occupancy > keys.occupied_thresh] = OCCUPIED
    return cells
