import socket
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fish_school.cli import main
from fish_school.gazebo import CLASSIC, MODERN, programs
from fish_school.gazebo.programs import commands, environment
from fish_school.scenario.loading import load_scenario


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    """Skip the search for the programs, since none is run here."""
    monkeypatch.setattr(programs, "_require_classic", lambda: None)
    monkeypatch.setattr(programs, "_find_modern", lambda: ["gz", "sim"])
    monkeypatch.setattr(programs, "_find", Path)
    for variable in ("GAZEBO_MASTER_URI", "GZ_PARTITION", "IGN_PARTITION"):
        monkeypatch.delenv(variable, raising=False)


def school_in(namespace):
    return load_scenario("five", [f"namespace={namespace}"] if namespace else [])


@pytest.mark.parametrize("gui", [False, True])
def test_modern_gazebos_server_and_window_are_programs_of_their_own(gui):
    found = commands(load_scenario("five"), MODERN, Path("here"), gui).values()
    server, window = ["gz", "sim", "-r", "-s", "here/world.sdf"], ["gz", "sim", "-g"]
    assert [each for each in found if each[0] == "gz"] == ([server, window] if gui else [server])


@pytest.mark.parametrize(
    ("versions", "spelling"),
    [
        ([(6, 16)], "ignition::gazebo"),
        ([(6, 17)], "ignition::gazebo"),
        ([(6, 18)], "gz::sim"),
        ([(9, 1)], "gz::sim"),
        ([(6, 16), (8, 9)], "gz::sim"),
    ],
)
def test_the_world_has_only_what_the_installed_gazebo_knows(
    monkeypatch, tmp_path, versions, spelling
):
    monkeypatch.setattr(programs, "_versions", lambda *simulator: versions)
    assert main(["world", "five", "--sim=gazebo", f"--out={tmp_path}"]) == 0
    plugins = ElementTree.parse(tmp_path / "world.sdf").iterfind(".//plugin[odom_frame='world']")
    assert [each.get("name") for each in plugins] == [f"{spelling}::systems::OdometryPublisher"] * 5
    card = "gz-gui" if max(versions) >= (7, 0) else "ignition-gui"
    assert ElementTree.parse(tmp_path / "world.sdf").find(f".//gui/plugin/{card}") is not None
    knows_tracking = max(versions) >= (8, 0)
    assert ("gz.msgs.CameraTrack" in (tmp_path / "world.sdf").read_text()) == knows_tracking


@pytest.fixture
def node_of(domain):
    """Make a node as a program would, so that ROS itself reads the program's arguments."""
    rclpy = pytest.importorskip("rclpy")
    context = rclpy.Context()

    def make(command, name, namespace=None):
        if not context.ok():
            rclpy.init(args=command, context=context)
        return rclpy.create_node(name, namespace=namespace, context=context)

    yield make
    context.try_shutdown()


@pytest.mark.parametrize("prefix", ["", "/site/lab"])
def test_gzserver_moves_into_the_namespace_and_its_plugins_keep_theirs(node_of, prefix):
    command = commands(school_in(prefix), CLASSIC, Path(), gui=False)["gzserver"]
    server, plugin = node_of(command, "gazebo"), node_of(command, "drive", f"{prefix}/fish1")
    assert server.resolve_service_name("pause_physics") == f"{prefix}/pause_physics"
    assert plugin.get_fully_qualified_name() == f"{prefix}/fish1/drive"
    assert {node.resolve_topic_name("/clock") for node in (server, plugin)} == {f"{prefix}/clock"}
    assert not {"-p", "-r"} & set(command), "gzserver would play or record a log"


@pytest.mark.parametrize("prefix", ["", "/site/lab"])
def test_the_bridge_lies_in_the_namespace(node_of, prefix):
    command = commands(school_in(prefix), MODERN, Path(), gui=False)["bridge"]
    assert node_of(command, "bridge").get_fully_qualified_name() == f"{prefix}/bridge"


@pytest.mark.parametrize("flavour", [CLASSIC, MODERN])
def test_without_a_namespace_only_our_own_worlds_are_kept_offline(flavour):
    assert environment(school_in(""), flavour) == {"GAZEBO_MODEL_DATABASE_URI": ""}
    assert environment(load_scenario("five", ["gazebo.world=own.sdf"]), flavour) == {}


@pytest.mark.parametrize("flavour", [CLASSIC, MODERN])
def test_each_namespace_has_a_partition_of_its_own(flavour):
    found = [environment(school_in(name), flavour) for name in ("a", "a/b", "a_b")]
    assert len({each["GZ_PARTITION"] for each in found}) == 3
    for each in found:
        assert each["IGN_PARTITION"] == each["GZ_PARTITION"]
        assert socket.gethostname() in each["GZ_PARTITION"], "discovery reaches other computers"
        assert ("GAZEBO_MASTER_URI" in each) == (flavour == CLASSIC)


@pytest.mark.parametrize("variable", ["GZ_PARTITION", "IGN_PARTITION"])
def test_the_partition_lies_within_the_users(monkeypatch, variable):
    monkeypatch.setenv(variable, "mine/")
    assert environment(school_in("lab"), MODERN)[variable] == "mine/lab"


@pytest.mark.parametrize("master", ["", "http://localhost:11345"])
def test_classic_gets_a_master_port_that_is_not_in_use(monkeypatch, master):
    monkeypatch.setenv("GAZEBO_MASTER_URI", master)
    with socket.socket() as first, socket.socket() as second:
        for server in (first, second):
            uri = environment(school_in("lab"), CLASSIC)["GAZEBO_MASTER_URI"]
            server.bind(("127.0.0.1", int(uri.removeprefix("http://127.0.0.1:"))))


def test_a_master_that_the_user_chose_is_kept(monkeypatch):
    monkeypatch.setenv("GAZEBO_MASTER_URI", "http://127.0.0.1:11400")
    assert "GAZEBO_MASTER_URI" not in environment(school_in("lab"), CLASSIC)
