"""An energy assessment in words, tables and JSON."""

import math
from collections.abc import Collection

from fepost.output.summary import Summary, Table, factor, number, position
from fepost.output.verdicts import (
    Judgement,
    at_node,
    error_bar,
    lowest_factor,
    mesh_table,
    opening,
    supports,
)
from fepost.results.sed import SedHotSpot, SedResult


def summarise_sed(
    result: SedResult, required: float | None = None, allowed: Collection[str] = ()
) -> Summary:
    """`required` is the least safety factor that passes."""
    field = result.field
    criterion = result.criterion
    factors = result.safety_factor, result.least_safety_factor
    judged = Judgement(required, *factors, result.warnings, allowed)
    content = {
        "file": field.source.name,
        "failure": "static" if criterion.is_static else "fatigue",
        "radius": criterion.radius,
        "young": criterion.young,
        "poisson": criterion.poisson,
        "critical_sed": criterion.critical_energy,
        "safety_factor": result.safety_factor,
        "mesh_error": result.mesh_error,
        "least_safety_factor": result.least_safety_factor,
        "clear_of_supports": result.clear_of_supports,
        "required": required,
        "passed": judged.passed,
        "model": field.body.model,
        "symmetry": [str(plane) for plane in field.body.symmetry],
        "hotspots": result.hotspots,
    }
    verdict = _verdict(result)
    if result.hotspots and not math.isnan((first := result.hotspots[0]).sed):
        verdict += error_bar(first, lowest_factor(result.least_safety_factor), result.mesh_error)
        verdict += supports(first, result.clear_of_supports, _figure)
    verdict += judged.sentence()
    tables = [table for table in (_energies(result), _intensities(result)) if table.rows]
    tables += mesh_table(result.hotspots, "√(2EW)", lambda spot: spot.equivalent_stress)
    return Summary(verdict, tables, result.assumptions, result.warnings, content)


def _energies(result: SedResult) -> Table:
    spots = result.hotspots
    columns = {
        "#": [str(rank) for rank in range(1, len(spots) + 1)],
        "node": [str(spot.node) for spot in spots],
        "position [mm]": [position(spot.position) for spot in spots],
        "kind": [spot.kind for spot in spots],
        "ρ [mm]": [number(spot.root_radius, 3) for spot in spots],
        "2α [°]": [f"{spot.notch_angle:.0f}" for spot in spots],
        "W [MPa]": [number(spot.sed) for spot in spots],
        "√(2EW) [MPa]": [number(spot.equivalent_stress) for spot in spots],
    }
    if result.criterion.limit is not None:
        columns["safety factor"] = [factor(spot.safety_factor) for spot in spots]
    if result.criterion.band is not None:
        columns["mean life"] = [_cycles(spot.life.mean) if spot.life else "-" for spot in spots]
        columns["97.7% survive"] = [_cycles(s.life.lower) if s.life else "-" for s in spots]
    if result.settings.support_length is not None:
        columns["fictitious ρ [mm]"] = [number(spot.fictitious_radius, 3) for spot in spots]
    title = f"Hot spots of {result.field.source.name}: averaged strain energy density W"
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)))


def _intensities(result: SedResult) -> Table:
    names = ["k1", "k1_path", "k1_energy", "k2", "k2_path", "k2_energy"]
    names += ["k3"] if result.field.body.model == "3d" else []
    rows = [
        [
            str(rank),
            *(f"{value:.4f}" for value in spot.eigenvalues[:2]),
            *(
                f"{getattr(spot, name):.{_decimals(spot.k1)}f}".replace("nan", "-")
                for name in names
            ),
        ]
        for rank, spot in enumerate(result.hotspots, 1)
        if spot.eigenvalues is not None
    ]
    return Table(
        "Notch stress intensity factors [MPa·mm^(1-λ)]",
        ["#", "λ1", "λ2", *(name.capitalize().replace("_", " by ") for name in names)],
        rows,
        "K1 and K2 are fitted to the whole field about the tip. Mode 2 is singular only if λ2 < 1.",
    )


def _decimals(value: float | None) -> int:
    """For four digits."""
    size = abs(value or 0.0)
    return min(max(3 - math.floor(math.log10(size)), 0), 4) if size > 0.0 else 1


def _cycles(value: float) -> str:
    return f"{value:.3g}"


def _figure(spot: SedHotSpot) -> str:
    if spot.safety_factor is None:
        return f"it is {number(spot.sed)} MPa"
    return f"the factor is {factor(spot.safety_factor)}"


def _verdict(result: SedResult) -> str:
    if not result.hotspots:
        return "Nothing is stressed, so no crack is expected under this load."
    spot = result.hotspots[0]
    band = result.criterion.band
    where = at_node(spot)
    if math.isnan(spot.sed):
        return f"There is no verdict: stress is missing around the worst place, {where}."
    if spot.life is not None and band is not None:
        is_beyond = spot.life.mean > band.cycles
        return (
            f"A crack is expected {where}: half of such welds survive {_cycles(spot.life.mean)} "
            f"cycles, and 97.7% survive {_cycles(spot.life.lower)}"
            f"{' (the band is extended at its slope)' * is_beyond}. The safety factor against the "
            f"mean strength at {band.cycles:,.0f} cycles is {factor(spot.safety_factor)}."
        )
    if spot.safety_factor is None:
        option = "--strength" if result.criterion.is_static else "--fatigue-limit"
        return (
            f"The averaged energy density is highest {where}: {number(spot.sed)} MPa. "
            f"Give {option} or --weld for a safety factor."
        )
    failure = "fracture" if result.criterion.is_static else "a fatigue crack"
    return (
        f"{opening(spot.safety_factor, result.least_safety_factor, result.warnings)}: {failure} is "
        f"expected {where} at {factor(spot.safety_factor)} times this load."
    )
