"""The commands of the manual's guides, page by page."""

import csv
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, save_as_trex
from manual import follow

# The rest need a lab's robots, Gazebo or a cluster, or have tests of their own.
HEADLESS = re.compile(r"(\S+=\S+ )?fish-school (sim|rules|world|analyze|sweep) ?")


@pytest.fixture
def run_page(tmp_path):
    """Run a page's Python and its headless commands. Return the output of each command.

    `shortened` has flags to add to a subcommand, such as `sweep="--seeds 1"`.
    """

    def run(page, **shortened):
        outputs, exports = [], [f"export PATH={Path(sys.executable).parent}:$PATH"]
        text = (ROOT / page).read_text(encoding="utf-8")
        script = re.search(r"```python\n(.*?)```", text, re.DOTALL)
        if script:
            (tmp_path / "sociable.py").write_text(script[1])
        for command in [*follow(page, tmp_path), *["python sociable.py"] * bool(script)]:
            command = command.replace(".gif", ".png")  # films are slow, and have their own tests
            if command.startswith("export "):
                exports.append(command)
            elif HEADLESS.match(command) or command == "python sociable.py":
                flags = [each for verb, each in shortened.items() if f" {verb} " in command]
                line = " ".join([command.partition(" # ")[0], *flags])
                shell = ["bash", "-c", "\n".join([*exports, line])]
                result = subprocess.run(shell, cwd=tmp_path, capture_output=True, text=True)
                expected = 2 if command.endswith("# fails") else 0
                assert result.returncode == expected, f"{command}\n{result.stderr}"
                for written in re.findall(r"--(?:out|over-time|plot) (\S+)", command):
                    assert (tmp_path / written).stat().st_size
                outputs.append(result.stdout + result.stderr)
        assert outputs
        return outputs

    return run


def printed(measure, output):
    return float(re.search(rf"(?m)^{measure}  +([\d.]+)", output)[1])


def mean_by(path, key, measure):
    found = defaultdict(list)
    for row in csv.DictReader(path.read_text().splitlines()):
        found[float(row[key])].append(float(row[measure]))
    return {value: np.mean(each) for value, each in found.items()}


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/how_to/maps.md",
        "docs/how_to/gazebo.md",
        "docs/concepts/localisation.md",
        "docs/reference/rules.md",
        "docs/reference/python.md",
    ],
)
def test_the_commands_run(run_page, page):
    run_page(page, sim="--duration 5")  # no result is asserted


def test_the_check_of_an_installation(run_page):
    (output,) = run_page("docs/get_started/installation.md")
    assert (printed("groups", output), printed("robots that touched", output)) == (1, 0)


def test_a_scenario_of_your_own(run_page, tmp_path):
    roaming, door, wedge, mistake, _ = run_page("docs/tutorials/own_scenario.md")
    assert (printed("groups", roaming), printed("robots that touched", roaming)) == (1, 0)
    assert printed("at rest at the goal", door) == 6
    assert printed("formation error", wedge) < 0.1
    assert "did you mean 'speed'" in mistake
    slow, middling, fast = mean_by(
        tmp_path / "speeds.csv", "motion.speed", "response_time"
    ).values()
    assert slow > middling > fast


def test_vicseks_transition(run_page, tmp_path):
    _, ordered, disordered, _, bodies, _ = run_page("docs/tutorials/vicsek.md", sweep="--seeds 2")
    assert printed("order", ordered) == pytest.approx(0.99, abs=0.01)
    assert printed("order", disordered) < 0.1
    order = mean_by(tmp_path / "noise.csv", "rule.noise", "order")
    assert order[0] > order[1] > order[2] > order[3] > order[4] > 0.15 > order[4.5]
    assert np.mean([order[5], order[5.5], order[6]]) == pytest.approx(0.05, abs=0.02)
    assert printed("groups", bodies) > 1


def test_analysing_tracked_animals(run_page, tmp_path):
    (tmp_path / "data").mkdir()
    for fish in (0, 1):
        save_as_trex(tmp_path / f"data/guppy_id{fish}.npz", np.arange(50) / 100 + 0.1j * fish)
    assert "tracked order: 1.00" in run_page("docs/how_to/analyse.md")[-1]


def test_the_sweep_shows_three_phases(run_page, tmp_path):
    run_page("docs/how_to/sweeps.md", sweep="--seeds 1")
    rows = csv.DictReader((tmp_path / "phases.csv").read_text().splitlines())
    drawn = {(float(row["rule.orientation_radius"]), row["phase"]) for row in rows}
    assert {phase for radius, phase in drawn if radius == 1} == {"swarm"}
    assert {phase for radius, phase in drawn if radius == 10} == {"parallel"}
    assert {radius for radius, phase in drawn if phase == "mill"} & {4, 5.5}
