"""Telling the user who was missing from a recording, and when."""

import numpy as np

from fish_school.analysis.recording import Recording
from fish_school.common.errors import some_of, warn_user

_LONG_PAUSE = 1.0, 10  # s, and usual steps


def warn_of_absences(run: Recording) -> None:
    """Warn if the measures are not of everyone throughout."""
    present, everyone = run.present, len(run.names)
    if present.min() < everyone:
        moments = np.bincount(run.individual, minlength=everyone)
        missed = [run.names[each] for each in np.argsort(moments, kind="stable")]
        missed = missed[: int((moments < len(run.time)).sum())]
        hint = "; one is there only once, so is a name misspelt?" if moments.min() == 1 else ""
        warn_user(
            f"gaps: {present.min()} to {present.max()} of the {everyone} individuals are present, "
            f"all at {(present == everyone).sum():,} of {len(present):,} moments. Each moment is "
            "measured on those present. "
            f"Missing at times, most often first: {some_of(missed)}{hint}"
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
