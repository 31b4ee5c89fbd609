"""Where the blocks of a .frd file lie. Only their headings are read here.

Source: G. Dhondt and K. Wittig, CalculiX GraphiX user's manual, chapter "Result Format".
"""

import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from fepost_readers.calculix.columns import unreadable
from fepost_readers.calculix.source import HEAD, PIECE, CutError, DamagedError
from fepost_readers.limits import NODES
from fepost_readers.text import decode, read_bytes

_LONGEST_LINE = 1000
_OPENING = re.compile(r"\s*(1C|1U|2C +\d)")
_HEADING_WORDS = {int.from_bytes(text, "little") for text in (b"    ", b"  10", b" 999")}
# Nodes of the element types 1 to 12; 0 where the number is no type.
NODE_COUNTS = (0, 8, 6, 4, 20, 15, 10, 3, 6, 4, 8, 2, 3)


@dataclass(frozen=True)
class Table:
    """Rows of one block. `form` is 0 (short text), 1 (long text), 2 (float32) or 3 (float64).

    `rows` is the announced count. ccx leaves it blank for a fluid's mesh, which reads as 0.
    """

    start: int
    end: int
    rows: int
    form: int

    @property
    def empty(self) -> bool:
        return self.start == self.end

    @property
    def binary(self) -> bool:
        return self.form >= 2

    @property
    def label_width(self) -> int:
        return 10 if self.form else 5


@dataclass(frozen=True)
class Values:
    """A block of nodal results."""

    components: tuple[str, ...]
    table: Table


@dataclass
class State:
    """The result blocks of one increment or mode, by name."""

    heading: tuple[bytes, bytes]  # value and frame number as printed, which its blocks share
    analysis: int | None  # 0 static, 1 dynamic, 2 modal, 3 other, 4 buckling
    parameters: dict[str, list[str]]  # the 1P records: STEP, MODE, HID and so on
    blocks: dict[str, Values] = field(default_factory=dict)

    @property
    def time(self) -> float:
        """Time, frequency or buckling factor; NaN if it is not a number."""
        try:
            return float(self.heading[0].replace(b",", b"."))
        except ValueError:
            return np.nan

    @property
    def value(self) -> str:
        """The same, for people."""
        time = self.time
        return self.heading[0].decode("latin-1").strip() if np.isnan(time) else f"{time:.6g}"

    def parameter(self, name: str) -> int | None:
        """The last number of a 1P record."""
        text = (self.parameters.get(name) or [""])[-1]
        return int(text) if re.fullmatch(r"-?\d+", text) else None


@dataclass
class Layout:
    nodes: Table | None = None
    elements: Table | None = None
    element_starts: NDArray[np.int64] | None = None  # of binary records, in 4-byte words
    materials: dict[int, str] = field(default_factory=dict)
    states: list[State] = field(default_factory=list)
    finished: bool = False


def recognises(path: Path) -> bool:
    """Whether the file begins as a .frd does."""
    head = read_bytes(path, 76)  # no more, or binary rows full of zeros would pass for UTF-16
    return _OPENING.match(decode(head)) is not None


def scan(stream: BinaryIO) -> Layout:
    """The file's layout, found by stepping from heading to heading."""
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    layout = Layout()
    parameters: dict[str, list[str]] = {}
    while line := stream.readline(_LONGEST_LINE):
        key = line[:6].strip()
        if key == b"9999":
            layout.finished = True
            if stream.read(HEAD).strip(b" \t\r\n\x1a\0"):
                raise DamagedError("more follows its end mark, as if two files were joined")
            break
        if not line.strip():
            continue
        if not line.endswith(b"\n"):
            raise CutError("a heading") if stream.tell() == size else unreadable(line)
        if key == b"2C" and layout.nodes is None:
            layout.nodes = _table(stream, size, line, 3, "the nodes")
            NODES.require("the file", layout.nodes.rows)
        elif key == b"3C" and layout.elements is None:
            _scan_elements(stream, size, line, layout)
        elif key == b"100C":
            _scan_values(stream, size, line, parameters, layout.states)
            parameters = {}
        elif key == b"1P":
            name, *words = line[6:].decode("latin-1").split() or [""]
            parameters[name] = words
        elif key == b"1U" and line[6:9] == b"MAT" and line[9:14].strip().isdigit():
            layout.materials[int(line[9:14])] = decode(line[14:]).strip()
        elif key in (b"2C", b"3C"):
            raise DamagedError("it holds a second mesh, which cannot be told from the first")
        elif key not in (b"1C", b"1U"):
            raise unreadable(line)
    if parameters and not layout.finished:
        raise CutError("a heading")
    return layout


