"""In a world of the user's, the robots get a clear start or a refusal."""

import pytest
from helpers import ROOT, needs_sdf_tool

from fish_school.cli import main
from fish_school.common.errors import InputError
from fish_school.gazebo import CLASSIC, MODERN, includes
from fish_school.gazebo.world import build_world
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots

PILLAR = "<cylinder><radius>0.15</radius><length>0.5</length></cylinder>"
WALL = "<box><size>4 0.01 1</size></box>"
BALL = "<sphere><radius>1</radius></sphere>"
MESH = "<mesh><uri>model://hall/hall.dae</uri></mesh>"
FUEL = "https://fuel.gazebosim.org/1.0/OpenRobotics/models"


def model(shape=PILLAR, pose="0 0 0 0 0 0", attributes=""):
    return (
        f"<model name='thing'><pose {attributes}>{pose}</pose><link name='link'>"
        f"<collision name='solid'><geometry>{shape}</geometry></collision></link></model>"
    )


def include(uri, more=""):
    return f"<include><uri>{uri}</uri>{more}</include>"


def at(x, y):
    return f"robots=[{{name: nemo, x: {x}, y: {y}}}]"


@pytest.fixture
def refusal(scenario_file, tmp_path, monkeypatch):
    """Return why a world with this content is refused, or an empty string."""
    for variable in ("HOME", "GAZEBO_MODEL_PATH", "GZ_SIM_RESOURCE_PATH"):
        monkeypatch.setenv(variable, str(tmp_path))

    def try_world(content, *changes, flavour=CLASSIC):
        path = scenario_file(
            f"<sdf version='1.9'><world name='own'>{content}</world></sdf>", "own.sdf"
        )
        try:
            build_world(load_scenario("school", [f"gazebo.world={path}", *changes]), flavour)
        except InputError as error:
            return str(error)
        return ""

    return try_world


@pytest.fixture
def install(tmp_path):
    def write(name, content):
        (tmp_path / name).mkdir()
        (tmp_path / name / "new.sdf").write_text(f"<sdf version='1.7'>{content}</sdf>")
        (tmp_path / name / "model.config").write_text(
            "<model><sdf version='1.4'>old.sdf</sdf><sdf version='1.7'>new.sdf</sdf></model>"
        )

    return write


@needs_sdf_tool
@pytest.mark.parametrize("flavour", [CLASSIC, MODERN])
def test_a_count_is_not_scattered_into_an_included_pillar(refusal, install, flavour):
    install("hall", model())
    hall = f"<model name='hall'>{include('model://hall')}</model>"
    message = refusal(hall, "robots=4", flavour=flavour)
    assert "fish1, at x = 0.00, y = 0.00, would start inside 'hall::thing::link::solid'" in message
    assert "seed" not in message, "no seed moves the first robot"
    described = "world.obstacles=[{x: 0, y: 0, radius: 0.15}]"
    assert not refusal(hall, "robots=4", described, flavour=flavour)


def test_another_seed_is_offered_where_it_helps(refusal):
    third = place_robots(load_scenario("school", ["robots=4", "seed=1"]))[2]
    pillar = model(pose=f"{third.x} {third.y} 0 0 0 0")
    message = refusal(pillar, "robots=4", "seed=1")
    assert "fish3" in message
    assert "another seed" in message
    assert not refusal(pillar, "robots=4", "seed=2")


# A Burger's radius is 0.124 m, and its top is 0.0825 m up.
@pytest.mark.parametrize(
    ("content", "inside", "clear"),
    [
        (model(), (0.27, 0), (0.274, 0)),
        (model(WALL), (2.1, 0.05), (2.1, 0.1)),
        (model(WALL, "1 0 0 0 0 0.7854"), (2, 1), (2, -1)),
        (model(WALL, "0 0 0 0 0 90", "degrees='true'"), (0, 1.9), (0.13, 1.9)),
        (model(WALL, "0 0 0 0 0 1 1", "rotation_format='quat_xyzw'"), (0, 1.9), (1.9, 0)),
        (model(BALL, "0 0 1 0 0 0"), (0.5, 0), (0.55, 0)),
        (model(pose="0 0 0.15 1.5708 0 0"), (0, 0.36), (0.27, 0)),
        (model("<box><size>4 1 0.01</size></box>", "0 0 0 0 -0.1 0"), (0.5, 0), (1.1, 0)),
        (f"<model name='a'><pose>1 0 0 0 0 1.5708</pose>{model(pose='2 0 0 0 0 0')}</model>",
         (1, 2), (3, 0)),
        (model() + model(MESH), (0, 0), (1, 0)),
    ],
    ids=["pillar", "corner", "turned", "degrees", "quaternion", "under a ball", "lying",
         "under a ramp", "nested", "beside a mesh"],
)  # fmt: skip
def test_a_listed_start_is_refused_only_inside_a_solid(refusal, content, inside, clear):
    assert "nemo" in refusal(content, at(*inside))
    assert not refusal(content, at(*clear))


def test_each_robot_is_checked_at_its_own_size(refusal):
    assert not refusal(model(), at(0.3, 0))
    assert refusal(model(), at(0.3, 0), "robots.0.base.profile=turtlebot3_waffle")


@needs_sdf_tool
def test_an_include_replaces_the_name_and_the_pose(refusal, install):
    install("post", model(pose="1 0 0 0 0 0"))
    assert refusal(include("post"), at(1, 0))
    moved = include("post", "<name>gate</name><pose>0 2 0 0 0 0</pose>")
    assert "'gate::link::solid'" in refusal(moved, at(0, 2))
    assert not refusal(moved, at(1, 2))


