"""The model's inputs as a function of t, for one set of random numbers."""

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.pinning.split import Split
from imprecise_mc.families.base import NormalMapped
from imprecise_mc.families.independent import Block, blocks_of


class Paths:
    """Moves the core's points with t, from the parameter `t` at which they were drawn.

    The `entries` that move are the first `pinned` ones, and then those of
    every part of the core that has normal coordinates.
    A *position* says where each lies in its interval, from 0 to 1.
    """

    def __init__(self, split: Split, t: FloatArray) -> None:
        self._split, self._t = split, t
        parameters = split.family.parameters
        self._lower = parameters.lower
        self._width = parameters.upper - parameters.lower
        free = np.flatnonzero(~split.pinned)
        self._core = split.core_family() if split.core else None
        self._moving: list[Block] = []
        entries = list(split.varying)
        self.pinned = len(entries)
        for block in blocks_of(self._core) if self._core else ():
            own = free[block.t][self._width[free[block.t]] > 0]
            if isinstance(block.family, NormalMapped) and own.size:
                self._moving.append(block)
                entries += list(own)
        self.entries = np.array(entries, dtype=int)
        self.start = self.position(t)

    def position(self, t: FloatArray) -> FloatArray:
        """Where the entries of some parameters (..., m) lie."""
        return (t - self._lower)[..., self.entries] / self._width[self.entries]

    def parameter(self, position: FloatArray) -> FloatArray:
        """The t at a position."""
        t = self._t.copy()
        moved = self._lower[self.entries] + position * self._width[self.entries]
        t[self.entries] = np.where(position == self.start, t[self.entries], moved)
        return self._split.family.parameters.project(t)

    def inputs(self, points: FloatArray, position: FloatArray) -> FloatArray:
        """The model's x (n, d) that the core's points (n, ·) turn into at a position."""
        t = self.parameter(position)
        before, after = self._t[~self._split.pinned], t[~self._split.pinned]
        points = points.copy()
        for family, x, own, _ in self._moving:
            assert isinstance(family, NormalMapped)
            if np.any(after[own] != before[own]):
                z = family.to_normal(points[:, x], before[own])
                points[:, x] = family.from_normal(z, after[own])
        return self._split.inputs(self._core.values(points) if self._core else points, t)
