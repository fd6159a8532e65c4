"""System failures, such as a full disk, which are reported in one line with no traceback."""

from concurrent.futures import BrokenExecutor

FAILURES = (OSError, MemoryError, BrokenExecutor)


def describe_failure(error: BaseException) -> str:
    """Return a one-line message for an exception that is one of FAILURES."""
    if isinstance(error, MemoryError):
        return "out of memory; try fewer fish, or a shorter run"
    if isinstance(error, BrokenExecutor):
        return "a worker was killed, as happens when memory runs out; try fewer --workers"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
