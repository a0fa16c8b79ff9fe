"""What goes into results/report/, the folder that can be published."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from paperbuild import layout
from paperbuild.claims.published import read_ours, read_published
from paperbuild.errors import BuildError, plain_errors, suggest
from paperbuild.settings.layers import not_restored
from paperbuild.tracking import digests, memo, receipts
from paperbuild.webpage.frame import FRONT_PAGE
from paperbuild.webpage.front.wording import Wording
from paperbuild.workflow import provenance
from paperbuild.workflow.commandline import parse_entries
from paperbuild.workflow.manuscript import Document, Manuscript

_WEBPAGE = Path(layout.__file__).with_name("webpage")
_ASSETS = ("page.css", "page.js", "front/page.html")
VALUES = (layout.table("values"), layout.table("claims"))


def _counterparts(path: Path) -> list[str]:
    """The figures and tables of ours that a file of claims names."""
    claims, _ = read_published(path)
    return list(read_ours(path, claims).values())


class Report:
    """The documents and experiments, less those in the setting `report_omits`.

    `rules` are the author's, before the paper's own are added.
    """

    @plain_errors("settings")
    def __init__(self, manuscript: Manuscript, rules: Iterable[Any]) -> None:
        self.manuscript, self.paper = manuscript, manuscript.paper
        self.experiments = self.paper.experiments
        self._makers = {
            rule.name: Path(rule.input.get("notebook") or rule.name).stem for rule in rules
        }
        self.omitted: list[str] = self.experiments.config.get("report_omits", [])
        names = {*self.paper.products, *(document.name for document in manuscript.documents)}
        if unknown := [name for name in self.omitted if name not in names]:
            raise BuildError(
                f"report_omits has '{unknown[0]}', which is no document or experiment. "
                + suggest(unknown[0], names)
            )
        self.documents = [each for each in manuscript.documents if each.name not in self.omitted]
        self.pdfs = [pdf for document in self.documents for pdf in self.copy_of(document)]
        self.experiments.staleness.on_close.append(self._keep_consistent)

    def _keep_consistent(self, dag: Any, succeeded: bool) -> None:
        """After a partial or failed build, the front page may describe other files than these."""
        page = Path(layout.REPORT, FRONT_PAGE)
        if dag.workflow.dryrun or not page.exists():
            return
        planned = {str(path) for job in dag.jobs for path in job.output}
        renewed = [path for job in dag.needrun_jobs(exclude_finished=False) for path in job.output]
        if succeeded and page.as_posix() in planned:
            if receipts.why_stale(set(self.pdfs) - planned):
                logger.warning("The report's PDFs are not current. Build everything to renew them.")
        elif any(Path(path).is_relative_to(layout.REPORT) for path in renewed):
            page.unlink()
            logger.warning(f"The report is no longer whole. The next whole build restores {page}")

    def copy_of(self, document: Document) -> list[str]:
        """Outputs: the PDF in the report. Its typesetting writes it, so an edit takes one job."""
        return [f"{layout.REPORT}/{document.name}.pdf"] if document in self.documents else []

    def code(self, step: str) -> list[str]:
        assets = [self.experiments.path(_WEBPAGE / name) for name in _ASSETS]
        return [*self.paper.code(step), *assets]

    @plain_errors("claims")
    def claim_files(self, wildcards: Any) -> list[str]:
        """Inputs: paper/published/. A fault in one stops the build before any job starts."""
        files = self.paper.files("paper/published/*.yaml")
        made = set(layout.figures_among(self.paper.made("*")))
        made |= {Path(path).stem for path in self.paper.made("results/*/*.html")}
        for path in map(Path, files):
            for name in memo.parsed.get("ours", path, partial(_counterparts, path)):
                if name not in made:
                    raise BuildError(
                        f"{path}: `ours` names '{name}', which no experiment makes. "
                        + suggest(name, made)
                    )
        return files

    def pages(self) -> dict[str, str]:
        """The page of each table and notebook that is shown, and the file it is made from."""
        pages = self.paper.pages().items()
        return {page: file for page, file in pages if Path(file).parts[1] not in self.omitted}

    def reported(self) -> list[Any]:
        """Outputs: those pages, each with its place in Snakemake's report."""
        shown = self.pages()
        return [page for page in self.paper.reported() if page in shown]

    def settings_of_pages(self) -> dict[str, Any]:
        known = self.experiments
        exhibits = [*known.figures.items(), *known.tables.items()]
        hidden = [name for name, owner in exhibits if owner in self.omitted]
        return self.pages() | {".site": {"omitted": hidden, "overrides": known.overrides}}

    def _not_restored(self) -> list[str]:
        """The settings that the front page's command gets wrong, when it is read as any other."""
        if not self.experiments.overrides:
            return []
        known = self.experiments
        try:
            changes = parse_entries(self.experiments.overrides)
        except BuildError:
            changes = {}
        return not_restored(known.root, changes, known.parameters, known.config)

    @cached_property
    def results(self) -> list[str]:
        """Inputs: the notebooks' figures and tables, and all that the documents read."""
        usual = self.paper.made("figures/*", "results/captions/*", f"{layout.GENERATED}/*")
        quoted = [path for document in self.documents for path in document.results]
        hidden = [path for name in self.omitted for path in self.paper.products.get(name, [])]
        return sorted({*usual, *quoted} - set(hidden))

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The parameters of the front page's job."""
        root, known = self.experiments.root, self.experiments
        sources = {f"{each.name}.pdf": each.beside(".tex") for each in self.documents}
        wordings = [Wording.of(self.manuscript.text_of(each)) for each in self.documents]
        return {
            "main": f"{self.manuscript.main.name}.pdf",
            "documents": sources,
            # The job reads the titles and captions itself. An edit to other text leaves it be.
            "wording": digests.of_value(list(map(asdict, wordings))),
            "values": VALUES,
            "results": self.results,
            "tables": {
                layout.table(table): layout.table_html(name, table)
                for table, name in known.tables.items()
            },
            "rules": self._makers,
            "omitted": self.omitted,
            "pages": [*self.pages(), *self.pdfs],
            "commit": provenance.commit(root),
            "overrides": self.experiments.overrides,
            "not_restored": self._not_restored(),
        }
