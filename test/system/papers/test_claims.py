"""The quick form of every experiment must come out as the manual's full one does."""

import re

import pytest
from helpers import ROOT

from fish_school.papers.catalogue import EXPERIMENTS, perform, verdict

MANUAL = (ROOT / "docs/papers/results.md").read_text(encoding="utf-8")


def means(text):
    return [float(each) for each in re.findall(r"[\d.]*\d", re.sub(r"± [\d.]+", "", text))]


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_verdict_is_the_manuals_and_so_are_the_numbers_that_disagree(name, tmp_path):
    section = MANUAL.split(f"## {name}\n")[1].split("## ")[0]
    published = re.findall(r"([^|]*)\|[^|]*\| (yes|\*\*no\*\*|open) \|$", section, re.MULTILINE)
    claims = perform(name, quick=True, folder=tmp_path)
    for claim, (ours, expected) in zip(claims, published, strict=True):
        assert verdict(claim) == expected, claim
        if expected == "**no**":
            assert means(ours)
            assert means(claim.ours) == pytest.approx(means(ours), rel=0.05, abs=0.011), claim
