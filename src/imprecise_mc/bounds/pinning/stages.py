"""The sampling method for any inputs, those with pinned entries included.

1. Locate. Blur each pinned entry into a normal variable around it. That family can be reweighted,
   so the ordinary search runs over all of T at once.
2. Anchor. Pin the entries where that ended, and search the others, for points that suit.
3. Walk, survey and polish the pinned entries, by running the model on such points at trial values.
4. Conclude with the ordinary method at the best trial, and allow for a better one.

No blur is left in the answer: it only says where to look.
"""

import functools
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds import reasons
from imprecise_mc.bounds.evaluation.evaluator import Evaluator
from imprecise_mc.bounds.evaluation.view import LABEL, View
from imprecise_mc.bounds.pinning.common_points import CommonPoints
from imprecise_mc.bounds.pinning.split import Split
from imprecise_mc.bounds.result import BoundResult
from imprecise_mc.bounds.reweighting.goals import Expectation, Goal
from imprecise_mc.bounds.reweighting.pool import Pool
from imprecise_mc.bounds.sampling.resuming import LEAST_REMAINING
from imprecise_mc.bounds.sampling.solve import WIDEST_RATIO, Solution, least_budget, quantity, solve
from imprecise_mc.families.base import Family
from imprecise_mc.families.independent import Independent, parameter_names
from imprecise_mc.families.normal import Normal

# Shares of the budget. The conclusion takes what the others leave.
LOCATE, ANCHOR = 0.12, 0.08
LEAST_CONCLUSION = 0.28
BUDGET_FACTOR = 3  # The conclusion gets about a third, and needs the usual least budget.
FEWEST_PINNED = 30  # evaluations, for each step to run at all
BLUR = 1 / 6  # of an interval. Narrower, and members would hardly overlap.
# The blur is cut off at the interval's ends. Its centre may pass them, so that an end can have
# most of the probability and compete fairly with an optimum inside.
BLURRED_POSITION = Normal(mean=(-BLUR, 1 + BLUR), sd=BLUR)
PINNED_AT = "pinned at "  # begins the label of a stage's batches, which the values end


@dataclass(frozen=True)
class Sampled:
    """A bound, with its final sample: the model's `x` (n, d) and `weights` (n,) of sum about 1.

    The search for the opposite bound can go on from the pool of `first`, the first stage.
    """

    result: BoundResult
    x: FloatArray
    weights: FloatArray
    first: Solution


def needs_polish(family: Family) -> bool:
    """Whether a bound takes all four steps, since some pinned entry can vary."""
    return bool(Split(family).varying.size)


def least_sampling_budget(family: Family) -> int:
    """The smallest budget at which the sampling method can vouch for one bound."""
    return least_budget(family) * (BUDGET_FACTOR if needs_polish(family) else 1)


class _Stages:
    """The four steps for one bound. `t` is the best parameter so far."""

    def __init__(
        self,
        goal: Goal,
        family: Family,
        model: Evaluator,
        confidence: float,
        rng: np.random.Generator,
    ) -> None:
        self.goal = goal
        self.model = model
        self.confidence = confidence
        self.rng = rng
        self.split = Split(family)
        self.t = family.parameters.center
        self.history = np.empty((0, 2))

    def _solve(self, family: Family, view: View, pool: Pool | None = None) -> Solution:
        # A stage counts the points that it starts from, and of the others only its own.
        spent = self.model.evaluations - view.evaluations - (len(pool.values) if pool else 0)
        solution = solve(self.goal, family, view, self.confidence, self.rng, pool)
        self.history = np.vstack([self.history, solution.result.history + np.array([spent, 0])])
        return solution

    def locate(self, budget: int, pool: Pool | None) -> Sampled:
        split, count = self.split, len(self.split.varying)
        blurred = Independent([*split.core, *[BLURRED_POSITION] * count])

        def inputs(values: FloatArray) -> FloatArray:
            return split.inputs(values[:, :-count], split.placed(self.t, values[:, -count:]))

        found = self._solve(blurred, View(self.model, budget, inputs, "blurred"), pool)
        best = found.result.parameter
        t = split.with_free(split.placed(self.t, best[-count:]), best[:-count])
        self.t = split.family.parameters.project(t)
        x = inputs(blurred.values(found.points))
        return Sampled(self.report(found.result), x, np.exp(found.log_weights), found)

    def pin(self, budget: int, pool: Pool | None = None) -> Solution:
        """The ordinary method, with the pinned entries where they are now."""
        split = self.split
        if split.family.reweightable:
            view = View(self.model, budget)
        else:
            label = f"{PINNED_AT}{self.t[split.pinned].tolist()}"
            view = View(self.model, budget, functools.partial(split.inputs, t=self.t), label)
        found = self._solve(split.core_family(), view, pool)
        self.t = self.split.with_free(self.t, found.result.parameter)
        return found

    def recall(self) -> bool:
        """Pin the entries where a checkpoint has the last final sample of this bound, if any."""
        for batch in reversed(self.model.inherited):
            note = batch.note or {}
            label, inner = note.get(LABEL, ""), note.get("inner") or {}
            own = inner.get("stage") == "final" and inner["quantity"] == quantity(self.goal)
            if own and label.startswith(PINNED_AT):
                self.t = self.t.copy()
                self.t[self.split.pinned] = json.loads(label.removeprefix(PINNED_AT))
                return True
        return False

    def report(self, result: BoundResult) -> BoundResult:
        """A stage's result in terms of the whole."""
        parameter, history = self.t.copy(), self.history.copy()
        parameter.flags.writeable = history.flags.writeable = False
        return replace(
            result,
            parameter=parameter,
            parameter_names=parameter_names(self.split.family),
            evaluations=self.model.evaluations,
            history=history,
        )

    def conclude(self, budget: int, pool: Pool | None = None) -> Sampled:
        found = self.pin(budget, pool)
        x = self.split.inputs(self.split.core_family().values(found.points), self.t)
        return Sampled(self.report(found.result), x, np.exp(found.log_weights), found)


