"""The experiments by name, and how to run and report one."""

from collections.abc import Iterable
from pathlib import Path

from fish_school.common.errors import InputError, suggest
from fish_school.common.files import atomic_write
from fish_school.papers import barbaro, bhooshan, birnir, ebert_jordan, naterop
from fish_school.papers.claims import Claim, Experiment, ExperimentContext

EXPERIMENTS: dict[str, Experiment] = {
    "bhooshan-tables": bhooshan.standard_runs,
    "bhooshan-questions": bhooshan.open_questions,
    "bhooshan-mixing": bhooshan.averaging_or_deciding,
    "ebert-jordan": ebert_jordan.school_and_force,
    "barbaro-odes": birnir.solutions,
    "barbaro-solutions": barbaro.migration_and_rest,
    "barbaro-ring": barbaro.ring,
    "barbaro-swarms": barbaro.swarms,
    "barbaro-belts": barbaro.belts,
    "naterop-phases": naterop.phases,
    "naterop-food": naterop.food,
    "naterop-population": naterop.population,
    "naterop-forces": naterop.forces,
}
_VERDICTS = {True: "yes", False: "**no**", None: "open"}


def select(name: str | None) -> list[str]:
    """Return the experiments that match an experiment's name or a paper's; all for None."""
    chosen = [each for each in EXPERIMENTS if name in (None, each, each.split("-")[0])]
    if not chosen:
        names = {*EXPERIMENTS, *(each.split("-")[0] for each in EXPERIMENTS)}
        raise InputError(f"no experiment is called {name!r}; {suggest(name or '', names)}")
    return chosen


def perform(name: str, quick: bool, folder: Path) -> list[Claim]:
    """Run an experiment, and put its figure in `folder`."""
    context = ExperimentContext(quick)
    claims = EXPERIMENTS[name](context)
    with atomic_write(folder / f"{name}.png") as draft:
        context.figure.savefig(draft)
    return claims


def verdict(claim: Claim) -> str:
    """Return the report's word for whether our result agrees with the paper's."""
    return _VERDICTS[None if claim.agrees is None else bool(claim.agrees)]


def as_markdown(name: str, claims: Iterable[Claim]) -> str:
    """Return an experiment's section of the report."""
    lines = [
        f"## {name}",
        "",
        "| Subject | The paper | Ours | Criterion | Agrees |",
        "|---" * 5 + "|",
    ]
    lines += [f"| {' | '.join(claim[:4])} | {verdict(claim)} |" for claim in claims]
    return "\n".join([*lines, "", f"![{name}]({name}.png)", ""])
