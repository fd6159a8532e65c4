"""Headers of several rows, as Motive, Vicon, DeepLabCut and TrackMate write them."""

from collections import Counter
from collections.abc import Mapping

from fish_school.analysis.reading import units
from fish_school.analysis.reading.columns import Label, several_points

_METADATA_ROWS = ("scorer", "type", "id", "parent")


def with_rows_above(
    header: list[str], titles: list[list[str]], chosen: Mapping[str, str]
) -> list[str]:
    """Complete labels such as a repeated `X` with the cells above them: `ada Position X`."""
    counts = Counter(header)
    if not any(counts[name] > 1 for name in ("x", "X", "TX")):
        return header
    first = next(place for place, name in enumerate(header) if name and counts[name] > 1)
    rows: dict[str, list[str]] = {}
    for row in reversed(titles):
        label = "".join(row[:first]).lower()
        if label in _METADATA_ROWS and not any(row[first:]):
            continue
        if not any(row[first:]):
            break
        # A cell that spans several columns is written in the first of them only.
        spread = row[first:] + [""] * (len(header) - len(row))
        for place in range(1, len(spread)):
            spread[place] = spread[place] or spread[place - 1]
        rows = {label: spread} | rows
    parts = list(dict.fromkeys(rows.get("bodyparts", ())))
    if len(parts) > 1 and "x" not in chosen:
        raise several_points(parts)
    above = [row for label, row in rows.items() if label not in _METADATA_ROWS]
    stacked = [" ".join(cells) for cells in zip(*above, header[first:], strict=False)]
    if "Rigid Body" in (kinds := rows.get("type", [])):  # markers are not individuals
        stacked = [
            text if kind == "Rigid Body" else "" for text, kind in zip(stacked, kinds, strict=False)
        ]
    return header[:first] + stacked


def with_units_below(labels: list[Label], cells: list[str]) -> list[Label]:
    """Take any units from a row that continues the header."""
    found = [units.plain(cell.strip("()[]")) for cell in cells]
    return [
        label.or_in(unit) if unit in units.EVERY_UNIT else label
        for label, unit in zip(labels, found, strict=False)
    ]
