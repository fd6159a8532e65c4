import csv
import gzip
import os
import signal
import subprocess

import pytest
import yaml
from floors import save_map, two_rooms
from helpers import FISH_SCHOOL, cli_json
from processes import poll

from fish_school.analysis.sweeping.grid import SeedBatch
from fish_school.cli import main

GRID = ["sweep", "couzin", "--duration=2", "--robots=200", "--seeds=4"]
GRID += ["--vary=rule.orientation_radius=2:13:2", "--vary=rule.variation=0,0.5"]


def sweep(path, *more):
    assert main([*GRID, f"--out={path}", *map(str, more)]) == 0
    return path.read_text()


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return sweep(tmp_path_factory.mktemp("sweep") / "whole.csv", "--workers=1")


def test_a_row_is_the_run_that_sim_gives(whole):
    rows = list(csv.DictReader(whole.splitlines()))
    assert len(rows) == 16
    row = rows[13]
    assert (row["rule.orientation_radius"], row["rule.variation"], row["seed"]) == (
        "13",
        "0.5",
        "2",
    )
    alone = cli_json(
        "sim",
        *GRID[1:4],
        "--seed=2",
        "--set=rule.orientation_radius=13",
        "--set=rule.variation=0.5",
    )
    assert {key: float(row[key]) if row[key] else None for key in alone} == pytest.approx(alone)


def test_the_number_of_workers_changes_nothing(whole, tmp_path):
    plot = tmp_path / "map.png"
    assert (
        sweep(tmp_path / "a.csv", "--workers=3", "--plot", plot, "--measure=phase", "--measure=nnd")
        == whole
    )
    assert plot.stat().st_size > 5000


def test_phases_that_were_edited_are_drawn_or_refused(whole, tmp_path, capsys):
    path, plot = tmp_path / "a.csv", ["--plot", str(tmp_path / "map.png"), "--measure=phase"]
    path.write_text(whole.replace("swarm", "Swarm"))
    assert "Swarm" in sweep(path, *plot)
    path.write_text(whole.replace("swarm", "cloud"))
    assert main([*GRID, f"--out={path}", *plot]) == 2
    assert "cannot draw the phase 'cloud'" in capsys.readouterr().err


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: (
            "\ufeff"
            + "\r\n".join(text.replace(",", ";").splitlines()[:9])
            .replace("0.", "0,")
            .replace(".", ",")
            .replace("rule,", "rule.")
            + "\r\n"
        ),
    ],
    ids=["cut off", "through a spreadsheet"],
)
def test_a_sweep_resumes(whole, tmp_path, capsys, damage):
    (tmp_path / "a.csv").write_text(damage(whole), encoding="utf-8")
    assert sweep(tmp_path / "a.csv", "--workers=1") == whole
    assert "of which 0" not in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251"])
def test_nothing_that_the_user_added_is_lost(whole, tmp_path, encoding):
    def annotated(lines):
        header = lines[0].replace("seed,", "Seed,Order,", 1)
        rows = [line.replace(",200,", ',"\u0434\u0430, - =1\nok",200,', 1) for line in lines[1:5]]
        rest = [line.replace(",200,", ",,200,", 1) + ",," for line in lines[5:]]
        table = [
            "Experiment 4",
            "",
            header + ",,",
            *(row + ",, =no heading" for row in rows),
            *rest,
        ]
        return "\n".join([*table, ""]).encode(encoding)

    path, lines = tmp_path / "a.csv", whole.splitlines()
    path.write_bytes(annotated(lines[:5]))
    path.chmod(0o640)
    assert main([*GRID, f"--out={path}", "--workers=1"]) == 0
    assert path.read_bytes() == annotated(lines)
    assert path.stat().st_mode & 0o777 == 0o640


def test_rows_stay_in_place_under_a_formula(whole, tmp_path):
    header, *rows = whole.splitlines()
    earlier = f"{header},ratio\n{rows[9]},=H2/I2\n"
    (tmp_path / "a.csv").write_text(earlier)
    later = sweep(tmp_path / "a.csv", "--workers=1")
    assert (later.startswith(earlier), later.count("\n")) == (True, 17)


def test_a_note_that_is_saved_while_the_sweep_runs_is_kept(whole, tmp_path, monkeypatch):
    path, run = tmp_path / "a.csv", SeedBatch.run

    def run_while_the_user_types(batch):
        if path.read_text().count("\n") == 5:
            path.write_text("My title\n" + path.read_text())
        return run(batch)

    monkeypatch.setattr(SeedBatch, "run", run_while_the_user_types)
    assert sweep(path, "--workers=1") == "My title\n" + whole


