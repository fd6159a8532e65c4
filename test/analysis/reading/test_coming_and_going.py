import csv
import json
import tracemalloc

import numpy as np
import pytest
from helpers import remarks_on

from fish_school import load_scenario
from fish_school.cli import main


@pytest.fixture
def table(scenario_file):
    def write(rows, header="t,robot,x,y,heading"):
        return scenario_file(
            "\n".join([header, *(",".join(map(str, r)) for r in rows), ""]), "a.csv"
        )

    return write


def abreast(name, y, ticks, offset=0.0):
    return [(round(tick / 10 + offset, 6), name, tick / 100, y, 0) for tick in ticks]


@pytest.mark.parametrize("lost", ["nan", "inf", "-Infinity", "", "NA", "-", "#N/A"])
def test_a_lost_pose_is_a_gap(table, lost):
    rows = abreast("a", 0, range(5)) + abreast("b", 1, range(5))
    rows[2] = (0.2, "a", lost, lost, lost)
    run, said = remarks_on(table(rows))
    assert np.isnan(run.x).tolist() == [[tick == 2, False] for tick in range(5)]
    assert run.measures_over_time["present"].tolist() == [2, 2, 1, 2, 2]
    assert run.measures_over_time["nnd"] == pytest.approx([1, 1, np.nan, 1, 1], nan_ok=True)
    assert "1 to 2 of the 2 individuals are present, all at 4 of 5 moments" in said


@pytest.mark.parametrize("mark", [0, -1, -999])
def test_a_tracker_that_puts_a_lost_animal_at_a_fixed_place(table, mark):
    rows = abreast("a", 1, range(9)) + abreast("b", 2, range(9))
    rows[4], rows[13] = (0.4, "a", mark, mark, 0), (0.4, "b", mark, mark, 0)
    run, said = remarks_on(table(rows, "t,robot,x (dm),y (dm),heading"))
    assert (run.measures["min_separation"], f"({mark}, {mark}) is taken" in said) == (0.1, True)


@pytest.mark.parametrize("offset", [0, 0.03])
def test_a_short_track_and_one_that_leaves_do_not_end_the_analysis(table, offset):
    rows = abreast("a", 0, range(101)) + abreast("b", 1, range(101), offset)
    rows += abreast("leaves", 1.5, range(30), 2 * offset) + abreast("brief", -0.25, range(50, 53))
    run, said = remarks_on(table(rows))
    found = run.measures
    assert (found["robots"], found["present"], found["groups"]) == (4, 2, 1)
    assert (found["nnd"], found["min_separation"]) == pytest.approx((1, 0.25), abs=1e-4)
    assert found["duration"] == pytest.approx(10, abs=0.1)
    assert "2 to 3 of the 4 individuals" in said
    assert "most often first: brief, leaves" in said


def test_the_measures_are_of_the_last_moment_that_has_a_school(table):
    run, said = remarks_on(table(abreast("a", 0, range(51)) + abreast("b", 1, range(21))))
    assert (run.measures["nnd"], run.measures["duration"]) == (1, 5)
    assert "measuring at t = 2, after which one is alone" in said


@pytest.mark.parametrize("offset", [0, 0.04])
@pytest.mark.parametrize("missed", [0, 1, 5, 30])
def test_a_closest_approach_is_never_only_interpolated(table, offset, missed):
    """One jumps past another, from 0.3 m before it to 0.3 m behind."""
    standing = [(tick / 10, "a", 0, 0, 0) for tick in range(12 + missed)]
    ticks = [*range(6), *range(6 + missed, 12 + missed)]
    places = [*np.linspace(-0.8, -0.3, 6), *np.linspace(0.3, 0.8, 6)]
    passing = [(tick / 10 + offset, "b", x, 0, 0) for tick, x in zip(ticks, places, strict=True)]
    found = remarks_on(table(standing + passing))[0].measures
    assert (found["min_separation"], found["contacts"]) == (pytest.approx(0.3), 0)


def test_nor_is_it_at_the_end_of_a_run(table):
    standing = [(tick / 10, "a", 0, 0, 0) for tick in range(21)]
    passing = [(tick / 10 + 0.03, "b", -0.5, 0, 0) for tick in range(19)] + [(2.17, "b", 0.5, 0, 0)]
    found = remarks_on(table(standing + passing))[0].measures
    assert found["nnd"] < found["min_separation"] == 0.5


