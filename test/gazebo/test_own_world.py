"""A world that Gazebo reads is passed on with its meaning; any other is refused in one line.

What is expected of odd XML is what sdformat 12 (TinyXML2) or sdformat 9 (TinyXML) printed for it.
"""

import gzip
import os
import resource
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from fish_school.cli import main
from fish_school.gazebo.reading import MAX_BYTES
from fish_school.gazebo.tinyxml import MAX_DEPTH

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
        f"<!-- licence -->\n{DECLARATION}{DECLARATION}{world()}",
        f"<?xml version=1.0>{world()}",
        f"\ufeff{DECLARATION}\r\n{world()}\r\n\x1a",
        world() + "\0\0<",
        world().encode("utf-16"),
        world().encode("utf-16-be"),
        declaring("UTF-16") + world(),
        declaring("nonsense").encode() + b"<!-- \xfc -->" + world().encode(),
        f"<!DOCTYPE sdf [<!ELEMENT sdf ANY>]>{world()}",
        world("<?editor fold?>< light name = lamp></light >"),
        world("</light name='lamp'/>"),
    ],
)
def test_what_means_nothing_to_gazebo_changes_nothing(convert, capsys, content):
    assert convert(content) == convert(world())
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("R & D?a=1&b=2", "R & D?a=1&b=2"),
        ("&nbsp;&amp;lt;&#252;&#x41;&quot;", '&nbsp;&lt;üA"'),
        ("&#zz; &#xD800; &#9999999;", "&#zz; &#xD800; &#9999999;"),
        ("]]> \u01c2000041 &#x1c2;000041", "]]> \u01c2000041 \u01c2000041"),
    ],
)
def test_values_keep_their_characters(convert, given, meant):
    element = ElementTree.fromstring(convert(plugin(f"<a b='{given}'>{given}</a>"))).find(".//a")
    assert element.text == element.get("b") == meant


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("<a b='1<2\n\"'c='3'/>", '<a b="1&lt;2&#10;&quot;" c="3" />'),
        ("<a>\n <![CDATA[if a < b:\n  c &= 1]]>\n</a>", "<a><![CDATA[if a < b:\n  c &= 1]]></a>"),
        ("<a>\n<!-- x -->1 2</a>", "<a>1 2</a>"),
        ("<a>\x1b[0m</a>", "<a>\x1b[0m</a>"),
        ("<a/>stray<b/>", "<a />stray"),
        ("<gz:a ignition:b='1'>2</gz:a>", '<gz:a ignition:b="1">2</gz:a>'),
        ("<x:y:größe xml:id='1 2'/>", '<x:y:größe xml:id="1 2" />'),
        ("<e:params xmlns:e='u' xmlns='v'/>", '<e:params xmlns:e="u" xmlns="v" />'),
    ],
)
def test_prefixes_cdata_and_odd_text_are_written_as_they_were_meant(convert, given, written):
    assert written in convert(plugin(given)).decode()


def test_a_prefix_declared_at_the_top_is_kept(convert):
    content = world("<include><uri>model://shed</uri><experimental:params/></include>")
    written = convert(content.replace("<sdf", "<sdf xmlns:experimental='urn:e'"))
    assert b'<sdf xmlns:experimental="urn:e"' in written
    assert b"<experimental:params />" in written


@pytest.mark.parametrize(
    ("declared", "given", "written"),
    [
        ("Shift_JIS", "部屋".encode("shift_jis"), "部屋".encode()),
        ("ISO-8859-1", "Tür".encode(), "Tür".encode()),
        ("UTF-8", b"T\xfcr \xc3\xbc", b"T\xfcr \xc3\xbc"),
    ],
)
def test_an_encoding_is_never_guessed(convert, declared, given, written):
    content = (declaring(declared) + plugin("<a>@</a>")).encode().replace(b"@", given)
    assert b"<a>" + written + b"</a>" in convert(content)


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(
    ("content", "meant", "named"),
    [
        (f"<gui/>{world()}", world(), "the <gui> outside <sdf>"),
        (world() + world("<model/>"), world(), "the <sdf> outside <sdf>"),
        (world() + "\n</sdf><", world(), "'</sdf><' on (line 2)"),
        (world("<-- note --><light name='lamp'/>"), world(), "'<-- note -->'"),
        (plugin("<a><!- note ->1</a>"), plugin("<a/>"), "'<!- note ->' (line 1), and 1 more"),
        (plugin("<a>1<!-- -->2</a>"), plugin("<a>1</a>"), "'2', a second piece"),
    ],
)
def test_what_gazebo_skips_is_left_out_with_a_warning(convert, capsys, content, meant, named):
    assert convert(content) == convert(meant)
    (line,) = capsys.readouterr().err.splitlines()
    assert named in line


