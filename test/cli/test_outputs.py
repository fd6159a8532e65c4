import csv
import gzip
import json
import os
import resource
import signal
import subprocess

import psutil
import pytest
from helpers import FISH_SCHOOL, cli
from processes import poll

from fish_school import load_run
from fish_school.cli import main

SIM = ["sim", "couzin", "--robots=3", "--duration=0.2"]


def test_out_gives_what_its_name_says_or_a_warning(tmp_path, capsys, monkeypatch):
    def said_on(name):
        assert main([*SIM, "--json", "--out", name]) == 0
        return capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    assert said_on("speed_0.15").err == "wrote speed_0.15\n"
    plain = (tmp_path / "speed_0.15").read_text()
    assert "a.xlsx will hold CSV" in said_on("a.xlsx").err
    assert said_on("results/").err == "wrote results/run.csv\n"
    assert (tmp_path / "a.xlsx").read_text() == (tmp_path / "results/run.csv").read_text() == plain
    said_on("a.csv.gz")
    assert gzip.decompress((tmp_path / "a.csv.gz").read_bytes()).decode() == plain
    assert load_run("a.csv.gz").x.shape == load_run("a.xlsx").x.shape == (3, 3)
    out, err = said_on("-")
    assert (out, json.loads(err)["robots"], (tmp_path / "-").exists()) == (plain, 3, False)


def test_a_name_from_an_input_cannot_become_a_formula_and_reads_back(tmp_path):
    names = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "''=x", "-1", "o'neill"]
    rows = [f"0,{name},{x},0,0" for x, name in enumerate(names)]
    (tmp_path / "in.csv").write_text("\n".join(["t,robot,x,y,heading", *rows]))
    run = load_run(tmp_path / "in.csv")
    run.save(tmp_path / "out.csv")
    written = [row["robot"] for row in csv.DictReader((tmp_path / "out.csv").read_text().split())]
    assert written == ["'=1+1", "'+cmd", "'-2+3", "'@SUM(A1)", "''=x", "-1", "o'neill"]
    assert load_run(tmp_path / "out.csv").names == run.names


def limited(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


def test_a_disk_that_fills_up_gets_one_line_and_the_earlier_file_stays(tmp_path):
    (tmp_path / "a.csv").write_text("earlier")
    result = cli(*SIM, "--out", tmp_path / "a.csv", preexec_fn=limited(resource.RLIMIT_FSIZE, 99))
    assert result.stderr == f"fish-school: cannot write {tmp_path}/a.csv: File too large\n"
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("command", [["rules"], [*SIM, "--out=-"]])
def test_a_full_disk_under_stdout_gets_one_line(command):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        result = subprocess.run([*FISH_SCHOOL, *command], stdout=full, stderr=subprocess.PIPE)
    assert (result.returncode, result.stderr) == (1, b"fish-school: No space left on device\n")


def test_running_out_of_memory_gets_one_line():
    crowd = ["sim", "couzin", "--robots=10000000", "--duration=0.1"]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    result = cli(*crowd, preexec_fn=limited(resource.RLIMIT_AS, 700 * 2**20), env=one_thread)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    assert "out of memory" in result.stderr


def test_a_sweep_whose_worker_is_killed_gets_one_line(tmp_path):
    sweep = ["sweep", "couzin", "--seeds=5000", "--workers=2", f"--out={tmp_path}/a.csv"]
    with subprocess.Popen([*FISH_SCHOOL, *sweep], stderr=subprocess.PIPE, text=True) as process:

        def workers():  # from Python 3.14 there are also a fork server and a resource tracker
            everyone = psutil.Process(process.pid).children(recursive=True)
            leaves = [each for each in everyone if not each.children()]
            return [each for each in leaves if "resource_tracker" not in " ".join(each.cmdline())]

        poll(lambda: len(workers()) == 2 and (tmp_path / "a.csv").exists(), "workers")
        workers()[0].send_signal(signal.SIGKILL)
        lines = process.communicate(timeout=60)[1].splitlines()
    assert (process.returncode, len(lines)) == (1, 2)
    assert "a worker was killed" in lines[1]
