"""A user's world is passed on with its meaning, or refused in one line."""

import gzip
import os
import resource
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from fish_school.cli import main
from fish_school.gazebo.own_world import MAX_FILE_KIB

DECLARATION = '<?xml version="1.0"?>'


def world(content="<light name='lamp'/>"):
    return f"<sdf version='1.7'><world name='own'>{content}</world></sdf>"


def plugin(content):
    return world(f"<plugin name='p' filename='f'>{content}</plugin>")


def declaring(encoding):
    return f"<?xml version='1.0' encoding='{encoding}'?>"


@pytest.fixture
def command(tmp_path):
    """Write a world, and return the arguments that convert it into another folder."""

    def arguments(content, kind="--scenery", name="own.sdf"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ["world", f"--set=gazebo.world={path}", kind, f"--out={tmp_path / 'out'}"]

    return arguments


@pytest.fixture
def convert(command, tmp_path):
    def converted(*how, **named):
        assert main(command(*how, **named)) == 0
        return (tmp_path / "out/world.sdf").read_bytes()

    return converted


@pytest.fixture
def refusal(command, tmp_path, capsys):
    def message(content):
        assert main(command(content)) == 2
        (line,) = capsys.readouterr().err.splitlines()
        assert str(tmp_path / "own.sdf") in line
        assert not (tmp_path / "out/world.sdf").exists()
        return line

    return message


@pytest.mark.parametrize("kind", ["--scenery", "--sim=gazebo", "--sim=gazebo_classic"])
def test_a_comment_may_hold_a_command_line(convert, kind):
    assert convert(f"<!-- gz sim --verbose -->{world()}", kind) == convert(world(), kind)


@pytest.mark.parametrize(
    "content",
    [
        world("<!------ <b> & <!-- <% ------><light name='lamp'/>"),
        f"\n\n  {DECLARATION}{world()}",
        f"<!-- licence -->\n{DECLARATION}{world()}",
        f"\ufeff{DECLARATION}\r\n{world()}\r\n",
        world().encode("utf-16"),
        world().encode("utf-16-be"),
        declaring("UTF-16") + world(),
        declaring("ISO-8859-1").encode() + b"<!-- \xfc -->" + world().encode(),
    ],
)
def test_comments_and_encodings_change_nothing(convert, capsys, content):
    assert convert(content) == convert(world())
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    "content",
    [
        '<a b="1&lt;2">R &amp; D, Tür</a>',
        "<a><![CDATA[if a < b:\n  c &= 1 <!-- -->]]></a>",
        '<gz:a ignition:b="1">2</gz:a>',
        '<e:params xmlns:e="urn:e"/>',
    ],
)
def test_escapes_cdata_and_prefixes_are_kept(convert, content):
    assert content in convert(plugin(content)).decode()


@pytest.mark.parametrize(
    "rest",
    [
        "<model>",
        "<model na",
        "<gz:a></world></sdf>",
        "</model></world></sdf>",
        "<a b='1' b='2'/></world></sdf>",
        "<a>1 < 2</a></world></sdf>",
        "<a>R & D</a></world></sdf>",
        "<a>&nbsp;</a></world></sdf>",
        "<!-- <a/></world></sdf>",
        "<a><![CDATA[</a></world></sdf>",
        "</world></sdf><gui/>",
    ],
)
def test_broken_xml_is_refused_and_never_repaired(refusal, rest):
    assert "line 5: not valid XML" in refusal(f"<!--\r\n--><sdf\nversion='1.7'><world>\n\n{rest}")


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        ("<robot name='r'><link name='l'/></robot>", "<include> a model in one"),
        ("<sdf><model name='m'/></sdf>", "<include> a model in one"),
        ("<sdf><world/><world/></sdf>", "one <world>"),
        ((declaring("ISO-8859-1") + world("<model name='Tür'/>")).encode("latin-1"), "as UTF-8"),
        (world("<xacro:macro name='m'/>"), "expand it with `xacro`"),
        (world("<% 3.times do %><model/><% end %>"), "not valid XML"),
        ("image: lab.pgm\nresolution: 0.05\n", "not valid XML"),
        (b"\x89PNG\r\n\x1a\n\0", "not valid XML"),
        (gzip.compress(b"<sdf/>", mtime=0), "not valid XML"),
        ("\n", "not valid XML"),
        ("", "not valid XML"),
    ],
)
def test_what_is_no_world_is_refused(refusal, content, remedy):
    assert remedy in refusal(content)


def test_depth_and_size_have_limits(refusal):
    assert "depth" in refusal(world("<a>" * 1100 + "</a>" * 1100))
    assert "limit of 16,384 KiB" in refusal(world().ljust(1024 * MAX_FILE_KIB + 1))


