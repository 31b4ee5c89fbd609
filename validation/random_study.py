"""Set fepost's safety factor on generated parts beside that of their fine twins.

python validation/random_study.py FIRST LAST [--solve-only] [--family NAME]    # needs gmsh and ccx
"""

import argparse
import math
import os
import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from random_cases import Case
from random_parts import FAMILIES, family_of, kind_of, part_of
from random_twins import Reference, assessed, reference, solved_surely, solved_twin
from run import default_cache
from tables import percent

import fepost
from fepost.diagnostics.codes import grave_codes
from jobs import Point

TOLERANCE = 0.05  # of the safety factor
UNSAFE = 0.01  # the share by which the least factor may be above the twin's, which is inexact


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """fepost on a part's default mesh, beside the twin."""

    case: Case
    cells: int
    twin: Reference
    safety_factor: float
    least_safety_factor: float
    position: Point
    bar: float
    grave: tuple[str, ...]  # the codes that put the verdict in doubt
    seconds: float  # of CPU, to assess
    reason: str  # why the first hot spot is not refined

    @property
    def error(self) -> float:
        """The share by which the safety factor is too high."""
        return self.safety_factor / self.twin.safety_factor - 1.0

    @property
    def excess(self) -> float:
        """The share by which the least safety factor is above the twin's factor."""
        return self.least_safety_factor / self.twin.safety_factor - 1.0

    def __str__(self) -> str:
        notes = [f"IN DOUBT ({', '.join(self.grave)})"] if self.grave else []
        notes += [f"not refined: {self.reason}"] if self.reason else []
        notes += [] if self.twin.is_resolved else ["TWIN NOT RESOLVED"]
        return (
            f"{_heading(self.case)} {self.cells:6} cells  L {self.case.part.length:<6g}"
            f" twin {self.twin.safety_factor:.3f} at {_place(self.twin.position)}"
            f" fepost {self.safety_factor:.3f} at {_place(self.position)}"
            f" error {percent(self.error, 1):>7}  bar {self.bar:6.1%}"
            f"  least/twin {1.0 + self.excess:.3f} {self.seconds:5.1f} s  {'; '.join(notes)}"
        ).rstrip()


@dataclass(frozen=True)
class Summary:
    parts: int
    three_dimensional: int
    within: int  # of `TOLERANCE`
    worst: Outcome
    unsafe: int  # with a least factor more than `UNSAFE` above the twin's
    most_unsafe: Outcome
    median_bar: float
    in_doubt: int
    unresolved_twins: int

    def criteria(self) -> list[tuple[str, bool]]:
        """Each aim in words, and whether it is met. The counts are meant for 150 parts."""
        share, most = self.within / self.parts, self.most_unsafe
        return [
            (f"within 5%: {self.within} of {self.parts}, {share:.1%} (aim 95%)", share >= 0.95),
            (f"least factor over 1% above the twin's: {self.unsafe} (aim 2)", self.unsafe <= 2),
            (
                f"and at most by {percent(most.excess, 1)}, seed {most.case.seed} (aim under 5%)",
                most.excess < TOLERANCE,
            ),
            (f"median bar: {self.median_bar:.1%} (aim 5%)", self.median_bar <= TOLERANCE),
            (f"IN DOUBT: {self.in_doubt} (aim 5%)", self.in_doubt <= 0.05 * self.parts),
            (f"twins that are not resolved: {self.unresolved_twins}", not self.unresolved_twins),
        ]


def outcome(seed: int, folder: Path) -> Outcome:
    """Solves the part and its twin in `folder`, unless they are there, and assesses both."""
    case = part_of(seed)
    twin = reference(case, folder)
    field = fepost.read(solved_surely(case.part, case.meshing, folder))
    start = _cpu_seconds()
    result = assessed(case, field, case.part.length, refine=True)
    seconds = _cpu_seconds() - start
    spot = result.hotspots[0] if result.hotspots else None
    is_meshed = spot is not None and not spot.refinement.is_refined
    return Outcome(
        case=case,
        cells=len(field.body.mesh.kinds),
        twin=twin,
        safety_factor=_or_infinite(result.safety_factor),
        least_safety_factor=_or_infinite(result.least_safety_factor),
        position=spot.position if spot else (math.nan, math.nan, math.nan),
        bar=_or_infinite(result.mesh_error),
        grave=tuple(grave_codes(result.warnings)),
        seconds=seconds,
        reason=(str(spot.refinement.reason) or "no reason given") if is_meshed else "",
    )


def summary(outcomes: Sequence[Outcome]) -> Summary:
    return Summary(
        parts=len(outcomes),
        three_dimensional=sum(each.case.is_three_dimensional for each in outcomes),
        within=sum(abs(each.error) <= TOLERANCE for each in outcomes),
        worst=max(outcomes, key=lambda each: abs(each.error)),
        unsafe=sum(each.excess > UNSAFE for each in outcomes),
        most_unsafe=max(outcomes, key=lambda each: each.excess),
        median_bar=statistics.median(each.bar for each in outcomes),
        in_doubt=sum(bool(each.grave) for each in outcomes),
        unresolved_twins=sum(not each.twin.is_resolved for each in outcomes),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("last", type=int, help="the last seed, which is included")
    parser.add_argument("--solve-only", action="store_true", help="only fill the cache")
    parser.add_argument("--family", choices=[family.name for family in FAMILIES])
    parser.add_argument("--plane-twins", action="store_true", help="skip the truly 3D parts")
    parser.add_argument("--cache", type=Path, default=default_cache(), help="where jobs are kept")
    asked = parser.parse_args()
    seeds = [
        seed
        for seed in range(asked.first, asked.last + 1)
        if asked.family in (None, family_of(seed).name)
        and not (asked.plane_twins and part_of(seed).is_three_dimensional)
    ]
    if not seeds:
        parser.error("no seed is in that range and family")
    if asked.solve_only:
        _solve(seeds, asked.cache)
        return
    outcomes = []
    for seed in seeds:
        outcomes.append(outcome(seed, asked.cache))
        print(outcomes[-1], flush=True)
    total = summary(outcomes)
    print(f"\n{total.parts} parts, {total.three_dimensional} of them with no plane twin")
    print(f"worst error: {percent(total.worst.error, 1)}, seed {total.worst.case.seed}")
    for words, is_met in total.criteria():
        print(f"{'met' if is_met else 'NOT MET':8}{words}")


def _solve(seeds: Sequence[int], folder: Path) -> None:
    """The parts with a plane twin come first, as they are quick."""
    for case in sorted(map(part_of, seeds), key=lambda case: case.is_three_dimensional):
        start = time.monotonic()
        solved_surely(case.part, case.meshing, folder)
        solved_twin(case, folder)
        print(f"{_heading(case)} solved in {time.monotonic() - start:.0f} s", flush=True)


def _heading(case: Case) -> str:
    return (
        f"{case.seed:4} {case.family:10} {kind_of(case):26} {case.form:12} {case.meshing.element:6}"
    )


def _place(position: Point) -> str:
    return f"({', '.join(f'{value:.2f}' for value in position)})".ljust(24)


def _or_infinite(value: float | None) -> float:
    return math.inf if value is None else value


def _cpu_seconds() -> float:
    """Of this process and of its children that have ended."""
    return sum(os.times()[:4])


if __name__ == "__main__":
    main()
