import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from helpers import cli, remarks_on, write_bag

import fish_school
from fish_school import InputError, load_run, load_scenario
from fish_school.maths.geometry import Pose, wrap

pytest.importorskip("rosbags", reason="install the `bags` extra")


@pytest.fixture(scope="module")
def run():
    return fish_school.simulate(load_scenario("paper3", {"duration": 30}))


def rows(run, robot, every=1, skew=0.0, from_start=True):
    """A robot's part of a run as its base would report it, over a jittery network."""
    pose = Pose(run.x[:, robot] + 1j * run.y[:, robot], run.heading[:, robot])
    at, heading = pose.at(0).inverse().compose(pose) if from_start else pose
    arrival = 1.7e9 + run.time + np.random.default_rng(robot).exponential(0.02, len(run.time))
    table = np.column_stack([arrival, 1.7e9 + skew + run.time, at.real, at.imag, heading])
    return table[::every]


def assert_close(found, run, within=0.005, absent=(0, 0, 0)):
    step = np.rint(found.time / 0.05).astype(int)
    assert len(step) > 0.95 * len(run.time)
    assert np.isnan(found.x).sum(axis=0).tolist() == pytest.approx(absent, abs=2)
    assert np.nanmax(np.abs(found.x + 1j * found.y - (run.x + 1j * run.y)[step])) < within
    assert np.nanmedian(np.abs(wrap(found.heading - run.heading[step]))) < within


@pytest.mark.parametrize("storage", ["sqlite3", "mcap"])
def test_a_bag_with_odometry_from_zero_other_rates_skewed_clocks_and_a_gap(run, tmp_path, storage):
    gappy = np.delete(rows(run, 2, skew=-3e7), slice(200, 300), axis=0)
    topics = {"/fish1/odom": rows(run, 0), "/fish2/odom": rows(run, 1, 2, 90), "/fish3/odom": gappy}
    bag = write_bag(tmp_path / "bag", topics, storage)
    for path in (bag, next(bag.glob("bag*"))):
        with pytest.warns(UserWarning, match="2 to 3 of the 3 .* first: fish3"):
            assert_close(load_run(path, run.scenario), run, absent=(0, 0, 100))
    result = cli("analyze", bag)
    assert (result.returncode, "give their start poses with --scenario" in result.stderr) == (
        2,
        True,
    )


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


def test_a_damaged_or_foreign_bag_gets_a_message(run, tmp_path):
    bag = write_bag(tmp_path / "bag", {"/tb1/odom": rows(run, 0)})
    with pytest.raises(InputError, match=r"no poses on /fish1/odom.*it has poses on /tb1/odom"):
        load_run(bag, run.scenario)
    (bag / "bag.db3").write_bytes(b"rubbish")
    with pytest.raises(InputError, match="not a readable rosbag2"):
        load_run(bag)


def abreast(*topics, start=0, end=10):
    """Robots 1 m apart that drive along x at 0.1 m/s."""
    time = np.arange(start, end + 0.01, 0.25)
    return {
        topic: np.column_stack([1.7e9 + time] * 2 + [0.1 * time, 0 * time + y, 0 * time])
        for y, topic in enumerate(topics)
    }


def duration_and_spacing(run):
    return pytest.approx((run.measures["duration"], run.measures["nnd"]))


@pytest.mark.parametrize(
    "pattern",
    [
        "/vrpn_mocap/{}/pose",
        "/{}/diff_drive_controller/odom",
        "/lab/{}/mobile_base/odom",
        "/model/{}/odometry",
        "/{}/odometry/filtered",
        "/{}_odom",
        "/{}/wheel/odom",
        "/{}/amcl_pose",
    ],
)
def test_the_robots_are_found_without_a_scenario(tmp_path, pattern):
    topics = [pattern.format(name) for name in ("ada", "bob")]
    run, said = remarks_on(write_bag(tmp_path / "bag", abreast(*topics, "/ada/goal/pose")))
    assert (run.names, duration_and_spacing(run)) == (["ada", "bob"], (10, 1))
    assert f"found 2 robot(s), with poses on {', '.join(topics)}" in said
    assert ("as one shared frame" in said) == ("odom" in pattern)


