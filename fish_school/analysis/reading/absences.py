"""Warnings about individuals that are missing from part of a recording."""

import numpy as np

from fish_school.analysis.recording import Recording
from fish_school.common.errors import abbreviated_list, warn_user

_LONG_PAUSE = 1.0, 10  # a pause must exceed both: s, and sample periods


def warn_of_absences(run: Recording) -> None:
    """Warn if any individual is absent at some moment, or if the recording has a long pause."""
    present, everyone = run.present, len(run.names)
    if present.min() < everyone:
        moments = np.bincount(run.individual, minlength=everyone)
        missed = [run.names[each] for each in np.argsort(moments, kind="stable")]
        missed = missed[: int((moments < len(run.time)).sum())]
        hint = "; one appears only once, so is a name misspelt?" if moments.min() == 1 else ""
        warn_user(
            f"gaps: {present.min()} to {present.max()} of the {everyone} individuals are present, "
            f"all at {(present == everyone).sum():,} of {len(present):,} moments. Each moment is "
            "measured on those present. "
            f"Missing at times, most often first: {abbreviated_list(missed)}{hint}"
        )
    if present[-1] < 2 <= present.max():
        last = run.time[present >= 2][-1]
        warn_user(f"measuring at t = {last:.10g}, after which one is alone")
    if present.max() < 2 <= everyone:
        warn_user("no two are ever present together; is this one school?")
    steps = np.diff(run.time)
    if steps.size and steps.max() > max(_LONG_PAUSE[0], _LONG_PAUSE[1] * np.percentile(steps, 25)):
        warn_user(
            f"nobody is recorded for {steps.max():.4g} s after t = {run.time[steps.argmax()]:.10g}"
            "; the duration includes that"
        )
