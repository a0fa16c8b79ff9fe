"""The methods that a study compares, and the paper's five by name."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from imprecise_mc.arrays import check_share
from imprecise_mc.wbis.estimators import BoundedEstimate, Estimate, plain, weight_bounded
from imprecise_mc.wbis.normality import AndersonDarling
from imprecise_mc.wbis.sampling import WeightedSample
from imprecise_mc.wbis.threshold import MIN_GROUPS, group_count

ALPHAS = (0.1, 0.5)
LEVELS = (0.05, 0.01)
GROUP_FACTOR = 0.1  # the paper does not give C; this one meets its squared bias at n = 10⁴


@dataclass(frozen=True)
class Defensive:
    """A method for `compare`: plain IS on a sample of its own, from αp + (1 − α)q (Section 3).

    Parameters
    ----------
    alpha : float
        The share of the nominal density p in the mixture, strictly between 0 and 1.
    """

    alpha: float

    def __post_init__(self) -> None:
        check_share("alpha", self.alpha)

    @property
    def name(self) -> str:
        """Its name in `PUBLISHED`, such as "DIS, α = 0.1"."""
        return f"DIS, α = {self.alpha}"


@dataclass(frozen=True)
class Bounded:
    """A method for `compare`: `weight_bounded` with the Anderson–Darling test.

    A study runs it compiled, and also keeps its bounds. Where no bound passes it is plain IS, and a
    study does not warn.

    Parameters
    ----------
    level : {0.15, 0.1, 0.05, 0.025, 0.01}
        The significance level of the test.
    group_factor : float, optional
        The paper's C, which it does not give. We fitted the default to its squared bias.
    """

    level: float
    group_factor: float = GROUP_FACTOR

    def __post_init__(self) -> None:
        # Each refuses a bad value.
        AndersonDarling(self.level)
        group_count(MIN_GROUPS, self.group_factor)

    @property
    def name(self) -> str:
        """Its name in `PUBLISHED`, such as "WBIS, 5%"."""
        return f"WBIS, {100 * self.level:g}%"

    def __call__(self, sample: WeightedSample) -> BoundedEstimate:
        test = AndersonDarling(self.level)
        return weight_bounded(sample, test=test, group_factor=self.group_factor)


Method: TypeAlias = Callable[[WeightedSample], float | Estimate] | Defensive


def published(
    *,
    alphas: Iterable[float] = ALPHAS,
    levels: Iterable[float] = LEVELS,
    group_factor: float = GROUP_FACTOR,
) -> dict[str, Method]:
    """Make the methods of `PUBLISHED` at other settings.

    Parameters
    ----------
    alphas : iterable of float, optional
        There is a `Defensive` for each.
    levels : iterable of float, optional
        There is a `Bounded` for each.
    group_factor : float, optional
        That of each `Bounded`.

    Returns
    -------
    dict
        Plain IS and those methods, by name.
    """
    methods: dict[str, Method] = {"IS": plain}
    for defensive in map(Defensive, alphas):
        methods[defensive.name] = defensive
    for level in levels:
        bounded = Bounded(level, group_factor)
        methods[bounded.name] = bounded
    return methods


PUBLISHED = published()

#: How the keys of each published method's claims begin.
CLAIM_KEYS = {
    "IS": "is",
    **{Defensive(alpha).name: f"dis_{alpha}" for alpha in ALPHAS},
    **{Bounded(level).name: f"wbis_{level}" for level in LEVELS},
}
