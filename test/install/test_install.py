"""The package as pip installs it, away from the checkout. Needs the package index."""

import json
import os
import subprocess
import sys

import pytest
from helpers import ROOT


def run(*command, cwd):
    # The rclpy wheels mark the environment that they have set up; the new one must set up its own.
    hidden = ("_ROS_WHEELS", "LD_LIBRARY_PATH", "PYTHONPATH", "AMENT_")
    environment = {key: x for key, x in os.environ.items() if not key.startswith(hidden)}
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_sim_and_run_work_once_installed(domain, tmp_path, route):
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    requirement = f"fish_school[ros] @ git+file://{ROOT}"
    if route == "wheel":
        run("git", "clone", ROOT, "clone", cwd=tmp_path)
        run("venv/bin/pip", "wheel", "--no-deps", "./clone", cwd=tmp_path)
        requirement = f"{next(tmp_path.glob('*.whl'))}[ros]"
    run("venv/bin/pip", "install", requirement, cwd=tmp_path)

    headless = json.loads(run("venv/bin/fish-school", "sim", "paper3", "--json", cwd=tmp_path))
    assert (headless["robots"], headless["groups"]) == (3, 1)
    arguments = ["run", "--duration", "15", "--json", "--out", "run.csv"]
    assert json.loads(run("venv/bin/fish-school", *arguments, cwd=tmp_path))["robots"] == 4
    rows = (tmp_path / "run.csv").read_text().splitlines()
    assert rows[1].split(",")[2:] != rows[-4].split(",")[2:], "fish1 never moved"
    assert os.access(tmp_path / "venv/lib/fish_school/controller", os.X_OK)
