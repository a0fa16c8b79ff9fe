"""results/claims.csv, and the summary of it that ends a build."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from paperbuild import layout, stored
from paperbuild.claims.sources import judge_sources
from paperbuild.claims.words import DIFFERS, by_source, is_exhibit, tally
from paperbuild.errors import BuildError

if TYPE_CHECKING:
    from paperbuild.claims.judging import JointTest
    from paperbuild.claims.verdicts import Judged

COLUMNS = "paper,source,quantity,published,reproduced,low,high,verdict,note"
MORE_COLUMNS = "detectable,percentile,joint_p,joint_p_holm,source_verdict,unexplained,source_note"


def _cell(number: float, digits: int) -> float | None:
    return None if math.isnan(number) else float(f"{number:.{digits}g}")


def write_claims(
    path: Path | str, judged: Sequence["Judged"], tests: Sequence["JointTest"] = ()
) -> None:
    sources = judge_sources(judged)
    p_values = {(t.paper, t.source, t.run): (t.p_value, t.adjusted) for t in tests}
    rows: list[Sequence[str | float | None]] = [f"{COLUMNS},{MORE_COLUMNS}".split(",")]
    for each in judged:
        claim = each.claim
        joint = p_values.get((claim.paper, claim.source, claim.run), (math.nan, math.nan))
        rows.append(
            [
                *(claim.paper, claim.source, claim.quantity, claim.value),
                *(_cell(number, 10) for number in (each.value, each.low, each.high)),
                *(each.verdict, each.note),
                *(_cell(number, 4) for number in (each.detectable, each.percentile, *joint)),
                sources[claim.paper, claim.source].verdict,
                "yes" if each.unexplained else "no",
                sources[claim.paper, claim.source].reason,
            ]
        )
    stored.write_csv(path, rows)


def read_claims(path: Path | str = layout.CLAIMS) -> list[dict[str, str]]:
    if not Path(path).exists():
        raise BuildError(f"{path} is not built yet. Run `snakemake --cores all` first.")
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def unexplained(rows: Sequence[dict[str, str]]) -> list[dict[str, str]]:
    """The rows that fail `check`. A file without that column shows them by an empty note."""
    return [
        row
        for row in rows
        if row.get("unexplained") == "yes" or (row["verdict"] == DIFFERS and not row["note"])
    ]


def source_verdicts(rows: Sequence[dict[str, str]]) -> dict[tuple[str, str], str]:
    """The verdict of each (paper, source). A file without that column shows it by its claims."""
    stated = {(r["paper"], r["source"]): r["source_verdict"] for r in rows if "source_verdict" in r}
    return stated or by_source((row["paper"], row["source"], row["verdict"]) for row in rows)


def summary(rows: Sequence[dict[str, str]]) -> str:
    if not rows:
        return "There are no published claims to judge."
    sources = source_verdicts(rows)
    exhibits = [verdict for (_, source), verdict in sources.items() if is_exhibit(source)]
    lines = [f"{len(exhibits)} published figures and tables: {tally(exhibits)}"] if exhibits else []
    lines.append(f"{len(rows)} published claims, listed in {layout.CLAIMS}")
    for paper in dict.fromkeys(row["paper"] for row in rows):
        lines.append(f"  {paper}: {tally(r['verdict'] for r in rows if r['paper'] == paper)}")
    for row in unexplained(rows):
        line = (
            "  UNEXPLAINED: {paper}, {source}, {quantity}: published {published}, "
            "ours {reproduced} (range {low} to {high}). {note}"
        )
        lines.append(line.format(**row).rstrip())
    return "\n".join(lines)
