import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from floors import save_map
from helpers import ROOT

from benchmarks.tables import write_table
from fish_school.control.states import State
from fish_school.ros.launching.params_file import ParamsFile
from fish_school.scenario.loading import load_scenario

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_tables_match_the_settings(page):
    refreshed = runpy.run_path(str(ROOT / "docs/tables.py"))["refreshed"]
    assert page.read_text(encoding="utf-8") == refreshed(page), "run `python docs/tables.py`"


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_to_sections_find_them(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8")
    ):
        assert anchor in anchors_of(page.parent / target if target else page), f"{target}#{anchor}"


def test_example_scenarios_load(scenario_file, tmp_path):
    save_map(tmp_path, np.zeros((100, 100))).rename(tmp_path / "my_lab.yaml")
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    examples = re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)
    assert examples
    for example in examples:
        if "ros__parameters" in example:
            ParamsFile(Path(scenario_file(example)))
        elif "vicsek:" not in example:  # which needs its tutorial's module, and is run with that
            load_scenario(scenario_file(example))


def test_troubleshooting_has_every_state():
    text = (ROOT / "docs/troubleshooting.md").read_text(encoding="utf-8")
    assert {state.label for state in State} <= set(re.findall(r"(?m)^\| `(\w+)` \|", text))


def test_pages_that_the_source_names_exist():
    files = [*ROOT.glob("fish_school/**/*.py"), *ROOT.glob("config/*.yaml"), ROOT / "package.xml"]
    text = "".join(path.read_text(encoding="utf-8") for path in files)
    named = set(re.findall(r"docs/[\w/]+\.md", text))
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_a_benchmark_replaces_its_own_table_alone(tmp_path):
    page = tmp_path / "validation.md"
    other = "\nText.\n\n<!-- benchmark: b -->\n\n| kept |\n"
    page.write_text(f"<!-- benchmark: a -->\n\n| old |\n| 1 |\n{other}")
    write_table("a", ["Runs"], [[3]], page)
    assert page.read_text() == f"<!-- benchmark: a -->\n\n| Runs |\n| --- |\n| 3 |\n{other}"
    with pytest.raises(SystemExit, match="no place"):
        write_table("c", ["Runs"], [[3]], page)
