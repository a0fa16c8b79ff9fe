"""The page: a section for each figure, table or passage of a source."""

import base64
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from paperbuild.claims import words
from paperbuild.claims.words import tally
from paperbuild.errors import BuildError, suggest
from paperbuild.webpage import builds
from paperbuild.webpage.rows import Row
from paperbuild.webpage.strip import strip

MARKS = dict(zip(words.VERDICTS, "✓?○≠·", strict=True))
_KEY = """<p>A figure's verdict tests what its caption and text claim. <i>Inconclusive</i> means
that we can neither confirm a value nor rule it out, and its row says why. A table is
<i>doubtful as a whole</i> if a printed run is as unusual as one run in 20.</p>
<details><summary>How to read the drawings</summary><p>The thin line is the range outside which the
printed value differs. It ends in dots where it goes on beyond the drawing. The bars hold 90% and
half of our runs, and the upright line is our median or average. The filled diamond is the printed
value, or an arrow if that is off the scale. For an outcome the line runs from 0 to 100%, the bar
is the 95% interval of our frequency, and the hollow diamond is the share that it has to
exceed.</p></details>"""
_SHORT_NOTE = 100  # characters. A longer one is given only with the first row that it serves.


def _verdict(verdict: str) -> str:
    return f'<span class="verdict {verdict.replace(" ", "-")}">{MARKS[verdict]} {verdict}</span>'


def _anchor(row: Row) -> str:
    return re.sub(r"\W+", "-", f"{row.paper} {row.source}")


def _line(row: Row, note: str) -> str:
    verdict = _verdict(row.verdict) + ("<br><b>unexplained</b>" if row.unexplained else "")
    quantity = escape(row.quantity) + (f"<small>{escape(note)}</small>" if note else "")
    cells = [quantity, escape(row.printed), escape(row.ours), strip(row), verdict]
    return f'<tr data-claim="{row.verdict}">{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'


def _about(
    rows: Sequence[Row], tests: Sequence[Mapping[str, Any]], notebooks: Collection[str]
) -> str:
    sentences = [f"Claims: {tally([row.verdict for row in rows])}."]
    for test in tests:
        run = f" of {escape(test['run'])}" if test["run"] else ""
        p, adjusted = (
            "< 0.0001" if test[key] < 1e-4 else f"= {test[key]:.2g}" for key in ("p", "holm")
        )
        sentences.append(f"Joint test{run}: p {escape(p)} (Holm {escape(adjusted)}).")
    for name in dict.fromkeys(row.experiment for row in rows):
        if name in notebooks:
            link = f'<a href="notebooks/{escape(name)}.html">{escape(name)}</a>'
            sentences.append(f"Notebook: {link}.")
    return f'<p class="about">{" ".join(sentences)}</p>'


def _section(
    source: Mapping[str, Any], rows: Sequence[Row], about: str, ours: str
) -> Iterator[str]:
    heading = f"{escape(source['source'])} {_verdict(source['verdict'])}"
    yield f'<section id="{_anchor(rows[0])}"><h3>{heading}</h3>'
    if count := source["rests_on"]:
        reason = f": {escape(source['reason'])}" if source["reason"] else ""
        claims = "one claim" if count == 1 else f"{count} claims"
        yield f'<p class="about"><b>Rests on {claims}{reason}.</b></p>'
    yield about
    yield ours
    header = "".join(f"<th>{name}</th>" for name in ("quantity", "printed", "ours", "", "verdict"))
    yield f'<table class="claims"><tr>{header}</tr>'
    first_with = {row.note: row for row in reversed(rows)}
    for row in rows:
        repeated = len(row.note) > _SHORT_NOTE and first_with[row.note] is not row
        yield _line(row, f"As for “{first_with[row.note].quantity}”." if repeated else row.note)
    yield "</table></section>"


def _ours(paper: str, name: str, figures: Mapping[str, Path], tables: Mapping[str, str]) -> str:
    """Our counterpart of a source's figure or table. One name may stand for one of each."""
    shown = ""
    if name in figures:
        png = base64.b64encode(figures[name].read_bytes()).decode()
        shown += f'<img alt="our figure {escape(name)}" src="data:image/png;base64,{png}">'
    if name in tables:
        table = f'<div class="scroll">{tables[name]}</div>'
        shown += f"<details><summary>Our table</summary>{table}</details>"
    if not shown:
        raise BuildError(
            f"`ours` in the file of {paper} in paper/published/ names '{name}', which no "
            f"experiment makes. {suggest(name, {*figures, *tables})}"
        )
    return shown


def summary(
    content: Mapping[str, Any], build: Mapping[str, Any], full: Mapping[str, Any] | None
) -> str:
    """The counts of verdicts as HTML, and how they stand to those of the `full` record."""
    claims = [row["verdict"] for row in content["rows"]]
    if not claims:
        return "<p>No published claim is transcribed.</p>"
    exhibits = [each["verdict"] for each in content["sources"] if words.is_exhibit(each["source"])]
    paragraphs = [
        f"<b>Figures and tables ({len(exhibits)}): {tally(exhibits)}.</b>" if exhibits else "",
        f"Single claims ({len(claims)}): {tally(claims)}.",
        builds.against_full(build, claims.count(words.DIFFERS), full),
    ]
    return "".join(f"<p>{each}</p>" for each in paragraphs if each)


def _filter(claims: Sequence[str]) -> Iterator[str]:
    yield "<form>Show "
    for word in words.VERDICTS:
        box = f'<input type="checkbox" name="verdict" value="{word}" checked>'
        yield f"<label>{box} {_verdict(word)} ({claims.count(word)})</label>"
    yield "</form>"


def _in_reading_order(source: str) -> tuple[bool, list[Any]]:
    """Figures and tables come first, and Table 2 before Table 10."""
    parts = re.split(r"(\d+)", source)
    return not words.is_exhibit(source), [int(p) if i % 2 else p for i, p in enumerate(parts)]


def body(
    content: Mapping[str, Any],
    figures: Mapping[str, Path],
    tables: Mapping[str, str],
    notebooks: Collection[str],
    omitted: Collection[str] = (),
) -> str:
    """The claims that the judge stored, each source with our counterpart unless it is `omitted`.

    `figures` are PNG files, `tables` are HTML, and `notebooks` are those that have a page.
    """
    judged = {(each["paper"], each["source"]): each for each in content["sources"]}
    sources: dict[tuple[str, str], list[Row]] = {}
    for row in (Row(**fields) for fields in content["rows"]):
        sources.setdefault((row.paper, row.source), []).append(row)

    lines = [_KEY, *_filter([row["verdict"] for row in content["rows"]])]
    for paper in dict.fromkeys(paper for paper, _ in sources):
        names = sorted((name for of, name in sources if of == paper), key=_in_reading_order)
        links = [f'<a href="#{_anchor(sources[paper, n][0])}">{escape(n)}</a>' for n in names]
        lines.append(f"<article><h2>{escape(paper)}</h2><nav>{' '.join(links)}</nav>")
        for name in names:
            tests = [t for t in content["tests"] if (t["paper"], t["source"]) == (paper, name)]
            counterpart = content["ours"][paper].get(name)
            is_shown = counterpart is not None and counterpart not in omitted
            ours = _ours(paper, counterpart, figures, tables) if is_shown else ""
            rows = sources[paper, name]
            lines += _section(judged[paper, name], rows, _about(rows, tests, notebooks), ours)
        lines.append("</article>")
    return "\n".join(lines)