def _count_and_form(heading: bytes) -> tuple[int, int]:
    count = heading[24:36].strip() or b"0"
    form = heading[73:75].strip() or b"0"
    if not count.isdigit() or form not in (b"0", b"1", b"2", b"3"):
        raise unreadable(heading)
    return int(count), int(form)


def _table(stream: BinaryIO, size: int, heading: bytes, width: int, what: str) -> Table:
    """The table of `width` values a row that starts here; leaves the stream behind it."""
    rows, form = _count_and_form(heading)
    start = stream.tell()
    if form < 2:
        return Table(start, _skip_text(stream, size, rows, what), rows, form)
    end = start + rows * (4 + width * (4 if form == 2 else 8))
    if end > size:
        raise CutError(what)
    stream.seek(end)
    return Table(start, end, rows, form)


def _skip_text(stream: BinaryIO, size: int, rows: int, what: str) -> int:
    """Where the closing ` -3` line starts; leaves the stream behind that line."""
    start = stream.tell()
    second_row = stream.read(_LONGEST_LINE).find(b"\n -1") + 1
    end = start + rows * second_row  # right if all rows are equally long
    stream.seek(min(end, size) - 1)
    if stream.read(4) != b"\n -3":
        end = start - 1
        while True:
            stream.seek(end)
            piece = stream.read(PIECE)
            if (found := piece.find(b"\n -3")) >= 0:
                end += found + 1
                break
            if len(piece) < PIECE:
                raise CutError(what)
            end += PIECE - 3
    stream.seek(end)
    if (closing := stream.readline(_LONGEST_LINE)).strip() != b"-3":
        raise unreadable(closing)
    return end


def _scan_elements(stream: BinaryIO, size: int, heading: bytes, layout: Layout) -> None:
    rows, form = _count_and_form(heading)
    start = stream.tell()
    if form < 2:
        layout.elements = Table(start, _skip_text(stream, size, rows, "the elements"), rows, form)
        return
    if start + rows * 24 > size:
        raise CutError("the elements")
    starts = [np.zeros(1, np.int64)]
    while len(ends := _record_ends(stream, start + 4 * int(starts[-1][-1]))):
        starts.append(starts[-1][-1] + ends)
    layout.element_starts = np.concatenate(starts)
    layout.elements = Table(start, start + 4 * int(starts[-1][-1]), rows, form)
    stream.seek(layout.elements.end)


def _record_ends(stream: BinaryIO, offset: int) -> NDArray[np.int64]:
    """Ends of some binary element records (label, type, group, material, nodes), in words.

    The records run until text follows, since the announced count leaves out a composite's layers.
    """
    stream.seek(offset)
    piece = stream.read(PIECE)
    words = np.frombuffer(piece, "<i4", len(piece) // 4).astype(np.int32, copy=False)
    items = words.data
    ends: list[int] = []
    position = 0
    while position + 1 < len(words) and items[position] not in _HEADING_WORDS:
        kind = items[position + 1]
        if not 0 < kind < len(NODE_COUNTS):
            raise DamagedError(f"element {items[position]} has the unknown type {kind}")
        length = 4 + NODE_COUNTS[kind]
        if position == 0:
            alike = np.append(words[1::length][: len(words) // length] == kind, False).argmin()
            if alike == 0:
                raise CutError("the elements")
            if alike > 1000:
                return length * np.arange(1, alike + 1)
        position += length
        if position <= len(words):
            ends.append(position)
    return np.array(ends, np.int64)


def _scan_values(
    stream: BinaryIO,
    size: int,
    heading: bytes,
    parameters: dict[str, list[str]],
    states: list[State],
) -> None:
    def record(key: bytes) -> bytes:
        while (line := stream.readline(_LONGEST_LINE)).isspace():
            continue
        if not line.endswith(b"\n") and stream.tell() == size:
            raise CutError("a heading")
        if not line.startswith(key):
            raise unreadable(line)
        return line

    title = record(b" -4")
    name = title[5:13].decode("latin-1").strip()
    if not title[13:18].strip().isdigit():
        raise unreadable(title)
    lines = [record(b" -5") for _ in range(int(title[13:18]))]
    stored = tuple(
        line[5:13].decode("latin-1").strip() for line in lines if line[33:38].strip() != b"1"
    )
    table = _table(stream, size, heading, len(stored), f"a block of {name!r} values")
    shared = (heading[12:24], heading[58:63])
    if not states or states[-1].heading != shared or name in states[-1].blocks:
        analysis = heading[56:58].strip()
        states.append(State(shared, int(analysis) if analysis.isdigit() else None, parameters))
    states[-1].blocks[name] = Values(stored, table)