@needs_sdf_tool
def test_included_files_are_read_as_gazebo_reads_them(refusal, install, tmp_path):
    install("post", f"<!-- -- -->{model()}")
    config = "<model><name>A & B</name><sdf version='1.7'>new.sdf</sdf></model>"
    (tmp_path / "post/model.config").write_text(config)
    assert "would start inside" in refusal(include("model://post"), at(0, 0))
    assert not refusal(include("model://post"), "robots=1", "world.arena=[2, 2, 6, 6]")


@needs_sdf_tool
def test_an_included_urdf_is_checked(refusal, tmp_path):
    inertia = "<inertia ixx='1' ixy='0' ixz='0' iyy='1' iyz='0' izz='1'/>"
    (tmp_path / "cart.urdf").write_text(
        f"<robot name='cart'><link name='body'><inertial><mass value='1'/>{inertia}</inertial>"
        "<collision><origin xyz='2 0 0'/><geometry><box size='1 1 1'/></geometry></collision>"
        "</link></robot>"
    )
    assert "would start inside 'cart::body" in refusal(include("cart.urdf"), at(2.6, 0))
    assert not refusal(include("cart.urdf"), at(2.65, 0))
    assert not refusal(include("cart.urdf"), "robots=1")


def test_without_gazebo_an_include_is_not_taken_for_empty_floor(refusal, install, monkeypatch):
    install("post", model())
    monkeypatch.setenv("PATH", "")
    assert "neither `gz` nor `ign`" in refusal(include("model://post"), "robots=4")


def test_a_pose_may_be_relative_to_a_frame(refusal):
    door = "<frame name='door'><pose>2 0 0 0 0 1.5708</pose></frame>"
    content = door + model(pose="1 0 0 0 0 0", attributes="relative_to='door'")
    assert refusal(content, at(2, 1))
    assert not refusal(content, at(1, 0))


@pytest.mark.parametrize("link", ["", "<link name='link'><pose>3 0 0 0 0 0</pose></link>"])
def test_only_classic_moves_things_to_their_saved_state(refusal, link):
    saved = f"{model()}<state><model name='thing'><pose>3 0 0 0 0 0</pose>{link}</model></state>"
    assert refusal(saved, at(3, 0))
    assert not refusal(saved, at(0, 0))
    assert refusal(saved, at(0, 0), flavour=MODERN)


@pytest.mark.parametrize(
    "content",
    [
        include("model://ground_plane") + include("model://sun"),
        include(f"{FUEL}/Ground Plane") + include(f"\n{FUEL}/Sun\n"),
        include(f"{FUEL}/Ground%20Plane/5"),
        model("<plane/>"),
        model("<box><size>50 50 0.04</size></box>"),
        model("<box><size>50 50 0.1</size></box>", "0 0 0.7 0 0 0"),
        model(pose="20 0 0 0 0 0"),
        model(MESH).replace("collision", "visual"),
    ],
)
def test_a_count_starts_where_nothing_is_in_the_way(refusal, content):
    assert not refusal(content, "robots=4")


@pytest.mark.parametrize("scenario", ["school", "lab", "obstacles"])
@pytest.mark.parametrize("world", ["open_floor", "walled_arena", "obstacle_field"])
def test_a_count_starts_in_the_shipped_worlds(world, scenario):
    changes = [f"gazebo.world={ROOT}/worlds/{world}.sdf", "robots=4"]
    built = build_world(load_scenario(scenario, changes), MODERN)
    assert built.find("world/model[@name='fish4']") is not None


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (model(MESH), "<mesh>"),
        (model("<plane><normal>1 0 0</normal></plane>"), "other than the floor"),
        pytest.param(include("model://absent"), "uri[model://absent]", marks=needs_sdf_tool),
        pytest.param(include(f"{FUEL}/Table"), f"uri[{FUEL}/Table]", marks=needs_sdf_tool),
        (include("model://broken"), "'<include>'"),
        (model(attributes="relative_to='door'"), "'door'"),
        (model(pose="0,5 0 0 0 0 0"), "'0,5 0 0 0 0 0'"),
        (model(pose="nan 0 0 0 0 0"), "<pose>"),
        (f"<population>{model()}</population>", "<population>"),
        (model() + "<state><model name='thing'><scale>2 2 2</scale></model></state>", "rescaled"),
        ("<frame name='a' attached_to='a'/>" + model(attributes="relative_to='a'"), "'thing'"),
    ],
)
def test_what_cannot_be_read_refuses_a_count_but_not_a_list(refusal, install, content, reason):
    install("broken", "<model>")
    message = refusal(content, "robots=4")
    assert reason in message
    assert "list clear start poses" in message
    assert not refusal(content, at(5, 5))


def test_a_run_is_refused_in_one_line_before_anything_starts(scenario_file, capsys):
    path = scenario_file(f"<sdf><world>{model()}</world></sdf>", "own.sdf")
    assert main(["run", "--robots=4", "--set", f"gazebo.world={path}", "--sim=gazebo"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "fish1" in line


@needs_sdf_tool
def test_a_model_that_includes_itself_runs_into_the_time_limit(refusal, install, monkeypatch):
    monkeypatch.setattr(includes, "_TIMEOUT", 1)
    install("loop", f"<model name='loop'>{include('model://loop') * 2}</model>")
    assert "Gazebo did not read it within 1 s" in refusal(include("model://loop"), "robots=4")
