"""Leaderless fish schooling for differential-drive robots.

The public Python API is the names in `__all__`, here and in `fish_school.rules`.
"""

from typing import TYPE_CHECKING, Any

from fish_school.common.errors import InputError

if TYPE_CHECKING:
    from fish_school.api import Run, load_run, load_scenario, simulate

__version__ = "0.1.0"
__all__ = ["InputError", "Run", "load_run", "load_scenario", "simulate"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a robot's node and `--help` need not load scipy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from fish_school import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
