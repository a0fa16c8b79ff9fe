"""Which method answers a call, and how two bounds share one budget."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds import reasons
from imprecise_mc.bounds.evaluation.cut_sets import BySet, CutSets
from imprecise_mc.bounds.evaluation.evaluator import Evaluator
from imprecise_mc.bounds.learning.runs import is_own
from imprecise_mc.bounds.learning.surrogate import FEWEST_RUNS, learn_bounds, least_checked_budget
from imprecise_mc.bounds.learning.verdict import Verdict, half_width
from imprecise_mc.bounds.pinning.no_randomness import extremes
from imprecise_mc.bounds.pinning.split import Split
from imprecise_mc.bounds.pinning.stages import (
    beyond,
    contradicted,
    least_sampling_budget,
    needs_polish,
    sample_bound,
    with_budget_reason,
    with_small_budget,
)
from imprecise_mc.bounds.result import BoundResult
from imprecise_mc.bounds.reweighting.goals import Goal
from imprecise_mc.bounds.sampling.solve import quantity
from imprecise_mc.families.base import Family

Method: TypeAlias = Literal["auto", "sampling", "surrogate"]


def _by_sampling(
    goals: Sequence[Goal],
    family: Family,
    model: Evaluator,
    confidence: float,
    rng: np.random.Generator,
    leads: Sequence[FloatArray],
) -> list[BoundResult]:
    stored, new = model.evaluations, model.remaining
    least = len(goals) * least_sampling_budget(family)

    # The upper bound goes first, since its failures are the easier to find. The search for the
    # lower one starts from all its points, unless both start from those of a checkpoint.
    sample = functools.partial(
        sample_bound, family=family, model=model, confidence=confidence, rng=rng, leads=leads
    )
    leading = sample(goals[-1], budget=new // len(goals))
    results = [leading.result]
    if len(goals) == 2:
        pool = None if model.inherited else leading.first.pool
        lower = sample(goals[0], budget=model.remaining, pool=pool)
        results.insert(0, lower.result)

    if stored and new < least and needs_polish(family):
        reason = reasons.few_new(stored + new, new, least)
        return [with_budget_reason(result, reason) for result in results]
    if len(goals) == 2 and stored + new < least:
        return [with_small_budget(result, family, stored + new, least) for result in results]
    return results


def _in_order(lower: BoundResult, upper: BoundResult) -> list[BoundResult]:
    """Where the bounds nearly agree, noise can cross their estimates. Their mean is then closer."""
    if lower.estimate <= upper.estimate:
        return [lower, upper]
    mean = (lower.estimate + upper.estimate) / 2
    return [
        replace(r, estimate=mean, interval=(min(r.interval[0], mean), max(r.interval[1], mean)))
        for r in (lower, upper)
    ]


def _combined(goal: Goal, verdict: Verdict, sampled: BoundResult) -> BoundResult:
    """Sampling's result, improved by the surrogate's where the two agree."""
    learnt = verdict.result
    low, high = sampled.interval
    if beyond(goal, learnt, sampled) and (learnt.reliable or not sampled.reliable):
        # The more extreme of two bounds is the cautious one.
        return contradicted(learnt, sampled, reasons.BETTER_LEARNT)
    if learnt.interval[1] < low or high < learnt.interval[0]:
        return sampled
    if learnt.reliable and sampled.reliable and half_width(learnt) < half_width(sampled):
        return learnt
    if not 0 < verdict.error < np.inf or not 0 < half_width(sampled) < np.inf:
        return sampled
    # Each estimate is weighted by its precision, but sampling's interval stands.
    share = (half_width(sampled) / np.hypot(half_width(sampled), verdict.error)) ** 2
    estimate = sampled.estimate + share * (learnt.estimate - sampled.estimate)
    return replace(sampled, estimate=float(np.clip(estimate, low, high)))


def find_bounds(
    goals: Sequence[Goal],
    family: Family,
    model: Evaluator,
    confidence: float,
    rng: np.random.Generator,
    method: Method,
    cut_sets: CutSets,
) -> list[BoundResult]:
    """Spend the model's budget on one goal, or on a lower and an upper one."""
    if len(goals) == 2 and np.all(family.parameters.lower == family.parameters.upper):
        (only,) = find_bounds(goals[1:], family, model, confidence, rng, method, cut_sets)
        return [replace(only, quantity=quantity(goals[0])), only]
    if not Split(family).core:
        return extremes(goals, family, model, confidence, rng)

    def sample(goals: Sequence[Goal], leads: Sequence[FloatArray] = ()) -> list[BoundResult]:
        series = model if cut_sets.sets is None else BySet(model, cut_sets)
        return _by_sampling(goals, family, series, confidence, rng, leads)

    auto = method == "auto"
    budget = model.evaluations + model.remaining
    began_sampling = not all(map(is_own, model.inherited))  # in the checkpoint's earlier runs
    if method == "sampling" or (auto and began_sampling):
        results = sample(goals)
    elif auto and budget < FEWEST_RUNS:
        reason = reasons.few_runs(budget, least_checked_budget(len(goals)))
        results = [with_budget_reason(result, reason) for result in sample(goals)]
    else:
        learnt = learn_bounds(goals, family, model, cut_sets, confidence, rng, may_hand_over=auto)
        results = [verdict.result for verdict in learnt.verdicts]
        if indices := learnt.handed_over:
            leads = [*(result.parameter for result in results), *learnt.leads]
            sampled = sample([goals[index] for index in indices], leads)
            for index, result in zip(indices, sampled, strict=True):
                results[index] = _combined(goals[index], learnt.verdicts[index], result)
    return _in_order(*results) if len(results) == 2 else results
