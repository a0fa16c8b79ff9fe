"""The surrogate method from end to end, and the evidence on which it hands over to sampling.

1. Learn an emulator, from a bounded number of runs.
2. Freeze it, and find each bound on it precisely.
3. Scout the tails for a mode that it has missed.
4. Audit each bound with the remaining runs, which correct the estimate.

If sampling could still take over, a small audit comes before step 3. Sampling then gets a bound
if the model is not learnt there, if a mode was missed, or if it would choose the member better.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds import reasons
from imprecise_mc.bounds.evaluation.cut_sets import CutSets
from imprecise_mc.bounds.evaluation.evaluator import Evaluator, Plain, whole_batches
from imprecise_mc.bounds.learning.learner import LEARNT, MOST_LEARNT, Learner
from imprecise_mc.bounds.learning.runs import Runs
from imprecise_mc.bounds.learning.scouting import Scouts
from imprecise_mc.bounds.learning.verdict import MOST_MISFIT, Judge, Verdict
from imprecise_mc.bounds.pinning.stages import (
    BUDGET_FACTOR,
    least_sampling_budget,
    needs_polish,
    sample_bound,
)
from imprecise_mc.bounds.reweighting.goals import Expectation, Goal
from imprecise_mc.families.base import Family

FEWEST_RUNS = 30  # to run at all
LEAST_CHECKED = 96  # With a smaller budget, too few runs reach the tails to show a second mode.
LEAST_AUDIT = 25  # runs for each bound, to measure the emulator's errors
TESTING_SHARE = 1 / 3  # of the budget is kept from learning.
FIRST_AUDIT, FIRST_AUDIT_SHARE = 40, 0.01  # for each bound: runs, or of those that are left
# Of what is left, scouts get about as much as the sampling method sends into the tails. They get
# more if the audit is expected to find nothing.
SCOUTING_SHARE, SCOUTING_SHARE_IF_LEARNT = 0.3, 0.6
KEPT_SHARE = 1 / 4  # of its half is all that a bound keeps, if the other is handed over.
FAR_RARER = 1e-3  # Errors at a probability that is this much rarer say nothing about another.

# Evaluations of the emulator for a bound: these, and some for each run, so that the error of
# sampling it falls with the budget too.
EMULATED, EMULATED_PER_RUN = 20_000, 2
PRECISE, RETRY_FACTOR = 0.04, 3  # A larger sampling error, or a flag, gets more of them,
LEAST_RETRY = 1.5  # if this many times as many are allowed.
MOST_KERNEL_TERMS = 10**8  # in all of them, which take a second or two


@dataclass(frozen=True)
class Learnt:
    """A verdict on each bound. Sampling should spend what is left on those that are `handed_over`.

    It should look at the `leads`: parameters at which the emulator was found to be wrong.
    """

    verdicts: list[Verdict]
    handed_over: list[int]
    leads: Sequence[FloatArray] = ()


def _efforts(learner: Learner) -> list[int]:
    """The evaluations of the emulator for a bound, and for a second try if that is worth making."""
    family = learner.family
    least = max(EMULATED, 3 * least_sampling_budget(family))
    if learner.stake >= MOST_MISFIT:  # Effort is spent only on an emulator that seems to be right.
        return [least]
    usual = max(least, EMULATED * BUDGET_FACTOR if needs_polish(family) else 0)
    for_runs = EMULATED_PER_RUN * learner.runs.model.remaining // len(learner.goals)
    most = max(MOST_KERNEL_TERMS // learner.emulator.kernel_terms, least)
    first, second = (min(factor * usual + for_runs, most) for factor in (1, RETRY_FACTOR))
    return [first, second] if second > LEAST_RETRY * first else [first]


def _judge(learner: Learner, goal: Goal) -> Judge:
    """Find a bound on the frozen emulator."""
    family = learner.family
    for size in _efforts(learner):
        stand_in = Plain(learner.emulator, size)
        sample = sample_bound(goal, family, stand_in, learner.confidence, learner.rng, budget=size)
        found = sample.result
        inner = found.interval[goal.sign > 0]  # This end has no allowance for a better member.
        precise = not learner.event or abs(inner - found.estimate) <= PRECISE * found.estimate
        blank = learner.event and found.estimate in (0, 1)
        if blank or (found.reliable and precise):
            break
    return Judge(goal, learner, sample, size)


def _bearing_on(verdict: Verdict, verdicts: list[Verdict], *, event: bool) -> list[Verdict]:
    """The audits that bear on one bound. One emulator serves both, so that is usually all."""

    def rarity(own: Verdict) -> float:
        return min(own.result.estimate, 1 - own.result.estimate)

    return [own for own in verdicts if not event or rarity(own) >= FAR_RARER * rarity(verdict)]


def least_checked_budget(bounds: int) -> int:
    """The smallest budget at which the surrogate can vouch for so many bounds."""
    return max(round(LEAST_AUDIT * bounds / TESTING_SHARE), LEAST_CHECKED)


def _flagged(learner: Learner, verdicts: list[Verdict], *, missed: bool) -> list[Verdict]:
    """The verdicts, with the reasons that their audits and the scouts give."""
    model, bounds = learner.runs.model, len(verdicts)
    budget = model.evaluations + model.remaining
    least = least_checked_budget(bounds)
    sampling = bounds * least_sampling_budget(learner.family)
    enough = max(budget, MOST_LEARNT + 2 * FIRST_AUDIT * bounds) + 2 * sampling
    remedy = f'Give method="auto" a budget of {enough:,}, with which sampling can take over'

    def flag(verdict: Verdict) -> Verdict:
        doubts = [reasons.few_runs(budget, least)] if budget < least else []
        if not all(own.trusted for own in _bearing_on(verdict, verdicts, event=learner.event)):
            doubts.append(reasons.not_learnt(remedy))
        if missed:
            doubts.append(reasons.missed_mode(remedy))
        result = replace(verdict.result, reasons=(*doubts, *verdict.result.reasons))
        return replace(verdict, result=result)

    return list(map(flag, verdicts))


def learn_bounds(
    goals: Sequence[Goal],
    family: Family,
    model: Evaluator,
    cut_sets: CutSets,
    confidence: float,
    rng: np.random.Generator,
    *,
    may_hand_over: bool,
) -> Learnt:
    """Spend the model's budget on one goal, or on a lower and an upper one."""
    budget, bounds = model.evaluations + model.remaining, len(goals)
    if budget < FEWEST_RUNS:
        raise ValueError(f"The surrogate needs a budget of at least {FEWEST_RUNS}, not {budget}.")
    runs = Runs(model, event=not isinstance(goals[0], Expectation))
    learner = Learner(goals, family, runs, confidence, rng)
    testing = round(TESTING_SHARE * budget)
    most = min(budget - testing, MOST_LEARNT)
    most = most - most % model.batch_size or most
    # If a checkpoint leaves too few runs for an audit, some of its own must test the emulator.
    short = model.remaining < min(LEAST_AUDIT * bounds, testing)
    learner.start(most, cut_sets, hold_out=testing if short else 0)
    learner.learn(most)
    judges = [_judge(learner, goal) for goal in goals]

    return _test(learner, judges, may_hand_over=may_hand_over)


