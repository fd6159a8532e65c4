"""Our worlds in Gazebo's own parsers: Harmonic's `gz sdf`, and Fortress's `ign sdf`."""

import subprocess

import pytest
from helpers import ROOT

from fish_school.gazebo import CLASSIC, MODERN
from fish_school.gazebo.world import write_files
from fish_school.scenario.loading import load_scenario


def assert_valid(path):
    for tool in ("gz", "ign"):
        result = subprocess.run([tool, "sdf", "-k", path], capture_output=True, text=True)
        assert "Warning" not in result.stderr
        assert (result.returncode, result.stdout.strip()) == (0, "Valid."), result.stderr


@pytest.mark.parametrize("path", sorted(ROOT.glob("worlds/*.sdf")), ids=lambda path: path.stem)
def test_shipped_worlds_are_valid(path):
    assert_valid(path)


@pytest.mark.parametrize("flavour", [CLASSIC, MODERN])
@pytest.mark.parametrize("name", ["paper3", "lab", "obstacles", "office"])
def test_generated_worlds_are_valid(tmp_path, name, flavour):
    scenario = load_scenario(name, ["base={scan_topic: scan, odometry_frame: world}"])
    assert_valid(write_files(scenario, flavour, tmp_path)[0])


def printed(path):
    return subprocess.run(["gz", "sdf", "-p", path], capture_output=True, timeout=60).stdout


@pytest.mark.parametrize(
    "content",
    [
        b"<!-- --verbose --><a b='1&lt;2 &amp; 3'>R &amp; D &#252;</a>",
        "<gz:a xmlns:gz='urn:gz' ignition:b='1'>Tür</gz:a>".encode(),
        b"<a>\n<![CDATA[if a < b:\n    c &= 1]]>\n</a>",
        b"<a><!-- x -->1 2<!-- y --></a>",
    ],
)
def test_a_plugins_parameters_mean_the_same(tmp_path, content):
    own = tmp_path / "own.sdf"
    own.write_bytes(
        b"<sdf version='1.7'><world name='own'><plugin name='p' filename='f'>%s</plugin>"
        b"</world></sdf>" % content
    )
    (written,) = write_files(load_scenario("school", [f"gazebo.world={own}"]), None, tmp_path)
    assert b"<plugin" in printed(own)
    assert printed(written) == printed(own)