def test_a_sweep_goes_where_the_name_says(tmp_path, capsys):
    small = ["sweep", "couzin", "--duration=0.2", "--robots=4", "--workers=1"]
    for seeds in (1, 2):
        assert main([*small, f"--seeds={seeds}", f"--out={tmp_path}/a.csv.gz"]) == 0
    assert "2 runs, 1 of them kept" in capsys.readouterr().err
    assert (
        main([*small, "--seeds=2", "--out=-"])
        == main([*small, "--seeds=2", f"--out={tmp_path}/b/"])
        == 0
    )
    unpacked = gzip.decompress((tmp_path / "a.csv.gz").read_bytes()).decode()
    assert capsys.readouterr().out == unpacked == (tmp_path / "b/sweep.csv").read_text()


def test_a_large_sweep_speaks_before_it_has_checked_its_points(tmp_path, capsys):
    grid = ["--vary=dt=-1:1:100", "--vary=motion.speed=1:2:100", "--seeds=100"]
    assert main(["sweep", *grid, f"--out={tmp_path}/a.csv"]) == 2
    assert capsys.readouterr().err.startswith("sweeping 10,000 point(s) with 100 seed(s) each\n")


def test_ctrl_c_keeps_the_rows_so_far(tmp_path):
    path = tmp_path / "a.csv"
    command = [*FISH_SCHOOL, *GRID, "--seeds=5000", f"--out={path}"]
    with subprocess.Popen(
        command, start_new_session=True, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    ) as process:
        poll(lambda: path.exists() and path.read_text().count("\n") > 3, "rows")
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(30) == 130
    assert 3 <= len(list(csv.DictReader(path.read_text().splitlines()))) < 20_000


@pytest.mark.parametrize(
    ("earlier", "more", "message"),
    [
        ("whole", ["--duration=3"], "another scenario"),
        ("precious notes", [], "choose another --out"),
        ("whole" + "mean,,,,0.4\n", [], "a.csv:18: this row is not a run"),
        ("whole" + "13,0.5,,,,,12.5", [], "a.csv:18: this row is not a run"),
        ("whole" + "2024", [], "a.csv:18: this row is not a run"),
        ("whole" + "checked on Monday", [], "a.csv:18: this row is not a run"),
        ("", ["--vary=rule.neighbors=1,2"], "did you mean 'neighbours'"),
        ("", ["--vary=dt=1:2"], "must be a finite number"),
        ("", ["--vary=dt=0.1,0.10"], "are the same"),
        ("", ["--measure=ordr"], "did you mean 'order'"),
        ("", ["--seeds=9999999"], "1 to 1,000,000 runs"),
    ],
)
def test_refusals_lose_nothing(whole, tmp_path, capsys, earlier, more, message):
    path, text = tmp_path / "a.csv", earlier.replace("whole", whole)
    path.write_text(text)
    assert main([*GRID, f"--out={path}", *more]) == 2
    assert message in capsys.readouterr().err
    assert path.read_text() == text


def test_a_sweep_notices_a_changed_map_but_not_a_moved_one(tmp_path, capsys):
    def sweep_on(folder, cells, name):
        (tmp_path / folder).mkdir()
        map_file = save_map(tmp_path / folder, cells, name)
        options = ["--duration=0.2", "--robots=2", "--seeds=1", "--workers=1", "--vary=dt=0.1"]
        return main(["sweep", *options, f"--set=world.map={map_file}", f"--out={tmp_path}/a.csv"])

    cells = two_rooms()
    assert sweep_on("first", cells, "map.pgm") == sweep_on("moved", cells, "other.png") == 0
    rows = (tmp_path / "a.csv").read_text()
    cells[5, 5] = 100
    assert sweep_on("changed", cells, "map.pgm") == 2
    assert "another scenario or map" in capsys.readouterr().err
    assert (tmp_path / "a.csv").read_text() == rows


def test_every_value_of_each_run_is_saved_beside_the_results(tmp_path):
    grid = ["sweep", "school", "--duration=1", "--seeds=2", f"--out={tmp_path}/a.csv"]
    for speeds in ("0.1", "0.1,0.12", "0.1,0.12"):
        assert main([*grid, "--workers=1", f"--vary=motion.speed={speeds}"]) == 0
    documents = list(yaml.safe_load_all((tmp_path / "a.scenarios.yaml").read_text()))
    assert [*map(len, documents)] == [1, 1]
    saved = documents[0] | documents[1]
    for row in csv.DictReader((tmp_path / "a.csv").read_text().splitlines()):
        scenario = saved[row["scenario"]]
        assert scenario["motion"]["speed"] == float(row["motion.speed"])
        assert scenario["guard"]["latency"] == 0.4
