import signal
import subprocess
from importlib.util import find_spec

import numpy as np
import pytest
from helpers import FISH_SCHOOL, cli, write_bag
from processes import poll

import fish_school
from fish_school import InputError, load_run, load_scenario
from fish_school.maths.geometry import Pose, wrap

needs_rosbags = pytest.mark.skipif(not find_spec("rosbags"), reason="install the `bags` extra")
CSV = "t,robot,x,y,heading\n0,a,0,0,0.5\n0,b,1.5,0,-0.25\n0.5,a,0.25,0,0.5\n0.5,b,1.25,0,-0.5\n"


@pytest.fixture(scope="module")
def run():
    return fish_school.simulate(load_scenario("paper3", {"duration": 30}))


def test_a_saved_run_has_the_measures_of_the_simulation(run, tmp_path):
    run.save(tmp_path / "run.csv")
    again = load_run(tmp_path / "run.csv")
    assert again.names == run.names
    assert again.measures == pytest.approx(run.measures, abs=1e-4)


def reordered(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())


@pytest.mark.parametrize(
    "saved",
    [
        CSV.encode("utf-8-sig"),
        CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "sep=;\n" + CSV.replace(",", ";").replace(".", ","),
        CSV.replace("1.5", '"1,5"')
        .replace("0.5", '"0,5"')
        .replace("0.25", '"0,25"')
        .replace("1.25", '"1,25"')
        .replace('-"', '"-'),
        ("Lauf für heute,,,,\n\n" + CSV.replace("\n", "\n,,,,\n")).encode("cp1252"),
        CSV.replace("t,robot,x,y,heading", " T (s),Robot,X [m],Y,HEADING,notes"),
        reordered(CSV),
        "\n".join([CSV.splitlines()[0], *CSV.splitlines()[:0:-1]]),
    ],
    ids=["BOM", "UTF-16", "semicolons", "quoted commas", "title", "names", "columns", "rows"],
)
def test_a_csv_from_a_spreadsheet_reads_alike(scenario_file, saved):
    found = load_run(scenario_file(saved, "run.csv"))
    assert found.x.tolist() == [[0, 1.5], [0.25, 1.25]]
    assert found.heading.tolist() == [[0.5, -0.25], [0.5, -0.5]]
    assert found.measures["min_separation"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.replace("1.25", "1,25"), ":5: more cells than columns"),
        (CSV.replace("1.25", '"1,250"'), ":5: x: '1,250' mixes points and commas"),
        (CSV.replace("1.25", "01.Feb"), ":5: x: '01.Feb' is not a plain number"),
        (CSV.replace("1.25", "nan"), ":5: a value is not finite"),
        (CSV.replace("-0.25", "270"), "name the column heading_deg"),
        (CSV.replace("0.5,a", "0,a"), "a has two poses at t = 0"),
        (CSV.replace("0.5,b", "0.5,bb"), "is a name misspelt"),
        (CSV.replace(",y,", ",z,"), "no header line with the columns"),
        (b"PK\x03\x04....", "a workbook"),
    ],
)
def test_an_unclear_csv_is_refused_with_the_cause(scenario_file, text, message):
    with pytest.raises(InputError, match=message):
        load_run(scenario_file(text, "run.csv"))


def test_a_last_line_that_was_cut_off_is_left_out(scenario_file):
    with pytest.warns(UserWarning, match="cut off"):
        assert len(load_run(scenario_file(CSV + "1,a,0.3", "run.csv")).time) == 2


def test_a_cut_within_the_last_number_of_our_own_file_is_noticed(run, tmp_path):
    run.save(tmp_path / "run.csv")
    (tmp_path / "run.csv").write_text((tmp_path / "run.csv").read_text()[:-7])
    with pytest.warns(UserWarning, match="cut off"):
        assert load_run(tmp_path / "run.csv", "paper3").time[-1] == pytest.approx(29.95)


def rows(run, robot, every=1, skew=0.0, from_start=True):
    """A robot's part of a run as its base would report it, over a jittery network."""
    pose = Pose(run.x[:, robot] + 1j * run.y[:, robot], run.heading[:, robot])
    at, heading = pose.at(0).inverse().compose(pose) if from_start else pose
    arrival = 1.7e9 + run.time + np.random.default_rng(robot).exponential(0.02, len(run.time))
    table = np.column_stack([arrival, 1.7e9 + skew + run.time, at.real, at.imag, heading])
    return table[::every]


def assert_close(found, run, within=0.005):
    step = np.rint(found.time / 0.05).astype(int)
    assert len(step) > 0.75 * len(run.time)
    assert np.abs(found.x + 1j * found.y - (run.x + 1j * run.y)[step]).max() < within
    assert np.median(np.abs(wrap(found.heading - run.heading[step]))) < within


@needs_rosbags
@pytest.mark.parametrize("storage", ["sqlite3", "mcap"])
def test_a_bag_with_odometry_from_zero_other_rates_skewed_clocks_and_a_gap(run, tmp_path, storage):
    gappy = np.delete(rows(run, 2, skew=-3e7), slice(200, 300), axis=0)
    topics = {"/fish1/odom": rows(run, 0), "/fish2/odom": rows(run, 1, 2, 90), "/fish3/odom": gappy}
    bag = write_bag(tmp_path / "bag", topics, storage)
    for path in (bag, next(bag.glob("bag*"))):
        with pytest.warns(UserWarning, match=r"left out 5\.\d s"):
            assert_close(load_run(path, run.scenario), run)
    result = cli("analyze", bag)
    assert (result.returncode, "give their start poses with --scenario" in result.stderr) == (
        2,
        True,
    )


@needs_rosbags
def test_a_bag_with_motion_capture_and_amcl_and_no_stamps(run, tmp_path):
    unstamped = rows(run, 0) * [1, 0, 1, 1, 1]
    topics = {
        "/fish1/odom": unstamped,
        "/vrpn_mocap/fish2/pose": rows(run, 1, from_start=False),
        "/fish3/odom": rows(run, 2),
        "/fish3/amcl_pose": rows(run, 2, every=40, from_start=False),
    }
    sources = {"robots.1.base.pose_source": "mocap", "robots.2.base.pose_source": "amcl"}
    scenario = load_scenario("paper3", sources | {"robots.2.x": -50})
    assert_close(load_run(write_bag(tmp_path / "bag", topics), scenario), run, within=0.03)


@needs_rosbags
def test_a_damaged_or_foreign_bag_gets_a_message(run, tmp_path):
    bag = write_bag(tmp_path / "bag", {"/tb1/odom": rows(run, 0)})
    with pytest.raises(InputError, match=r"no poses on /fish1/odom.*it has poses on /tb1/odom"):
        load_run(bag, run.scenario)
    (bag / "bag.db3").write_bytes(b"rubbish")
    with pytest.raises(InputError, match="not a readable rosbag2"):
        load_run(bag)


def test_an_interrupted_simulation_leaves_a_whole_file(tmp_path):
    command = [*FISH_SCHOOL, "sim", "--duration=1e5", "--out", tmp_path / "run.csv"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        poll(lambda: any(file.stat().st_size for file in tmp_path.iterdir()), "rows")
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 130
    assert [file.name for file in tmp_path.iterdir()] == ["run.csv"]
    assert 0 < load_run(tmp_path / "run.csv").time[-1] < 1e5
