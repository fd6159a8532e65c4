"""Reading a CSV file as spreadsheets and trackers save it."""

import csv
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from fish_school.common.csv_files import COMPRESSORS
from fish_school.common.errors import InputError
from fish_school.common.files import as_text

_DELIMITERS = ",;\t| "
_MAX_TITLE_LINES = 100
_MAX_LINE = 1_000_000
_BLANKS = " \t\N{NO-BREAK SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}"
# Excel's plain "CSV" is not UTF-8. These two of its bytes occur in units, so they must be read.
_UNIT_SIGNS = str.maketrans("\udcb0\udcb5", "\N{DEGREE SIGN}\N{MICRO SIGN}")


def stripped(cells: list[str]) -> list[str]:
    """Return the cells without surrounding whitespace, including zero-width characters."""
    return [cell.strip(_BLANKS) for cell in cells]


def legible(text: str) -> str:
    """Return a cell in printable form, with hex escapes for bytes that are not UTF-8."""
    data = text.translate(_UNIT_SIGNS).encode(errors="surrogateescape")
    return data.decode(errors="backslashreplace")


class CsvTable:
    """A CSV file whose header may lie below title lines.

    The header line and the delimiter are the first pair whose cells `score` highest.
    """

    def __init__(self, path: Path, score: Callable[[list[str]], int]) -> None:
        self.path = path
        self.line = 0
        """The line number of the row that was read last."""
        self.cut_off = False
        """Whether the file ends in the middle of a line, as after a crash."""
        self.marks_unicode = False
        """Whether the file is UTF-16 or UTF-32, or has the byte order mark that Excel needs."""
        self._decimal_mark = ""
        self._commas_are_decimal = False
        top = list(islice(self._lines(), _MAX_TITLE_LINES))
        if not any(line.strip() for line in top):
            raise InputError(f"{path}: the file is empty")

        def rank(candidate: tuple[int, str]) -> tuple[int, bool, bool]:
            cells = self._split(top[candidate[0]], candidate[1])
            words = [cell for cell in stripped(cells) if any(map(str.isalpha, cell))]
            # A space is the delimiter only if no other scores as well.
            return score(words), candidate[1] != " ", len(cells) > 1

        candidates = (
            (n, each) for n, line in enumerate(top) for each in _DELIMITERS if each in line
        )
        self._header_line, self._delimiter = max(candidates, key=rank, default=(0, ","))
        self.header = self._split(top[self._header_line], self._delimiter)
        self._is_padded = self._delimiter == " " or f"{self._delimiter} " in top[self._header_line]
        above = [line for line in top[: self._header_line] if not line.startswith("sep=")]
        self.titles = list(csv.reader(above, delimiter=self._delimiter))
        """The rows above the header."""

    def rows(self, keep_empty: bool = False, keep_blanks: bool = False) -> Iterator[list[str]]:
        """Yield each row's cells, padded to the header's length.

        Repeated headers and blank lines are skipped, and so are rows of empty cells unless
        `keep_empty`. With `keep_blanks`, leading spaces stay, unless the header is padded too.
        """
        lines = islice(self._lines(), self._header_line + 1, None)
        skip = self._is_padded or not keep_blanks
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=skip)
        header = [cell.lower() for cell in stripped(self.header)]
        try:
            for cells in reader:
                self.line = self._header_line + 1 + reader.line_num
                first = cells[0].strip(_BLANKS).lower() if cells else ""
                if first == header[0] and [cell.lower() for cell in stripped(cells)] == header:
                    continue
                if first or any(stripped(cells)) or (keep_empty and len(cells) > 1):
                    yield cells + [""] * (len(header) - len(cells))
        except csv.Error as error:
            raise self.error(str(error)) from error

    def number(self, text: str, column: str) -> float:
        """Parse a cell as a number. A file may have decimal points or commas, but not both."""
        mark = "," if "," in text else "." if "." in text else ""
        if mark and mark != self._decimal_mark:
            if self._decimal_mark:
                problem = (
                    "mixes points and commas with other cells; save without thousands separators"
                )
                raise self.error(f"{column}: {text[:40]!r} {problem}")
            self._decimal_mark = mark
        if mark == "," and not self._commas_are_decimal:
            self._commas_are_decimal = not re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text)
        try:
            return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise self.error(f"{column}: {text[:40]!r} is not a plain number") from None

    @property
    def may_group_thousands(self) -> bool:
        """Whether every number with a comma so far was like 1,250, which can be read two ways."""
        return self._decimal_mark == "," and not self._commas_are_decimal

    def error(self, problem: str) -> InputError:
        """Return an error that points at the current row."""
        return InputError(f"{self.path}:{self.line}: {problem}")

    def _split(self, line: str, delimiter: str) -> list[str]:
        text = line.lstrip("#% ") if delimiter == " " else line
        try:
            return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), []) or [""]
        except csv.Error:  # a cell that is too long, so this is not the delimiter
            return [""]

    def _lines(self) -> Iterator[str]:
        opener = COMPRESSORS.get(self.path.suffix.lower(), open)
        try:
            # Bytes of a legacy code page are kept, so that two names never become one.
            with as_text(opener(self.path, "rb"), errors="surrogateescape") as file:
                self.marks_unicode = file.encoding != "utf-8"
                while line := file.readline(_MAX_LINE):
                    if len(line) == _MAX_LINE or "\0" in line:
                        raise InputError(
                            f"{self.path}: not a text file; export it as CSV, or if it is "
                            f"compressed end its name in {', '.join(COMPRESSORS)}"
                        )
                    self.cut_off = not line.endswith("\n")
                    yield line
        except (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read {self.path}: {cause}") from error
