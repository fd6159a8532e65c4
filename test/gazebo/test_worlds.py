from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from floors import ORIGIN, points_on, save_map, two_rooms
from helpers import ROOT
from scipy.spatial.transform import Rotation

from fish_school.cli import main
from fish_school.gazebo import CLASSIC, MODERN
from fish_school.gazebo.overrides import controller_overrides
from fish_school.gazebo.sdf import as_xml
from fish_school.gazebo.topics import lidar_frame
from fish_school.gazebo.world import build_world, scenery, write_files
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots

each_flavour = pytest.mark.parametrize("flavour", [CLASSIC, MODERN])


def numbers(element, path):
    return np.array(element.findtext(path).split(), float)


@pytest.mark.parametrize(
    ("world", "scenario"),
    [
        ("open_floor", "school"),
        ("walled_arena", "lab"),
        ("obstacle_field", "obstacles"),
        ("office", "office"),
    ],
)
def test_shipped_worlds_are_what_the_generator_writes(world, scenario):
    assert (ROOT / f"worlds/{world}.sdf").read_text() == as_xml(scenery(load_scenario(scenario))), (
        f"copy the file from `fish-school world {scenario} --scenery --out DIR`"
    )


@pytest.mark.parametrize(
    ("flavour", "shipped"),
    [(CLASSIC, ["five_gazebo_classic.sdf"]), (MODERN, ["five_gazebo.sdf", "five_bridge.yaml"])],
)
def test_ready_worlds_are_what_the_generator_writes(tmp_path, flavour, shipped):
    written = write_files(load_scenario("five"), flavour, tmp_path)
    for name, path in zip(shipped, written, strict=True):
        assert (ROOT / "worlds" / name).read_text() == path.read_text(), (
            f"copy {path.name} from `fish-school world five --sim {flavour} --out DIR`"
        )


@each_flavour
def test_the_world_is_the_scenario(flavour):
    changes = ["world={arena: [-2, -1, 4, 3], obstacles: [{x: 3, y: 2, radius: 0.4}]}"]
    changes += ["goal={x: 3, y: 0}", "robots.1.base.profile=turtlebot3_waffle"]
    world = build_world(load_scenario("paper3", changes), flavour).find("world")
    waffle = world.find("model[@name='fish2']")
    assert numbers(waffle, "pose") == pytest.approx([1.143, 1.016, 0, 0, 0, np.radians(235)])
    assert numbers(waffle, ".//collision//radius") == 0.238
    assert numbers(waffle, "link[@name='left_wheel']/pose")[1] == 0.287 / 2
    east = world.find(".//collision[@name='east_collision']")
    assert numbers(east, "pose")[0] - numbers(east, ".//size")[0] / 2 == pytest.approx(4)
    assert list(numbers(world, "model[@name='the-obstacles']//collision/pose")[:2]) == [3, 2]
    assert world.find("model[@name='the-goal']//collision") is None
    colours = {shell.findtext(".//diffuse") for shell in world.findall(".//visual[@name='shell']")}
    assert len(colours) == 3
    assert world.find(".//uri") is None, "nothing is downloaded"
    assert 0.05 / numbers(world, "physics/max_step_size")[0] in (4, 10)


def test_the_bridge_carries_each_topic_once_and_one_way(tmp_path, capsys):
    base = "base={stamped: true, scan_topic: scan, odometry_frame: world}"
    assert (
        main(["world", "--robots=1", "--set", base, "--sim=gazebo", f"--out={tmp_path}/a/b"]) == 0
    )
    world, bridge = capsys.readouterr().out.split()
    entries = yaml.safe_load((tmp_path / bridge).read_text())
    assert [
        (each["ros_topic_name"], each["ros_type_name"], each["direction"]) for each in entries
    ] == [
        ("/clock", "rosgraph_msgs/msg/Clock", "GZ_TO_ROS"),
        ("/fish1/cmd_vel", "geometry_msgs/msg/TwistStamped", "ROS_TO_GZ"),
        ("/fish1/wheel_odom", "nav_msgs/msg/Odometry", "GZ_TO_ROS"),
        ("/fish1/ground_truth", "nav_msgs/msg/Odometry", "GZ_TO_ROS"),
        ("/fish1/odom", "nav_msgs/msg/Odometry", "GZ_TO_ROS"),
        ("/fish1/scan", "sensor_msgs/msg/LaserScan", "GZ_TO_ROS"),
    ]
    in_world = {tag.text for tag in ElementTree.parse(world).iter() if tag.tag.endswith("topic")}
    assert in_world == {each["gz_topic_name"] for each in entries[1:]}


