"""Gazebo's own parser finds the same world before and after it has passed through us."""

import subprocess

import pytest

from fish_school.gazebo.world import write_files
from fish_school.scenario.loading import load_scenario


def printed(path):
    return subprocess.run(["ign", "sdf", "-p", path], capture_output=True, timeout=60).stdout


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
