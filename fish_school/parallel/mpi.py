"""Running under mpiexec or srun. mpi4py is imported only then."""

import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fish_school.common.errors import InputError
from fish_school.common.failures import FAILURES, describe_failure

# Open MPI, MPICH and its derivatives, and Slurm.
_SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")


def communicator() -> Any:
    """Return `MPI.COMM_WORLD` if this process is one of several ranks, and otherwise None."""
    size = next((os.environ[name] for name in _SIZE_VARIABLES if name in os.environ), "1")
    if size == "1":
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"running as {size} ranks needs mpi4py, and its MPI library: {error}"
        ) from error
    if str(MPI.COMM_WORLD.size) != size:
        raise InputError(f"started as {size} ranks, but mpi4py uses another MPI than this launcher")
    return MPI.COMM_WORLD


@contextmanager
def abort_all_on_error(ranks: Any) -> Iterator[None]:
    """End the whole job if this rank fails. The others would wait for it for ever."""
    try:
        yield
    except BaseException as error:
        if ranks is None:
            raise
        expected = isinstance(error, (InputError, *FAILURES))
        message = (
            f"fish-school: {describe_failure(error)}\n" if expected else traceback.format_exc()
        )
        print(f"rank {ranks.rank}: {message}", end="", file=sys.stderr, flush=True)
        time.sleep(0.3)  # or the launcher may end before it has passed the message on
        ranks.Abort(2 if isinstance(error, InputError) else 1)