@pytest.mark.parametrize("offset", [0, 0.004])
def test_one_that_reports_far_more_seldom_is_not_absent(table, offset):
    rows = [(tick / 100, name, 0, y, 0) for tick in range(600) for name, y in [("a", 0), ("c", 4)]]
    rows += [(round(tick * 1.2 + offset, 3), "b", 0, 1, 0) for tick in range(5)]
    run, said = remarks_on(table(rows))
    assert (run.measures["nnd"], run.measures["min_separation"]) == pytest.approx((5 / 3, 1))
    assert "gaps" not in said


def test_one_that_leaves_in_the_last_second_hides_nothing(table):
    rows = abreast("a", 0, range(31)) + abreast("b", 1, range(22), 0.03)
    rows += [(tick / 10, "c", tick / 100, -0.15 if tick > 26 else -1, 0) for tick in range(31)]
    found = remarks_on(table(rows))[0].measures
    assert (found["min_separation"], found["contacts"]) == (pytest.approx(0.15, abs=1e-3), 2)


def test_lost_rows_still_count_as_frames(tmp_path):
    for name, y, lost in [("a", 0, {}), ("b", 0.3, {0: "NA,NA", 1: "NA,NA", 4: ","})]:
        rows = [lost.get(frame, f"{frame / 10},{y}") for frame in range(8)]
        (tmp_path / f"{name}.csv").write_text("\n".join(["x,y", *rows]))
    run, said = remarks_on(tmp_path, fps=10)
    assert (run.measures["nnd"], "rows count as frames" in said) == (0.3, True)


def test_robots_in_file_with_clocks_of_their_own_are_no_closer_than_they_were(table):
    lead = [(t, "a", t + 0.5, 0, 0) for t in np.arange(0, 5, 0.2)]
    follower = [(t, "b", t, 0, 0) for t in np.arange(0.07, 5, 0.2)]
    assert remarks_on(table(lead + follower))[0].measures["min_separation"] == pytest.approx(0.5)


def test_the_closest_approach_goes_round_a_torus(table):
    rows = [(t, name, x + t, 5, 0) for t in (0, 0.5) for name, x in [("a", 0.1), ("b", 9.4)]]
    rows[3] = (0.5, "b", 5, 5, 0)
    scenario = load_scenario(
        "couzin", {"world.torus": [10, 10], "rule.attraction_radius": 5, "world.start_size": 5}
    )
    assert remarks_on(table(rows), scenario)[0].measures["min_separation"] == pytest.approx(0.7)


def peak_memory_of_analysis(path, capsys):
    tracemalloc.start()
    try:
        assert main(["analyze", str(path), "--json"]) == 0
        return tracemalloc.get_traced_memory()[1], *capsys.readouterr()
    finally:
        tracemalloc.stop()


def test_memory_follows_the_rows_and_not_the_span(table, capsys):
    ticks = [*range(20), *range(10**7, 10**7 + 20)]
    rows = [
        (t, name, 0, y, 0)
        for t, name, _, y, _ in abreast("a", 0, ticks) + abreast("b", 1, ticks, 0.03)
    ]
    peak, out, err = peak_memory_of_analysis(table(rows), capsys)
    assert peak < 10e6
    assert json.loads(out)["nnd"] == 1
    assert "nobody is recorded for 1e+06 s" in err


@pytest.mark.slow
def test_memory_follows_the_rows_and_not_the_number_of_tracks(table, capsys):
    rows = [row for n in range(1000) for row in abreast(n, n % 2, range(2 * n, 2 * n + 4))]
    peak, out, _ = peak_memory_of_analysis(table(rows), capsys)
    assert peak < 12e6  # a table of all tracks at all moments would take 48 MB
    assert (json.loads(out)["robots"], json.loads(out)["min_separation"]) == (1000, 1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("scenario", ["wedge", "office"])
def test_every_output_copes_with_absences(table, tmp_path, capsys, scenario):
    rows = abreast("a", 0, range(8)) + abreast("b", 1, [0, 1, 2, 5, 6]) + abreast("c", 2, [2, 3])
    outputs = [f"--out={tmp_path}/out.csv", f"--over-time={tmp_path}/each.csv"]
    picture = tmp_path / ("a.png" if scenario == "wedge" else "a.gif")
    assert (
        main(["analyze", str(table(rows)), f"--scenario={scenario}", *outputs, f"--plot={picture}"])
        == 0
    )
    assert "present at the end        2" in capsys.readouterr().out
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 1 + len(rows)
    moments = list(csv.DictReader((tmp_path / "each.csv").read_text().splitlines()))
    assert "".join(each["present"] for each in moments) == "22321221"
    assert [each["nnd"] for each in moments][2:5] == ["1", "2", ""]
    assert picture.stat().st_size > 5000