def test_motion_capture_is_preferred_to_each_robots_own_odometry(tmp_path):
    topics = (
        abreast("/vrpn_mocap/a/pose", "/vrpn_mocap/b/pose")
        | abreast("/a/odom")
        | abreast("/b/odom")
    )
    run, said = remarks_on(write_bag(tmp_path / "bag", topics))
    assert duration_and_spacing(run) == (10, 1)
    assert "left out /a/odom, /b/odom" in said


def test_a_simulators_clock_with_unset_stamps_and_a_robot_that_is_all_nan(tmp_path):
    topics = abreast("/a/odom", "/b/odom", "/c/odom", "/c/amcl_pose", "/clock")
    topics = {topic: rows * [1, 0, 1, 1, 1] for topic, rows in topics.items()}
    topics["/c/odom"][:, 2:] = np.nan
    scenario = {"robots": [{"name": name, "x": x, "y": 0} for x, name in enumerate("abc")]}
    scenario |= {"base.odometry_frame": "world", "robots.2.base.pose_source": "amcl"}
    run, said = remarks_on(write_bag(tmp_path / "bag", topics), load_scenario("school", scenario))
    assert (duration_and_spacing(run), "left out c: lost throughout" in said) == ((10, 1), True)


def test_a_robot_that_leaves_or_never_came_does_not_end_the_analysis(tmp_path):
    scenario = load_scenario("school", {"robots": 4, "base.odometry_frame": "world"})
    topics = abreast("/fish1/odom", "/fish2/odom", "/fish3/odom")
    topics["/fish3/odom"] = np.add(topics["/fish3/odom"][:8], [0.1, 0.1, 0, 0, 0])
    run, said = remarks_on(write_bag(tmp_path / "bag", topics), scenario)
    assert (run.measures["robots"], run.measures["present"]) == (3, 2)
    assert run.measures["duration"] == pytest.approx(10, abs=0.11)
    assert "no poses on /fish4/odom" in said


@pytest.fixture
def split(tmp_path):
    """A bag in three parts, with no metadata."""
    (tmp_path / "split").mkdir()
    for number, (start, end) in enumerate([(0, 2.75), (3, 5.75), (6, 10)]):
        part = write_bag(tmp_path / "part", abreast("/a/odom", "/b/odom", start=start, end=end))
        (part / "part.db3").rename(tmp_path / f"split/split_{number}.db3")
        shutil.rmtree(part)
    return tmp_path / "split"


def test_a_split_bag_is_read_whole_or_says_that_it_is_not(split):
    whole, said = remarks_on(split)
    assert (duration_and_spacing(whole), "part" in said) == ((10, 1), False)
    first, said = remarks_on(split / "split_0.db3")
    assert duration_and_spacing(first) == (2.75, 1)
    assert "one part of a split bag, which also has split_1.db3, split_2.db3" in said
    (split / "split_2.db3").write_bytes(b"")
    most, said = remarks_on(split)
    assert duration_and_spacing(most) == (5.75, 1)
    assert "split_2.db3: not a readable rosbag2" in said
    (split / "split_1.db3").unlink()
    assert "only 2 of its first 3 parts" in remarks_on(split)[1]


@pytest.mark.parametrize("compression", [None, "FILE", "MESSAGE"])
def test_a_pattern_for_all_files_of_a_bag_reads_it_once(tmp_path, compression):
    topics = abreast("/a/odom", "/b/odom")
    for table in topics.values():  # in simulated time, where a second pass would look like a reset
        table[:, 1] -= 1.7e9
        table[:, 0] += table[:, 1]
    bag = write_bag(tmp_path / "bag", topics, compression=compression)
    (bag / "notes.txt").write_text("Monday")
    run, said = remarks_on(bag / "*")
    assert (duration_and_spacing(run), "left out" in said) == ((10, 1), False)


def test_a_file_of_another_kind_beside_a_bag_is_left_out(tmp_path):
    bag = write_bag(tmp_path / "bag", abreast("/a/odom", "/b/odom"))
    (tmp_path / "run.csv").write_text("t,robot,x,y")
    run, said = remarks_on([bag, tmp_path / "run.csv"])
    assert duration_and_spacing(run) == (10, 1)
    assert "run.csv: not a readable rosbag2" in said


