"""The package as pip installs it, away from the checkout. Needs the package index."""

import json
import os
import re
import subprocess
import sys

from helpers import ROOT


def run(*command, cwd):
    # The rclpy wheels mark the environment that they have set up; the new one must set up its own.
    hidden = ("_ROS_WHEELS", "LD_LIBRARY_PATH", "PYTHONPATH", "AMENT_")
    environment = {key: x for key, x in os.environ.items() if not key.startswith(hidden)}
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_sim_and_run_work_once_installed_from_git(domain, tmp_path):
    """pip builds a wheel from the committed state, and installs that."""
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    package = f"fish_school[ros] @ git+file://localhost{ROOT}"
    run("venv/bin/pip", "install", "--no-compile", package, cwd=tmp_path)

    on_a_map = run("venv/bin/fish-school", "sim", "office", "--duration=1", "--json", cwd=tmp_path)
    assert json.loads(on_a_map)["arrived"] == 0
    headless = json.loads(run("venv/bin/fish-school", "sim", "paper3", "--json", cwd=tmp_path))
    assert (headless["robots"], headless["groups"]) == (3, 1)
    arguments = ["run", "--duration", "5", "--json", "--out", "run.csv"]
    assert json.loads(run("venv/bin/fish-school", *arguments, cwd=tmp_path))["robots"] == 4
    rows = (tmp_path / "run.csv").read_text().splitlines()
    assert rows[1].split(",")[2:] != rows[-4].split(",")[2:], "fish1 never moved"
    assert os.access(tmp_path / "venv/lib/fish_school/controller", os.X_OK)


def test_the_manuals_rule_installs_and_schools_as_a_package_of_its_own(tmp_path):
    manual = (ROOT / "docs/reference/rules.md").read_text(encoding="utf-8")
    rule, setup = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    (tmp_path / "package").mkdir()
    (tmp_path / "package/sociable.py").write_text(rule)
    (tmp_path / "package/setup.py").write_text(setup)
    run(sys.executable, "-m", "pip", "install", "--target=site", "./package", cwd=tmp_path)
    fish_school = ["env", "PYTHONPATH=site", sys.executable, "-m", "fish_school"]
    assert "sociable: Follow" in run(*fish_school, "rules", cwd=tmp_path)
    for mode in ("quark", "smooth", "particle"):
        arguments = [
            "--rule=sociable",
            "--set=rule.pull=0.8",
            f"--set=motion.mode={mode}",
            "--json",
        ]
        summary = json.loads(run(*fish_school, "sim", *arguments, cwd=tmp_path))
        assert summary["order"] > 0.95
        assert summary["groups"] == 1
