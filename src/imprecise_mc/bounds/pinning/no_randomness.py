"""The bounds when every input is a constant or an interval: the extremes of h over a box."""

import functools
from collections.abc import Sequence

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds import reasons
from imprecise_mc.bounds.evaluation.evaluator import Evaluator
from imprecise_mc.bounds.normal_space.proposal import sobol
from imprecise_mc.bounds.pinning.paths import Paths
from imprecise_mc.bounds.pinning.polish import Criterion, polish, trials_needed
from imprecise_mc.bounds.pinning.split import Split
from imprecise_mc.bounds.pinning.survey import MOST_POSITIONS, ZOOM_SHARE, valley_floors
from imprecise_mc.bounds.result import BoundResult
from imprecise_mc.bounds.reweighting.goals import Expectation, Goal
from imprecise_mc.bounds.sampling.solve import quantity
from imprecise_mc.families.base import Family
from imprecise_mc.families.independent import parameter_names

SPREAD_SHARE = 1 / 3  # of the budget looks all over the box, and the polish may take the rest.
MOST_TRIALS = 400
TRIALS_FACTOR = 3  # The least budget, over the trials of a polish: it has to converge here.
ROUNDING = 1e-9  # of the range of h: about what the polish's finest step leaves.
_NO_POINTS = np.empty((1, 0))


def _polished(
    goal: Goal,
    paths: Paths,
    valleys: FloatArray,
    model: Evaluator,
    most: int,
    confidence: float,
    rng: np.random.Generator,
) -> tuple[FloatArray, float, float]:
    """The best parameter, the value of h there, and the allowance for a better one."""
    seen: dict[bytes, FloatArray] = {}

    def run(position: FloatArray) -> FloatArray:
        seen[position.tobytes()] = model.margins(paths.inputs(_NO_POINTS, position))[:, 0]
        return seen[position.tobytes()]

    criterion = Criterion(np.ones(1), goal.sign)
    position, allowance = polish(
        run,
        criterion,
        paths.start,
        pinned=paths.pinned,
        valleys=valleys,
        most=most,
        confidence=confidence,
        rng=rng,
    )
    return paths.parameter(position), float(seen[position.tobytes()][0]), allowance


def extremes(
    goals: Sequence[Goal],
    family: Family,
    model: Evaluator,
    confidence: float,
    rng: np.random.Generator,
) -> list[BoundResult]:
    """Look all over the box, and polish the best point for each goal."""
    if not isinstance(goals[0], Expectation):
        raise ValueError(
            "No input is random, so the probability is 0 or 1. For the least and the greatest "
            "value of g, which tell which it can be, call expectation_bounds."
        )
    split, box, budget = Split(family), family.parameters, model.remaining
    free = int(np.sum(box.lower < box.upper))

    def h(positions: FloatArray, sign: int = 1) -> FloatArray:
        x = split.inputs(np.empty((len(positions), 0)), split.placed(box.center, positions))
        return sign * model.margins(x)[:, 0]

    positions = sobol(max(int(SPREAD_SHARE * budget), 1), free, rng) if free else _NO_POINTS
    values = h(positions)
    most = min(model.remaining // len(goals), MOST_TRIALS)
    zooming = int(ZOOM_SHARE * most)
    least = len(goals) * TRIALS_FACTOR * trials_needed(np.zeros(free), free) if free else 0

    results = []
    for goal in goals:
        order = np.argsort(goal.sign * values)[:MOST_POSITIONS]
        best = order[0]
        t, value, allowance = split.placed(box.center, positions[best]), float(values[best]), 0.0
        if free:
            score = functools.partial(h, sign=goal.sign)
            valleys = valley_floors(
                score, positions[order], goal.sign * values[order], zooming, rng
            )
            t, value, allowance = _polished(
                goal, Paths(split, t), valleys, model, most - zooming, confidence, rng
            )
        outer = value - goal.sign * (allowance + ROUNDING * float(np.ptp(values)))
        results.append(
            BoundResult(
                quantity=quantity(goal),
                estimate=value,
                interval=(min(value, outer), max(value, outer)),
                confidence=confidence,
                parameter=t,
                parameter_names=parameter_names(family),
                evaluations=model.evaluations,
                reasons=(reasons.small_budget(budget, free, least),) if budget < least else (),
                history=np.array([[len(values), values[best]]]),
            )
        )
    return results
