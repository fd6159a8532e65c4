"""The files and commands of a page of the manual, as its reader would save and type them."""

import re

from helpers import ROOT

BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def follow(page, folder):
    """Save each block that comes after "`NAME`:" in `folder`, and yield each line of shell."""
    for name, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if language == "sh":
            yield from filter(None, text.splitlines())
        elif "." in name:
            (folder / name).write_text(text, encoding="utf-8")