def test_entities_are_neither_fetched_nor_expanded(convert, tmp_path):
    (tmp_path / "note.txt").write_text("private")
    doctype = f"<!DOCTYPE sdf [<!ENTITY note SYSTEM '{tmp_path}/note.txt'><!ENTITY e 'ha'>]>"
    assert b"<a>&note; &e;</a>" in convert(doctype + plugin("<a>&note; &e;</a>"))


def nest(tags, value):
    for tag in reversed(tags.split("/")):
        value = f"<{tag}>{value}</{tag}>"
    return value


@pytest.mark.parametrize(
    ("tags", "given", "written"),
    [
        ("pbr/metal/albedo_map", "art/a.png", "@/art/a.png"),
        ("pbr/specular/light_map", "missing.png", "@/missing.png"),
        ("particle_emitter/color_range_image", "missing.png", "@/missing.png"),
        ("actor/skin/filename", "\n ./art/a.png\n", "@/art/a.png"),
        ("heightmap/texture/diffuse", "art\\a.png", "@/art/a.png"),
        ("sky/cubemap_uri", "art/../art/a.png", "@/art/a.png"),
        ("projector/texture", "link.png", "@/link.png"),
        ("script/uri", "art", "@/art"),
        ("mesh/uri", "file://art/a.png", "file://@/art/a.png"),
        ("plugin/shader/vertex", "link.png", "@/link.png"),
        ("plugin/data_dir", "art/", "@/art/"),
        ("pbr/metal/albedo_map", "model://art/a.png", "model://art/a.png"),
        ("pbr/metal/albedo_map", "/art/a.png", "/art/a.png"),
        ("actor/skin/filename", "on_the_search_path.dae", "on_the_search_path.dae"),
        ("script/name", "link.png", "link.png"),
        ("joint/child", "art", "art"),
        ("plugin/odom_topic", "art/a.png", "art/a.png"),
        ("camera/save/path", "art", "art"),
        pytest.param("plugin/file", "a" * 300, "a" * 300, id="too long for a name"),
    ],
)
def test_paths_and_only_paths_are_rebased(convert, tmp_path, tags, given, written):
    (tmp_path / "art").mkdir()
    (tmp_path / "art/a.png").touch()
    (tmp_path / "link.png").symlink_to("art/a.png")
    document = ElementTree.fromstring(convert(world(nest(tags, given))))
    assert document.findtext(f"world/{tags}") == written.replace("@", str(tmp_path))


def test_a_plugins_parameter_may_hold_a_path_in_an_attribute(convert, tmp_path):
    (tmp_path / "f").touch()
    document = ElementTree.fromstring(convert(plugin("<table file='f' name='f'/>")))
    assert document.find(".//table").attrib == {"file": str(tmp_path / "f"), "name": "f"}
    assert document.find(".//plugin").get("filename") == "f"


def test_two_blanks_in_a_folders_name_are_not_left_for_gazebo_to_merge(convert, tmp_path):
    (tmp_path / "a  b/desk").mkdir(parents=True)
    written = convert(world("<uri>desk</uri>"), name="a  b/own.sdf")
    assert f"<uri><![CDATA[{tmp_path}/a  b/desk]]></uri>" in written.decode()


def run(arguments, wrapper=(), **how):
    line = [*wrapper, sys.executable, "-m", "fish_school", *arguments]
    return subprocess.run(line, capture_output=True, text=True, timeout=60, **how)


def test_a_write_that_fails_halfway_leaves_the_earlier_files(command, convert, tmp_path):
    earlier = convert(world(), "--sim=gazebo")
    result = run(
        command(world(""), "--sim=gazebo"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert result.returncode == 2
    assert result.stderr == f"fish-school: cannot write {tmp_path}/out/world.sdf: File too large\n"
    assert (tmp_path / "out/world.sdf").read_bytes() == earlier
    assert {each.name for each in (tmp_path / "out").iterdir()} == {"world.sdf", "bridge.yaml"}


def test_a_world_is_not_replaced_without_its_bridge(command, convert, tmp_path, capsys):
    earlier = convert(world())
    (tmp_path / "out/bridge.yaml").mkdir()
    assert main(command(world(), "--sim=gazebo")) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert f"cannot write {tmp_path}/out/bridge.yaml" in line
    assert (tmp_path / "out/world.sdf").read_bytes() == earlier


def test_a_read_only_folder_is_one_line(tmp_path):
    script = 'mount -t tmpfs -o ro none "$0" && exec "$@"'
    mounted = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, str(tmp_path)]
    if not shutil.which("unshare") or subprocess.run([*mounted, "true"]).returncode:
        pytest.skip("needs a mount namespace")
    result = run(["world", "--sim=gazebo", f"--out={tmp_path}"], mounted)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert line.endswith(f"cannot write {tmp_path}/world.sdf: Read-only file system")
