"""The search over the pinned entries, which runs the model on the same points at trial values."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds import reasons
from imprecise_mc.bounds.evaluation.evaluator import Evaluator, settled, whole_batches
from imprecise_mc.bounds.normal_space.lifting import without_hidden
from imprecise_mc.bounds.normal_space.proposal import draw_together
from imprecise_mc.bounds.pinning.continuation import LEAST_STEPS, Continuation, steps_and_points
from imprecise_mc.bounds.pinning.paths import Paths
from imprecise_mc.bounds.pinning.polish import Criterion, polish, trials_needed
from imprecise_mc.bounds.pinning.split import Split
from imprecise_mc.bounds.pinning.survey import Terrain
from imprecise_mc.bounds.reweighting.goals import Expectation, Goal, Probability
from imprecise_mc.bounds.sampling.solve import Solution

# Shares of the bound's budget.
USUAL = 0.3  # for the walks and the polish together
WALK = 0.14  # for one visit to each stop of a probability's walks
SPARE = 0.22  # at most, for more visits
SURVEY = 0.05
LEAST_TO_FOLLOW = 7000  # for each entry. With a smaller budget, stops lose a region that moves.
MOST_ROUNDING = 1.35  # The factor by which a trial may grow to fill its batches.


class CommonPoints:
    """Moves `t` from where the `anchor` was drawn to the best trial.

    The objective may be lower than at `t` by an `allowance` nearby, and down to a `floor` far away.
    """

    def __init__(
        self,
        goal: Goal,
        split: Split,
        t: FloatArray,
        anchor: Solution,
        model: Evaluator,
        confidence: float,
        rng: np.random.Generator,
    ) -> None:
        self._goal = goal
        self._split = split
        self._space = anchor.space
        self._proposal = anchor.proposal
        self._model = model
        self._confidence = confidence
        self._rng = rng
        self.t = t
        self.allowance = 0.0
        self.floor = np.inf
        self.reasons: tuple[str, ...] = ()

    def search(self, budget: int, most: int, leads: Sequence[FloatArray]) -> None:
        """Take the usual share of a bound's `budget`, and up to `most` to follow a ridge."""
        end = self._model.evaluations + most
        usual = int(USUAL * budget)
        paths = Paths(self._split, self.t)
        positions = paths.position(np.reshape(leads, (-1, len(self.t))))[:, : paths.pinned]
        terrain = Terrain(self._run, self._space, self._proposal.s, positions)
        # With many entries, a tiny budget has less than a point for each stop.
        least_walk = len(self._split.varying) * (LEAST_STEPS + 1) + 1
        if isinstance(self._goal, Probability) and WALK * budget >= least_walk:
            self._scan(self._goal, terrain, budget)
            usual -= int(WALK * budget)
        valleys = None
        if isinstance(self._goal, Expectation):
            valleys = self._survey(terrain, int(SURVEY * budget))
        left = end - self._model.evaluations
        self._polish(valleys, min(usual, left), left)

    def _margins(self, x: FloatArray) -> FloatArray:
        return settled(self._model.margins(x), self._model.fallback)

    def _run(self, positions: FloatArray, values: FloatArray) -> FloatArray:
        """The margins at the core's values (n, ·), for one position or for one each."""
        t = self._split.family.parameters.project(self._split.placed(self.t, positions))
        return self._margins(self._split.inputs(values, t))

    def _scan(self, goal: Probability, terrain: Terrain, budget: int) -> None:
        split = self._split
        entries = len(split.varying)
        steps, count = steps_and_points(int(WALK * budget), entries)
        count = self._whole(count)
        start = Paths(split, self.t).start[:entries]
        proposal = replace(self._proposal, count=count)
        continuation = Continuation(goal, terrain, start, proposal, steps, self._rng)

        spare = int(SPARE * budget) // count
        each = spare // (2 * entries)  # The last entry and the survey get the rest.
        for entry in range(entries - 1):
            continuation.spare_visits += each
            continuation.walk(entry)
            continuation.settle()
        continuation.spare_visits += spare - (entries - 1) * each
        continuation.walk(entries - 1)
        continuation.survey(int(SURVEY * budget))
        continuation.settle()

        best = continuation.best
        t = split.with_free(split.placed(self.t, best.position), best.member)
        self.t = split.family.parameters.project(t)
        self._proposal = continuation.proposal
        if budget < LEAST_TO_FOLLOW * entries and continuation.moves:
            self.reasons = (reasons.moving_region(budget, LEAST_TO_FOLLOW * entries),)
        self.floor = continuation.floor(caution=float(ndtri(self._confidence)))

    def _whole(self, count: int) -> int:
        """Whole batches, but hardly more points than the shares of the budget allow."""
        rounded = whole_batches(count, self._model)
        return rounded if rounded <= MOST_ROUNDING * count else count

    def _survey(self, terrain: Terrain, evaluations: int) -> FloatArray:
        """The parameters t (v, m) in the valleys of an expectation."""
        split = self._split
        positions, members = terrain.survey_by_mean(self._goal.sign, evaluations, self._rng)
        valleys = split.placed(self.t, positions)
        valleys[:, ~split.pinned] = members
        return valleys

    def _polish(self, valleys: FloatArray | None, usual: int, most: int) -> None:
        goal, space = self._goal, self._space
        paths = Paths(self._split, self.t)
        trials = trials_needed(paths.start, paths.pinned, scan=valleys is not None)
        count = self._whole(max(usual // trials, 2))
        proposal = replace(self._proposal, count=count)
        lifted = draw_together(space, [proposal], self._rng)
        weights = np.exp(-proposal.log_boost(space.coordinates(lifted))) * np.ones(count)
        points = without_hidden(space.family, lifted)

        def run(position: FloatArray) -> FloatArray:
            return self._margins(paths.inputs(points, position)).min(axis=1)

        at_start = run(paths.start)
        if isinstance(goal, Expectation):
            criterion = Criterion(weights, goal.sign)
        else:
            criterion = Criterion.of_event(weights, goal.sign, at_start)
        position, self.allowance = polish(
            lambda position: at_start if np.array_equal(position, paths.start) else run(position),
            criterion,
            paths.start,
            pinned=paths.pinned,
            valleys=None if valleys is None else paths.position(valleys),
            most=max(most // count, 1),
            confidence=self._confidence,
            rng=self._rng,
        )
        self.t = paths.parameter(position)
