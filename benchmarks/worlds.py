"""Whether other people's worlds keep their meaning through `fish-school world`.

    python -m benchmarks.worlds FILE... [--tool 'gz sdf']

Gazebo's own parser judges: `-k` says whether a file is valid, and `-p` prints what it means.
Run it without a network (`unshare --net`), or the tool may download models.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

KINDS = ("--scenery", "--sim=gazebo", "--sim=gazebo_classic")
LISTED_START = "--set=robots=[{name: fish1, x: -300, y: 300}]"
_ADDED = re.compile(r"<model name='fish\d+'|<plugin name='gz::sim::systems::|<physics name='pace'")
_DEFAULT_PHYSICS = re.compile(r"<physics type='ode'>\s*</physics>")
_PACE = re.compile(r"\s*<(max_step_size|real_time_factor|real_time_update_rate)>.*")


def _run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, errors="replace")


def _is_valid(tool: list[str], path: Path) -> bool:
    return "Valid." in _run(*tool, "-k", path).stdout


def _meaning(tool: list[str], path: Path) -> Counter[str]:
    """Return the children of the world as the tool prints them, with paths made absolute."""

    def absolute(match: re.Match[str]) -> str:
        target = path.parent / match[2].removeprefix("file://")
        is_image = match[1].endswith(("_map", "_image")) and not re.search("://|^__", match[2])
        is_path = is_image or os.path.exists(target)  # noqa: PTH110
        return f"<{match[1]}>{os.path.realpath(target)}</" if is_path else match[0]

    text = re.sub(r"<(\w+)>([^<\n]+)</", absolute, _run(*tool, "-p", path).stdout)
    return Counter(re.split(r"\n {0,4}(?=<[^/]|</world>)", text))


def _unpaced(parts: Counter[str]) -> Counter[str]:
    return Counter(
        _PACE.sub("", part) if part.startswith("<physics") else part for part in parts.elements()
    )


def _changes(before: Counter[str], after: Counter[str]) -> list[str]:
    """Return what differs, but for the robots, their systems and the pace of the physics."""
    before, after = _unpaced(before), _unpaced(after)
    # In place of missing physics the tool prints its default, and we write our own.
    lost = [part for part in before - after if not _DEFAULT_PHYSICS.fullmatch(part)]
    return lost + [part for part in after - before if not _ADDED.match(part)]


def _verdict(tool: list[str], path: Path, folder: Path) -> tuple[str, str]:
    """Return what became of a world, and the details."""
    command = [sys.executable, "-m", "fish_school", "world", f"--set=gazebo.world={path}"]
    command += [f"--out={folder}"]
    if not _is_valid(tool, path):
        result = _run(*command, "--scenery")
        return f"not valid, {'refused' if result.returncode else 'read'}", result.stderr
    before, refusal = _meaning(tool, path), ""
    for kind in KINDS:
        result = _run(*command, kind)
        if "list clear start poses" in result.stderr:
            refusal, result = result.stderr, _run(*command, kind, LISTED_START)
        if result.returncode:
            return "VALID BUT REFUSED", result.stderr
        if not _is_valid(tool, folder / "world.sdf"):
            return "NO LONGER VALID", kind
        after = _meaning(tool, folder / "world.sdf")
        if changes := _changes(before, after):
            return "CHANGED", f"{kind} {changes[0][:200]!r}"
    return "intact, with a listed start" if refusal else "intact", refusal


def main() -> None:
    """Print a line for each world, and then the counts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--tool", type=shlex.split, default="ign sdf")
    options, counts = parser.parse_args(), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for path in options.files:
            verdict, details = _verdict(options.tool, path.resolve(), Path(folder))
            counts[verdict] += 1
            print(path.name, verdict, details.strip(), sep="\t", flush=True)
    for verdict, count in counts.most_common():
        print(count, verdict)


if __name__ == "__main__":
    main()
