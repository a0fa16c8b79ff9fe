"""Fresh runs of the true model that test the emulator at one bound, and correct its estimate.

The runs are a random choice from the emulator's final sample, with known chances. So the
Horvitz-Thompson sum of their errors is an unbiased correction, however wrong the emulator is.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.evaluation.evaluator import settled
from imprecise_mc.bounds.learning.design import systematic
from imprecise_mc.bounds.learning.doubt import TINY, Doubt, inflation_of, shares, standard_scores
from imprecise_mc.bounds.learning.emulator import Emulator
from imprecise_mc.bounds.learning.runs import NOTE, Runs
from imprecise_mc.bounds.pinning.stages import Sampled

# The runs go where the emulator doubts itself, and where it matters whatever the emulator claims.
DOUBTFUL_SHARE = 0.6
DISTRUST = 2.0  # The doubtful points are those that errors this many times the claimed would turn.
NEAR_SHARE = 0.5  # The points near g = 0 hold this much of the rarer side's probability.


@dataclass(frozen=True)
class Audit:
    """What the fresh runs found.

    Attributes:
        correction, error: What to add to the emulator's estimate, and its standard error.
        inflation: How many times larger the emulator's errors were than it claimed.
        misfit: The error of the integrand, in the unit of `Doubt`: the probability on the wrong
            side of g = 0, or the root mean square error of h.
        undefined: The probability of the points at which the model is undefined.
        runs: How many runs have tested the emulator.
    """

    correction: float
    error: float
    inflation: float
    misfit: float
    undefined: float
    runs: int


def _important(doubt: Doubt) -> FloatArray:
    """Shares that do not depend on the emulator's claimed error: near g = 0, or by weight."""
    if not doubt.event:
        return shares(doubt.weights)
    distance = np.abs(doubt.prediction.mean)
    order = np.argsort(distance)
    within = np.cumsum(doubt.weights[order]) <= NEAR_SHARE * doubt.unit
    band = distance[order[min(within.sum(), len(order) - 1)]]
    return shares(doubt.weights * np.exp(-distance / max(band, np.finfo(float).eps)))


def _chances(wanted: FloatArray, count: int) -> FloatArray:
    """Chances of at most 1 that sum to `count`, and are otherwise in proportion to `wanted`."""
    certain = np.zeros(len(wanted), dtype=bool)
    chances = count * shares(wanted)
    while np.any(chances > 1):
        certain |= chances >= 1
        chances[~certain] = (count - certain.sum()) * shares(wanted[~certain])
        chances[certain] = 1
    return chances


class Auditor:
    """Audits one bound's final `sample`, in one go or in several."""

    def __init__(self, emulator: Emulator, sample: Sampled, event: bool, runs: Runs) -> None:
        self._emulator = emulator
        self._x = sample.x
        self._runs = runs
        self.doubt = doubt = Doubt(sample.weights, emulator.predict(sample.x), event)
        doubtful = shares(doubt.weights * np.sqrt(doubt.mean_square(DISTRUST)))
        self._important = _important(doubt)
        self._wanted = DOUBTFUL_SHARE * doubtful + (1 - DOUBTFUL_SHARE) * self._important
        self._done = np.zeros(len(sample.x), dtype=bool)
        self._errors = np.zeros(len(sample.x))  # of the integrand, where a run is done
        self._undefined = np.zeros(len(sample.x))
        self._scores = [standard_scores(emulator, *runs.held_out)]

    def important_points(self, count: int, rng: np.random.Generator) -> FloatArray:
        """Some of the sample's points (count, d) on which the bound depends most."""
        return self._x[systematic(self._important, count, rng)]

    def _choose(self, count: int, rng: np.random.Generator) -> tuple[NDArray[np.intp], FloatArray]:
        """The rows to run, and the chance that every row had of being among them.

        Rows that were run before are known, and so count as certain.
        """
        rows = rng.permutation(np.flatnonzero(~self._done))
        count = min(count, len(rows) // 2)
        chances = np.ones(len(self._done))
        if not count:
            return rows[:0], chances
        chances[rows] = np.maximum(_chances(self._wanted[rows], count), TINY)
        return np.unique(rows[systematic(chances[rows], count, rng)]), chances

    def _run(self, rows: NDArray[np.intp]) -> None:
        doubt, x = self.doubt, self._x[rows]
        margins = self._runs.model.margins(x, NOTE)
        values = settled(margins, self._runs.model.fallback)
        true = doubt.integrand(self._emulator.cut_sets.value(values))
        self._errors[rows] = true - doubt.integrand(doubt.prediction.value[rows])
        self._undefined[rows] = np.isnan(margins).any(axis=1)
        self._done[rows] = True
        self._scores.append(standard_scores(self._emulator, x, values))

    def audit(self, count: int, rng: np.random.Generator) -> Audit:
        """Run the model on at most `count` more of the sample's points."""
        doubt, weights = self.doubt, self.doubt.weights
        rows, chances = self._choose(count, rng)
        if rows.size:
            self._run(rows)
        scores = np.vstack(self._scores)
        inflation = inflation_of(scores)
        mean_square = doubt.mean_square(inflation)

        run_weights = np.where(self._done, weights, 0) / chances
        seen_variance = float((1 - chances) @ (run_weights * self._errors) ** 2)
        # A few runs can easily all be on the right side of g = 0. The sizes of their errors still
        # say how much variance to expect.
        expected_variance = float(np.sum(weights**2 * mean_square * (1 / chances - 1)))
        square = max(float(run_weights @ self._errors**2), float(weights @ mean_square))
        misfit = square if doubt.event else np.sqrt(square)
        error = np.sqrt(max(seen_variance, expected_variance))
        return Audit(
            correction=float(run_weights @ self._errors),
            error=float(error if rows.size else misfit),  # Without runs, no error cancels.
            inflation=inflation,
            misfit=float(misfit / doubt.unit),
            undefined=min(float(run_weights @ self._undefined), 1.0),
            runs=len(scores),
        )
