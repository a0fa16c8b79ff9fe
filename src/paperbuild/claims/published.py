"""Reads the claims that are transcribed in paper/published/."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from paperbuild.errors import BuildError, suggest
from paperbuild.settings.configfiles import read_mapping

_PARTS = ("settings", "ours", "claims")
_REQUIRED = ("source", "quantity", "published")
_NUMBERS = ("tolerance", "repetitions", "typical")
_TEXTS = ("measured", "run", "explanation", "not_comparable", "fitted", "derived")
_FIELDS = (*_REQUIRED, *_NUMBERS, *_TEXTS, "expected")
# The share of runs that a source's word for how often something happens stands for.
HOW_OFTEN = {"always": 0.95, "usually": 0.5, "possible": 0.001}


@dataclass(frozen=True)
class Claim:
    """One printed number or outcome. `rounding` is half a unit of its last printed digit."""

    paper: str
    source: str
    quantity: str
    printed: str
    value: float
    rounding: float
    measured: str = ""
    explanation: str = ""
    not_comparable: str = ""
    tolerance: float | None = None
    repetitions: float | None = None
    typical: float | None = None
    expected: tuple[float, float] | None = None
    run: str = ""
    fitted: str = ""
    derived: str = ""

    @property
    def is_outcome(self) -> bool:
        return self.printed.strip().lower() in ("true", "false")

    @property
    def is_bare_bit(self) -> bool:
        """Whether it is printed as 0 or 1, which stands for an outcome if a frequency meets it."""
        return self.printed.strip() in ("0", "1")

    @property
    def experiment(self) -> str:
        """The experiment that measures the claim. It is empty if none does."""
        return self.measured.split("/")[0]

    @property
    def name(self) -> str:
        return f"{self.paper}, {self.source}, {self.quantity}"


def parse_printed(text: str) -> tuple[float, float]:
    """The value and the rounding of a decimal, a fraction, or `true` for an outcome."""
    text = text.replace("−", "-").strip()
    if text.lower() in ("true", "false"):
        return float(text.lower() == "true"), 0.0
    if "/" in text:
        numerator, denominator = map(float, text.split("/"))
        return numerator / denominator, 0.0
    number = Decimal(text)
    if not math.isfinite(number):
        raise ValueError
    return float(number), 0.5 * 10.0 ** int(number.as_tuple().exponent)


def _expected(ends: Any, explained: bool) -> tuple[float, float]:
    """The values of ours that an explanation covers."""
    if not explained:
        raise BuildError("`expected` is the range that an `explanation` covers. Give one too.")
    try:
        low, high = (float(end.replace("−", "-")) for end in ends)
    except (AttributeError, TypeError, ValueError):
        low = high = math.nan
    if not (isinstance(ends, list) and low <= high):
        raise BuildError(f"expected must be two numbers, as in [0.02, 0.04], not {ends!r:.60}.")
    return low, high


def _claim(paper: str, fields: dict[str, Any]) -> Claim:
    ends = fields.pop("expected", None)
    expected = None if ends is None else _expected(ends, bool(fields.get("explanation")))
    if not all(isinstance(value, str) for value in fields.values()):
        raise BuildError("a field must be one value, or a mapping with one value per column.")
    if not (fields.get("measured") or fields.get("not_comparable")):
        raise BuildError("give `measured`, or the reason why it is `not_comparable`.")
    key, printed = "published", fields.pop("published")
    if fields.get("typical") in HOW_OFTEN:
        fields["typical"] = HOW_OFTEN[fields["typical"]]
    try:
        value, rounding = parse_printed(printed)
        for key in _NUMBERS:
            if key in fields:
                fields[key] = float(fields[key])
                if not 0 <= fields[key] < math.inf or (fields[key] == 0 and key != "tolerance"):
                    raise ValueError
    except (ValueError, InvalidOperation, ZeroDivisionError):
        wanted = "a number, a fraction or true" if key == "published" else "a positive number"
        if key == "typical":
            wanted += f" or one of {', '.join(HOW_OFTEN)}"
        raise BuildError(f"{key} must be {wanted}, not {fields.get(key, printed)!r}.") from None
    return Claim(
        paper, printed=printed, value=value, rounding=rounding, expected=expected, **fields
    )


def _expand(paper: str, entry: Any) -> Iterator[Claim]:
    """One claim, or one per column where `published` maps columns to values."""
    if not isinstance(entry, dict):
        raise BuildError(f"a claim is a group of `key: value` lines, not {entry!r:.60}.")
    for key in entry:
        if key not in _FIELDS:
            raise BuildError(f"a claim has no field '{key}'. {suggest(key, _FIELDS)}")
    if missing := [key for key in _REQUIRED if not entry.get(key)]:
        raise BuildError(f"{missing[0]} is missing.")
    columns = list(entry["published"]) if isinstance(entry["published"], dict) else [None]
    for key, value in entry.items():
        if isinstance(value, dict) and (stray := [c for c in value if c not in columns]):
            raise BuildError(f"{key} has a column '{stray[0]}' that `published` lacks.")
    for column in columns:
        fields: dict[str, Any] = {}
        for key, value in entry.items():
            if isinstance(value, dict):
                fields |= {key: value[column]} if column in value else {}
            else:
                templated = column is not None and isinstance(value, str)
                fields[key] = value.replace("{}", column) if templated else value
        yield _claim(paper, fields)


def read_published(path: Path) -> tuple[list[Claim], dict[str, dict[str, Any]]]:
    """A paper's claims, and the settings at which they hold, by experiment."""
    content = read_mapping(path)
    for key in content:
        # A key that starts with a dot is a place for YAML anchors.
        if key not in _PARTS and not key.startswith("."):
            raise BuildError(f"{path} has no part '{key}'. {suggest(key, _PARTS)}")
    settings = content.get("settings") or {}
    if not isinstance(settings, dict) or not all(isinstance(v, dict) for v in settings.values()):
        raise BuildError(f"{path}: `settings` must map each experiment to its `key: value` lines.")
    claims: list[Claim] = []
    for number, entry in enumerate(content.get("claims") or [], start=1):
        try:
            claims += _expand(path.stem, entry)
        except BuildError as error:
            raise BuildError(f"{path}, claim {number}: {error}") from None
    return claims, settings


def read_ours(path: Path, claims: list[Claim]) -> dict[str, str]:
    """For each source of a paper's `claims` that has one, the name of our figure or table."""
    ours = read_mapping(path).get("ours") or {}
    if not isinstance(ours, dict) or not all(isinstance(name, str) for name in ours.values()):
        raise BuildError(f"{path}: `ours` must map each source to one figure or table of ours.")
    sources = {claim.source for claim in claims}
    for source in ours:
        if source not in sources:
            raise BuildError(
                f"{path}: no claim has the source '{source}'. {suggest(source, sources)}"
            )
    return ours
