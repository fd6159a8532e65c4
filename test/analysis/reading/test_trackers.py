"""One scene as many trackers would export it: two fish, 1 m apart, on courses 1 rad apart."""

import gzip
import json
import lzma
import pickle

import numpy as np
import pytest
from helpers import remarks_on, save_as_trex

from fish_school import InputError, load_run
from fish_school.cli import main

FRAMES = np.arange(11)
TIME = FRAMES / 10
HEADING = np.array([0.5, 1.5])
POSITION = np.array([0.2 + 0.1j, 1.2 + 0.1j]) + 0.3 * (TIME[:, None] - 1) * np.exp(1j * HEADING)


def cells(frame, fish):
    at, heading = POSITION[frame, fish], HEADING[fish]
    metres = {"x": at.real, "y": at.imag}
    return (
        metres
        | {f"{axis}_cm": 100 * value for axis, value in metres.items()}
        | {f"{axis}_mm": 1000 * value for axis, value in metres.items()}
        | {"t": TIME[frame], "frame": frame, "ms": 100 * frame, "id": fish, "rad": heading}
        | {"deg": np.degrees(heading), "qz": np.sin(heading / 2), "qw": np.cos(heading / 2)}
        | {"ns": 1_700_000_000 * 10**9 + int(frame) * 10**8, "minus_y_mm": -1000 * at.imag}
    )


def long(header, row, fish=(0, 1)):
    rows = [row.format_map(cells(frame, each)) for frame in FRAMES for each in fish]
    return "\n".join([header, *rows, ""])


def wide(header, clock, each):
    rows = [
        clock.format_map(cells(frame, 0))
        + "".join(each.format_map(cells(frame, n)) for n in (0, 1))
        for frame in FRAMES
    ]
    return "\n".join([header, *rows, ""])


def assert_is_the_scene(run):
    assert run.time - run.time[0] == pytest.approx(TIME, abs=1e-6)
    assert run.x + 1j * run.y == pytest.approx(POSITION, abs=1e-6)
    assert run.heading == pytest.approx(np.tile(HEADING, (len(TIME), 1)), abs=1e-4)
    assert run.measures["nnd"] == pytest.approx(1)


