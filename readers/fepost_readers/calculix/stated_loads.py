"""Each frame's loads from the deck, which is read again only when they are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from fepost_readers.calculix.frd import StoredResult
from fepost_readers.deck.step_loads import StepLoads
from fepost_readers.result import Frame, Result, StatedLoads

_Stamps = list[tuple[int, int]] | None


def with_loads(result: Result, stored: StoredResult, files: Sequence[Path]) -> Result:
    """`files` are the deck that matches the result, and its includes."""
    frames = _Frames(result.load_frame, stored.steps, stored.times, files, _stamps(files))
    return replace(result, load_frame=frames)


@dataclass(eq=False)
class _Frames:
    """A class, and no closure, so that a result can be sent to another process."""

    load: Callable[[int, bool], Frame]
    steps: tuple[int | None, ...]
    times: tuple[float, ...]
    files: Sequence[Path]
    stamps: _Stamps
    step_loads: StepLoads | None = None

    def __call__(self, number: int, with_strain: bool) -> Frame:
        frame = self.load(number, with_strain)
        step = self.steps[number - 1]
        if step is None or step in self.steps[number : number + 1]:
            return frame
        return replace(frame, loads=partial(self.loads, step, self.times[number - 1]))

    def loads(self, step: int, time: float) -> StatedLoads | None:
        if self.step_loads is None:
            if self.stamps is None or _stamps(self.files) != self.stamps:
                return None
            self.step_loads = StepLoads(self.files[0])
        return self.step_loads.at(step, time)


def _stamps(files: Sequence[Path]) -> _Stamps:
    """What changes when a file is written again."""
    try:
        return [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, files)]
    except OSError:
        return None
