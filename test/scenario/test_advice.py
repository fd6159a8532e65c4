import pytest

from fish_school.cli import main


@pytest.mark.parametrize(
    ("arguments", "lines"), [(["--robots=8"], 1), (["--robots=4"], 0), (["lab"], 0)]
)
def test_too_many_robots_for_the_published_rule_get_one_line(capsys, arguments, lines):
    assert main(["sim", "--duration=1", *arguments]) == 0
    remarks = capsys.readouterr().err.splitlines()
    assert len(remarks) == lines
    assert all("cohesive" in line for line in remarks)
