"""The estimates of a probability at some values of the pinned entries."""

from collections.abc import Callable, Sequence

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.evaluation.evaluator import Plain
from imprecise_mc.bounds.normal_space.coordinates import NormalSpace
from imprecise_mc.bounds.normal_space.proposal import Proposal
from imprecise_mc.bounds.normal_space.tilt import FITTED, Tilt, mixture
from imprecise_mc.bounds.rare_events.tails import FOLLOWING, Tails
from imprecise_mc.bounds.reweighting.descent import LEAST_SIZE, Surface
from imprecise_mc.bounds.reweighting.goals import Probability
from imprecise_mc.bounds.reweighting.ledger import Ledger
from imprecise_mc.bounds.reweighting.pool import LARGEST_POOL, Pool
from imprecise_mc.bounds.reweighting.standing import CAUTION

DESCENT_STEPS = 3  # over the other entries of t. The next stop goes on from there.


class Stop:
    """One `position` of the pinned entries, at which `run` maps the core's values to margins.

    The objective is lowest at the core's `member`, where it has a `value`, with a standard `error`
    from an effective `size`. `visits` holds the proposal of each batch so far.
    """

    def __init__(
        self,
        goal: Probability,
        space: NormalSpace,
        run: Callable[[FloatArray], FloatArray],
        position: FloatArray,
        first: Proposal,
        rng: np.random.Generator,
    ) -> None:
        self._goal = goal
        self._pool = Pool(space)
        self._count = first.count
        self._ledger = Ledger(Plain(run, LARGEST_POOL), space.family, goal.noun)
        self._tails = Tails(goal, self._pool, self._ledger, int(first.count / FOLLOWING), rng)
        self._tilts: dict[tuple[int, bool], Tilt | None] = {}
        self.position = position
        self.member = first.s
        self.visits: tuple[Proposal, ...] = ()
        self.scouted = False
        self.value = self.error = self.size = 0.0

    @property
    def judged(self) -> bool:
        return self.size >= LEAST_SIZE

    @property
    def hope(self) -> float:
        """The lowest value that its points leave possible."""
        return self.value - CAUTION * self.error

    @property
    def tilt(self) -> Tilt | None:
        """The tilt that is fitted to its points, if the event is rare here."""
        state = (len(self.visits), self.scouted)
        if state not in self._tilts:
            member = self._pool.enter(self.member)
            fitted = self._goal.tilt(self._pool, member, rounds=1, denoise=True)
            self._tilts[state] = self._tails.complete(fitted, member)
        return self._tilts[state]

    def distance(self, position: FloatArray) -> float:
        """How far another position is, in the entry that differs most."""
        return float(np.abs(self.position - position).max())

    def scout(self) -> None:
        """Look for modes that its tilt lacks, at the cost of at most two visits."""
        if self.tilt is not None:
            self._tails.scout(self.member[None], self._count, like=self.tilt)
            self._tails.look(self._pool.enter(self.member), self.tilt, self._count)
        self.scouted = True

    def visit(self, proposal: Proposal, points: FloatArray) -> None:
        """Evaluate points, and move to another member if they show a clearly better one."""
        pool = self._pool
        entry = self._ledger.evaluate("search", [proposal], points)
        pool.add([proposal], points, entry.margins)
        self._tails.see(entry)
        self.visits += (proposal,)
        objective = self._goal.objective(pool.points, pool.values)
        surface = Surface(pool.family, pool.points, pool.log_intensity, objective)
        found = surface.assess(self.member[None])
        if found.size[0] >= LEAST_SIZE:
            descent = surface.descend(self.member, DESCENT_STEPS)
            if descent.value < found.value[0] - CAUTION * found.error[0]:
                self.member = descent.t
                found = surface.assess(self.member[None])
        self.value, self.error, self.size = found.value[0], found.error[0], found.size[0]


def lowest(stops: Sequence[Stop]) -> Stop:
    """The first of the lowest stops, so that a tie moves nothing."""
    return min(stops, key=lambda stop: stop.value)


def blended_tilt(stops: Sequence[Stop]) -> Tilt | None:
    """A tilt with the fitted components of all the stops, each of which may know another mode."""
    tilts = [stop.tilt for stop in stops if stop.tilt and len(stop.tilt.means[FITTED])]
    if not tilts or stops[0].tilt is None:
        return stops[0].tilt
    shares = np.concatenate([tilt.shares[FITTED] for tilt in tilts])
    shares /= shares.sum()
    means = np.vstack([tilt.means[FITTED] for tilt in tilts])
    roots = np.concatenate([tilt.roots[FITTED] for tilt in tilts])
    return mixture(means, roots, shares, importance=shares)
