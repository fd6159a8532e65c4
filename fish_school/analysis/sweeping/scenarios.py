"""The YAML file beside a sweep's CSV, which records each scenario that was run in full."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fish_school.analysis.sweeping.grid import SeedBatch
from fish_school.common.errors import InputError
from fish_school.scenario.saving import as_full_tree, yaml_text


def scenarios_path(sweep: Path) -> Path:
    """Return the path of the scenarios file for a sweep's CSV."""
    return sweep.with_name(f"{sweep.stem}.scenarios.yaml")


def save_scenarios(path: Path, batches: Sequence[SeedBatch]) -> None:
    """Append a YAML document with the scenarios that the file lacks, each under its fingerprint."""
    sections: dict[str, Any] = {}  # equal sections share an object, so YAML writes them once
    try:
        with path.open("a+", encoding="utf-8", errors="replace") as file:
            file.seek(0)
            saved = {line.partition(":")[0] for line in file}
            scenarios = {each.fingerprint: each.scenario for each in batches}
            document = {
                fingerprint: {
                    key: sections.setdefault(f"{key} {value}", value)
                    for key, value in as_full_tree(scenario).items()
                }
                for fingerprint, scenario in scenarios.items()
                if fingerprint not in saved
            }
            if document:
                file.write(f"---\n{yaml_text(document)}")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
