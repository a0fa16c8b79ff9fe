"""Monte Carlo rank tests of a whole printed run, and Holm's correction across them.

If the source did what we do, its run is one more of ours. So any score that treats all runs alike
ranks the printed one at random among them, however the cells depend on each other (Hope, 1968).
"""

from collections.abc import Sequence

import numpy as np
import scipy  # which loads `special` only if there is a claim to judge

from paperbuild.claims.ranges import NOISE, FloatArray

# Added to each cell's variance, since cells may be constant or repeat one another.
RIDGE = 0.01
MOST_HELD_OUT = 100


def normal_scores(runs: FloatArray) -> FloatArray:
    """Each cell's rank among the runs (rows) as a normal quantile. Ties share their mean rank."""
    scores = np.empty(runs.shape)
    for cell, values in enumerate(runs.T):
        ordered = np.sort(values)
        below = ordered.searchsorted(values, "left")
        at_most = ordered.searchsorted(values, "right")
        scores[:, cell] = scipy.special.ndtri((below + at_most) / (2 * len(values)))
    return scores


def _standardised(distances: FloatArray) -> FloatArray:
    spread = distances.std()
    return (distances - distances.mean()) / spread if spread > NOISE else np.zeros(len(distances))


def strangeness(runs: FloatArray) -> FloatArray:
    """How far each run (row) is from the others, by the larger of two standardised distances.

    The sum of squared normal scores sees cells that are all a little off. Mahalanobis's distance
    sees cells that do not go together, such as the two ends of an interval that is too narrow.
    """
    scores = normal_scores(runs)
    scores -= scores.mean(axis=0)
    covariance = scores.T @ scores / len(runs) + RIDGE * np.eye(runs.shape[1])
    squares = np.sum(scores**2, axis=1)
    mahalanobis = np.sum(scores * np.linalg.solve(covariance, scores.T).T, axis=1)
    return np.maximum(_standardised(squares), _standardised(mahalanobis))


def rank_test(ours: FloatArray, printed: FloatArray) -> float:
    """The share of all runs that are at least as strange as the `printed` one (cells,).

    `ours` has the shape (runs, cells), and is rounded as the printed run is.
    """
    scores = strangeness(np.vstack([printed, ours]))
    return float(np.mean(scores >= scores[0] - NOISE))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) adjusted p-values, which hold under any dependence between the tests."""
    adjusted = [1.0] * len(p_values)
    so_far = 0.0
    for smaller, index in enumerate(np.argsort(p_values, kind="stable")):
        so_far = max(so_far, (len(p_values) - smaller) * p_values[index])
        adjusted[index] = min(so_far, 1.0)
    return adjusted


def held_out_p_values(runs: FloatArray) -> list[float]:
    """The p-values of some of our own `runs`, each entered as if printed against the rest."""
    held_out = min(MOST_HELD_OUT, len(runs) // 2)
    return [rank_test(runs[held_out:], run) for run in runs[:held_out]]
