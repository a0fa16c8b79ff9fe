"""Any inputs as a family that can be reweighted, and a map from its values to the model's x."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.normal_space.lifting import through_uniforms
from imprecise_mc.families.base import Family
from imprecise_mc.families.correlated import Correlated
from imprecise_mc.families.independent import Independent, blocks_of
from imprecise_mc.families.marginal import Marginal
from imprecise_mc.families.normal import Normal
from imprecise_mc.families.quantity import Quantity

STANDARD = Normal(0, 1)


@dataclass(frozen=True)
class _Part:
    """An input with its columns in the model's x, its entries in t, and its columns in the core."""

    family: Family
    x: slice
    t: slice
    core: slice

    def values(self, core_values: FloatArray, t: FloatArray) -> FloatArray:
        """Its columns of x, from the core's values (n, ·) and a parameter for each row (n, m)."""
        family, given, own = self.family, core_values[:, self.core], t[:, self.t]
        if family.reweightable:
            return given
        if isinstance(family, Marginal):
            z = given[:, 0] if given.size else np.zeros(len(given))
            return family.values(family.from_normal(z, own)[:, None])
        # A user's `transform` takes one parameter at a time.
        x = np.empty((len(given), family.dimension))
        distinct, which = np.unique(family.parameters.project(own), axis=0, return_inverse=True)
        for index, member in enumerate(distinct):
            rows = which.ravel() == index
            x[rows] = family.values(through_uniforms(family, given[rows], member))
        return x


def _stand_ins(family: Family) -> list[Family]:
    """What takes a family's place in the core."""
    if family.reweightable:
        return [family]
    if isinstance(family, Quantity):
        return []
    if isinstance(family, Correlated):
        marginals = [_stand_ins(marginal)[0] for marginal in family.marginals]
        return [Correlated(marginals, family.correlation)]
    return [STANDARD] * family.basic_dimension


def _parts_of(family: Family) -> Sequence[Family]:
    """A copula works on normal scores, so each of its marginals can be replaced by itself."""
    return family.marginals if isinstance(family, Correlated) else [family]


def _after(previous: slice, width: int) -> slice:
    return slice(previous.stop, previous.stop + width)


class Split:
    """The inputs, with each one that cannot be reweighted replaced by standard normal numbers.

    `core` lists the families that result; a quantity leaves none. The entries of t that they
    lose are `pinned`, and the others make up their parameter, in the same order.
    """

    def __init__(self, family: Family) -> None:
        self.family = family
        self.core: list[Family] = []
        self.pinned = np.zeros(family.parameters.dimension, dtype=bool)
        self._parts: list[_Part] = []
        x = core = slice(0, 0)
        for block in blocks_of(family):
            self.core += _stand_ins(block.family)
            t = slice(0, block.t.start)
            for part in _parts_of(block.family):
                x = _after(x, part.dimension)
                t = _after(t, part.parameters.dimension)
                core = _after(core, sum(stand_in.dimension for stand_in in _stand_ins(part)))
                self._parts.append(_Part(part, x, t, core))
                self.pinned[t] = not part.reweightable
        # The quantities that are fixed but unknown: their columns in x, and their entries in t.
        quantities = [part for part in self._parts if isinstance(part.family, Quantity)]
        fixed = [part for part in quantities if part.family.parameters.dimension]
        self.fixed_columns = np.array([part.x.start for part in fixed], dtype=int)
        self.fixed_entries = np.array([part.t.start for part in fixed], dtype=int)

    @property
    def varying(self) -> NDArray[np.intp]:
        """The indices of the pinned entries that have any room."""
        parameters = self.family.parameters
        return np.flatnonzero(self.pinned & (parameters.lower < parameters.upper))

    def placed(self, t: FloatArray, positions: FloatArray) -> FloatArray:
        """Copies (..., m) of t, with each varying entry at a position from 0 to 1 in its range."""
        parameters, varying = self.family.parameters, self.varying
        lower, upper = parameters.lower[varying], parameters.upper[varying]
        moved = np.tile(t, (*positions.shape[:-1], 1))
        moved[..., varying] = np.clip(lower + positions * (upper - lower), lower, upper)
        return moved

    @property
    def varying_inputs(self) -> int:
        """The number of columns of x that are not constants."""
        return sum(
            part.family.dimension
            for part in self._parts
            if part.core.stop > part.core.start or part.family.parameters.dimension
        )

    def core_family(self) -> Family:
        """The core as one family."""
        return self.family if self.family.reweightable else Independent(self.core)

    def inputs(self, core_values: FloatArray, t: FloatArray) -> FloatArray:
        """The model's x (n, d). Of t, which is (m,) or (n, m), only the pinned entries count."""
        t = np.broadcast_to(t, (len(core_values), len(self.pinned)))
        return np.hstack([part.values(core_values, t) for part in self._parts])

    def with_free(self, t: FloatArray, free: FloatArray) -> FloatArray:
        """A copy of t, with the core's parameter in the entries that are not pinned."""
        joined = t.copy()
        joined[~self.pinned] = free
        return joined
