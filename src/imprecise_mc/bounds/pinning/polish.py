"""The best pinned entries, found by running the model on the same random numbers for each trial.

Trials that share their random numbers differ by little but the effect of the parameter, so even
a weak effect shows. The steps: try the valleys that a survey has found; scan each pinned entry
over its whole interval; refine those and any other entry that is not held at an end; ask what
other random numbers might have gained.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.pinning.survey import MOST_VALLEYS

MOST_SCANNED = 16  # Intervals along the scan of one entry. Many entries share twice as many.
LEAST_SCANNED = 4
REFINEMENTS_PER_ENTRY = 6  # A quadratic model needs two trials an entry, and then a few steps.
FINEST_STEP = 2e-3  # of an interval. A finer one would only follow the random numbers,
FINEST_EXACT_STEP = 1e-7  # unless there are none.
NEAR_END = 0.02  # of an interval: an entry as near as this to an end counts as being there.
RAMP_SHARE = 0.15  # of the points lie on the ramp that stands for the step at g = 0.
RESAMPLES = 200
# A trial is judged if the points in its event keep this share of their effective number at the
# start. With less, the event may have moved to where no point was drawn.
JUDGED_SHARE = 0.3
EDGE_SHARE = 0.4  # A best trial with less was stopped by that limit, and not by a minimum.
TINY = 1e-300


@dataclass(frozen=True)
class Criterion:
    """What the trials minimise: sign · Σ weights · terms, or its logarithm if there is a `ramp`.

    With a ramp, the terms are a smoothed indicator of `side` · g < 0, the rarer side.
    """

    weights: FloatArray
    sign: int
    side: int = 1
    ramp: float | None = None

    @classmethod
    def of_event(cls, weights: FloatArray, sign: int, values: FloatArray) -> "Criterion":
        """For the probability of g < 0, given g at the start."""
        side = 1 if weights @ (values < 0) < weights @ (values >= 0) else -1
        sizes = np.abs(values[np.isfinite(values)])
        ramp = float(np.quantile(sizes, RAMP_SHARE)) if sizes.size else 0.0
        if np.sum(sizes <= ramp) > 2 * RAMP_SHARE * len(values):
            ramp = 0.0  # g takes few values, so their size says nothing of the distance to 0.
        return cls(weights, sign * side, side, ramp)

    def terms(self, values: FloatArray) -> FloatArray:
        if self.ramp is None:
            return values
        if self.ramp == 0:
            return ((values < 0) == (self.side > 0)).astype(float)
        height = np.clip(0.5 - self.side * values / (2 * self.ramp), 0, 1)
        return height**2 * (3 - 2 * height)

    def evidence(self, terms: FloatArray, at_start: FloatArray) -> float:
        """The effective number of a trial's points in the event, over that at the start.

        An event that has moved away from the points looks rare. That misleads only a search for
        the least probability, so for any other this is 1.
        """
        if self.ramp is None or self.sign < 0:
            return 1.0
        masses = self.weights * np.array([terms, at_start])
        masses /= masses.max(axis=1, keepdims=True) + TINY
        size, size_at_start = masses.sum(axis=1) ** 2 / (np.sum(masses**2, axis=1) + TINY)
        return float(size / size_at_start) if size_at_start else 1.0

    def __call__(self, terms: FloatArray, counts: FloatArray | None = None) -> FloatArray:
        """The value of terms (..., n), or (..., r) if each point is taken `counts` (n, r) times."""
        weights = self.weights if counts is None else self.weights[:, None] * counts
        mean = terms @ weights / weights.sum(axis=0)
        return self.sign * (mean if self.ramp is None else np.log(mean + TINY))


def _scanned(entries: int) -> int:
    return int(np.clip(2 * MOST_SCANNED // entries, LEAST_SCANNED, MOST_SCANNED))


def _inside(position: FloatArray) -> NDArray[np.bool_]:
    return np.minimum(position, 1 - position) > NEAR_END


def trials_needed(start: FloatArray, pinned: int, *, scan: bool = True) -> int:
    """How many trials `polish` usually makes at most."""
    others = start[pinned:]
    refined = pinned + int(_inside(others).sum())
    scanned = MOST_VALLEYS + pinned * (_scanned(pinned) + 1) if scan else 0
    return 1 + scanned + REFINEMENTS_PER_ENTRY * refined + len(others)


class _Trials:
    """Every trial so far, at positions in the unit cube."""

    def __init__(
        self, run: Callable[[FloatArray], FloatArray], criterion: Criterion, most: int
    ) -> None:
        self._run = run
        self._criterion = criterion
        self._most = most
        self.positions: list[FloatArray] = []
        self.terms: list[FloatArray] = []
        self.values: list[float] = []

    def __call__(self, position: FloatArray) -> float:
        position = np.clip(position, 0, 1)
        for known, value in zip(self.positions, self.values, strict=True):
            if np.array_equal(known, position):
                return value
        if self.left <= 0:
            return max(self.values)
        self.positions.append(position)
        terms = self._criterion.terms(self._run(position))
        value = float(self._criterion(terms))
        looks_better = bool(self.values) and value < self.values[0]
        if looks_better and self._criterion.evidence(terms, self.terms[0]) < JUDGED_SHARE:
            # It is unknown, and so no better than the start.
            terms, value = self.terms[0], self.values[0]
        self.terms.append(terms)
        self.values.append(value)
        return self.values[-1]

    @property
    def left(self) -> int:
        return self._most - len(self.values)

    @property
    def best(self) -> int:
        """The first of the lowest trials, so that a tie moves nothing."""
        return int(np.argmin(self.values))


def _scan(trials: _Trials, entries: int) -> None:
    """Step along each of the first entries in turn, from the best trial so far."""
    for entry in range(entries):
        start = trials.positions[trials.best]
        for place in np.linspace(0, 1, _scanned(entries) + 1):
            trials(np.where(np.arange(len(start)) == entry, place, start))


def _refine(trials: _Trials, moving: NDArray[np.bool_], steps: tuple[float, float]) -> None:
    """Powell's quadratic models over the `moving` entries, from the first step to the finest."""
    from scipy.optimize import minimize  # Here, to keep the import of the library quick.

    if trials.left <= 0:
        return
    start, lowest = trials.positions[trials.best], trials.values[trials.best]
    scale = float(np.median(trials.values)) - lowest or 1.0

    def value(entries: FloatArray) -> float:
        position = start.copy()
        position[moving] = entries
        return (trials(position) - lowest) / scale

    most = trials.left + 1  # Its first trial is known.
    options = {"maxfev": most, "initial_tr_radius": steps[0], "final_tr_radius": steps[1]}
    bounds = [(0, 1)] * int(moving.sum())
    minimize(value, start[moving], method="COBYQA", bounds=bounds, options=options)


