"""Lower previsions with confidence intervals, after Troffaes (2018)."""

from imprecise_mc.previsions.coherence import Previsions, coherent_previsions
from imprecise_mc.previsions.comparison.methods import PUBLISHED, published
from imprecise_mc.previsions.comparison.problem import Problem
from imprecise_mc.previsions.comparison.running import compare
from imprecise_mc.previsions.comparison.study import Study
from imprecise_mc.previsions.direct import DirectInterval, direct_interval
from imprecise_mc.previsions.intervals import (
    ConfidenceInterval,
    PrevisionInterval,
    confidence_interval,
    envelope_interval,
)
from imprecise_mc.previsions.replicates import Optima, Replicates
from imprecise_mc.previsions.search import checked_interval
from imprecise_mc.previsions.settling import settle
from imprecise_mc.previsions.two_level import two_level_estimates

__all__ = [
    "PUBLISHED",
    "ConfidenceInterval",
    "DirectInterval",
    "Optima",
    "PrevisionInterval",
    "Previsions",
    "Problem",
    "Replicates",
    "Study",
    "checked_interval",
    "coherent_previsions",
    "compare",
    "confidence_interval",
    "direct_interval",
    "envelope_interval",
    "published",
    "settle",
    "two_level_estimates",
]
