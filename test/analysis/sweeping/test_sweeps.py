import csv
import os
import signal
import subprocess

import pytest
from floors import save_map, two_rooms
from helpers import FISH_SCHOOL, cli_json
from processes import poll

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
        ("", ["--vary=rule.neighbors=1,2"], "did you mean 'neighbours'"),
        ("", ["--vary=dt=1:2"], "must be a finite number"),
        ("", ["--vary=dt=0.1,0.10"], "are the same"),
        ("", ["--measure=ordr"], "did you mean 'order'"),
        ("", ["--seeds=9999999"], "1 to 1,000,000 runs"),
    ],
)
def test_refusals_lose_nothing(whole, tmp_path, capsys, earlier, more, message):
    path, text = tmp_path / "a.csv", whole if earlier == "whole" else earlier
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
