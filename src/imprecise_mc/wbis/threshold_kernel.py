"""The search of `threshold` for the Anderson–Darling test, compiled by Numba.

A typical search drops only a few weights, so this one never sorts them. It keeps each group's mean
and largest weight, and after a drop it reads only that group again.
"""

import math
from collections.abc import Sequence

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.kernels import kernel, step
from imprecise_mc.wbis.estimators import MAX_DROPPED
from imprecise_mc.wbis.normality import AndersonDarling
from imprecise_mc.wbis.sampling import WeightedSample
from imprecise_mc.wbis.threshold import CONSTANT, Indices, group_count, group_edges

__all__ = ["bounded_estimates", "search"]

_NOT_PASSED = -1


def bounded_estimates(
    sample: WeightedSample, levels: Sequence[float], group_factor: float
) -> list[float]:
    """The estimate of `weight_bounded` at each significance level. Released notebooks call it."""
    n = len(sample.weights)
    tests = [AndersonDarling(level) for level in levels]
    estimates = []
    for over in search(sample.weights, tests, group_count(n, group_factor), int(MAX_DROPPED * n)):
        terms = sample.values * sample.weights
        if over is not None:
            terms[over] = 0
        estimates.append(float(terms.sum()) / n)
    return estimates


def search(
    weights: FloatArray, tests: Sequence[AndersonDarling], groups: int, limit: int
) -> list[Indices | None]:
    """What `threshold.search` returns, many times faster."""
    weights = np.require(weights, float, ["C_CONTIGUOUS", "WRITEABLE"])
    critical = np.array([test.critical_value(groups) for test in tests])
    counts = np.full(len(tests), _NOT_PASSED)
    dropped = np.empty(len(weights), dtype=np.intp)
    means, largest = np.empty((2, groups))
    edges = group_edges(len(weights), groups)
    _search(weights, edges, critical, limit, means, largest, np.arange(groups), dropped, counts)
    return [None if count == _NOT_PASSED else dropped[:count] for count in counts.tolist()]


@step(fastmath={"reassoc"})  # so that the sum can use vector instructions
def _below(weights: FloatArray, bound: float) -> tuple[float, float]:
    """The mean of the weights with those from `bound` up set to zero, and the largest left."""
    total = 0.0
    largest_bits = np.int64(0)
    for i in range(len(weights)):
        kept = np.float64(weights[i] if weights[i] < bound else 0.0)
        total += kept
        # Positive floats are in the order of their bits, and only a maximum of integers vectorises.
        bits = kept.view(np.int64)
        largest_bits = bits if bits > largest_bits else largest_bits
    return total / len(weights), np.int64(largest_bits).view(np.float64)


@step()
def _statistic(means: FloatArray, order: Indices) -> float:
    """A² of the means, or 0 if they are equal. It sorts `order`, their positions, as it goes."""
    size = len(means)
    # Insertion is the quickest sort here, since one mean has moved since the last call.
    for last in range(1, size):
        i = last
        while i > 0 and means[order[i - 1]] > means[order[i]]:
            order[i - 1], order[i] = order[i], order[i - 1]
            i -= 1
    unit = means[order[size - 1]]  # so that no square overflows
    if means[order[0]] >= (1 - CONSTANT) * unit:
        return 0.0

    centre = 0.0
    for i in range(size):
        centre += means[i] / unit / size
    variance = 0.0
    for i in range(size):
        deviation = means[i] / unit - centre
        variance += deviation * deviation / (size - 1)

    total = 0.0
    for rank in range(size):
        x = (means[order[rank]] / unit - centre) / math.sqrt(2 * variance)
        total += (2 * rank + 1) * math.log(math.erfc(-x) / 2)
        total += (2 * (size - rank) - 1) * math.log(math.erfc(x) / 2)
    return -size - total / size


@kernel(
    "void(f8[::1], intp[::1], f8[::1], intp, f8[::1], f8[::1], intp[::1], intp[::1], intp[::1])"
)
def _search(
    weights: FloatArray,
    edges: Indices,
    critical: FloatArray,
    limit: int,
    means: FloatArray,
    largest: FloatArray,
    order: Indices,
    dropped: Indices,
    counts: Indices,
) -> None:
    """List positions in `dropped`, and in `counts` how many of them each test needs to pass.

    `means`, `largest` and `order` are room to work in, with one entry for each group.
    """
    groups = len(means)
    for g in range(groups):
        means[g], largest[g] = _below(weights[edges[g] : edges[g + 1]], math.inf)

    count = 0
    waiting = len(critical)
    while count <= limit:
        bound = 0.0
        for g in range(groups):
            bound = largest[g] if largest[g] > bound else bound
        if bound == 0:
            return

        statistic = _statistic(means, order)
        for test in range(len(critical)):
            if counts[test] == _NOT_PASSED and statistic <= critical[test]:
                counts[test] = count
                waiting -= 1
        if waiting == 0:
            return

        # A bound cannot part equal weights, so all those of this size go.
        for g in range(groups):
            if largest[g] == bound:
                group = weights[edges[g] : edges[g + 1]]
                means[g], largest[g] = _below(group, bound)
                for i in range(len(group)):
                    if group[i] == bound:
                        dropped[count] = edges[g] + i
                        count += 1
