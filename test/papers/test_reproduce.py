"""The quick experiments that take seconds. `make test-papers` runs all of them."""

from helpers import cli


def test_reproduce_writes_the_table_and_the_figure(tmp_path):
    result = cli("reproduce", "barbaro-odes", "--quick", "--out", tmp_path / "new")
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "new/results.md").read_text().count("| yes |") == 4
    assert (tmp_path / "new/barbaro-odes.png").stat().st_size > 10_000


def test_an_unknown_experiment_gets_a_suggestion():
    assert "did you mean 'naterop'" in cli("reproduce", "naterob").stderr