IN_LAB = ["namespace=site/lab", "robots=1", "base.scan_topic=scan"]
LAB_TOPICS = {f"/site/lab/fish1/{name}" for name in ("cmd_vel", "odom", "ground_truth", "scan")}


def test_classics_plugins_lie_in_the_namespace():
    world = build_world(load_scenario("school", IN_LAB), CLASSIC)
    assert {ros.findtext("namespace") for ros in world.iter("ros")} == {"/site/lab/fish1"}
    assert {remap.text.partition(":=")[2] for remap in world.iter("remapping")} == LAB_TOPICS


def test_the_bridge_brings_the_clock_into_the_namespace_and_no_tf(tmp_path):
    world, bridge = write_files(load_scenario("school", IN_LAB), MODERN, tmp_path)
    entries = yaml.safe_load(bridge.read_text())
    names = {each["ros_topic_name"]: each["gz_topic_name"] for each in entries}
    assert names == {"/site/lab/clock": "/clock"} | {topic: topic for topic in LAB_TOPICS}
    tags = ElementTree.parse(world).iter()
    assert {tag.text for tag in tags if tag.tag.endswith("topic")} == LAB_TOPICS


@each_flavour
def test_frames_have_no_namespace_and_the_plugins_leave_tf_to_our_node(flavour):
    scenario = load_scenario("school", IN_LAB)
    model = build_world(scenario, flavour).find("world/model[@name='fish1']")
    scan_frame = lidar_frame(place_robots(scenario)[0], flavour)
    frames = {tag.text for tag in model.iter() if "frame" in tag.tag}
    if flavour == CLASSIC:
        assert model.findtext(".//sensor/plugin/frame_name") == scan_frame == "fish1/base_scan"
        frames.remove(scan_frame)
    else:
        scopes = [model, model.find("link[sensor]"), model.find("link/sensor")]
        assert "/".join(each.get("name") for each in scopes) == scan_frame
    assert frames == {"world", "fish1/odom", "fish1/base_footprint"}
    assert [tag.tag for tag in model.iter() if "tf" in tag.tag.split("_")] == []


def test_a_scenario_for_physical_robots_is_adapted_to_classic():
    changes = ["base={stamped: true, pose_source: mocap}"]
    changes += controller_overrides(load_scenario("paper3", changes), CLASSIC)
    bases = {robot.base for robot in load_scenario("paper3", changes).robots}
    assert [(b.stamped, b.pose_source, b.odometry_frame) for b in bases] == [
        (False, "odometry", "world")
    ]


