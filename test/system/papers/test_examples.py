"""The manual's examples, as written, page by page."""

import csv
import os
import re
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, save_as_trex

PAGES = ("large_schools", "gazebo", "recordings", "rules", "studies")
# The rest need a lab's robots, Gazebo or a cluster, or have tests of their own.
RUNNABLE = re.compile(r"(\S+=\S+ )?fish-school (sim|rules|world|analyze|sweep|run --duration)")


@pytest.mark.parametrize(
    "page",
    ["README.md", *(f"docs/{name}.md" for name in PAGES)],
)
def test_the_examples_run(page, tmp_path, domain):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    if page == "docs/recordings.md":
        (tmp_path / "data").mkdir()
        for fish in (0, 1):
            save_as_trex(tmp_path / f"data/guppy_id{fish}.npz", np.arange(50) / 100 + 0.1j * fish)
    commands = []
    for language, text in blocks:
        if language == "sh":
            commands += filter(RUNNABLE.match, text.splitlines())
        elif language == "python" and "setuptools" not in text:
            (tmp_path / "sociable.py").write_text(text)
            commands.append("python sociable.py")
    assert commands
    for command in commands:
        result = subprocess.run(
            command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, f"{command}\n{result.stderr}"
        for written in re.findall(r"--(?:out|over-time|plot|record) (\S+)", command):
            assert (tmp_path / written).stat().st_size

    if page == "docs/studies.md":
        rows = list(csv.DictReader((tmp_path / "phases.csv").read_text().splitlines()))
        cells = defaultdict(Counter)
        for row in rows:
            cells[float(row["rule.orientation_radius"]), row["rule.attraction_radius"]][
                row["phase"]
            ] += 1
        drawn = {(radius, seen.most_common(1)[0][0]) for (radius, _), seen in cells.items()}
        assert {phase for radius, phase in drawn if radius == 1} == {"swarm"}
        assert {phase for radius, phase in drawn if radius == 10} == {"parallel"}
        assert {radius for radius, phase in drawn if phase == "mill"} & {4, 5.5}
