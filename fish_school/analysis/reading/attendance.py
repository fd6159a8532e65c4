"""Telling the user who was missing from a recording, and when."""

import warnings

import numpy as np

from fish_school.analysis.recording import Recording
from fish_school.common.errors import some_of

_LONG_PAUSE = 1.0, 10  # s, and usual steps


def warn_of_absences(run: Recording) -> None:
    """Warn if the measures are not of everyone throughout."""
    present, everyone = run.present, len(run.names)
    if present.min() < everyone:
        moments = np.bincount(run.individual, minlength=everyone)
        missed = [run.names[each] for each in np.argsort(moments, kind="stable")]
        missed = missed[: int((moments < len(run.time)).sum())]
        hint = "; one is there only once, so is a name misspelt?" if moments.min() == 1 else ""
        warnings.warn(
            f"gaps: {present.min()} to {present.max()} of the {everyone} individuals are present, "
            f"all at {(present == everyone).sum():,} of {len(present):,} moments. Each moment is "
            "measured on those present. "
            f"Missing at times, most often first: {some_of(missed)}{hint}",
            stacklevel=2,
        )
    if present[-1] < 2 <= present.max():
        last = run.time[present >= 2][-1]
        warnings.warn(f"measuring at t = {last:.10g}, after which one is alone", stacklevel=2)
    if present.max() < 2 <= everyone:
        warnings.warn("no two are ever present together; is this one school?", stacklevel=2)
    steps = np.diff(run.time)
    if steps.size and steps.max() > max(_LONG_PAUSE[0], _LONG_PAUSE[1] * np.percentile(steps, 25)):
        warnings.warn(
            f"nobody is recorded for {steps.max():.4g} s after t = {run.time[steps.argmax()]:.10g}"
            "; the duration includes that",
            stacklevel=2,
        )
