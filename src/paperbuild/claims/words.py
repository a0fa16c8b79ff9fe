"""The verdicts, and how those of its claims make the verdict of a figure or table."""

import re
from collections import Counter
from collections.abc import Iterable

REPRODUCED = "reproduced"
INCONCLUSIVE = "inconclusive"
RARE = "rare"
DIFFERS = "differs"
NOT_COMPARABLE = "not comparable"
VERDICTS = (REPRODUCED, INCONCLUSIVE, RARE, DIFFERS, NOT_COMPARABLE)


def is_exhibit(source: str) -> bool:
    """Whether a source is a figure or a table, and not a passage of the text."""
    return bool(re.search(r"\b(fig|figure|tab|table|poster)s?\b", source, re.IGNORECASE))


def overall(verdicts: Iterable[str]) -> str:
    """One difference decides. To be reproduced, half of the comparable claims have to be."""
    counts = Counter(verdicts)
    for verdict in (DIFFERS, RARE):
        if counts[verdict]:
            return verdict
    if not (counts[REPRODUCED] or counts[INCONCLUSIVE]):
        return NOT_COMPARABLE
    return REPRODUCED if counts[REPRODUCED] >= counts[INCONCLUSIVE] else INCONCLUSIVE


def by_source(claims: Iterable[tuple[str, str, str]]) -> dict[tuple[str, str], str]:
    """What the (paper, source, verdict) of its claims alone make of each (paper, source).

    This is for files that do not hold the verdicts of `sources.judge_sources`.
    """
    verdicts: dict[tuple[str, str], list[str]] = {}
    for paper, source, verdict in claims:
        verdicts.setdefault((paper, source), []).append(verdict)
    return {key: overall(each) for key, each in verdicts.items()}


def tally(words: Iterable[str], order: Iterable[str] = VERDICTS) -> str:
    """Such as "3 reproduced, 1 differs"."""
    counts = Counter(words)
    return ", ".join(f"{counts[word]} {word}" for word in order if counts[word])
