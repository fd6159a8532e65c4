"""The quick form of every experiment must come out as the manual's full one does."""

import re

import pytest
from helpers import ROOT

from fish_school.papers.catalogue import EXPERIMENTS, perform, verdict

MANUAL = (ROOT / "docs/papers/results.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_what_the_manual_says_reproduces_does(name, tmp_path):
    section = MANUAL.split(f"## {name}\n")[1].split("## ")[0]
    published = re.findall(r"\| (yes|\*\*no\*\*|open) \|$", section, re.MULTILINE)
    claims = perform(name, quick=True, folder=tmp_path)
    for claim, expected in zip(claims, published, strict=True):
        if expected != "**no**":
            assert verdict(claim) == expected, claim
