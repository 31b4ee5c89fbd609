"""The numbers on a card's data lines, parsed in bulk."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fepost_readers.deck.cards import Card
from fepost_readers.number_lists import numbers
from fepost_readers.result import Flags, Floats, Integers
from fepost_readers.text import decode

MAX_LABEL = 2**31 - 1
CALCULIX_WIDTH = 20  # the characters of a number that ccx reads
_CHUNK = 1 << 20  # bytes parsed at a time, which bounds the scratch memory
_FORTRAN = bytes.maketrans(b"dDe", b"EEE")
_COMMA, _LINE_FEED, _BLANK = b",\n "


@dataclass(frozen=True)
class Rows:
    """Fields that are not empty, with the number of them on each line that has any."""

    values: NDArray
    counts: Integers
    columns: Integers  # of each value on its line, counting empty fields too
    continued: Flags  # by line: it ends in a comma

    @property
    def starts(self) -> Integers:
        """Where each line begins in `values`."""
        return np.cumsum(self.counts) - self.counts


def table(card: Card, columns: int, width: int | None = None) -> Floats:
    """(lines, columns), with 0 for a field left out. Only `width` characters of a field count."""
    parts = [np.zeros((0, columns))]
    for rows in _chunks(card, np.float64, width):
        part = np.zeros((rows.counts.size, columns))
        if rows.values.size == part.size and rows.columns.max(initial=0) == columns - 1:
            part = rows.values.reshape(part.shape)
        else:
            keep = rows.columns < columns
            line = np.repeat(np.arange(rows.counts.size), rows.counts)
            part[line[keep], rows.columns[keep]] = rows.values[keep]
        parts.append(part)
    return np.concatenate(parts)


def labels(card: Card) -> Rows:
    """Data lines that hold only node and element numbers; `columns` is left empty."""
    values = [np.zeros(0, np.int32)]
    counts = [np.zeros(0, int)]
    continued = [np.zeros(0, bool)]
    for rows in _chunks(card, np.int64, None):
        if rows.values.size and not 0 <= rows.values.min() <= rows.values.max() <= MAX_LABEL:
            raise card.error(f"holds a label outside 0 to {MAX_LABEL}")
        values.append(rows.values.astype(np.int32))
        counts.append(rows.counts)
        continued.append(rows.continued)
    return Rows(
        np.concatenate(values), np.concatenate(counts), counts[0], np.concatenate(continued)
    )


def number(text: str) -> float | None:
    """A field's value, or None if it is a name or a parameter."""
    try:
        value = float(text.replace("D", "E") or 0)
    except ValueError:
        return None
    return value if np.isfinite(value) else None


def _chunks(card: Card, dtype: type, width: int | None) -> Iterator[Rows]:
    for piece in card.pieces:
        rest = b""
        for start in range(0, len(piece), _CHUNK):
            text = rest + piece[start : start + _CHUNK]
            if start + _CHUNK < len(piece):
                text, _, rest = text.rpartition(b"\n")
            yield _parse(card, text, dtype, width)


def _parse(card: Card, original: bytes, dtype: type, width: int | None) -> Rows:
    text = original.translate(_FORTRAN, b" \t") + b"\n"
    characters = np.frombuffer(text, np.uint8).copy()
    ends = np.flatnonzero((characters == _COMMA) | (characters == _LINE_FEED))
    lengths = np.diff(ends, prepend=-1) - 1
    last = np.flatnonzero(characters[ends] == _LINE_FEED)
    characters[ends] = _BLANK
    if width is not None and (long := np.flatnonzero(lengths > width)).size:
        excess = lengths[long] - width
        characters[np.repeat(ends[long] - np.cumsum(excess), excess) + np.arange(excess.sum())] = (
            _BLANK
        )
    filled = lengths > 0
    counts = np.diff(np.cumsum(filled)[last], prepend=0)
    values = numbers(characters.tobytes(), int(counts.sum()), dtype)
    if values is None or not np.isfinite(values).all():
        raise card.error(f"has a data line that is not numbers: {_first_bad(original, dtype)!r}")
    columns = counts[:0]
    if dtype is np.float64:
        fields = np.diff(last, prepend=-1)
        columns = (np.arange(ends.size) - np.repeat(last - fields + 1, fields))[filled]
    return Rows(values, counts[counts > 0], columns, ~filled[last][counts > 0])


def _first_bad(text: bytes, dtype: type) -> str:
    item = rb"[+-]?\d*" if dtype is np.int64 else rb"(?:[+-]?(?:\d+\.?\d*|\.\d+)(?:E?[+-]?\d\d?)?)?"
    for line in text.split(b"\n"):
        fields = line.translate(_FORTRAN, b" \t").split(b",")
        if not all(len(field) < 40 and re.fullmatch(item, field) for field in fields):
            return decode(line).strip()[:60]
    return ""