def _released(trials: _Trials, held: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which of the entries that are held at an end gain from a step inwards."""
    start, lowest = trials.positions[trials.best], trials.values[trials.best]
    released = np.zeros(len(start), dtype=bool)
    for entry in np.flatnonzero(held):
        position = start.copy()
        position[entry] += np.copysign(NEAR_END, 0.5 - start[entry])
        released[entry] = trials(position) < lowest
    return released


def _allowance(trials: _Trials, chosen: int, resampled: FloatArray, confidence: float) -> float:
    """How much lower the true minimum may lie than the true value at the chosen trial."""
    regret = np.quantile(resampled[chosen] - resampled.min(axis=0), confidence)
    if trials.left > 0:
        return float(regret)
    # The refinement was cut short, and may have had as much again to gain as in its last trials.
    earlier = trials.values[:-REFINEMENTS_PER_ENTRY] or trials.values[:1]
    return float(regret + min(earlier) - trials.values[trials.best])


def polish(
    run: Callable[[FloatArray], FloatArray],
    criterion: Criterion,
    start: FloatArray,
    *,
    pinned: int,
    valleys: FloatArray | None,
    most: int,
    confidence: float,
    rng: np.random.Generator,
) -> tuple[FloatArray, float]:
    """The best position in the unit cube, and an allowance for a better one on the same scale.

    `run` gives the model's values (n,) at a position, and is called at most `most` times. If
    `valleys` are given, those positions are tried, and the first `pinned` entries are scanned over
    their whole range. All else is local.
    """
    trials = _Trials(run, criterion, most)
    trials(start)
    if valleys is not None:
        for valley in valleys:
            trials(valley)
        _scan(trials, pinned)
    exact = len(criterion.weights) == 1
    steps = (0.5 / _scanned(pinned), FINEST_EXACT_STEP if exact else FINEST_STEP)
    moving = _inside(start) | (np.arange(len(start)) < pinned)
    _refine(trials, moving, steps)
    # The optimum may lie along a ridge that involves an entry which was best at an end so far.
    while (released := _released(trials, ~moving)).any():
        moving |= released
        _refine(trials, moving, steps)

    # With other random numbers another trial might have won: Rubin's Bayesian bootstrap.
    counts = rng.standard_exponential((len(criterion.weights), RESAMPLES))
    chosen = trials.best
    resampled = criterion(np.array(trials.terms), counts)
    if criterion.evidence(trials.terms[chosen], trials.terms[0]) < EDGE_SHARE:
        return trials.positions[chosen], np.inf
    return trials.positions[chosen], _allowance(trials, chosen, resampled, confidence)
