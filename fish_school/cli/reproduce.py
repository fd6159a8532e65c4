"""Rerun the papers' experiments, and write figures and a table that compares the results."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from fish_school.common.files import atomic_write, make_folder


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add = parser.add_argument
    add(
        "name",
        nargs="?",
        metavar="NAME",
        help="a paper (bhooshan, ebert, barbaro or naterop) or one experiment (default: all)",
    )
    add(
        "--out",
        type=Path,
        default=Path("reproduction"),
        metavar="DIR",
        help="folder for the figures and results.md (default: reproduction)",
    )
    add("--quick", action="store_true", help="run faster, with fewer seeds and school sizes")


def execute(options: Namespace) -> int:
    """Run the experiments on all cores. Exit with 0 even if a claim does not reproduce."""
    from tqdm import tqdm

    from fish_school.papers.catalogue import as_markdown, perform, select, verdict
    from fish_school.parallel.workers import in_parallel

    names = select(options.name)
    make_folder(options.out)
    tasks = {name: (name, options.quick, options.out) for name in names}
    results = dict(
        tqdm(in_parallel(perform, tasks), total=len(names), unit="experiment", disable=None)
    )
    for name in names:
        print(name)
        for claim in results[name]:
            print(f"  {verdict(claim).strip('*'):<5} {claim.subject}")
            print(f"{'':8}paper: {claim.paper}\n{'':8}ours:  {claim.ours}")
    with atomic_write(options.out / "results.md") as draft:
        sections = [as_markdown(name, results[name]) for name in names]
        draft.write_text("\n".join(sections), encoding="utf-8")
    print(f"wrote {options.out / 'results.md'} and its figures", file=sys.stderr)
    return 0
