import pytest

from fish_school.common.errors import InputError
from fish_school.common.files import atomic_write


def test_a_failed_write_keeps_the_earlier_file(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("earlier")
    with pytest.raises(InputError, match="No space"), atomic_write(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