def _test(learner: Learner, judges: list[Judge], *, may_hand_over: bool) -> Learnt:
    """Spend the remaining runs on scouts and audits, or leave most of them to sampling."""
    model, bounds = learner.runs.model, len(judges)
    both = list(range(bounds))

    def sampling_can_follow(count: int, after: int = 0) -> bool:
        least = count * least_sampling_budget(learner.family)
        return may_hand_over and model.remaining - after >= least

    # A small audit, if its outcome can still change the method.
    first = whole_batches(max(FIRST_AUDIT, int(FIRST_AUDIT_SHARE * model.remaining)), model)
    verdicts = []
    if sampling_can_follow(bounds, after=bounds * first):
        verdicts = [judge.audit(first) for judge in judges]
    unlearnt = [
        index
        for index, verdict in enumerate(verdicts)
        if not all(own.learnt for own in _bearing_on(verdict, verdicts, event=learner.event))
    ]
    if unlearnt == both:
        return Learnt(_flagged(learner, verdicts, missed=False), both)

    scouts = Scouts(learner, [judges[index] for index in both if index not in unlearnt])
    share = SCOUTING_SHARE_IF_LEARNT if learner.stake < LEARNT and not unlearnt else SCOUTING_SHARE
    spare = max(model.remaining - LEAST_AUDIT * bounds, 0)
    missed = scouts.find_a_mode(min(whole_batches(int(share * model.remaining), model), spare))

    each = model.remaining // bounds
    handed_over = [
        index
        for index, verdict in enumerate(verdicts)
        if missed or index in unlearnt or verdict.member_doubt > judges[index].sampling_error(each)
    ]
    kept = [index for index in both if index not in handed_over]
    small = whole_batches(int(KEPT_SHARE * each), model)
    if handed_over and sampling_can_follow(len(handed_over), after=len(kept) * small):
        for index in kept:
            verdicts[index] = judges[index].audit(small)
        return Learnt(_flagged(learner, verdicts, missed=missed), handed_over, scouts.leads)
    return Learnt(_flagged(learner, [judge.audit(each) for judge in judges], missed=missed), [])
