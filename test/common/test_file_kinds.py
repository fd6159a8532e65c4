import pytest
from PIL import Image

from fish_school.common.errors import InputError
from fish_school.scenario.loading import load_scenario

PARAMETERS = "/**:\n  ros__parameters:\n    seed: 3\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PARAMETERS, "a ROS parameters file, not a scenario; .*--params-file"),
        ((PARAMETERS * 2).encode("utf-16"), "a ROS parameters file"),
        ("image: a.pgm\nresolution: 0.05\norigin: [0, 0, 0]", "a Nav2 map.*world.map"),
        ("rosbag2_bagfile_information:\n  version: 5", "part of a bag.*analyze"),
        (b"SQLite format 3\0" + bytes(300_000), "part of a bag"),
        (b"\x89MCAP0\r\n\1", "part of a bag"),
        ('<?xml version="1.0"?>\n<sdf><world name="a"/></sdf>', "an SDF world.*gazebo.world"),
        ('<robot name="a"/>', "an XML file"),
        ("t,robot,x,y,heading\n0,a,0,0,0\n", "a CSV table"),
        ("Run 3\r\nt;x\r\n0,5;1\r\n", "a CSV table"),
        ("Panels: []\nVisualization Manager:\n  Class: ''", "an RViz configuration"),
        ("import launch\n\ndef generate_launch_description():\n    pass", "a launch file"),
        ("<launch>\n</launch>", "a launch file"),
        ("launch:\n- node: {pkg: a}", "a launch file"),
        (b"PK\3\4\x14\0", "a workbook or a zip archive"),
        (b"\x7fELF\2\1\1\0", "a binary file"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_another_kind_of_file_is_named(scenario_file, content, message):
    with pytest.raises(InputError, match=f"scenario.yaml seems to be {message}"):
        load_scenario(scenario_file(content))


@pytest.mark.parametrize("suffix", ["pgm", "png", "bmp", "jpg", "gif", "tiff"])
def test_an_image_is_named(tmp_path, suffix):
    Image.new("L", (3, 3)).save(path := tmp_path / f"floor.{suffix}")
    with pytest.raises(InputError, match="seems to be an image"):
        load_scenario(str(path))


def test_a_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="seems to be a folder"):
        load_scenario(str(tmp_path))
    (tmp_path / "metadata.yaml").touch()
    with pytest.raises(InputError, match="seems to be a bag's folder"):
        load_scenario(str(tmp_path))


@pytest.mark.parametrize(("text", "kind"), [("robots: 3", "a scenario"), (PARAMETERS, "a ROS")])
def test_what_is_no_map_is_named(scenario_file, text, kind):
    with pytest.raises(InputError, match=f"seems to be {kind}.*, not a Nav2 map"):
        load_scenario("school", [f"world.map={scenario_file(text)}"])


@pytest.mark.parametrize(
    "text", ["# not ros__parameters:\nsead: 1", "seed: 1\nimage: a.png", "a, b\nand c, d"]
)
def test_a_mere_mistake_is_not_taken_for_another_kind(scenario_file, text):
    with pytest.raises(InputError, match=r"unknown key|must be a section"):
        load_scenario(scenario_file(text))
