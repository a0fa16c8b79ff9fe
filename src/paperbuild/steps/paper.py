"""Typesets the paper in a folder of its own, so that no leftover of an earlier try plays a part."""

import gzip
import json
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from paperbuild import git, layout, stored
from paperbuild.command import Step, run
from paperbuild.errors import BuildError
from paperbuild.latex import losses, opened, sources, staging
from paperbuild.latex.engines import cross_references
from paperbuild.latex.results import define
from paperbuild.latex.staging import Mirror
from paperbuild.latex.typesetting import Attempt, typeset_all
from paperbuild.steps import values
from paperbuild.text import escape
from paperbuild.tracking.digests import files_under

# Snakemake deletes a job's outputs before it starts, so a copy of each PDF waits here.
_KEPT = Path("results/last-good")
_OUR_CODE = Path(layout.__file__).parent
_LOADS_STYLE = re.compile(
    r"^[^%\n]*\\(usepackage|RequirePackage)[^%\n]*\bexecutable\b", re.MULTILINE
)


def provenance_macros(facts: dict[str, Any]) -> str:
    r"""The values that \provenance prints."""
    versions = ", ".join(f"{name} {version}" for name, version in facts["versions"].items())
    if rules := facts.get("other_rules"):
        versions += f". Results also come from these rules: {'; '.join(rules)}"
    # The caveats end the last value, so that every release of executable.sty prints them.
    if caveats := facts.get("caveats"):
        source = "The commit" if facts["commit"].startswith("commit") else "The files"
        versions += f". {source} alone would not rebuild it: {'; '.join(caveats)}"
    values = {key: facts[key] for key in ("commit", "seed", "scale")} | {"versions": versions}
    lines = []
    for key, value in values.items():
        # A long path may break after a slash.
        source = escape(str(value)).replace("/", r"/\allowbreak ")
        lines.append(define("val", f"build.{key}", source) + "\n")
    return "".join(lines)


def _last_good(pdf: Path) -> Path:
    return pdf.with_suffix(".last-good.pdf")


def _synctex(mirror: Mirror, document: str) -> bytes:
    """The map from the PDF to its sources, leading to the author's files and not to the mirror."""
    copies = re.escape(os.fsencode(mirror.folder.resolve()))
    originals = os.fsencode(mirror.root / mirror.home) + b"/"
    content = gzip.decompress((mirror.folder / f"{document}.synctex.gz").read_bytes())
    pattern = rb"(?m)^(Input:\d+:)(?:" + copies + rb"/|\./)(?:\./)*"
    return gzip.compress(re.sub(pattern, lambda m: m[1] + originals, content), 1, mtime=0)


def _publish(step: Step, mirror: Mirror, pdf: Path) -> None:
    content = (mirror.folder / pdf.name).read_bytes()
    stored.write(pdf, content)
    stored.write(_KEPT / pdf.name, content)
    if (copy := f"{layout.REPORT}/{pdf.name}") in step.outputs:
        stored.write(copy, content)
    _last_good(pdf).unlink(missing_ok=True)
    if (synctex := pdf.with_suffix(".synctex.gz").as_posix()) in step.outputs:
        stored.write(synctex, _synctex(mirror, pdf.stem))


def _references_file(document: str) -> Path:
    return Path(layout.STATE, "cross_references", f"{document}.json")


def _earlier_references(document: str) -> dict[str, dict[str, str]]:
    try:
        return dict(stored.read(_references_file(document))["documents"])
    except (OSError, BuildError, KeyError):
        return {}


def _keep_references(main: str, folder: Path, attempts: dict[str, Attempt]) -> None:
    bundled = [document for document, attempt in attempts.items() if attempt.engine == "bundled"]
    documents = {document: cross_references(folder, document) for document in bundled}
    # As ASCII, since the files may hold bytes that are not UTF-8.
    content = json.dumps({"format": stored.FORMAT, "documents": documents})
    stored.write(_references_file(main), content)


def _sort_inputs(step: Step) -> tuple[dict[Path, Path], dict[Path, Path]]:
    """The author's files and the workflow's, each by its name in the project."""
    # Released rules do not list the results, and take them from these two folders only.
    usual = [name for name in step.inputs if name.startswith(("figures/", layout.GENERATED))]
    listed = list(map(Path, step.params.get("results", usual)))
    results = {file: file for path in listed for file in files_under(path)}
    own = {}
    for path in map(Path, step.inputs):
        name = Path(os.path.relpath(path, step.root))
        if path.name.startswith("claims") and path.parent.name == "generated":
            results[Path(layout.GENERATED, path.name)] = path
        elif path not in listed and not path.resolve().is_relative_to(_OUR_CODE.resolve()):
            own[name] = path
    return own, results


