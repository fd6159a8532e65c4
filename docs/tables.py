"""Rewrite the manual's tables of settings from their definitions: `python docs/tables.py`.

A table stands after a comment that names its class, and a blank line.
"""

import re
from pathlib import Path
from pkgutil import resolve_name

from fish_school.common.settings_table import HEADER, settings_table

TABLE = re.compile(r"(<!-- settings: (\S+) -->\n\n)(?:\|.*\n)*")


def table(match: re.Match[str]) -> str:
    """Return a comment with its fresh table."""
    rows = [(f"`{key}`", *rest) for key, *rest in settings_table(resolve_name(match[2]))]
    lines = [HEADER, ("---",) * len(HEADER), *rows]
    return match[1] + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def refreshed(page: Path) -> str:
    """Return the text of a page with fresh tables."""
    return TABLE.sub(table, page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for page in Path(__file__).parent.rglob("*.md"):
        if (text := refreshed(page)) != page.read_text(encoding="utf-8"):
            page.write_text(text, encoding="utf-8")
            print(f"updated {page}")