def _widened(goal: Goal, result: BoundResult, allowance: float, floor: float) -> BoundResult:
    """Move the interval's outer end by the allowance, and at least to the objective's floor."""
    low, high = result.interval
    outer, inner = (low, high) if goal.sign > 0 else (high, low)
    if isinstance(goal, Expectation):
        outer -= goal.sign * allowance
    else:
        outer = goal.report(min(goal.sign * logit(outer) - allowance, floor))
    return replace(result, interval=(min(inner, outer), max(inner, outer)))


def _other_reasons(result: BoundResult) -> list[str]:
    """The reasons for distrust, but for that of too small a budget."""
    return [reason for reason in result.reasons if not reason.startswith("a budget of")]


def beyond(goal: Goal, rival: BoundResult, result: BoundResult) -> bool:
    """Whether a rival's whole interval is more extreme than a result's."""
    low, high = result.interval
    return rival.interval[1] < low if goal.sign > 0 else rival.interval[0] > high


def contradicted(result: BoundResult, rival: BoundResult, reason: str) -> BoundResult:
    """The result, flagged, with an interval that holds the rival's too."""
    ends = (*result.interval, *rival.interval)
    return replace(result, interval=(min(ends), max(ends)), reasons=(*result.reasons, reason))


def locate_bound(
    goal: Goal, family: Family, model: Evaluator, confidence: float, rng: np.random.Generator
) -> Sampled:
    """A quick look for a bound, with any pinned entries left blurred."""
    stages = _Stages(goal, family, model, confidence, rng)
    if stages.split.varying.size:
        return stages.locate(model.remaining, None)
    return stages.conclude(model.remaining)


def with_budget_reason(result: BoundResult, reason: str) -> BoundResult:
    """Flag a result for the whole's budget, in place of any such flag for that of a part."""
    return replace(result, reasons=(reason, *_other_reasons(result)))


def with_small_budget(result: BoundResult, family: Family, budget: int, least: int) -> BoundResult:
    """Flag a result whose whole `budget` is below the `least` that it needs."""
    free = int(np.sum(family.parameters.lower < family.parameters.upper))
    return with_budget_reason(result, reasons.small_budget(budget, free, least))


def _with_doubts(goal: Goal, result: BoundResult, family: Family, budget: int) -> BoundResult:
    """The reasons for distrust that concern the four steps together."""
    least = least_sampling_budget(family)
    if budget < least:
        return with_small_budget(result, family, budget, least)
    low, high = result.interval
    if result.reliable and not isinstance(goal, Expectation) and high > WIDEST_RATIO * low:
        return replace(result, reasons=(reasons.WIDE_INTERVAL,))
    return result


def sample_bound(
    goal: Goal,
    family: Family,
    model: Evaluator,
    confidence: float,
    rng: np.random.Generator,
    *,
    budget: int,
    pool: Pool | None = None,
    leads: Sequence[FloatArray] = (),
) -> Sampled:
    """Spend `budget` evaluations on one bound, from the opposite bound's `pool` if there is one.

    The search looks at the pinned entries of the `leads`, which are parameters.
    """
    stages = _Stages(goal, family, model, confidence, rng)
    if not stages.split.varying.size:
        return stages.conclude(budget, pool)
    if budget < least_sampling_budget(family) and stages.recall():
        # Too little is left to search again, so the stored sample gives the better answer.
        final = stages.conclude(budget)
        stored, least = model.evaluations, least_sampling_budget(family)
        return replace(
            final, result=with_budget_reason(final.result, reasons.few_new(stored, budget, least))
        )
    if budget < FEWEST_PINNED:
        raise ValueError(
            f"A fixed quantity or a moving support needs {FEWEST_PINNED} new evaluations for each "
            f"bound to start with, and there are {budget}. Raise the budget."
        )
    end = model.evaluations + budget
    located = stages.locate(int(LOCATE * budget), pool)
    anchor = stages.pin(max(int(ANCHOR * budget), LEAST_REMAINING))
    most = end - model.evaluations - int(LEAST_CONCLUSION * budget)
    trials = CommonPoints(goal, stages.split, stages.t, anchor, model, confidence, rng)
    trials.search(budget, most, leads)
    stages.t = trials.t
    final = stages.conclude(end - model.evaluations)
    result = _widened(goal, final.result, trials.allowance, trials.floor)
    result = replace(result, reasons=(*result.reasons, *trials.reasons))
    # A blurred member is an average of real ones, so the true bound is at least as extreme.
    if beyond(goal, located.result, result) and not _other_reasons(located.result):
        result = contradicted(result, located.result, reasons.BETTER_BLURRED)
    return replace(final, result=_with_doubts(goal, result, family, budget), first=located.first)
