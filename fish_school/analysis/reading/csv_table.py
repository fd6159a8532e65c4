"""Reading a CSV file as spreadsheets save it."""

import csv
import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from fish_school.common.errors import InputError

_DELIMITERS = ",;\t|"
_MAX_TITLE_LINES = 30
_MAX_LINE = 100_000
_BLANKS = " \t\N{NO-BREAK SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}"


def _column_name(cell: str) -> str:
    """Fold case and spaces: ` Heading Deg` is heading_deg, and so is `heading (deg)`."""
    name = re.sub(r"\s*[(\[](s|m|rad)[)\]]$", "", cell.strip(_BLANKS).lower())
    return re.sub(r"[^\w.]+", "_", name).strip("_")


class CsvTable:
    """The rows under the first line that has all of the `required` columns.

    Each required column is a tuple of the names that it may have.
    """

    def __init__(self, path: Path, required: Sequence[tuple[str, ...]]) -> None:
        self.path = path
        self.line = 0
        """Of the row that was read last."""
        self.cut_off = False
        """Whether the file ends in the middle of a line, as after a crash."""
        self._decimal_mark = ""
        for number, text in enumerate(islice(self._lines(), _MAX_TITLE_LINES)):
            for delimiter in _DELIMITERS:
                cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
                self.columns = [*map(_column_name, cells)]
                found = [max(map(self.columns.count, names)) for names in required]
                if all(found):
                    if max(found) > 1:
                        twice = required[found.index(max(found))][0]
                        raise InputError(f"{path}: the column {twice} is there twice")
                    self._header_line, self._delimiter = number, delimiter
                    return
        wanted = ", ".join(names[0] for names in required)
        raise InputError(f"{path}: found no header line with the columns {wanted}")

    def rows(self) -> Iterator[list[str]]:
        """Yield the cells of each row that is neither blank nor the header again."""
        lines = islice(self._lines(), self._header_line + 1, None)
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        try:
            for raw in reader:
                self.line = self._header_line + 1 + reader.line_num
                cells = [cell.strip(_BLANKS) for cell in raw]
                if any(cells[len(self.columns) :]):
                    raise self.error("more cells than columns; are decimal commas unquoted?")
                first = cells[0] if cells else ""
                if any(cells) and not (
                    first[:1].isalpha() and [*map(_column_name, cells)] == self.columns
                ):
                    yield cells + [""] * (len(self.columns) - len(cells))
        except csv.Error as error:
            raise self.error(str(error)) from error

    def number(self, text: str, column: str) -> float:
        """Read a cell. A file may have decimal points or decimal commas, but not both."""
        mark = "," if "," in text else "." if "." in text else ""
        if mark and mark != self._decimal_mark:
            if self._decimal_mark:
                problem = (
                    "mixes points and commas with other cells; save without thousands separators"
                )
                raise self.error(f"{column}: {text!r} {problem}")
            self._decimal_mark = mark
        try:
            return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise self.error(f"{column}: {text[:40]!r} is not a plain number") from None

    def error(self, problem: str) -> InputError:
        """Return an error that points at the current row."""
        return InputError(f"{self.path}:{self.line}: {problem}")

    def _lines(self) -> Iterator[str]:
        try:
            with self.path.open("rb") as file:
                start = file.read(4)
            if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                raise InputError(f"{self.path}: a workbook; save it as CSV")
            # Bytes of a legacy code page stay distinct, so that two robots never become one.
            encoding = json.detect_encoding(start)
            with self.path.open(encoding=encoding, errors="backslashreplace") as text:
                while line := text.readline(_MAX_LINE):
                    if len(line) == _MAX_LINE or "\0" in line:
                        raise InputError(f"{self.path}: not a CSV file")
                    self.cut_off = not line.endswith("\n")
                    yield line
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from error