@pytest.mark.parametrize("compression", [None, "STORAGE"])
def test_what_a_killed_recorder_left_of_an_mcap_file_is_read(tmp_path, compression):
    # Long enough for several chunks.
    bag = write_bag(tmp_path / "bag", abreast("/a/odom", "/b/odom", end=1000), "mcap", compression)
    (bag / "metadata.yaml").unlink()
    data = (bag / "bag.mcap").read_bytes()
    summary_start = int.from_bytes(data[-28:-20], "little")
    (bag / "bag.mcap").write_bytes(data[:summary_start])
    run, said = remarks_on(bag)
    assert (duration_and_spacing(run), "has no end" in said) == ((1000, 1), True)
    for cut in (summary_start // 2, summary_start // 2 + 1, summary_start * 3 // 4):
        (bag / "bag.mcap").write_bytes(data[:cut])
        measures = load_run(bag).measures
        assert 300 < measures["duration"] < 1000
        assert measures["nnd"] == 1
    (bag / "bag.mcap").write_bytes(data[:500])
    with pytest.raises(InputError, match=r"before its first whole chunk.*mcap recover"):
        load_run(bag)


def test_the_messages_in_a_killed_recorders_write_ahead_log_are_read(tmp_path):
    bag = write_bag(tmp_path / "bag", abreast("/a/odom", "/b/odom"))
    with closing(sqlite3.connect(bag / "bag.db3", isolation_level=None)) as database:
        late = database.execute("SELECT * FROM messages WHERE timestamp > 1700000005e9").fetchall()
        database.execute("DELETE FROM messages WHERE timestamp > 1700000005e9")
        database.execute("PRAGMA journal_mode = WAL")
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", late)
        killed = shutil.copytree(bag, tmp_path / "killed #1?")
    before = {file: file.read_bytes() for file in killed.iterdir()}
    assert duration_and_spacing(load_run(killed)) == (10, 1)
    assert {file: file.read_bytes() for file in killed.iterdir()} == before


@pytest.mark.parametrize(("compression", "remedy"), [("FILE", "unzstd"), ("MESSAGE", "its folder")])
def test_a_compressed_bag_is_read_by_its_folder(tmp_path, compression, remedy):
    bag = write_bag(tmp_path / "bag", abreast("/a/odom", "/b/odom"), compression=compression)
    assert duration_and_spacing(load_run(bag)) == (10, 1)
    alone = shutil.move(next(bag.glob("bag*")), tmp_path)
    with pytest.raises(InputError, match=remedy):
        load_run(alone)


@pytest.mark.parametrize("real_time_factor", [0.44, 3])
def test_a_simulation_without_clock_is_timed_by_its_stamps(tmp_path, real_time_factor):
    topics = abreast("/a/odom", "/b/odom")
    for table in topics.values():
        time = table[:, 1] - 1.7e9
        table[:, 0], table[:, 1] = 1.7e9 + time / real_time_factor, 40 + time
    assert duration_and_spacing(load_run(write_bag(tmp_path / "bag", topics))) == (10, 1)


def test_robots_whose_clocks_count_from_boot_are_timed_by_arrival(tmp_path):
    topics = abreast("/a/odom", "/b/odom")
    for uptime, table in zip([40, 300], topics.values(), strict=True):
        table[:, 1] += uptime - 1.7e9
    assert duration_and_spacing(load_run(write_bag(tmp_path / "bag", topics))) == (10, 1)


def test_a_ros_1_bag_is_recognised_and_the_remedy_works(tmp_path):
    def converted(source, target):
        command = [sys.executable, "-m", "rosbags.convert", "--src", source, "--dst", target]
        subprocess.run(command, check=True)
        return target

    old = converted(write_bag(tmp_path / "bag", abreast("/a/odom", "/b/odom")), tmp_path / "a.bag")
    with pytest.raises(InputError, match="convert a ROS 1 bag with `rosbags-convert --src"):
        load_run(old)
    assert duration_and_spacing(load_run(converted(old, tmp_path / "new"))) == (10, 1)
