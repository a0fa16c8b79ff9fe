"""The intervals of Tables 1 to 5 of Troffaes (2018), as methods for `compare`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from imprecise_mc.arrays import FloatArray, Integrand, Seed
from imprecise_mc.families.base import Family
from imprecise_mc.iteration.fixed_point import Iteration
from imprecise_mc.previsions.direct import direct_interval
from imprecise_mc.previsions.intervals import paired_interval
from imprecise_mc.previsions.replicates import Optima, Replicates
from imprecise_mc.previsions.settling import settle

#: method(h, family, n=, replicates=, confidence=, seed=) gives (low, high), or an interval.
Method: TypeAlias = Callable[..., Any]

SHOWN_STEPS = 3  # as in Table 2


class Detailed(NamedTuple):
    """An interval, with the `details` that a study keeps beside its ends."""

    low: float
    high: float
    details: dict[str, Any]


def mean_optimum(optima: Optima) -> dict[str, Any]:
    """The means of τ and of the effective size over an interval's samples (eq. 102)."""
    return {"tau": optima.parameters.mean(axis=0), "size": optima.effective_sizes.mean()}


def _both_forms(
    h: Integrand, family: Family, s: FloatArray, n: int, count: int, confidence: float, seed: Seed
) -> Detailed:
    """The faster form, which the tables print, with the exact form's upper end as a detail."""
    rng = np.random.default_rng(seed)
    first, second = (
        Replicates.draw(h, family, n=n, replicates=count, sampling=s, seed=rng) for _ in range(2)
    )
    optima = first.optimise()
    crossed = second.estimate(optima.parameters)
    faster = paired_interval(first, optima, crossed, "lower", "faster", confidence)
    crossed = first.estimate(second.optimise().parameters)
    exact = paired_interval(first, optima, crossed, "lower", "exact", confidence)
    details = {"exact_high": exact.high, "tau_range": np.ptp(optima.parameters, axis=0).max()}
    return Detailed(faster.low, faster.high, details | mean_optimum(optima))


@dataclass(frozen=True)
class Plain:
    """The interval of Theorem 12, sampled at the centre of the set (§3.3)."""

    def __call__(
        self, h: Integrand, family: Family, n: int, replicates: int, confidence: float, seed: Seed
    ) -> Detailed:
        return _both_forms(h, family, family.parameters.center, n, replicates, confidence, seed)


@dataclass(frozen=True)
class _AfterIterating:
    effective_share: float
    max_steps: int

    # Tables 3 and 5 print both intervals of one iteration, so both methods replay its numbers.
    stream: ClassVar[str] = "iterated"
    done: dict[object, Iteration] | None = field(default=None, compare=False, repr=False)

    def _settle(self, h: Integrand, family: Family, n: int, seed: int) -> Iteration:
        share, steps = self.effective_share, self.max_steps
        done = {} if self.done is None else self.done
        if (key := (n, seed, share, steps)) not in done:
            done[key] = settle(h, family, n=n, effective_share=share, max_steps=steps, seed=seed)
        return done[key]


def sharing_iterations(methods: Mapping[str, Method]) -> dict[str, Method]:
    """The same methods, where those that replay one iteration run it once. For one h and family."""
    done: dict[object, Iteration] = {}
    return {
        name: replace(method, done=done) if isinstance(method, _AfterIterating) else method
        for name, method in methods.items()
    }


@dataclass(frozen=True)
class Iterated(_AfterIterating):
    """The interval of Theorem 12, sampled where `settle` ends (§3.4)."""

    def __call__(
        self, h: Integrand, family: Family, n: int, replicates: int, confidence: float, seed: Seed
    ) -> Detailed:
        rng = np.random.default_rng(seed)
        basic_seed = int(rng.integers(2**63))
        run = self._settle(h, family, n, basic_seed)
        low, high, more = _both_forms(h, family, run.parameter, n, replicates, confidence, rng)
        sizes, path = list(run.effective_sizes), list(run.path)
        details = {"steps": run.steps, "settled": run.converged, "fell": any(np.diff(sizes) < 0)}
        # Tables 2 and 4 print a fixed number of steps, so a run that stops sooner goes on.
        while len(sizes) < SHOWN_STEPS:
            if not np.array_equal(path[-1], path[-2]):  # a fixed point only repeats its last step
                run = settle(h, family, n=n, start=path[-1], max_steps=1, seed=basic_seed)
            sizes.append(run.effective_sizes[-1])
            path.append(run.parameter)
        steps = {"step_size": sizes[:SHOWN_STEPS], "step_tau": path[1 : SHOWN_STEPS + 1]}
        return Detailed(low, high, details | steps | more)


@dataclass(frozen=True)
class Direct(_AfterIterating):
    """Student's interval from N n points, drawn where `settle` ends (§3.5)."""

    def __call__(
        self, h: Integrand, family: Family, n: int, replicates: int, confidence: float, seed: Seed
    ) -> Detailed:
        rng = np.random.default_rng(seed)
        t = self._settle(h, family, n, int(rng.integers(2**63))).parameter
        fresh = rng.spawn(1)[0]  # not the points of the iterated interval
        interval = direct_interval(
            h, family, t, size=n * replicates, n=n, confidence=confidence, seed=fresh
        )
        return Detailed(interval.low, interval.high, {"stable": interval.stable})


def published(*, effective_share: float = 0.99, max_steps: int = 20) -> dict[str, Method]:
    """Make the intervals of `PUBLISHED` with other options of `settle`.

    Parameters
    ----------
    effective_share : float, optional
        The iteration stops once the effective size at the optimum is this share of n.
    max_steps : int, optional
        The most steps that it takes.

    Returns
    -------
    dict of callable
        The methods "plain", "iterated" and "direct", for `compare`.
    """
    return {
        "plain": Plain(),
        "iterated": Iterated(effective_share, max_steps),
        "direct": Direct(effective_share, max_steps),
    }


PUBLISHED = published()
