"""The measures of a whole run, as JSON and as text."""

import json
import math

from fish_school.analysis.measures import measure, nearest_distances
from fish_school.analysis.trajectory import Trajectory

_LINES = {
    "robots": "robots                      {}",
    "duration": "duration                    {:.1f} s",
    "polarisation_deg": "polarisation                {:.2f} deg (0 is parallel)",
    "order": "order                       {:.4f} (1 is parallel)",
    "nnd": "nearest-neighbour distance  {:.3f} m",
    "expanse": "expanse                     {:.3f} m",
    "groups": "groups                      {}",
    "min_separation": "closest approach            {:.3f} m between centres",
}


def summarise(trajectory: Trajectory, reach: float) -> dict[str, float]:
    """Measure the end of a run, and the closest approach in all of it. `reach` (m) links groups."""
    closest = min(nearest_distances(frame).min() for frame in trajectory.poses.position)
    return {
        "robots": len(trajectory.names),
        "duration": round(float(trajectory.time[-1] - trajectory.time[0]), 9),
        **measure(trajectory.poses.at(-1), reach),
        "min_separation": float(closest),
    }


def as_json(summary: dict[str, float]) -> str:
    """Return one JSON object. A distance that a lone robot lacks is null."""
    return json.dumps({key: x if math.isfinite(x) else None for key, x in summary.items()})


def as_text(summary: dict[str, float]) -> str:
    """Return one line a measure."""
    return "\n".join(_LINES[key].format(x) for key, x in summary.items() if math.isfinite(x))


def as_line(time: float, measures: dict[str, float]) -> str:
    """Return the state of a school at `time` (s) in one line."""
    return (
        f"t = {time:.0f} s: {measures['groups']} group(s), polarisation "
        f"{measures['polarisation_deg']:.1f} deg, nearest neighbour {measures['nnd']:.2f} m"
    )