OWN = """<?xml version="1.0" encoding="{}"?>
<sdf version="1.6"><world name="B&#252;ro &amp; Flur">
  <physics type="ode"><max_step_size>0.001</max_step_size><max_contacts>7</max_contacts></physics>
  <plugin filename="ignition-gazebo-physics-system" name="ignition::gazebo::systems::Physics"/>
  <include><name>desk</name><uri>desk</uri></include>
</world></sdf>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1"])
def test_a_users_world_is_kept_and_gets_the_robots(scenario_file, tmp_path, encoding):
    scenario_file(OWN.format(encoding).encode(encoding), "office.world")
    (tmp_path / "desk").mkdir()
    scenario = load_scenario(scenario_file("gazebo: {world: office.world}\nrobots: [{x: 0, y: 0}]"))
    world = ElementTree.fromstring(as_xml(build_world(scenario, MODERN))).find("world")
    assert world.get("name") == "Büro & Flur"
    assert world.findtext("include/uri") == str(tmp_path / "desk")
    assert world.findtext("physics/max_contacts") == "7"
    assert [step.text for step in world.iter("max_step_size")] == ["0.0125"]
    assert [each.get("name").rpartition("::")[2] for each in world.findall("plugin")].count(
        "Physics"
    ) == 1
    assert len(world.findall("plugin")) == 4
    assert len(world.findall("model")) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<sdf><world><model name='fish2'/></world></sdf>", "'fish2' is already taken"),
        (None, "cannot read"),
    ],
)
def test_a_bad_world_is_refused(scenario_file, tmp_path, capsys, text, message):
    path = scenario_file(text, "own.sdf") if text else "absent.sdf"
    assert (
        main(["world", "--set", f"gazebo.world={path}", "--sim=gazebo", f"--out={tmp_path}"]) == 2
    )
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("flavour", "package"), [(CLASSIC, "gazebo-ros-pkgs"), (MODERN, "ros-gz")])
def test_a_missing_gazebo_is_one_line_with_the_package(monkeypatch, capsys, flavour, package):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("ROS_DISTRO", "humble")
    assert main(["run", "--sim", flavour]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith(f"sudo apt install ros-humble-{package}")


@each_flavour
def test_the_boxes_of_a_world_are_the_walls_of_its_turned_map(tmp_path, flavour):
    map_file = save_map(tmp_path, two_rooms(), origin=[1, 0, 0.5])
    scenario = load_scenario("school", [f"world={{map: {map_file}, walls: [[1.5, 1, 2, 2]]}}"])
    position = 1 + (points_on(two_rooms(), 500) - ORIGIN) * np.exp(0.5j)
    position = position[scenario.world.floor.clearance(position) > 0]
    distance = np.inf
    for model in build_world(scenario, flavour).iter("model"):
        for box in model.iter("collision") if model.get("name") in ("the-map", "the-rooms") else ():
            (x, y, *_, yaw), (length, width, _) = numbers(box, "pose"), numbers(box, ".//size")
            local = (position - complex(x, y)) * np.exp(-1j * yaw)
            beyond = np.abs(local.real) - length / 2, np.abs(local.imag) - width / 2
            distance = np.minimum(distance, np.hypot(*np.maximum(beyond, 0)))
    excess = distance - scenario.world.floor.clearance(position)
    assert -1e-9 < excess.min() <= excess.max() <= 0.01, "a thin wall's ends are square here"


@pytest.mark.parametrize(("world", "maps"), [("office", 1), ("open_floor", 0)])
def test_a_map_is_built_into_a_world_of_ones_own_only_if_it_was_there_before(world, maps):
    scenario = load_scenario("office", [f"gazebo.world={ROOT}/worlds/{world}.sdf"])
    assert len(scenery(scenario).findall(".//model[@name='the-map']")) == maps
    (tiles,) = scenery(scenario).iterfind(".//visual[@name='tiles']")
    assert numbers(tiles, ".//size")[:2] == pytest.approx([14, 9])


def test_a_maps_furniture_is_solid_all_through_and_a_floor_lies_under_its_rooms():
    world = scenery(load_scenario("office")).find("world")
    boxes = {
        visual.get("name"): (numbers(visual, "pose"), numbers(visual, ".//size"))
        for visual in world.iterfind("model[@name='the-map']//visual")
    }
    furniture = [box for name, box in boxes.items() if name.startswith("furniture")]
    assert len(furniture) == 7
    table = [size[:2] for at, size in furniture if np.allclose(at[:2], (2.5, 6.6))]
    assert table == [pytest.approx([1.6, 1.2])]
    assert numbers(world, ".//visual[@name='tiles']//size")[:2] == pytest.approx([14, 9])


@each_flavour
@pytest.mark.parametrize("arena", [[-3, -3, 3, 3], [-2, -2, 40, 2], [-2, -30, 2, 2]])
def test_the_window_opens_on_the_whole_of_a_room_and_little_else(flavour, arena):
    world = build_world(load_scenario("school", [f"world.arena={arena}"]), flavour)
    *eye, _, pitch, yaw = numbers(
        world, ".//camera/pose" if flavour == CLASSIC else ".//camera_pose"
    )
    corners = [[x, y, 0] for x in arena[::2] for y in arena[1::2]]
    ahead, left, up = (
        Rotation.from_euler("ZY", [yaw, pitch]).inv().apply(np.subtract(corners, eye)).T
    )
    # As a share of a 16:9 window that is 60 degrees wide.
    reach = np.abs([left, up * 16 / 9]) / ahead / np.tan(np.radians(30))
    assert 0.75 < reach.max() < 1
    assert world.find(".//follow_target") is world.find(".//track_visual") is None


@pytest.mark.parametrize(
    ("flavour", "tag"), [(CLASSIC, "track_visual/name"), (MODERN, "follow_target")]
)
def test_the_window_follows_the_school_over_an_open_floor(flavour, tag):
    assert build_world(load_scenario("school"), flavour).findtext(f".//{tag}") == "fish1"


@pytest.mark.parametrize(
    ("flavour", "own"), [(CLASSIC, "<camera name='c'/>"), (MODERN, "<plugin filename='f'/>")]
)
def test_a_users_own_view_is_kept(scenario_file, flavour, own):
    path = scenario_file(
        f"<sdf version='1.7'><world name='w'><gui>{own}</gui></world></sdf>", "w.sdf"
    )
    world = build_world(load_scenario("school", [f"gazebo.world={path}"]), flavour)
    assert [len(gui) for gui in world.iter("gui")] == [1]
    assert world.find(".//output") is None
