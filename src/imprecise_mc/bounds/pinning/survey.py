"""A dense look at the pinned entries, with a rough score that takes only a few runs a position.

An estimate of the bound takes a hundred runs or more, so a scan can afford few. It may step over a
narrow optimum, or one that needs another member of the core. The score need only have its valleys
in the same places: each is then estimated.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.normal_space.coordinates import NormalSpace
from imprecise_mc.bounds.normal_space.proposal import sobol

# From positions (n, k) in the unit cube and a member for each (n, m), to values (n,). The lowest
# are the most promising.
Score: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]
# From positions, (k,) or (n, k), and the core's values (n, ·) to the model's margins.
Run: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]

MOST_VALLEYS = 6
MOST_POSITIONS = 2048
MEMBERS_SHARE, MOST_PLACES = 0.5, 64  # of the scores choose a member, at up to so many places.
ZOOM_SHARE = 0.3  # of the others
ZOOMS, ZOOM_FACTOR = 2, 3  # Each zoom looks in a box that is this many times narrower.
# Positions count as being in one valley if they are two spacings apart, within these limits.
VALLEY_WIDTHS = (1 / 32, 1 / 4)
MEAN_PAIRS = 2  # of opposite points, whose mean stands for an expectation


@dataclass(frozen=True)
class Terrain:
    """The model as a function of the pinned entries, and of the core in its `space`.

    `member` is the core's best so far. `leads` (n, k) are positions that a survey must not skip.
    """

    run: Run
    space: NormalSpace
    member: FloatArray
    leads: FloatArray

    @property
    def entries(self) -> int:
        return int(self.leads.shape[1])

    def margins(self, z: FloatArray, positions: FloatArray, members: FloatArray) -> FloatArray:
        """The margins (n, j, ·) at the normal numbers z (j, d), for each position and member."""
        space = self.space
        distinct, which = np.unique(members, axis=0, return_inverse=True)
        values = np.array([space.family.values(space.points(z, own)) for own in distinct])
        values = values[which.ravel()].reshape(-1, values.shape[2])
        found = self.run(positions.repeat(len(z), axis=0), values)
        return found.reshape(len(positions), len(z), -1)

    def survey(
        self, score: Score, count: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """The positions and the members of the lowest few valleys, from `count` scores at most."""
        places, members, spent = self._members(score, int(MEMBERS_SHARE * count), rng)

        def members_at(positions: FloatArray) -> FloatArray:
            return members[np.abs(positions[:, None] - places).sum(axis=2).argmin(axis=1)]

        def at_best_member(positions: FloatArray) -> FloatArray:
            return score(positions, members_at(positions))

        count = min(count - spent, MOST_POSITIONS)
        floors = np.empty((0, self.entries))
        if count > 0:
            zooming = int(ZOOM_SHARE * count)
            positions = sobol(count - zooming, self.entries, rng)
            leads = self.leads[: len(positions)]
            positions[: len(leads)] = leads
            known = positions, at_best_member(positions)
            floors = valley_floors(at_best_member, *known, zooming, rng)
        return floors, members_at(floors)

    def survey_by_mean(
        self, sign: int, evaluations: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """The same for sign · h, or sign · g, by its mean over a few ordinary points."""
        z = ndtri(sobol(MEAN_PAIRS, self.space.family.basic_dimension, rng))
        z = np.vstack([z, -z])

        def mean(positions: FloatArray, members: FloatArray) -> FloatArray:
            values = self.margins(z, positions, members).min(axis=2)
            with np.errstate(invalid="ignore"):  # Margins may be infinite either way.
                return sign * np.nan_to_num(values.mean(axis=1))

        return self.survey(mean, evaluations // len(z), rng)

    def _members(
        self, score: Score, count: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray, int]:
        """Some places, the best member that is found at each, and the scores that this took.

        Each entry is tried at its ends, and then all the moves that gain are made at once.
        """
        box, member = self.space.family.parameters, self.member
        moves = np.vstack([np.zeros(len(member)), *map(np.diag, [box.lower, box.upper] - member)])
        moves = moves[np.r_[True, moves[1:].any(axis=1)]]
        number = min(count // (len(moves) + 1), MOST_PLACES)
        if len(moves) == 1 or number < 2:
            return np.zeros((1, self.entries)), member[None], 0

        places = sobol(number, self.entries, rng)
        tried = np.tile(box.project(member + moves), (number, 1))
        values = score(places.repeat(len(moves), axis=0), tried).reshape(number, -1)
        together = box.project(member + (values < values[:, :1]) @ moves)
        singly = tried[values.argmin(axis=1)]
        better = score(places, together) < values.min(axis=1)
        return places, np.where(better[:, None], together, singly), number * (len(moves) + 1)


def valley_floors(
    score: Callable[[FloatArray], FloatArray],
    positions: FloatArray,
    values: FloatArray,
    count: int,
    rng: np.random.Generator,
) -> FloatArray:
    """The floors (v, k) of the lowest few valleys among some positions, by `count` more."""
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
