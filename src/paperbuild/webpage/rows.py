"""What the page shows of a claim, in words and digits that a reader can take in."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from paperbuild.claims import ranges, typeset
from paperbuild.claims.published import HOW_OFTEN
from paperbuild.claims.verdicts import Judged
from paperbuild.notebook.measures import Draws, Exact, Frequency, Measure

SPREAD = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class Row:
    """`printed` and `ours` are text. `marker`, `limits` and `spread` are what is drawn.

    `limits` is the range that the claim was held against, and `spread` the SPREAD quantiles of our
    draws, or our one value. For an outcome they are shares, and `marker` is the share asked for.
    """

    paper: str
    source: str
    quantity: str
    experiment: str
    verdict: str
    note: str
    unexplained: bool
    printed: str
    ours: str
    is_share: bool = False
    marker: float | None = None
    limits: list[float] | None = None
    spread: list[float] | None = None


def _share(x: float) -> str:
    return f"{100 * x:.2g}%" if x < 0.095 else f"{100 * x:.0f}%"


def _outcome(judged: Judged, measure: Frequency) -> dict[str, Any]:
    typical = judged.claim.typical
    words = {share: word for word, share in HOW_OFTEN.items()}
    said = "in the run shown" if typical is None else words.get(typical, f"in {_share(typical)}")
    count = round(judged.value * measure.total)
    ours = f"{count:,} of {int(measure.total):,} runs"
    if math.isnan(judged.low):
        return {"printed": said, "ours": ours}
    return {
        "printed": said,
        "ours": f"{ours} ({_share(judged.low)} to {_share(judged.high)})",
        "is_share": True,
        "marker": typical or HOW_OFTEN["usually"],
        "limits": [judged.low, judged.high],
        "spread": [judged.value],
    }


def _number(judged: Judged, measure: Measure | None) -> dict[str, Any]:
    ours = typeset.ours(judged, judged.value).text
    if isinstance(measure, Exact) or not math.isfinite(judged.high - judged.low):
        return {"ours": ours}
    spread = [judged.value]
    if isinstance(measure, Draws):
        spread = np.quantile(ranges.finite(measure.values), SPREAD).tolist()
        first, median, last = (typeset.ours(judged, spread[i]).text for i in (0, 2, -1))
        ours = median if first == last else f"{median} (90% from {first} to {last})"
    limits = [judged.low, judged.high]
    return {"ours": ours, "marker": judged.claim.value, "limits": limits, "spread": spread}


def row(judged: Judged) -> dict[str, Any]:
    """A `Row` as it is stored between the judge and the page."""
    claim, measure = judged.claim, judged.measure
    shown: dict[str, Any] = {"printed": typeset.printed(claim).text}
    if math.isnan(judged.value):
        shown["ours"] = "–"
    elif isinstance(measure, Frequency):
        shown |= _outcome(judged, measure)
    elif claim.is_outcome and not claim.not_comparable:
        shown["ours"] = {1.0: "yes", 0.0: "no"}.get(judged.value, "cannot tell")
    else:
        shown |= _number(judged, measure)
    return asdict(
        Row(
            paper=claim.paper,
            source=claim.source,
            quantity=claim.quantity,
            experiment=claim.experiment,
            verdict=judged.verdict,
            note=judged.reason,
            unexplained=judged.unexplained,
            **shown,
        )
    )
