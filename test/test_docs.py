import re
import runpy
from pathlib import Path

import pytest
from helpers import ROOT

from fish_school.ros.launching.params_file import ParamsFile
from fish_school.scenario.loading import load_scenario

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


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


def test_example_scenarios_load(scenario_file):
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    examples = re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)
    assert examples
    for example in examples:
        if "ros__parameters" in example:
            ParamsFile(Path(scenario_file(example)))
        else:
            load_scenario(scenario_file(example))
