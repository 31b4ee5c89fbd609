"""The page's section on generated parts."""

from pathlib import Path

from random_parts import FAMILIES
from random_study import Outcome, outcome, summary
from tables import percent, table

SEEDS = range(4000, 4150)  # fepost is developed on others
COLUMNS = (
    "Family",
    "Parts",
    "Truly 3D",
    "Within 5%",
    "Worst error",
    "Its seed",
    "Least factor too high",
    "Median bar",
    "IN DOUBT",
)
TEXT = f"""## Generated parts

The safety factor of {len(SEEDS)} random parts on default meshes, beside that of a fine twin which
CalculiX solved and fepost read with `--no-refine`. Size, L, load and element vary, and about a
quarter of the meshes are linear. A twin is plane or axisymmetric where the part allows, with
elements of L/40 at its sharp notches. That of a truly three-dimensional part has L/8 at its worst
place. The refinement was developed on other seeds than these, {SEEDS[0]} to {SEEDS[-1]}, but on
the same families. One fault was mended after 4122 had shown it: its worst place went unlisted, and
it ended IN DOUBT. Other parts have shown the [known limits](refinement.md#known-limits).

A positive error is unsafe. "Least factor too high" counts the parts whose `least_safety_factor` is
more than 1% above the twin's factor, and "bar" is `mesh_error`.
`python validation/random_study.py {SEEDS[0]} {SEEDS[-1]}` lists each part.
"""


def section(cache: Path, docs: Path) -> str:
    outcomes = [outcome(seed, cache) for seed in SEEDS]
    rows = [
        _row(family.title, [each for each in outcomes if each.case.family == family.name])
        for family in FAMILIES
    ]
    return f"{TEXT}\n{table(COLUMNS, [*rows, _row('**all**', outcomes)])}\n"


def _row(name: str, outcomes: list[Outcome]) -> tuple[object, ...]:
    total = summary(outcomes)
    return (
        name,
        total.parts,
        total.three_dimensional,
        total.within,
        percent(total.worst.error, 1),
        total.worst.case.seed,
        total.unsafe,
        f"{total.median_bar:.1%}",
        total.in_doubt,
    )