MOTIVE = """Format Version,1.23,Export Frame Rate,10.000000,Length Units,Millimeters

,Type,{0},{0},{0},{0},Marker,Marker,Marker,{0},{0},{0},{0},Marker,Marker,Marker
,Name,a,a,a,a,a:1,a:1,a:1,b,b,b,b,b:1,b:1,b:1
,ID,1,1,1,1,5,5,5,2,2,2,2,6,6,6
,,Rotation,{1},{1},{1},{1},{1},{1},Rotation,{1},{1},{1},{1},{1},{1}
Frame,Time (Seconds),W,X,Y,Z,X,Y,Z,W,X,Y,Z,X,Y,Z""".format("Rigid Body", "Position")
VICON = "Objects\n10\n,,a,,,b,,\nFrame,Sub Frame,TX,TY,TZ,TX,TY,TZ\n,,mm,mm,mm,mm,mm,mm"
DEEPLABCUT = """scorer,s,s,s,s,s,s,s,s
individuals,a,a,a,a,b,b,b,b
bodyparts,back,back,tip,tip,back,back,tip,tip
coords,x,y,x,y,x,y,x,y"""
TRACKMATE = "ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T\nSpot,Track,X,Y,T\n,,(mm),(mm),(sec)"
NOSE = {"x": "nose.x", "y": "nose.y"}
EXPORTS = {
    "id and yaw": (long("time,id,x,y,yaw", "{t},{id},{x},{y},{rad}"), {}, "taken as radians"),
    "no heading": (long("t,robot,x,y", "{t},{id},{x},{y}"), {}, "direction of travel"),
    "units in brackets": (
        long("Time [ms],Fish,X (cm),Y (cm),Angle (°)", "{ms},{id},{x_cm},{y_cm},{deg}"),
        {},
        "x='X (cm)'",
    ),
    "units as words": (
        long("t_ms,robot,x in mm,y/cm,heading_deg", "{ms},{id},{x_mm},{y_cm},{deg}"),
        {},
        "",
    ),
    "a micro sign in Excel's code page": (
        long("t,id,x_µm,y µm", "{t},{id},{x:.9f}e6,{y:.9f}e6"),
        {},
        "x='x_\N{GREEK SMALL LETTER MU}m'",
    ),
    "a degree sign in Excel's code page": (
        long("t,id,x,y,Angle °", "{t},{id},{x},{y},{deg}"),
        {},
        "heading='Angle °'",
    ),
    "units by flags": (
        long("t,id,x,y,theta", "{ms},{id},{x_cm},{y_cm},{deg}"),
        {"time_unit": "ms", "length_unit": "10 mm", "angle_unit": "deg"},
        "",
    ),
    "a flag against the header": (
        long("t,id,x (m),y (m)", "{t},{id},{x_cm},{y_cm}"),
        {"length_unit": "cm"},
        "--length-unit cm overrules the file's unit, m",
    ),
    "pixels": (long("t,id,x_px,y_px", "{t},{id},{x},{y}"), {}, "lengths are in pixels"),
    "degrees unsaid": (long("t,id,x,y,angle", "{t},{id},{x},{y},{deg}"), {}, "as degrees they fit"),
    "nanoseconds": (long("t,robot,x,y", "{ns},{id},{x},{y}"), {}, "as ns since 1970"),
    "dates": (long("datetime,id,x,y", "2024-05-01T12:00:{t:04.1f}+02:00,{id},{x},{y}"), {}, ""),
    "frames": (long(",frame,particle,y,x", "7,{frame},{id},{y},{x}"), {"fps": 10}, ""),
    "ROS's stamps": (long("sec,nanosec,id,x,y", "17,{ms}000000,{id},{x},{y}"), {}, ""),
    "minutes and seconds": (long("time,id,xMm,yMm", "02:{t:04.1f},{id},{x_mm},{y_mm}"), {}, ""),
    "words under a role's name": (long("t,robot,x,y,frame,Z", "{t},{id},{x},{y},map,up"), {}, ""),
    "no individual": (long("t,id,x,y", "{t},{id},{x},{y}") + "1,NaN,0,1\n# end\n", {}, "is 'NaN'"),
    "pairs with units and a mean": (
        wide("t,mean_x,mean_y,x_cm_1,y_cm_1,x_cm_2,y_cm_2", "{t},0,0", ",{x_cm},{y_cm}"),
        {},
        "2 individual(s), 1, 2",
    ),
    "quaternions": (
        long(
            "%time,name,field.pose.position.x,field.pose.position.y,"
            "field.pose.orientation.z,field.pose.orientation.w",
            "{ns},{id},{x},{y},{qz},{qw}",
        ),
        {},
        "qw='field.pose.orientation.w'",
    ),
    "named by flags": (
        long("Zeit;Tier;Ost;Nord;x;y", "{t};{id};{x};{y};0;0"),
        {"columns": {"time": "Zeit", "id": "tier", "x": "Ost", "y": "Nord"}},
        "",
    ),
    "blanks between": (long("# time id tx  ty", "{t} {id}  {x} {y}"), {}, ""),
    "one point of several": (
        long("track,frame_idx,nose.x,nose.y,tail.x,tail.y", "{id},{frame},{x},{y},0,0"),
        {"columns": NOSE, "fps": 10},
        "",
    ),
    "numbered pairs": (wide("time,x1,y1,x2,y2", "{t}", ",{x},{y}"), {}, "2 individual(s), 1, 2"),
    "named pairs": (
        wide("t,Al_x,Al_y,Al_vel_x,Al_vel_y,Bo_x,Bo_y,Bo_vel_x,Bo_vel_y", "{t}", ",{x},{y},1,1"),
        {},
        "2 individual(s), Al, Bo",
    ),
    "rows as frames": (wide("n,x_a,y_a,x_b,y_b", "0", ",{x},{y}"), {"fps": 10}, ""),
    "Motive": (wide(MOTIVE, "{frame},{t}", ",1,{x_mm},50,{minus_y_mm},1,2,3"), {}, "taken as up"),
    "Vicon": (wide(VICON, "{frame},0", ",{x_mm},{y_mm},9"), {}, "left out z"),
    "DeepLabCut": (
        wide(DEEPLABCUT, "{frame}", ",{x},{y},0,0"),
        {"columns": {"x": "back x", "y": "back y"}, "fps": 10},
        "2 individual(s), a, b",
    ),
    "TrackMate": (long(TRACKMATE, "{frame}{id},{id},{x_mm},{y_mm},{t}"), {}, ""),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_the_scene_and_says_what_was_assumed(scenario_file, export):
    text, options, remark = EXPORTS[export]
    run, said = remarks_on(scenario_file(text.encode("cp1252"), "run.csv"), **options)
    assert_is_the_scene(run)
    assert remark in said


@pytest.mark.parametrize(
    ("export", "options", "message"),
    [
        ("frames", {}, "'frame' counts frames; give their rate with --fps"),
        ("rows as frames", {}, "no column for time; found n, x_a, y_a, x_b, y_b"),
        ("one point of several", {"fps": 10}, r"several points on each individual \(nose, tail\)"),
        ("DeepLabCut", {"fps": 10}, "--column 'x=back x'"),
        ("no heading", {"columns": NOSE}, "no column is called 'nose.x'; found t, robot, x, y"),
        ("no heading", {"columns": {"haeding": "x"}}, "did you mean 'heading'"),
        ("no heading", {"columns": {"id": ""}}, "--column id=NAME"),
        ("no heading", {"length_unit": "rods"}, "--length-unit: 'rods' is not one of"),
        ("no heading", {"fps": 0}, "--fps must be a number above 0"),
    ],
)
def test_what_is_missing_is_named(scenario_file, export, options, message):
    with pytest.raises(InputError, match=message):
        load_run(scenario_file(EXPORTS[export][0], "run.csv"), **options)


def test_a_chosen_name_in_a_legacy_code_page_gets_the_remedy(scenario_file):
    text = long("t,id,Länge,y", "{t},{id},{x},{y}").encode("cp1252")
    with pytest.raises(InputError, match="Save the file as CSV UTF-8"):
        load_run(scenario_file(text, "run.csv"), columns={"x": "Länge"})


def test_times_and_lengths_that_cannot_be_what_they_seem_are_caught(scenario_file):
    def said(row, header="t,robot,x,y"):
        return remarks_on(scenario_file(long(header, row), "run.csv"))[1]

    assert "grows by 100 a step; for ms, us or ns give --time-unit" in said("{ms},{id},{x},{y}")
    assert "for frames --fps" in said("{frame},{id},{x},{y}")
    assert "300 m/s; check --length-unit" in said("{t},{id},{x_mm},{y_mm}")
    assert "commas as in 1,250 are taken as decimal" in said('{frame},{id},"1,25{id}",{frame}')
    assert "commas" not in said('{frame},{id},"1,2{id}",{frame}')
    assert "fit the travel badly" in said("{t},{id},{x},{y},4", "t,robot,x,y,heading")
    assert "at exactly one place" in said("{t},{id},{t},5")
    with pytest.raises(InputError, match="cannot be seconds"):
        said("{ms}000,{id},{x},{y}")
    with pytest.raises(InputError, match=r"the unit of 'x \(BL\)', which --length-unit can give"):
        said("{t},{id},{x},{y}", "t,robot,x (BL),y (BL)")


def test_unwrapped_angles_are_radians(scenario_file):
    rows = [f"{t / 2},{y},{t / 20},{y},{5.5 + y + t / 2}" for t in range(5) for y in (0, 1)]
    run, said = remarks_on(scenario_file("\n".join(["t,robot,x,y,heading", *rows]), "run.csv"))
    assert run.measures["polarisation_deg"] == pytest.approx(28.648, abs=1e-3)
    assert "unwrapped radians" in said


def test_one_that_stands_keeps_its_heading_and_one_that_never_moves_has_none(scenario_file):
    rows = [f"{t / 10},a,0,{min(t, 2)}\n{t / 10},b,1,{t}\n{t / 10},c,5,5" for t in range(6)]
    run, said = remarks_on(scenario_file("\n".join(["t,id,x,y", *rows]), "run.csv"))
    assert run.heading[-1] == pytest.approx([np.pi / 2, np.pi / 2, np.nan], nan_ok=True)
    assert (run.measures["order"], run.measures["present"]) == (pytest.approx(1), 3)
    assert "c count only by position" in said


def test_one_file_for_each_individual_by_folder_pattern_or_list(tmp_path, capsys):
    (tmp_path / "csv").mkdir()
    for fish, number in enumerate([9, 10]):
        save_as_trex(tmp_path / f"tank_id{number}.npz", POSITION[:, fish])
        text = long("time,id,X,Y", "{t},0,{x},{y}", [fish])
        suffix, compress = [("gz", gzip.compress), ("xz", lzma.compress)][fish]
        (tmp_path / f"csv/fish{number}.csv.{suffix}").write_bytes(compress(text.encode()))
    for path in (tmp_path, tmp_path / "tank_*", [*sorted(tmp_path.glob("*.npz"))][::-1]):
        run = load_run(path)
        assert_is_the_scene(run)
        assert (run.names, run.measures["contacts"]) == (["id9", "id10"], np.inf)
    assert load_run(tmp_path / "csv").names == ["fish9", "fish10"]
    files = map(str, (tmp_path / "csv").iterdir())
    flags = ["--length-unit=2m", "--time-unit=min", "--angle-unit=deg", "--column=x=X", "--json"]
    assert main(["analyze", *files, *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["nnd"], found["duration"]) == pytest.approx((2, 60))


def test_files_of_several_runs_are_not_taken_for_one_school(tmp_path):
    save_as_trex(tmp_path / "monday_id0.npz", POSITION[:, 0], cm_per_pixel=1)
    assert "lengths are in pixels" in remarks_on(tmp_path)[1]
    save_as_trex(tmp_path / "tuesday_id1.npz", POSITION[:, 1])
    with pytest.raises(InputError, match=r"several videos; choose monday_\* or tuesday_\*"):
        load_run(tmp_path)
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(EXPORTS["no heading"][0])
    with pytest.raises(InputError, match=r"a\.csv holds several individuals"):
        load_run(tmp_path / "*.csv")


class MakesAFile:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("protocol", [2, 3, 4])
def test_idtrackerais_pickle_is_read_and_nothing_in_it_is_run(tmp_path, protocol):
    block = np.asfortranarray(np.stack([POSITION.real, POSITION.imag], axis=-1))
    content = {"trajectories": block, "frames_per_second": np.float64(10), "video_path": "a.avi"}
    content |= {"id_probabilities": block[..., :1], "extra": MakesAFile(tmp_path / "made")}
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "|O", "fortran_order": False, "shape": ()}
        np.lib.format.write_array_header_1_0(file, header)
        pickle.dump(np.array(content), file, protocol)
    run, said = remarks_on(tmp_path / "a.npy")
    assert_is_the_scene(run)
    assert "10 frames a second" in said
    assert not (tmp_path / "made").exists()


def test_plain_arrays(tmp_path):
    np.save(tmp_path / "a.npy", np.stack([POSITION.real, POSITION.imag], axis=-1))
    assert_is_the_scene(load_run(tmp_path / "a.npy", fps=10))
    np.savez(tmp_path / "a.npz", t=TIME, x=POSITION.real, y=POSITION.imag)
    assert_is_the_scene(load_run(tmp_path / "a.npz"))
    flat = POSITION.ravel()
    np.savez(tmp_path / "a.npz", t=TIME.repeat(2), id=["a", "b"] * 11, x=flat.real, y=flat.imag)
    assert_is_the_scene(load_run(tmp_path / "a.npz"))
    np.savez(tmp_path / "a.npz", t=[], id=[], x=[], y=[])
    with pytest.raises(InputError, match="its arrays are empty"):
        load_run(tmp_path / "a.npz")
    np.savez(tmp_path / "a.npz", weights=TIME, biases=TIME)
    with pytest.raises(InputError, match="no column for x; found weights, biases"):
        load_run(tmp_path / "a.npz")
    (tmp_path / "a.npz").write_bytes((tmp_path / "a.npz").read_bytes()[:99])
    with pytest.raises(InputError, match="not a readable numpy file"):
        load_run(tmp_path / "a.npz")
