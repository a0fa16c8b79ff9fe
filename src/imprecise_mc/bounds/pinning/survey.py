"""A dense look at the pinned entries, with a rough score that takes only a few runs a position.

An estimate of the bound takes a hundred runs or more, so a scan can afford few, and may step over
a narrow optimum. The score need only have its valleys in the same places: each is then estimated.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.evaluation.cut_sets import typical_sizes
from imprecise_mc.bounds.normal_space.coordinates import NormalSpace
from imprecise_mc.bounds.normal_space.proposal import sobol
from imprecise_mc.bounds.normal_space.tilt import FITTED, SCOUT_LIMIT, Tilt

# From positions (n, k) in the unit cube to values (n,), of which the lowest are the most promising.
Score: TypeAlias = Callable[[FloatArray], FloatArray]

MOST_VALLEYS = 4
MOST_POSITIONS = 2048
ZOOMS, ZOOM_FACTOR = 2, 3  # Each zoom looks in a box that is this many times narrower.
ZOOM_SHARE = 0.3  # of the positions
# Positions count as being in one valley if they are two spacings apart, within these limits.
VALLEY_WIDTHS = (1 / 32, 1 / 4)

MOST_DIRECTIONS = 10
SAME_DIRECTION = 0.85  # the cosine between two design points of one mode
LEAST_SHARE = 0.1  # of a tilt's points. A component with less is no mode of its own.


def _directions(tilts: Sequence[Tilt | None]) -> list[FloatArray]:
    """Unit vectors towards the modes of some tilts, the earlier ones first."""
    found: list[FloatArray] = []
    for tilt in filter(None, tilts):
        for mean in tilt.means[FITTED][tilt.shares[FITTED] > LEAST_SHARE]:
            direction = mean / np.linalg.norm(mean)
            if all(direction @ other < SAME_DIRECTION for other in found):
                found.append(direction)
    return found[:MOST_DIRECTIONS]


def margin_score(
    run: Callable[[FloatArray, FloatArray], FloatArray],
    space: NormalSpace,
    member: FloatArray,
    tilts: Sequence[Tilt | None],
    chance: float,
    sign: int,
) -> tuple[Score, int]:
    """A score for the least sign · probability, and the runs that it takes for each position.

    It is the margin at the design points of the `tilts`, as far out as a plane with this `chance`
    of failure lies. Where that is negative, the region of failure has come closer.
    """
    side = 1 if chance < 0.5 else -1  # The tilts lead to the rarer outcome.
    distance = abs(float(np.clip(ndtri(chance), -SCOUT_LIMIT, SCOUT_LIMIT)))
    directions = _directions(tilts) or [np.zeros(len(space.columns))]
    z = np.zeros((len(directions), space.family.basic_dimension))
    z[:, space.columns] = distance * np.array(directions)
    values = space.family.values(space.points(z, member))
    scales: list[FloatArray] = []  # of the first call, so that all scores can be compared

    def score(positions: FloatArray) -> FloatArray:
        margins = run(positions.repeat(len(z), axis=0), np.tile(values, (len(positions), 1)))
        scales.append(typical_sizes(margins))
        towards_rare = side * (margins / scales[0]).min(axis=1).reshape(len(positions), len(z))
        return -sign * side * towards_rare.min(axis=1)

    return score, len(z)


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
