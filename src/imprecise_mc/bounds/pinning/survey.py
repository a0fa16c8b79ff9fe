"""A dense look at the pinned entries, with a rough score that takes only a few runs a position.

An estimate of the bound takes a hundred runs or more, so a scan can afford few, and may step over
a narrow optimum. The score need only have its valleys in the same places: each is then estimated.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.normal_space.coordinates import NormalSpace
from imprecise_mc.bounds.normal_space.proposal import Proposal, draw_together, sobol

# From positions (n, k) in the unit cube to values (n,), of which the lowest are the most promising.
Score: TypeAlias = Callable[[FloatArray], FloatArray]
# From positions, (k,) or (n, k), and the core's values (n, ·) to the model's margins.
Run: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]

MOST_VALLEYS = 4
MOST_POSITIONS = 2048
ZOOMS, ZOOM_FACTOR = 2, 3  # Each zoom looks in a box that is this many times narrower.
ZOOM_SHARE = 0.3  # of the positions
# Positions count as being in one valley if they are two spacings apart, within these limits.
VALLEY_WIDTHS = (1 / 32, 1 / 4)
MEAN_POINTS = 4


def survey(score: Score, entries: int, count: int, rng: np.random.Generator) -> FloatArray:
    """The floors (v, k) of the lowest few valleys, from at most `count` positions."""
    count = min(count, MOST_POSITIONS)
    if count < 1:
        return np.empty((0, entries))
    zooming = int(ZOOM_SHARE * count)
    positions = sobol(count - zooming, entries, rng)
    return valley_floors(score, positions, score(positions), zooming, rng)


def valley_floors(
    score: Score, positions: FloatArray, values: FloatArray, count: int, rng: np.random.Generator
) -> FloatArray:
    """The same from scattered positions whose `values` are known, and at most `count` more."""
    entries = positions.shape[1]
    spacing = len(positions) ** (-1 / entries)
    close = np.ones((len(positions), len(positions)), dtype=bool)
    for places in positions.T:
        close &= np.abs(places[:, None] - places) < np.clip(2 * spacing, *VALLEY_WIDTHS)
    ranks = np.argsort(np.argsort(values))
    beaten = np.any(close & (ranks < ranks[:, None]), axis=1)
    minima = np.flatnonzero(~beaten & (values < values.max()))
    minima = minima[np.argsort(values[minima])[:MOST_VALLEYS]]
    floors, depths = positions[minima], values[minima]

    each = count // (ZOOMS * len(floors)) if len(floors) else 0
    for zoom in range(ZOOMS if each else 0):
        offsets = (2 * sobol(each, entries, rng) - 1) * spacing / ZOOM_FACTOR**zoom
        nearby = np.clip(floors[:, None] + offsets, 0, 1)
        found = score(nearby.reshape(-1, entries)).reshape(len(floors), each)
        for valley, best in enumerate(found.argmin(axis=1)):
            if found[valley, best] < depths[valley]:
                floors[valley], depths[valley] = nearby[valley, best], found[valley, best]
    return floors[np.argsort(depths)]


def survey_by_mean(
    run: Run,
    sign: int,
    space: NormalSpace,
    member: FloatArray,
    entries: int,
    evaluations: int,
    rng: np.random.Generator,
) -> FloatArray:
    """The valleys of sign · h, or of sign · g, by its mean over a few points of a member."""
    values = space.family.values(draw_together(space, [Proposal(member, MEAN_POINTS)], rng))

    def mean(positions: FloatArray) -> FloatArray:
        found = run(positions.repeat(MEAN_POINTS, axis=0), np.tile(values, (len(positions), 1)))
        with np.errstate(invalid="ignore"):  # Margins may be infinite either way.
            return sign * np.nan_to_num(found.min(axis=1).reshape(-1, MEAN_POINTS).mean(axis=1))

    return survey(mean, entries, evaluations // MEAN_POINTS, rng)