def _fill(step: Step, mirror: Mirror) -> None:
    own, results = _sort_inputs(step)
    for name, origin in own.items():
        mirror.add_source(name, origin)
    if staging.STYLE in own and not (mirror.folder / staging.STYLE.name).exists():
        mirror.add_source(mirror.home / staging.STYLE.name, own[staging.STYLE])
    texts = (sources.read(path) for path in own.values() if path.suffix == ".tex")
    has_style = any(map(_LOADS_STYLE.search, texts))
    old_copies: dict[Path, Path] = {}
    for output, origin in results.items():
        names = mirror.names_of(output, by_name_alone=not has_style)
        old_copies |= dict.fromkeys(mirror.add_output(names, origin), output)
    opened.refuse_old_copies(old_copies)
    mirror.write(mirror.home / "generated/provenance.tex", provenance_macros(step.params))
    if "experiments" in step.params:
        macros = values.macros(replace(step, params=step.params["experiments"]))
        mirror.write(mirror.home / "generated/values.tex", macros)


def _check_opened(step: Step, mirror: Mirror, documents: list[str]) -> tuple[set[Path], list[str]]:
    """The names that TeX read in the mirror, and warnings of those that a clone would lack."""
    paths = set().union(*(opened.by_tex(mirror.folder, document) for document in documents))
    names = {name for name in map(mirror.name_of, paths) if name and mirror.origin_of(name)}
    opened.check_figure_names(mirror, names)
    elsewhere = opened.outside(mirror, paths)
    opened.refuse_shadowed(mirror, paths, names)
    own = {name for name in names - mirror.made if (mirror.root / name).is_file()}
    # Another document's PDF comes and goes with the build, and TeX takes the one in the mirror.
    absent = {name for name in opened.looked_for(mirror, names) if not mirror.is_document(name)}
    step.report_reads([*(os.path.relpath(mirror.root / name) for name in own | absent), *elsewhere])
    warnings = [
        f"{path} is read by its place on this machine, so a clone would lack it"
        for path in elsewhere
    ]
    warnings += [
        f"git ignores {name}, so a clone would lack it. A hand-drawn figure goes in paper/figures/"
        for name in git.ignored(mirror.root, own)
    ]
    return names, warnings


def _build(step: Step, pdfs: list[Path]) -> None:
    main = pdfs[0].stem
    documents = [*(pdf.stem for pdf in pdfs), *step.params.get("companions", [])]
    folders = (name for name in step.outputs if name.startswith(layout.TEX_FOLDER))
    top = Path(next(folders, layout.TEX_FOLDER))
    mirror = Mirror(step.root, top, pdfs[0].parent, step.params.get("documents", documents))
    read: set[Path] = set()
    engines = dict.fromkeys(documents, step.params["tex"])
    shell_escape = step.params.get("shell_escape", False)
    try:
        _fill(step, mirror)
        earlier = _earlier_references(main)
        attempts = typeset_all(step, mirror.folder, engines, earlier, shell_escape=shell_escape)
        read, warnings = _check_opened(step, mirror, documents)
        for pdf in pdfs:
            warnings += losses.warnings(attempts[pdf.stem].log, mirror.folder, pdf.stem)
        engines = {document: attempt.engine for document, attempt in attempts.items()}
    finally:
        mirror.detach(read, document=main, engines=engines, shell_escape=shell_escape)
    for warning in warnings:
        print(f"TeX warns: {warning} (see {step.log})")
    _keep_references(main, mirror.folder, attempts)
    if layout.table("provenance") in step.outputs:
        stored.write(layout.table("provenance"), provenance_macros(step.params))
    for pdf in pdfs:
        _publish(step, mirror, pdf)


def _advice(step: Step, error: BuildError, pdf: Path) -> list[str]:
    advice = []
    words = set(re.findall(r"[\w+-]+", str(error)))
    if words.intersection(step.params.get("unused", [])):
        advice.append(
            f"If a macro builds that name, add the line `% uses: all` to {pdf.with_suffix('.tex')}."
        )
    if _last_good(pdf).exists():
        advice.append(f"The last good PDF, which is now out of date, is {_last_good(pdf)}")
    return advice


def main(step: Step) -> None:
    """Make the PDFs among the outputs. The parameters are the build's provenance and settings."""
    pdfs = [Path(path) for path in step.outputs if path.endswith(".pdf")]
    pdfs = [pdf for pdf in pdfs if pdf.parent != Path(layout.REPORT)]
    # This comes first, so that an interrupted job leaves something to read too.
    for pdf in pdfs:
        if (kept := _KEPT / pdf.name).exists():
            stored.write(_last_good(pdf), kept.read_bytes())
    try:
        _build(step, pdfs)
    except BuildError as error:
        raise BuildError("\n".join([str(error), *_advice(step, error, pdfs[0])])) from None


if __name__ == "__main__":
    run(main)
