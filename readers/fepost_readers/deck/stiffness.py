"""The constants of an *ELASTIC card as a matrix. Abaqus and CalculiX list them alike."""

import numpy as np

from fepost_readers.deck import rows
from fepost_readers.deck.cards import Card
from fepost_readers.errors import InputError
from fepost_readers.result import Floats, Stiffness

_PER_LINE = 8
_COUNTS = {"ISO": 2, "ENGINEERINGCONSTANTS": 9, "ORTHO": 9, "ANISO": 21}
_UNDERSTOOD = {"TYPE", "MODULI"}  # the parameters that leave the constants as they are
_VTK_ORDER = [0, 1, 2, 3, 5, 4]  # of the solvers' 11, 22, 33, 12, 13, 23


def stiffness(card: Card, width: int | None) -> Stiffness | None:
    """None unless the card gives one stable stiffness. Only `width` characters of a field count."""
    typed = card.get("TYPE") or "ISO"
    kind = next((name for name in _COUNTS if typed.startswith(name)), None)
    if kind is None or card.parameters.keys() - _UNDERSTOOD:
        return None
    constants = _constants(card, _COUNTS[kind], width)
    if constants is None:
        return None
    try:
        with np.errstate(all="ignore"):
            matrix = _matrix(kind, constants)
        if not (np.isfinite(matrix).all() and np.linalg.eigvalsh(matrix)[0] > 0.0):
            return None
    except np.linalg.LinAlgError:
        return None
    return tuple(map(tuple, matrix[np.ix_(_VTK_ORDER, _VTK_ORDER)].tolist()))


def _constants(card: Card, count: int, width: int | None) -> Floats | None:
    """The first `count` numbers of each entry of the table, if all entries have the same."""
    try:
        lines = rows.table(card, _PER_LINE, width)
    except InputError:  # a parameter or a distribution
        return None
    lines_per_entry = count // _PER_LINE + 1
    if len(lines) == 0 or len(lines) % lines_per_entry:
        return None
    entries = lines.reshape(-1, lines_per_entry * _PER_LINE)[:, :count]
    return entries[0] if (entries == entries[0]).all() else None


def _matrix(kind: str, constants: Floats) -> Floats:
    """In the solvers' order. Source: CalculiX CrunchiX user's manual, "*ELASTIC"."""
    if kind == "ANISO":
        return _symmetric(constants, 6)
    if kind == "ORTHO":
        normal = _symmetric(constants[:6], 3)
        shear = constants[6:]
    elif kind == "ISO":
        young, poisson = constants
        shear = np.full(3, young / (2 * (1 + poisson)))
        normal = 2 * shear[0] * (np.eye(3) + poisson / (1 - 2 * poisson))
    else:
        e1, e2, e3, nu12, nu13, nu23 = constants[:6]
        compliance = np.array([1 / e1, -nu12 / e1, 1 / e2, -nu13 / e1, -nu23 / e2, 1 / e3])
        normal = np.linalg.inv(_symmetric(compliance, 3)).astype(float)
        shear = constants[6:]
    return np.block([[normal, np.zeros((3, 3))], [np.zeros((3, 3)), np.diag(shear)]])


def _symmetric(triangle: Floats, size: int) -> Floats:
    """From the upper triangle, column by column."""
    matrix = np.zeros((size, size))
    matrix[np.tril_indices(size)] = triangle
    return matrix + np.tril(matrix, -1).T
