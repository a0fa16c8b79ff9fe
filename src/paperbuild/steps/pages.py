"""Makes the report's web pages of tables, executed notebooks and the verdicts."""

import html
from pathlib import Path
from typing import Any

import nbformat
from pygments.formatters import HtmlFormatter

from paperbuild import layout, stored
from paperbuild.command import Step, run
from paperbuild.record.files import read_record
from paperbuild.settings.notebooks import all_notebooks
from paperbuild.tracking.cells import has_code, read_notebook
from paperbuild.webpage import builds, frame, verdicts
from paperbuild.webpage.formulas import NotebookExporter
from paperbuild.webpage.paths import without_machine_paths
from paperbuild.webpage.tables import with_claims

# The rules of earlier releases do not pass this parameter, and make no front page.
SITE = ".site"


def with_current_prose(executed: Any, source: Path) -> Any:
    """The notebook as it is now written, with the outputs of its last run.

    An edit to prose reruns nothing, and leaves the cells that hold code in their order.
    """

    def runs(cell: Any) -> bool:
        return cell.cell_type == "code" and has_code(cell.source)

    def tagged(cells: list[Any], tag: str) -> list[Any]:
        return [cell for cell in cells if tag in cell.metadata.get("tags", [])]

    current = read_notebook(source)
    injected = tagged(executed.cells, "injected-parameters")
    then = [cell for cell in executed.cells if runs(cell) and cell not in injected]
    now = list(filter(runs, current.cells))
    if len(then) != len(now):  # the code was edited during the build
        return executed
    for cell, ran in zip(now, then, strict=True):
        cell.outputs, cell.execution_count = ran.outputs, ran.execution_count
    for cell in tagged(current.cells, "parameters"):
        after = current.cells.index(cell) + 1
        current.cells[after:after] = injected
    current.metadata = executed.metadata
    return current


def _verdicts(step: Step, judged: dict[str, Any], site: dict[str, Any]) -> str:
    figures = layout.figures_among(step.inputs)
    tables = {
        path.stem: with_claims(path.read_text(encoding="utf-8"), judged["cells"])
        for path in step.matching("results/*/*.html")
    }
    notebooks = [Path(page).stem for page in step.params if Path(page).parent.name == "notebooks"]
    full = next(map(read_record, step.matching("reference/full.json")), None)
    which = builds.which_build(judged["build"], site.get("overrides", []))
    return "\n".join(
        [
            "<h1>Verdicts</h1>",
            f'<p class="build">{which}</p>' if which else "",
            verdicts.summary(judged["page"], judged["build"], full),
            verdicts.body(judged["page"], figures, tables, notebooks, site.get("omitted", [])),
        ]
    )


def main(step: Step) -> None:
    """Write the pages. The parameters map each page to the file that it is made from."""
    judged, pages = stored.read(layout.CLAIM_CELLS), dict(step.params)
    site = pages.pop(SITE, {})

    def write(page: str, title: str, body: str, **parts: str) -> None:
        if site:
            body = frame.link_to_front(len(Path(page).relative_to(layout.REPORT).parts) - 1) + body
        stored.write(page, without_machine_paths(frame.framed(title, body, **parts), step.root))

    exporter = NotebookExporter(template_name="basic")  # type: ignore[no-untyped-call]
    colours = HtmlFormatter().get_style_defs(".highlight")
    notebooks = all_notebooks(step.root)
    for page, source in pages.items():
        if not Path(source).exists():
            body = f"<p>{html.escape(source)} was deleted. Rerun its rule to see it here.</p>"
        elif source.endswith(".ipynb"):
            executed = nbformat.read(source, as_version=4)
            notebook = with_current_prose(executed, notebooks[Path(page).stem])
            body, _ = exporter.from_notebook_node(notebook)
        else:
            body = f'<div class="scroll">{Path(source).read_text(encoding="utf-8")}</div>'
        write(page, Path(page).stem, with_claims(body, judged["cells"]), style=colours)

    body = _verdicts(step, judged, site)
    write(f"{layout.REPORT}/verdicts.html", "Verdicts", body, script=frame.asset("page.js"))


if __name__ == "__main__":
    run(main)
