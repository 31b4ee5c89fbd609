"""Refining one patch, round by round, until its worst place is known.

Each round is searched again. The next refines the places whose bound reaches the worst one, the
worst one itself, and the cells anywhere that are stiff enough to change its stress.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Generic

import numpy as np
from threadpoolctl import threadpool_limits

from fepost.field.arrays import Flags, Integers
from fepost.hotspots.candidates import ROUGH, TOLERANCE, Candidates, NotchNumbers, tolerance_after
from fepost.hotspots.marking import POLLUTION, Marks, is_finest, marks_of
from fepost.hotspots.patch_error import changes_at, round_errors, shared_errors
from fepost.hotspots.rounds import Round
from fepost.hotspots.site import S, Site
from fepost.hotspots.surroundings import held_nodes, loaded_nodes, near_supports
from fepost.submodel.cases import Cause, LoadCases, UnrefinableError
from fepost.submodel.cholesky import TooLargeError
from fepost.submodel.patch import Patch
from fepost.submodel.submodel import LEAST_RADIUS, Submodel, submodel_at

_MOST_ROUNDS = 7
# Later rounds only settle the worst place; as do those after so many cells of a solid.
_SEARCHING_ROUNDS = 4
_SEARCHING_WORK = 45_000
_LIKELY = 0.75  # of the worst severity: a rough bound that is lower is not looked at again
_SETTLED = 0.05  # the change at the worst place in the last round
_GOOD_ENOUGH = 0.02  # the error at the worst place that needs no further round
_LOADED = 0.25  # of the stress: a traction so uneven marks a contact, or a load that no deck states
_SHARP_OPENING = np.radians(120.0)  # no rounding of facets takes such a corner away
_RUNAWAY = 3.0  # times the highest bound as meshed
_WIDEST_CUT_ERROR = 0.05
_WIDENING = 3.0  # times as many cells, if the cut adds more
# If the forces are noisy: the median difference from the parent's stress that shows a wrong load.
_NOISY = 0.02
_ASTRAY = {False: 0.25, True: 0.7}  # by whether the parent is linear


@dataclass(frozen=True, eq=False)
class Finding(Generic[S]):
    """One place among the candidates of a round, with all that the patch may be off by there."""

    round: Round[S]
    place: int
    error: float

    @property
    def estimate(self) -> float:
        return float(self.round.candidates.estimates[self.place])

    @property
    def is_graded(self) -> bool:
        return bool(self.round.is_graded[self.place])

    @property
    def merit(self) -> float:
        """Which of two findings stands for their notch. One that was graded to is surer."""
        return self.estimate / (1.0 + self.error * (1.0 if self.is_graded else 2.0))


@dataclass(frozen=True, eq=False)
class Searched(Generic[S]):
    """What a patch has shown."""

    worst: dict[int, Finding[S]]  # of each notch that was refined
    samples: list[Finding[S]]  # the places that show what refinement does
    covered: Integers  # the nodes of the body that were searched
    bounds: dict[int, float]  # of each notch's places that were resolved or ruled out
    left: Candidates  # the other places; `rows` are their nearest nodes of the body
    cut_error: float  # at the worst place
    work: float  # as `Round.work`


# Several threads of the linear algebra would spend more time than they save, and round otherwise.
@threadpool_limits.wrap(limits=1, user_api="blas")
def search_patch(
    sites: Sequence[Site[S]],
    numbers: NotchNumbers,
    cases: LoadCases,
    node: int,
    worst: float,
    is_done: Flags,
) -> Searched[S]:
    """About a `node` of the body that `sites` lie on.

    Other patches have found a `worst` severity, and have settled the nodes that `is_done` flags.
    """
    whole = sites[0].whole
    length = whole.length_at(int(whole.rows_of(np.array([node]))[0]))
    model = submodel_at(cases, node, length)
    try:
        found = _Refiner(sites, numbers, model, length, worst, is_done).run()
    except TooLargeError:
        raise UnrefinableError(Cause.TOO_MANY_ELEMENTS) from None
    if found.cut_error > _WIDEST_CUT_ERROR:
        # What spoils the wider patch lies outside this one.
        with suppress(UnrefinableError, TooLargeError):
            wider = submodel_at(cases, node, length, _WIDENING)
            if len(wider.cutout.cells) > 1.5 * len(model.cutout.cells):
                again = _Refiner(sites, numbers, wider, length, worst, is_done).run()
                return replace(again, work=found.work + again.work)
    return found


@dataclass(frozen=True, eq=False)
class _Refiner(Generic[S]):
    sites: Sequence[Site[S]]
    numbers: NotchNumbers
    model: Submodel
    length: float
    known_worst: float
    is_done: Flags
    rounds: list[Round[S]] = field(default_factory=list)
    closed: list[Flags] = field(default_factory=list)  # the places that each round was last to see
    refined_notches: set[int] = field(default_factory=set)

    def run(self) -> Searched[S]:
        rounds = self.rounds
        rounds.append(self._first_round())
        while True:
            last = rounds[-1]
            if self._is_runaway:
                raise UnrefinableError(Cause.CONCENTRATED_LOAD)
            hats = self.model.cutout.hats
            weights = hats @ hats[[last.in_cutout[last.leader]]].toarray()[0]
            pollution = last.solution.pollution(last.patch.fine.interpolation @ weights)
            spent = sum(each.work for each in rounds) / _SEARCHING_WORK
            marks = marks_of(
                last, self._worst, tolerance_after(spent), self._is_leader_due, pollution
            )
            if len(rounds) > _SEARCHING_ROUNDS or spent > 1.0:
                marks = marks.of_leader()
            if len(rounds) == _MOST_ROUNDS or not self._advance(marks, float(pollution.sum())):
                return self._concluded(float(pollution.sum()))

    def _first_round(self) -> Round[S]:
        """Unrefined. It must give back the parent; and it shows which faces are loaded."""
        model = self.model
        cutout = model.cutout
        if model.loads.is_one_point and not model.tractions.are_stated:
            raise UnrefinableError(Cause.ONE_POINT)
        solution, patch = model.solved(model.unrefined)
        are_loads_known = model.tractions.are_stated or model.loads.noise < _NOISY
        if not are_loads_known and not patch.disagreement < _ASTRAY[cutout.is_linear]:
            raise UnrefinableError(Cause.NOT_GIVEN_BACK)
        around = np.zeros(len(cutout.nodes))
        stress = solution.stress_sizes[patch.fine.own_nodes]
        np.maximum.at(around, cutout.mesh.nodes, stress[cutout.mesh.nodes].max(1, keepdims=True))
        is_open = self._open_nodes(solution.uneven_loads > _LOADED * around)
        is_lost = _lost_corners(model, patch)
        if is_lost[cutout.centre]:
            raise UnrefinableError(Cause.ODD_ELEMENTS)
        is_open &= ~is_lost
        whole = self.sites[0].whole
        first = Round(whole, model.unrefined, solution, patch, is_open, False, self.numbers)
        if not len(first.candidates):
            raise UnrefinableError(Cause.NO_STRESS if first.has_depth.any() else Cause.NO_DEPTH)
        return first

    def _open_nodes(self, is_loaded: Flags) -> Flags:
        """The nodes of the cutout that are selected, and clear of the cut, supports and loads."""
        cutout = self.model.cutout
        field = self.model.field
        nodes = cutout.nodes
        imposed = [site.index for site in self.sites if site.is_imposed]
        is_open = ~near_supports(field, imposed)[nodes] & ~cutout.grown(cutout.grown(is_loaded))
        # A notch explains its own stress, though its elements may reach to a support behind it.
        at_notches = np.isin(nodes, [s.notch.seed for s in self.sites if not s.is_imposed])
        at_notches = cutout.grown(cutout.grown(at_notches & ~is_open))
        at_notches |= field.body.surface.is_sharp[nodes]
        at_notches |= cutout.grown(cutout.grown(np.arange(len(nodes)) == cutout.centre))
        is_open |= at_notches & ~held_nodes(field, nodes) & ~loaded_nodes(field, nodes)
        is_open &= ~cutout.near_cut(LEAST_RADIUS * self.length)
        is_open &= cutout.grown(~self.is_done[nodes])
        is_open[cutout.centre] = True
        return is_open & self.sites[0].whole.selected[nodes]

    @property
    def _is_runaway(self) -> bool:
        """Away from sharp edges only a point load or a pinned node has a stress without limit."""
        last = self.rounds[-1]
        highest = max(site.upper_bound for site in self.sites)
        is_far_above = last.candidates.estimates[last.leader] > _RUNAWAY * highest
        return bool(is_far_above and not last.is_at_edge[last.leader])

    @property
    def _worst(self) -> float:
        """As far as is known. Until the leading place is resolved, that is its lower bound."""
        last = self.rounds[-1]
        is_rough = last.candidates.errors[last.leader] > ROUGH or last.is_unresolved[last.leader]
        own = last.candidates.lower_bounds if is_rough else last.candidates.estimates
        return max(float(own[last.leader]), self.known_worst)

    @property
    def _is_leader_due(self) -> bool:
        """Until two rounds have resolved it and agree on it, unless another patch has a worse."""
        last = self.rounds[-1]
        leader = last.leader
        if not last.candidates.upper_bounds[leader] > (1.0 + TOLERANCE) * self.known_worst:
            return False
        if last.is_unresolved[leader]:
            return True
        if is_finest(last, leader, self.length):
            return False
        is_settled = last.is_graded[leader] and changes_at(self.rounds, last.best[:1])[0] < _SETTLED
        is_sure = is_settled and last.candidates.errors[leader] < _GOOD_ENOUGH
        return bool(last.is_at_edge[leader] or not is_sure)

    def _advance(self, marks: Marks[S], pollution: float) -> bool:
        """By a round with as many of the marks as there is room for, if there are any."""
        last = marks.last
        is_kept = self._still_open(pollution)
        is_kept[marks.chosen] = True
        is_open = np.zeros_like(last.is_open)
        is_open[last.in_cutout[is_kept]] = True
        is_open = self.model.cutout.grown(is_open) & last.is_open
        has_rival = bool(last.before and (last.is_at_edge & ~last.is_sharp)[last.leader])
        while marks:
            mesh = marks.applied(self.model, self.length, is_kept)
            if mesh is not None and mesh.is_like(last.mesh):
                return False
            last.solution.release()
            with suppress(TooLargeError):
                if mesh is not None:
                    solved = self.model.solved(mesh)
                    after = Round(last.whole, mesh, *solved, is_open, has_rival, self.numbers, last)
                    if not len(after.candidates):
                        return False
                    self.rounds.append(after)
                    self.closed.append(~is_kept)
                    self.refined_notches.update(last.candidates.notches[marks.chosen].tolist())
                    return True
            marks = marks.fewer()
        return False

    def _still_open(self, pollution: float) -> Flags:
        """The places of the last round that may yet be the worst."""
        last = self.rounds[-1]
        candidates = last.candidates
        if not last.is_resolved[last.leader]:
            return np.ones(len(candidates), bool)
        is_known = last.is_resolved & (candidates.errors < ROUGH) & (pollution < POLLUTION)
        is_known &= last.first is not None
        leading = candidates.estimates[last.leader]
        is_kept = candidates.upper_bounds > np.where(is_known, 1.0 + TOLERANCE, _LIKELY) * leading
        is_kept[last.leader] = True
        return is_kept

    def _concluded(self, pollution: float) -> Searched[S]:
        rounds = self.rounds
        last = rounds[-1]
        shared, of_cut = shared_errors(self.model, last, pollution)
        last.solution.release()
        is_left = last.candidates.upper_bounds > (1.0 + TOLERANCE) * self._worst
        is_left &= ~last.is_graded & ~last.in_layers
        self.refined_notches.add(int(last.candidates.notches[last.leader]))
        worst: dict[int, Finding[S]] = {}
        samples = []
        bounds: dict[int, float] = {}
        for number, (own, is_closed) in enumerate(
            zip(rounds, [*self.closed, ~is_left], strict=True)
        ):
            errors = round_errors(rounds[: number + 1])
            errors += shared if own is last else shared[last.leader]
            candidates = replace(own.candidates, errors=errors)
            _with_gains_of(last, own, candidates).subset(is_closed).raise_bounds(bounds)
            for place in own.best[is_closed[own.best] | (own is last)]:
                notch = int(candidates.notches[place])
                found = Finding(own, int(place), float(errors[place]))
                is_solved = bool(number or own is last) and notch in self.refined_notches
                is_solved &= own.is_resolved[place] or (own is last and place == own.leader)
                if is_solved and (notch not in worst or found.merit > worst[notch].merit):
                    worst[notch] = found
            samples += [Finding(own, int(p), float(errors[p])) for p in own.samples]
        left = replace(candidates, rows=last.in_body).subset(is_left)
        covered = self.model.cutout.nodes[rounds[0].is_open]
        cut_error = of_cut[last.leader] * (candidates.upper_bounds[last.leader] > self.known_worst)
        work = sum(each.work for each in rounds)
        return Searched(worst, samples, covered, bounds, left, float(cut_error), work)


def _lost_corners(model: Submodel, patch: Patch) -> Flags:
    """The cutout's sharp corners that the patch lacks, as where a cell is folded over one."""
    corners = model.field.body.surface.corners
    is_corner = np.isin(model.cutout.nodes, corners.nodes[corners.opening_angle < _SHARP_OPENING])
    return is_corner & ~patch.body.surface.is_sharp[patch.fine.own_nodes]


def _with_gains_of(last: Round[S], earlier: Round[S], candidates: Candidates) -> Candidates:
    """An `earlier` round's places on the edges that the `last` has had a surer look at."""
    estimates = candidates.estimates.copy()
    is_plain = earlier.is_sharp & ~earlier.is_by_vertex
    if earlier is not last:
        for place in last.best[(last.is_graded & last.is_sharp & ~last.is_by_vertex)[last.best]]:
            own = is_plain & (candidates.notches == last.candidates.notches[place])
            estimates[own] *= last.gains[place] / earlier.gains[own]
    return replace(candidates, estimates=estimates)
