"""Mesh and solve the validation specimens, and rewrite docs/validation.md and its plots.

python validation/run.py [--cache FOLDER] [--docs FOLDER]    # needs gmsh and CalculiX
"""

import argparse
import os
from importlib import import_module
from pathlib import Path

from fepost_readers import InputError

# Modules of this folder. Each has `section(cache: Path, docs: Path) -> str`, which solves its
# specimens in `cache`, draws any plot in `docs` and returns its part of the page.
SECTIONS = ("notched_page", "multiaxial_page", "cruciform_page", "random_page")

HEADING = """# Validation

Predictions beside published tests and converged meshes. `python validation/run.py` meshes and
solves every specimen and rewrites this page. The data and their sources are in
`validation/README.md`.
"""


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fepost", "specimens")


def main() -> None:
    cache = default_cache()
    docs = Path(__file__).resolve().parents[1] / "docs"
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cache", type=Path, default=cache, help="where solved specimens are kept")
    parser.add_argument("--docs", type=Path, default=docs, help="where the page is written")
    folders = parser.parse_args()
    folders.docs.mkdir(parents=True, exist_ok=True)
    try:
        parts = [import_module(name).section(folders.cache, folders.docs) for name in SECTIONS]
    except InputError as error:
        parser.exit(2, f"error: {error}\n")
    page = folders.docs / "validation.md"
    page.write_text("\n".join([HEADING, *parts]), encoding="utf-8")
    print(page)


if __name__ == "__main__":
    main()
