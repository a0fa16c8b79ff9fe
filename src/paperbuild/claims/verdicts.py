"""Judges one claim against what was measured.

A number is asked three things.

1. Is it in the range that our runs allow? If not, it differs.
2. Do our runs stay close enough to their centre to confirm any number?
3. Is it among their inner 98%?

With a yes to all it is reproduced. The second does not look at the printed value, and the others
ask for an interval about our centre. So a value that comes closer never gets a worse verdict.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from paperbuild.claims import ranges
from paperbuild.claims.averages import Share, law_of
from paperbuild.claims.published import HOW_OFTEN, Claim
from paperbuild.claims.ranges import Domain, clopper_pearson, prediction_range
from paperbuild.claims.words import DIFFERS, INCONCLUSIVE, NOT_COMPARABLE, RARE, REPRODUCED
from paperbuild.notebook.measures import Draws, Estimate, Exact, Frequency, Measure

# The chance that a correct value lies outside its range, for all random claims together. The joint
# tests of whole tables have as much again.
FALSE_ALARM = 0.05
# A value with at most this share of our runs beyond it is not reproduced.
OUTERMOST = 0.01
# An outcome is rare if it happens less often than this.
SELDOM = 0.1
# Fewer repetitions than this say too little about a spread for any verdict.
ENOUGH = 20
# The relative error that floating-point arithmetic is allowed.
ARITHMETIC = 1e-12

TOO_NOISY = (
    "Our own result is too noisy, for its size, to confirm any printed value: it varies by a "
    "factor of two or more about its centre."
)
TOO_TOLERANT = "The tolerance is so wide that half or double our value would pass as well."
NO_ERROR = "Our repetitions cannot tell: the average has no finite standard error."
FAR_OUT = (
    "It lies in the outermost hundredth of our runs, but not so far out as to rule out chance."
)
RARE_RUNS = (
    "It is far from our average, but rare large runs could account for that, so we cannot tell."
)
ALL_AGREE = (
    "All our runs agree, and a rare run of another kind could account for the printed average. "
    "If the quantity is not random, save it as Exact."
)
AS_OUTCOME = "A bare 0 or 1 is read as an outcome. Write 0.0 or 1.0 for a share."
FAR_CELL = "a value is far from ours, perhaps by chance"
UNDECIDED = "We see the outcome, but cannot show it in most runs, or in the share that is stated."


@dataclass(frozen=True)
class Judged:
    """A claim, our `value`, and the range from `low` to `high` that it was held against.

    `remark` is the judge's own reason for the verdict. `percentile` places the printed value among
    our repetitions. `ours` is where more repetitions could take our value, if it is random.
    `doubt` is what keeps its figure or table from being reproduced, whatever the other claims say.
    """

    claim: Claim
    verdict: str
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    remark: str = ""
    percentile: float = math.nan
    ours: tuple[float, float] | None = None
    doubt: str = ""
    measure: Measure | None = field(default=None, repr=False, compare=False)

    @property
    def beyond(self) -> float:
        """The share of our runs that lie further out than the printed value, on its side."""
        return min(self.percentile, 100 - self.percentile) / 100

    @property
    def is_far_out(self) -> bool:
        return self.beyond <= OUTERMOST + ARITHMETIC

    @property
    def detectable(self) -> float:
        """The least distance from our value that would have been seen, in either direction."""
        return max(self.value - self.low, self.high - self.value)

    @property
    def covered(self) -> bool:
        """Whether our value, but for its noise, is one that the explanation was written for."""
        expected = self.claim.expected
        low, high = self.ours or (self.value, self.value)
        return expected is None or (expected[0] <= high and low <= expected[1])

    @property
    def unexplained(self) -> bool:
        if self.verdict == DIFFERS and not self.claim.explanation:
            return True
        return self.verdict in (DIFFERS, RARE) and not self.covered

    @property
    def note(self) -> str:
        """The remark, and the explanation where one is due and applies."""
        parts = [self.remark]
        if self.verdict in (DIFFERS, RARE):
            if self.claim.expected is None or self.covered:
                parts.append(self.claim.explanation)
            else:
                low, high = self.claim.expected
                parts.append(f"The explanation covers only {low:g} to {high:g} as our value.")
        return " ".join(" ".join(parts).split())

    @property
    def reason(self) -> str:
        """Why it is not reproduced. The note stays empty where an explanation is missing."""
        if self.note or self.verdict == REPRODUCED:
            return self.note
        if self.verdict == RARE:
            return "We see the outcome, but seldom."
        return "It lies outside what our result allows, and no explanation is given."

    @property
    def cause_unknown(self) -> bool:
        """Whether it differs for a cause that is not established, explained or not."""
        admitted = self.claim.explanation.lower().startswith("cause unknown")
        return self.verdict == DIFFERS and (admitted or self.unexplained)


def is_sharp(centre: float, inner: tuple[float, float], rounding: float) -> bool:
    """Whether the `inner` range stays within a factor of two of the centre, or prints as zero."""
    low, high = sorted((centre / 2, 2 * centre))
    prints_as_zero = max(map(abs, inner)) <= rounding * (1 + ARITHMETIC)
    return (low < inner[0] and inner[1] < high) or prints_as_zero


def _within(
    claim: Claim, value: float, ends: tuple[float, float], slack: float, domain: Domain
) -> Judged:
    """The first question alone."""
    slack += ARITHMETIC * abs(value)
    low, high = ends[0] - slack, ends[1] + slack
    verdict = REPRODUCED if low <= claim.value <= high else DIFFERS
    # The rounding may take a printed value past the domain's limit, but the range stops there.
    return Judged(claim, verdict, value, domain.clip(low), domain.clip(high))


def _inconclusive(judged: Judged, remark: str) -> Judged:
    return replace(judged, verdict=INCONCLUSIVE, remark=remark)


def _too_few(judged: Judged, repetitions: int, needed: int = ENOUGH) -> Judged:
    judged = replace(judged, doubt=FAR_CELL if judged.verdict == DIFFERS else "")
    return _inconclusive(judged, f"Too few repetitions ({repetitions}): it takes {needed}.")


def _runs_to_rule_out(share: float, level: float) -> int:
    """How many runs must all lack something, for it to be rarer than `share` at this `level`."""
    return math.floor(math.log(level) / math.log1p(-share)) + 1


def _confirmed(judged: Judged, centre: float, inner: tuple[float, float]) -> Judged:
    """The second and the third question, for a random value."""
    remarks = [] if is_sharp(centre, inner, judged.claim.rounding) else [TOO_NOISY]
    remarks += [FAR_OUT] if judged.is_far_out else []
    if remarks and judged.verdict == REPRODUCED:
        return _inconclusive(judged, " ".join(remarks))
    return judged


def _exact(claim: Claim, measure: Exact) -> Judged:
    value = float(measure.value)
    slack = claim.rounding if claim.tolerance is None else claim.tolerance
    judged = _within(claim, value, (value, value), slack, Domain())
    if claim.tolerance is None or judged.verdict == DIFFERS:
        return judged
    sharp = is_sharp(value, (value - slack, value + slack), claim.rounding)
    return judged if sharp else _inconclusive(judged, TOO_TOLERANT)


def _draw(claim: Claim, measure: Draws, level: float) -> Judged:
    draws = ranges.finite(measure.values)
    value = float(draws.mean()) if len(draws) else math.nan
    lost, total = len(measure.values) - len(draws), len(measure.values)
    not_finite = f"{lost} of our {total} runs gave no finite value."
    if len(draws) < ENOUGH <= total:
        return Judged(claim, INCONCLUSIVE, value, remark=not_finite)
    if len(draws) < 2:
        return _too_few(Judged(claim, INCONCLUSIVE, value), len(draws))
    domain = ranges.domain_of(measure)
    judged = _within(claim, value, prediction_range(draws, level, domain), claim.rounding, domain)
    # Draws that all agree say nothing of the size of any others, so those must be rare.
    spread_is_unseen = judged.verdict == DIFFERS and np.ptp(draws) == 0
    needed = max(ENOUGH, _runs_to_rule_out(SELDOM, level)) if spread_is_unseen else ENOUGH
    if len(draws) < needed:
        return _too_few(judged, len(draws), needed)
    error = float(draws.std(ddof=1)) / math.sqrt(len(draws))
    mean = Estimate(value, error, len(draws), within=(domain.least, domain.greatest))
    share = ranges.share_below(draws, claim.value, claim.rounding)
    judged = replace(judged, percentile=100 * share, ours=law_of(mean, None).range(level))
    inner = (
        float(np.quantile(draws, OUTERMOST, method="lower")),
        float(np.quantile(draws, 1 - OUTERMOST, method="higher")),
    )
    if lost > OUTERMOST * total and judged.verdict == REPRODUCED:
        return _inconclusive(judged, not_finite)
    return _confirmed(judged, float(np.median(draws)), inner)


def _average(claim: Claim, measure: Estimate, level: float) -> Judged:
    value, count = measure.value, int(measure.repetitions)
    if count < 2:
        return _too_few(Judged(claim, INCONCLUSIVE, value), count)
    if not math.isfinite(value):
        return Judged(claim, DIFFERS, value)
    if not math.isfinite(measure.error):
        return Judged(claim, INCONCLUSIVE, value, remark=NO_ERROR)
    law = law_of(measure, claim.repetitions)
    judged = _within(claim, value, law.range(level), claim.rounding, law.domain)
    # Repetitions that all agree say nothing of the size of any others, so those must be rare.
    spread_is_unseen = measure.error == 0 and not (claim.is_outcome or isinstance(measure, Share))
    needed = _runs_to_rule_out(SELDOM, level) if spread_is_unseen else ENOUGH
    if count < needed:
        return _too_few(judged, count, needed)
    if spread_is_unseen and judged.verdict == DIFFERS:
        # As many runs as we may have missed could lie at either limit.
        _, missed = law_of(Share(0, 0, count, within=(0, 1)), claim.repetitions).range(level)
        limits = law.domain.least, law.domain.greatest
        low, high = (value + missed * (limit - value) for limit in limits)
        if _within(claim, value, (low, high), claim.rounding, law.domain).verdict != DIFFERS:
            return Judged(claim, INCONCLUSIVE, value, remark=ALL_AGREE)
    if not claim.is_outcome:
        share = law.share_below(claim.value, claim.rounding)
        judged = replace(judged, percentile=100 * share, ours=law_of(measure, None).range(level))
    student = law_of(measure, claim.repetitions, cautious=False)
    judged = _confirmed(judged, value, student.range(2 * OUTERMOST))
    share = student.share_below(claim.value, claim.rounding)
    beyond = min(share, 1 - share)
    # Only the heavy tail keeps such a value from differing.
    judged = replace(judged, doubt=FAR_CELL if beyond <= min(level / 2, OUTERMOST) else "")
    if judged.verdict == REPRODUCED and beyond <= OUTERMOST:
        return _inconclusive(judged, RARE_RUNS)
    return judged


def _how_often(count: int, total: int, typical: float | None) -> str:
    """The verdict on an outcome. `typical` is the least share of runs that the source asks for."""
    low, high = clopper_pearson(count, total)
    if typical is not None and typical > SELDOM:  # it is said to happen usually or always
        if high < typical:
            return DIFFERS
        return REPRODUCED if low >= min(typical, HOW_OFTEN["always"]) else INCONCLUSIVE
    # It is said to be possible, or shown in one run. Only never seeing it contradicts that.
    if count < (typical or SELDOM) * total:
        return RARE if count else DIFFERS
    return REPRODUCED if typical is not None or low >= HOW_OFTEN["usually"] else INCONCLUSIVE


def _outcome(claim: Claim, measure: Frequency) -> Judged:
    total = int(measure.total)
    count = int(measure.count) if claim.value else total - int(measure.count)
    if total == 0:
        return _too_few(Judged(claim, INCONCLUSIVE), total)
    verdict = _how_often(count, total, claim.typical)
    interval = clopper_pearson(count, total)
    judged = Judged(claim, verdict, count / total, *interval, ours=interval)
    least = claim.typical or SELDOM
    if verdict in (RARE, DIFFERS) and least <= SELDOM:
        # To call it seldom takes enough runs for "never" to show something.
        needed = _runs_to_rule_out(least, FALSE_ALARM / 2)
        return _too_few(judged, total, needed) if total < needed else judged
    return _inconclusive(judged, UNDECIDED) if verdict == INCONCLUSIVE else judged


def as_judged(claim: Claim, measure: Measure) -> Measure:
    """A frequency that is printed as a number, and not as an outcome, is an average."""
    is_outcome = claim.is_outcome or claim.is_bare_bit or claim.typical
    if not isinstance(measure, Frequency) or is_outcome or not measure.total:
        return measure
    share = measure.count / measure.total
    error = math.sqrt(share * (1 - share) / measure.total)
    return Share(share, error, measure.total, within=(0, 1))


def judge(claim: Claim, measure: Measure, random_claims: int = 1) -> Judged:
    """The verdict on a claim alone, which has one part in `random_claims` of the false alarms."""
    level = FALSE_ALARM / max(random_claims, 1)
    measure = as_judged(claim, measure)
    match measure:
        case Exact():
            judged = _exact(claim, measure)
        case Draws():
            judged = _draw(claim, measure, level)
        case Estimate():
            judged = _average(claim, measure, level)
        case Frequency():
            judged = _outcome(claim, measure)
            if claim.is_bare_bit and not claim.typical:
                judged = replace(judged, remark=f"{judged.remark} {AS_OUTCOME}".strip())
    judged = replace(judged, measure=measure)

    # A number that we chose or made ourselves can fail, but it cannot pass.
    if (claim.fitted or claim.derived) and judged.verdict in (REPRODUCED, INCONCLUSIVE):
        reason = "We fitted to this number." if claim.fitted else "We derived this number."
        remark = f"{reason} {claim.fitted or claim.derived}"
        return replace(judged, verdict=NOT_COMPARABLE, remark=remark)
    return judged
