"""From a bound on the emulator and its audit, to a bound on the model and the doubts about it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, stdtrit

from imprecise_mc.bounds.learning.audit import Auditor
from imprecise_mc.bounds.learning.doubt import TINY
from imprecise_mc.bounds.learning.learner import LEARNT, Learner, mean_over, shift_for
from imprecise_mc.bounds.pinning.stages import Sampled
from imprecise_mc.bounds.result import BoundResult
from imprecise_mc.bounds.reweighting.goals import Expectation, Goal

AUDIT_RISK = 1 / 2  # of the risk. The rest is a reserve, since the errors have heavy tails.
# Beyond these limits the correction rests on the few runs that happened to be wrong, and its
# standard error is no longer a guide.
MOST_MISFIT = 0.1
MOST_WIDENING = 0.4  # of the rarer side's probability
# A mean, unlike a rare event, cannot hide from an audit. So a misfit is no reason for a flag if all
# that it could do is less than this share of the mean.
HARMLESS_WIDENING = 0.1
COMPARED_POINTS = 4000


def _hoped_limit(goal: Goal, outer: float, predicted: float, hoped: float) -> float:
    """The outer end, moved by what hope gains at the member that it favours most.

    There the emulator has `predicted`, which is no better than `outer`, and hope makes it `hoped`.
    A small probability that shrinks does so by a factor.
    """
    if not isinstance(goal, Expectation):
        if goal.sign > 0 and outer < 0.5:
            return outer * (hoped + TINY) / (predicted + TINY)
        if goal.sign < 0 and outer > 0.5:
            return 1 - (1 - outer) * (1 - hoped + TINY) / (1 - predicted + TINY)
    return outer + hoped - predicted


def _thinned(sample: Sampled, rng: np.random.Generator) -> Sampled:
    """A random part of a large sample, which is enough to compare two emulators."""
    count = min(len(sample.x), COMPARED_POINTS)
    rows = rng.choice(len(sample.x), count, replace=False)
    return replace(sample, x=sample.x[rows], weights=sample.weights[rows] * len(sample.x) / count)


def half_width(result: BoundResult) -> float:
    return (result.interval[1] - result.interval[0]) / 2


@dataclass(frozen=True)
class Verdict:
    """A bound on the model, after an audit.

    Attributes:
        result: The bound, with the reasons of its search on the emulator.
        error: The half-width for the value at the result's member, which leaves out `member_doubt`.
        member_doubt: How much the emulator's errors could hide at a better member. More audited
            runs do not lessen this.
        learnt: Whether the emulator stands for the model.
        trusted: Whether the interval holds. It may, though the model is not learnt.
    """

    result: BoundResult
    error: float
    member_doubt: float
    learnt: bool
    trusted: bool


class Judge:
    """Audits the bound that a `sample` gives, from so many `evaluations` of the emulator."""

    def __init__(self, goal: Goal, learner: Learner, sample: Sampled, evaluations: int) -> None:
        self._goal = goal
        self._learner = learner
        self._evaluations = evaluations
        self.auditor = Auditor(learner.emulator, sample, learner.event, learner.runs)
        # If the model is learnt all over the family, no other member is in doubt.
        self._rival = _thinned(sample, learner.rng) if learner.stake < LEARNT else None
        frozen = (learner.runs.model.evaluations, sample.result.estimate)
        history = np.array([*learner.history[goal], frozen])
        history.flags.writeable = False
        self.emulated = replace(sample.result, history=history, method="surrogate")

    def sampling_error(self, runs: int) -> float:
        """The half-width that the sampling method would reach with so many runs."""
        return half_width(self.emulated) * float(np.sqrt(self._evaluations / runs))

    def _hoped(self, outer: float, inflation: float) -> float:
        """The outer end, moved for a member at which errors of this size hide a better value."""
        goal, learner = self._goal, self._learner
        # The audit saw one member only, so it cannot vouch for less than the claimed error.
        hope = float(ndtri(learner.confidence)) * max(inflation, 1)
        self._rival = self._rival or learner.search(goal, hope)
        predicted = mean_over(goal, learner.emulator, self._rival)
        hoped = mean_over(goal, learner.emulator, self._rival, shift_for(goal, hope))
        return _hoped_limit(goal, outer, predicted, hoped)

    def audit(self, runs: int) -> Verdict:
        """The emulator's bound with the audit's correction, and an interval for all the errors."""
        goal, emulated, event = self._goal, self.emulated, self._learner.event
        found = self.auditor.audit(runs, self._learner.rng)
        risk = AUDIT_RISK * (1 - emulated.confidence)
        margin = stdtrit(max(found.runs - 1, 1), 1 - risk / 2) * found.error
        estimate = emulated.estimate + found.correction
        low = estimate - np.hypot(emulated.estimate - emulated.interval[0], margin)
        high = estimate + np.hypot(emulated.interval[1] - emulated.estimate, margin)
        error = float(high - low) / 2

        outer = emulated.interval[goal.sign < 0]
        hoped = self._hoped(outer, found.inflation)
        low, high = (min(low, hoped), high) if goal.sign > 0 else (low, max(high, hoped))
        if event:
            low, estimate, high = np.clip([low, estimate, high], 0, 1)
        result = replace(
            emulated,
            estimate=float(estimate),
            interval=(float(low), float(high)),
            undefined_probability=found.undefined,
        )

        widening = float(np.abs(np.subtract(result.interval, emulated.interval)).max())
        fits = bool(found.misfit <= MOST_MISFIT)
        if event:
            rarer = min(emulated.estimate, 1 - emulated.estimate)
            fits = trusted = fits and widening <= MOST_WIDENING * rarer
        else:
            trusted = fits or widening <= HARMLESS_WIDENING * abs(estimate)
        return Verdict(result, error, abs(hoped - outer), fits and emulated.reliable, trusted)
