"""Writes results/report/index.html, and removes the pages that the report no longer has."""

import html
import re
import shlex
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from paperbuild import layout, stored
from paperbuild.command import Step, run
from paperbuild.latex import results
from paperbuild.latex.outline import outline
from paperbuild.plaintext import SOURCE_TAG
from paperbuild.record.files import read_record
from paperbuild.tracking import receipts
from paperbuild.webpage import builds, frame, verdicts
from paperbuild.webpage.front.exhibits import Exhibit, Gallery
from paperbuild.webpage.front.makers import makers_of, not_in_git
from paperbuild.webpage.front.wording import Wording, as_html
from paperbuild.webpage.paths import without_machine_paths

REPORT = Path(layout.REPORT)
_MOST_SOURCES = 12


def _remove_leftovers(current: Collection[str]) -> None:
    """A page of a deleted or omitted experiment would otherwise be published with the rest."""
    patterns = ("*.pdf", "notebooks/*.html", "tables/*.html")
    for file in (file for pattern in patterns for file in REPORT.glob(pattern)):
        if receipt := receipts.load(file):
            is_ours = receipt.rule == "report_pages" or receipt.rule.startswith("typeset_")
        else:  # earlier releases left no receipts, and put no PDF here
            is_ours = file.suffix == ".html"
        if is_ours and file.as_posix() not in current:
            file.unlink()


def _write_pictures(exhibits: Iterable[Exhibit]) -> dict[str, str]:
    """Return the address of each figure's copy."""
    (REPORT / "figures").mkdir(parents=True, exist_ok=True)
    addresses = {}
    for exhibit in exhibits:
        if exhibit.png:
            name = re.sub(r"[^\w-]", "_", exhibit.name, flags=re.ASCII)
            while (REPORT / f"figures/{name}.png").exists():
                name += "_"
            addresses[exhibit.file] = f"figures/{name}.png"
            stored.write(REPORT / addresses[exhibit.file], exhibit.png)
    return addresses


def _commands(commit: str, overrides: list[str]) -> list[str]:
    checkout = [f"git checkout {name}" for name in re.findall(r"commit (\w+)", commit)]
    settings = ["--config", *overrides] if overrides else []
    build = shlex.join(["./run", "snakemake", "--cores", "all", *settings])
    return [*checkout, build, "./run imprecise-mc check"]


def _claims(step: Step, judged: dict[str, Any]) -> str:
    if not judged["page"]["rows"]:
        return ""
    full = next(map(read_record, step.matching("reference/full.json")), None)
    return verdicts.summary(judged["page"], judged["build"], full)


def main(step: Step) -> None:
    """Write the front page. `paperbuild.workflow.report.Report.settings` gives the parameters."""
    given, judged = step.params, stored.read(layout.CLAIM_CELLS)
    _remove_leftovers(given["pages"])
    documents = {
        pdf: Wording.of(outline(step.root / source).text)
        for pdf, source in given["documents"].items()
    }
    values = results.defined_by(map(Path, given["values"]))
    gallery = Gallery(
        given["results"], given["tables"], judged["cells"], list(documents.values()), values
    )
    exhibits = gallery.exhibits()
    # The page of verdicts waits for every experiment, so they are all behind it.
    files = [*given["results"], f"{layout.REPORT}/verdicts.html"]
    makers = makers_of(files, given["rules"], judged["build"]["experiments"])
    makers = [maker for maker in makers if maker.name not in given["omitted"]]
    shown_rules = [rule for rule, name in given["rules"].items() if name not in given["omitted"]]
    shows_something = {maker.name for maker in makers for e in exhibits if e.file in maker.outputs}
    titles = {pdf: as_html(each.title, values, each.macros) for pdf, each in documents.items()}
    title = titles.get(given["main"]) or "An executable paper"
    texts = [*titles.values(), *(each.caption + each.html for each in exhibits)]
    commands = _commands(given["commit"], given["overrides"])

    jinja = Environment(autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    body = jinja.from_string(frame.asset("front/page.html")).render(
        title=title,
        which_build=builds.which_build(judged["build"], given["overrides"]),
        commit=given["commit"],
        is_committed=re.fullmatch(r"commit \w+", given["commit"]),
        not_in_git=[
            Path(name).name for name in not_in_git(step.root, files, shown_rules)[:_MOST_SOURCES]
        ],
        documents=titles,
        claims=_claims(step, judged),
        commands=commands,
        has_shortened_path=any(without_machine_paths(each, step.root) != each for each in commands),
        not_restored=given["not_restored"],
        shows_source=any(SOURCE_TAG in text for text in texts),
        makers=sorted(makers, key=lambda maker: maker.name not in shows_something),
        shown={maker.name for maker in makers},
        most_sources=_MOST_SOURCES,
        exhibits=exhibits,
        pictures=_write_pictures(exhibits),
    )
    page = frame.framed(html.unescape(re.sub(r"<.*?>", "", title)), body)
    stored.write(REPORT / frame.FRONT_PAGE, without_machine_paths(page, step.root))
    stored.write(REPORT / "claims.csv", Path(layout.CLAIMS).read_bytes())


if __name__ == "__main__":
    run(main)
