"""Local refinement beside meshing and solving again, and what many like notches cost.

python benchmarks/refinement.py    # needs gmsh and CalculiX; takes a few minutes
"""

import sys
from pathlib import Path

from models import FOLDER
from timing import least, python

VALIDATION = Path(__file__).resolve().parents[1] / "validation"
sys.path.append(str(VALIDATION))

import everyday  # noqa: E402
import parts  # noqa: E402

import jobs  # noqa: E402

OPTIONS = ["--fatigue-limit", 435, "--length", 0.205, "--ignore-supports"]
GRADED_TWIN = f"""
import sys, tempfile, pathlib
sys.path.append({str(VALIDATION)!r})
import everyday, jobs
with tempfile.TemporaryDirectory() as folder:
    jobs.solved(everyday.bracket(), jobs.Meshing("C3D10", 4.0, 12, 0.025), pathlib.Path(folder))
"""


def command(result: Path, *more: str) -> list[object]:
    return ["-m", "fepost", "assess", result, *OPTIONS, *more]


def compare_with_graded_twin() -> None:
    bracket = jobs.solved(everyday.bracket(), everyday.USUAL, FOLDER)
    ours, plain = least(python(command(bracket)), python(command(bracket, "--no-refine")), turns=2)
    (twin,) = least(python(["-c", GRADED_TWIN]), turns=1)
    print(f"bracket: {ours.cpu:.1f} s CPU, graded twin {twin.cpu:.0f} s: {ours.cpu / twin.cpu:.2f}")
    print(f"its patch takes {(ours.memory - plain.memory) / 1e9:.2f} GB")


def notched_bar(count: int) -> jobs.Part:
    """Half of a bar 20 by 8 in tension, with so many V-notches 2 deep and 8 apart."""
    end = 8.0 * count + 24.0
    middles = [8.0 * number + 16.0 for number in range(count)][::-1]
    notches = [corner for x in middles for corner in ((x + 1.5, 10), (x, 8), (x - 1.5, 10))]
    return jobs.Part(
        name=f"notched_bar_{count}",
        shape=lambda cad: parts.outline(cad, (0, 0), (end, 0), (end, 10), *notches, (0, 10)),
        width=8.0,
        held=parts.mirrored(0.0, 0.0, -4.0),
        pressed=parts.at(0, end),
        pressure=-100.0,
    )


def compare_notch_counts() -> None:
    results = [jobs.solved(notched_bar(count), everyday.USUAL, FOLDER) for count in (1, 40)]
    one, forty, plain = least(
        *(python(command(result)) for result in results),
        python(command(results[1], "--no-refine")),
        turns=1,
    )
    print(f"40 notches: {forty.cpu:.1f} s CPU, one {one.cpu:.1f} s: {forty.cpu / one.cpu:.1f}")
    print(f"their patches take {(forty.memory - plain.memory) / 1e9:.2f} GB")


if __name__ == "__main__":
    compare_with_graded_twin()
    compare_notch_counts()
