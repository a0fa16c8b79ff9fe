"""The published strategies by name, in a form that fits itself to any family.

The papers define their coverage methods for one normal variable. `PUBLISHED` keeps them as they
are for that, and carries them over to other families as the classes here describe.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtr, ndtri

from imprecise_mc.arrays import FloatArray, check_count, check_share
from imprecise_mc.families.base import Family, NormalMapped
from imprecise_mc.families.dirichlet import Dirichlet
from imprecise_mc.families.normal import Normal
from imprecise_mc.iteration.combination import (
    effective_size_weights,
    exponential_weights,
    linear_weights,
)
from imprecise_mc.iteration.coverage import (
    FamilyMixture,
    UniformMixture,
    VarianceInflation,
    mix,
    mix_with_box,
    once_per_family,
    pilot_samples,
)
from imprecise_mc.iteration.optimisers import spread_over
from imprecise_mc.iteration.sample import UnsuitedError

Boxes = Mapping[Family, tuple[ArrayLike, ArrayLike]]

_EDGE = 2.0**-53  # the nearest that a basic random number can come to 1


@dataclass(frozen=True, eq=False)
class _UniformMixtureForAny:
    """The uniform mixture over the family's box in `boxes`, or else over where its members lie."""

    alpha: float
    boxes: Boxes

    def __call__(
        self, family: Family, s: FloatArray, basic: FloatArray, choice: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        for other, box in self.boxes.items():
            if other is family:
                return UniformMixture(*box, self.alpha)(family, s, basic, choice)
        if not isinstance(family, Dirichlet):
            return mix_with_box(family, s, basic, choice, _box_around(family), self.alpha)

        # On the simplex, exponential variables over their sum are uniform, with density (k − 1)!.
        points, chosen = np.array(family.transform(basic, s)), choice < self.alpha
        amounts = -np.log1p(-basic[chosen])
        points[chosen] = np.log(amounts / amounts.sum(axis=1, keepdims=True))
        log_uniform = np.full(len(points), gammaln(family.dimension))
        return points, mix(family, s, points, self.alpha, log_uniform)


@once_per_family
def _box_around(family: Family) -> tuple[FloatArray, FloatArray]:
    """The least box that holds a pilot sample of each member, and so about 99.8% on each axis."""
    points = np.vstack([points for _, points in pilot_samples(family)])
    x = family.values(points)
    # A count's point is the count plus a fraction, and the family gives the density of that.
    is_count = np.ptp(x - np.floor(points), axis=0) < 1e-9
    if not np.all(is_count | np.all(x == points, axis=0)):
        raise UnsuitedError(f"{family} keeps its points in coordinates that have no uniform box.")
    return points.min(axis=0), points.max(axis=0)


@dataclass(frozen=True)
class _FamilyMixtureForAny:
    """The family mixture over about `members` members from all over the set."""

    alpha: float
    members: int

    def __call__(
        self, family: Family, s: FloatArray, basic: FloatArray, choice: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        members = spread_over(family.parameters, self.members)
        return FamilyMixture(members, self.alpha)(family, s, basic, choice)


@dataclass(frozen=True)
class _InflationForAny:
    """Inflation of the normal scores z from which the points are made.

    For normal variables that is variance inflation, and for others it keeps to the support. Each
    of d scores gets the factor to the power 1/√d, which costs about the same effective size for
    every d. The full factor of 5 on each of ten would leave 0.6% of it.
    """

    inflation: VarianceInflation

    def __call__(
        self, family: Family, s: FloatArray, basic: FloatArray, choice: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        if isinstance(family, Normal):
            return self.inflation(family, s, basic, choice)
        d = family.basic_dimension
        factor = self.inflation.factor ** (1 / math.sqrt(d))
        narrow = ndtri(basic)
        wide = math.sqrt(factor) * narrow
        if isinstance(family, NormalMapped):
            points = family.from_normal(wide, s)
        else:
            points = family.transform(ndtr(wide).clip(_EDGE, 1 - _EDGE), s)
        # The density of f_s, times that of the wide scores over that of standard ones.
        log_ratio = 0.5 * np.sum(wide**2 - narrow**2, axis=1) - 0.5 * d * math.log(factor)
        return points, family.log_density(points, s[None])[0] + log_ratio


def published(
    *,
    alpha: float = 0.2,
    members: int = 9,
    inflation: float = 5.0,
    sharpness: float = 30.0,
    pairs: Iterable[str] = ("inflation + effective size",),
    boxes: Boxes | None = None,
) -> dict[str, dict[str, Any]]:
    """Make the strategies of `PUBLISHED` at other settings.

    Parameters
    ----------
    alpha : float, optional
        The share of a mixture that is not drawn from f_s.
    members : int, optional
        About how many members make the family mixture.
    inflation : float, optional
        The factor on the variance.
    sharpness : float, optional
        That of `exponential_weights`.
    pairs : iterable of str, optional
        Each is the name of a coverage method, " + ", and the name of a combination.
    boxes : mapping, optional
        ``{family: (lower, upper)}`` sets the box of the uniform mixture for that family.

    Returns
    -------
    dict of dict
        Options of `iterate` by name: the plain iteration, three coverage methods, three
        combinations, and the `pairs`.

    Examples
    --------
    >>> from imprecise_mc import iteration
    >>> list(iteration.published(pairs=[]))
    ['plain', 'uniform mixture', 'family mixture', 'inflation', 'exponential', 'effective size',
     'linear']
    """
    check_share("alpha", alpha)
    coverages = {
        "uniform mixture": _UniformMixtureForAny(alpha, dict(boxes or {})),
        "family mixture": _FamilyMixtureForAny(alpha, check_count("members", members, minimum=2)),
        "inflation": _InflationForAny(VarianceInflation(inflation)),
    }
    combinations = {
        "exponential": partial(exponential_weights, sharpness=sharpness),
        "effective size": effective_size_weights,
        "linear": linear_weights,
    }
    methods: dict[str, dict[str, Any]] = {"plain": {}}
    methods |= {name: {"coverage": each} for name, each in coverages.items()}
    methods |= {name: {"combination": each} for name, each in combinations.items()}
    for pair in pairs:
        coverage, _, combination = pair.partition(" + ")
        if coverage not in coverages or combination not in combinations:
            raise ValueError(
                f'Each of pairs must be one of {list(coverages)}, then " + ", then one of '
                f"{list(combinations)}, not {pair!r}."
            )
        methods[pair] = methods[coverage] | methods[combination]
    return methods


#: The eight strategies, as options of `iterate` by name.
PUBLISHED = published()
