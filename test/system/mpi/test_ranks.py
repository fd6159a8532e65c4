"""Real mpiexec, for `make test-mpi`. Nothing here skips."""

import os
import subprocess

import numpy as np
import pytest
from helpers import FISH_SCHOOL

from fish_school import load_run

# Open MPI needs telling; MPICH ignores these.
PERMISSIVE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
SABOTEUR = """
import os
from fish_school.rules import MetricRule

class Saboteur(MetricRule):
    def steer(self, fish, neighbours):
        if os.environ.get("PMI_RANK", os.environ.get("OMPI_COMM_WORLD_RANK")) == "1":
            raise RuntimeError("sabotaged")
        return fish.velocity
"""


def mpiexec(ranks, *arguments, cwd=None):
    command = ["mpiexec", "-n", str(ranks), *FISH_SCHOOL, *map(str, arguments)]
    options = {"capture_output": True, "text": True, "timeout": 200, "cwd": cwd}
    return subprocess.run(command, env=os.environ | PERMISSIVE, **options)


@pytest.mark.parametrize(
    "case",
    [
        ["barbaro_torus", "--robots=600", "--set=world.torus=[30, 12]", "--duration=12"],
        ["weighted_zones", "--robots=300", "--set=rule.position_noise=0.5", "--duration=1.5"],
        ["viscido", "--duration=0.4"],
        ["aoki", "--robots=3", "--duration=10"],
    ],
    ids=["torus", "plane", "nearest", "more ranks than fish"],
)
def test_any_number_of_ranks_gives_the_same_noisy_run(tmp_path, case):
    runs, outputs = [], []
    for ranks in (1, 2, 4):
        result = mpiexec(ranks, "sim", *case, "--out", tmp_path / f"{ranks}.csv")
        assert result.returncode == 0, result.stderr
        rows = (tmp_path / f"{ranks}.csv").read_text().count("\n") - 1
        runs.append(load_run(tmp_path / f"{ranks}.csv"))
        outputs.append(result.stdout)
        assert rows == runs[-1].x.size, "each fish once in each frame"
    assert np.ptp(runs[0].y, axis=0).max() > 1, "fish have moved far enough to cross borders"
    for run in runs[1:]:
        np.testing.assert_allclose([run.x, run.y], [runs[0].x, runs[0].y], rtol=0, atol=2e-6)
    assert outputs[0] == outputs[1] == outputs[2]


def test_an_error_in_one_rank_ends_the_job(tmp_path):
    (tmp_path / "saboteur.py").write_text(SABOTEUR)
    result = mpiexec(2, "sim", "couzin", "--rule=saboteur:Saboteur", cwd=tmp_path)
    assert result.returncode != 0
    assert "rank 1: fish-school: the rule Saboteur raised" in result.stderr


def test_a_sweep_over_ranks_is_the_same_sweep(tmp_path):
    grid = ["sweep", "couzin", "--duration=2", "--seeds=3", "--vary=rule.orientation_radius=2,5,9"]
    for ranks in (1, 3):
        result = mpiexec(ranks, *grid, "--out", tmp_path / f"{ranks}.csv")
        assert (result.returncode, result.stderr.count("wrote")) == (0, 1), result.stderr
    assert (tmp_path / "1.csv").read_text() == (tmp_path / "3.csv").read_text()
    assert mpiexec(2, *grid, "--seeds=0").returncode != 0