@pytest.mark.filterwarnings("always")
def test_a_xacro_template_that_gazebo_could_read_is_kept_with_a_warning(convert, capsys):
    macro = "<xacro:macro name='m'><pose>${x} 0 0 0 0 0</pose></xacro:macro>"
    assert b"</xacro:macro>" in convert(world(macro))
    assert "expand it with `xacro`" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("<model>", "the file ends within the <model> of line 5"),
        ("<model na", "the file ends within '<model na'"),
        ("<gz:a></world></sdf>", "</world> does not close the <gz:a> of line 5"),
        ("</model></world></sdf>", "</model> does not close the <world> of line 3"),
        ("<a b='1' b='2'/></world></sdf>", "Attribute b redefined"),
        ("<a b='1/></world></sdf>", "does not start a proper tag"),
        ("<a>1 < 2</a></world></sdf>", "does not start a proper tag"),
        ("<!-- <a/></world></sdf>", "a comment is never closed"),
        ("<a><![CDATA[</a></world></sdf>", "a CDATA section is never closed"),
    ],
)
def test_broken_xml_is_refused_and_never_repaired(refusal, rest, cause):
    message = refusal(f"<!--\r\n--><sdf\nversion='1.7'><world>\n\n{rest}")
    assert "line 5: not valid XML" in message
    assert cause in message


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("<robot name='r'><link name='l'/></robot>", "a URDF robot"),
        ("<sdf><model name='m'/></sdf>", "the SDF of one <model>"),
        ("<model><sdf>model.sdf</sdf></model>", "a model.config"),
        ("<plugin/>\n<plugin/>", "a configuration of Gazebo"),
        ("<sdf><world/><world/></sdf>", "2 worlds"),
        ("<svg/>", "<svg>"),
        (world("<% 3.times do %><model/><% end %>"), "an ERB template"),
        (world("<model><pose>${x} 0 0 0 0 0</pose></model>"), "a xacro template"),
        (world("<model><pose>{{ x }} 0 0 0 0 0</pose></model>"), "a Jinja template"),
        ("# <- the lab\nimage: lab.pgm\nresolution: 0.05\n", "a Nav2 map"),
        ("robots: 3\n", "a scenario"),
        (b"P5\n2 1\n255\n<\xfe", "an image"),
        (b"\x89PNG\r\n\x1a\n\0", "an image"),
        (gzip.compress(b"<sdf/>", mtime=0), "an archive"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("<!DOCTYPE html><html><br></html>", "a web page"),
        ("\n", "empty"),
    ],
)
def test_another_kind_of_file_is_named(refusal, content, kind):
    assert kind in refusal(content)


def test_depth_and_size_have_limits(convert, refusal):
    def nested(depth):
        return world("<a>" * (depth - 2) + "</a>" * (depth - 2))

    assert f"deeper than the limit of {MAX_DEPTH}" in refusal(nested(1100))
    assert "limit of 16 MiB" in refusal(world().ljust(MAX_BYTES + 1))
    assert convert(nested(MAX_DEPTH)).count(b"<a") == MAX_DEPTH - 2


def test_entities_are_neither_fetched_nor_expanded(convert, tmp_path):
    (tmp_path / "note.txt").write_text("private")
    (tmp_path / "more.dtd").write_text("<!ENTITY more 'private'>")
    entities = f"<!ENTITY note SYSTEM '{tmp_path}/note.txt'><!ENTITY e0 'ha'>"
    entities += "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(9))
    doctype = f"<!DOCTYPE sdf SYSTEM '{tmp_path}/more.dtd' [{entities}]>"
    written = convert(doctype + plugin("<a>&note; &more; &e9;</a>"))
    assert ElementTree.fromstring(written).findtext(".//a") == "&note; &more; &e9;"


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


def test_lxml_is_loaded_only_for_a_world_of_ones_own(command, tmp_path):
    def loads_lxml(arguments):
        return "lxml" in run(arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr

    assert not loads_lxml(["world", "--sim=gazebo", f"--out={tmp_path}"])
    assert loads_lxml(command(world()))
