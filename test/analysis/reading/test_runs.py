import gzip
import signal
import subprocess

import pytest
from helpers import FISH_SCHOOL
from processes import poll

import fish_school
from fish_school import InputError, load_run, load_scenario

CSV = "t,robot,x,y,heading\n0,a,0,0,0.5\n0,b,1.5,0,-0.25\n0.5,a,0.25,0,0.5\n0.5,b,1.25,0,-0.5\n"


@pytest.fixture(scope="module")
def run():
    return fish_school.simulate(load_scenario("paper3", {"duration": 30}))


def test_a_saved_run_has_the_measures_of_the_simulation(run, tmp_path):
    run.save(tmp_path / "run.csv")
    again = load_run(tmp_path / "run.csv")
    assert again.names == run.names
    assert again.measures == pytest.approx(run.measures, abs=1e-4)


def test_a_saved_run_keeps_the_order_of_its_robots(tmp_path):
    robots = [{"name": name, "x": x, "y": 0} for x, name in enumerate(["ada", "bob", "cy"])]
    run = fish_school.simulate(load_scenario("school", {"robots": robots, "duration": 0.2}))
    run.save(tmp_path / "run.csv")
    again = load_run(tmp_path / "run.csv")
    assert (again.names, again.x[0].tolist()) == (["ada", "bob", "cy"], [0, 1, 2])


def test_a_saved_run_opens_without_a_word_however_seldom_it_was_sampled(tmp_path, recwarn):
    scenario = load_scenario("couzin", {"duration": 6, "record_period": 2})
    run = fish_school.simulate(scenario)
    run.save(tmp_path / "run.csv")
    assert load_run(tmp_path / "run.csv", scenario).time == pytest.approx(run.time)
    assert not recwarn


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
        (CSV.replace("1.25", "1e200"), r"b at t = 0.5: a position of 1e\+200 m is past the limit"),
        (CSV.replace("0.5,b", "nan,b"), ":5: t: this pose has none"),
        (CSV.replace("-0.25", "270"), "name the column heading_deg"),
        (CSV.replace("0.5,a", "0,a"), "a has two poses at t = 0"),
        (CSV.replace("0.5,b", "0.5,"), ":5: robot: this pose has none"),
        (CSV.replace(",y,", ",z,"), "no column for y; found t, robot, x, z, heading"),
        (b"PK\x03\x04\x14\0\x06\0", "not a text file; export it as CSV"),
        (b"\x89HDF\r\n\x1a\n\0\0", "not a text file; export it as CSV"),
        (gzip.compress(CSV.encode(), mtime=0), "if it is compressed end its name in .gz"),
        ("\n", "the file is empty"),
    ],
)
def test_an_unclear_csv_is_refused_with_the_cause(scenario_file, text, message):
    with pytest.raises(InputError, match=message):
        load_run(scenario_file(text, "run.csv"))


def test_a_scenario_that_is_given_as_a_run_is_named(scenario_file):
    with pytest.raises(InputError, match="a scenario, not a recording; give it with --scenario"):
        load_run(scenario_file("robots:\n  - {x: 0.25, y: 0}\n"))


def test_a_last_line_that_was_cut_off_is_left_out(scenario_file):
    with pytest.warns(UserWarning, match="cut off"):
        assert len(load_run(scenario_file(CSV + "1,a,0.3", "run.csv")).time) == 2


def test_a_cut_within_the_last_number_of_our_own_file_is_noticed(run, tmp_path):
    run.save(tmp_path / "run.csv")
    (tmp_path / "run.csv").write_text((tmp_path / "run.csv").read_text()[:-7])
    with pytest.warns(UserWarning, match="cut off"):
        assert load_run(tmp_path / "run.csv", "paper3").time[-1] == pytest.approx(29.95)


def test_an_interrupted_simulation_leaves_a_whole_file(tmp_path):
    command = [*FISH_SCHOOL, "sim", "--duration=1e5", "--out", tmp_path / "run.csv"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        poll(lambda: any(file.stat().st_size for file in tmp_path.iterdir()), "rows")
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 130
    assert [file.name for file in tmp_path.iterdir()] == ["run.csv"]
    assert 0 < load_run(tmp_path / "run.csv").time[-1] < 1e5
