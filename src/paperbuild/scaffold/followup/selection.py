"""Picks the files that some experiments need, and writes a section for each of them."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import PurePosixPath

from paperbuild.errors import BuildError, suggest
from paperbuild.scaffold.files import Files, generic, matches, template
from paperbuild.scaffold.followup import excerpts
from paperbuild.scaffold.followup.rules import Experiment, only_rules_of, read_experiments
from paperbuild.scaffold.manuscript import MARK
from paperbuild.text import escape

GUIDE = "docs/follow-up.md"
_IMPORT = re.compile(r"(?m)^\s*(?:from|import) (\w+)")
_PAPER_NAME = re.compile(r"(?m)^\\defineresult\{paper\}\{(\w+)\}.*\n")

Experiments = dict[str, Experiment]


def upstream(name: str, experiments: Experiments) -> set[str]:
    """An experiment and all those that it reads, directly or not."""
    return {name}.union(*(upstream(other, experiments) for other in experiments[name].reads))


def _check(name: str, experiments: Experiments) -> None:
    shown = [other for other, each in experiments.items() if each.figures or each.tables]
    if name not in experiments:
        raise BuildError(f"The reproduction has no experiment '{name}'. {suggest(name, shown)}")
    if name not in shown:
        readers = [other for other in shown if name in upstream(other, experiments)]
        raise BuildError(
            f"{name} makes no figure or table. Choose one that does"
            f"{', and that brings it along' if readers else ''}: {', '.join(readers or shown)}."
        )


def _with_modules(paths: Collection[str], source: Files) -> set[str]:
    """The files, and the modules beside them that they import, directly or not."""
    found = set(paths)
    pending = [path for path in paths if path.endswith(".py")]
    while pending:
        path = pending.pop()
        for module in _IMPORT.findall(source[path].decode()):
            beside = str(PurePosixPath(path).with_name(f"{module}.py"))
            if beside in source and beside not in found:
                found.add(beside)
                pending.append(beside)
    return found


def _manual(code: Files) -> Iterator[str]:
    """The guide, and the pages of each package of the library that the code imports."""
    yield GUIDE
    imports = b"\n".join(re.findall(rb"(?m)^from imprecise_mc\b.*", b"\n".join(code.values())))
    for word in re.findall(r"\w+", imports.decode()):
        yield from (f"docs/{word}.md", f"docs/reference/{word}.md")


def _workflow(needed: Experiments, source: Files, blank: Files) -> Files:
    """The rules, settings and schemas of the experiments."""
    rule_files = {each.rule_file for each in needed.values()}
    files = {path: only_rules_of(needed, source[path]) for path in rule_files}
    for path, content in source.items():
        if matches(path, ["workflow/config.yaml", "workflow/scales/*"]):
            files[path] = blank[path] + excerpts.settings_of(needed, content)
        elif matches(path, ["workflow/schemas/*"]) and path not in blank:
            files[path] = excerpts.schemas_of(needed, content)
    return files


def _claims(needed: Experiments, source: Files) -> Files:
    inputs = [PurePosixPath(path) for each in needed.values() for path in each.files]
    benchmarks = [f"benchmark.{path.stem}" for path in inputs if path.parts[0] == "benchmarks"]
    floats = [name for each in needed.values() for name in (*each.figures, *each.tables)]
    return {
        path: excerpts.claims_of([*needed, *benchmarks], floats, content)
        for path, content in source.items()
        if matches(path, ["paper/published/*.yaml"])
    }


def _section(name: str, experiment: Experiment, cited: Collection[str], claims: bytes) -> bytes:
    """It quotes no number, so that it stays true whatever the author changes in the notebooks."""
    folder = experiment.notebook.parent.name
    floats = [("table", each) for each in experiment.tables]
    floats += [("figure", each) for each in experiment.figures]
    references = [rf"{kind.title()}~\ref{{{kind[:3]}:{each}}}" for kind, each in floats]
    text = template(
        "followup/section.tex",
        name=name,
        title=escape(name),
        origin=rf"\cite{{{folder}}}" if folder in cited else "the imprecise-mc project",
        floats=" and ".join(filter(None, [", ".join(references[:-1]), references[-1]])),
    )
    if experiment.tables and f"{name}/".encode() in claims:
        text += template("followup/marks.tex")
    for kind, each in floats:
        text += template(f"followup/{kind}.tex", float=each, notebook=f"{folder}/{name}")
    return text


def _paper(chosen: Experiments, claims: Files, source: Files) -> Files:
    """The text, with references to the papers that a folder of notebooks or claims is named for."""
    papers = {each.notebook.parent.name for each in chosen.values()}
    papers |= {PurePosixPath(path).stem for path in claims}
    references = excerpts.references_of(papers, source["paper/references.bib"])
    notation = _PAPER_NAME.sub(
        lambda line: line[0] if line[1] in references else "", source["paper/notation.tex"].decode()
    )
    sections = "".join(f"\\input{{sections/{name}}}\n" for name in chosen)
    main = template("main.tex").replace(MARK.encode(), sections.encode() + MARK.encode())
    files = {
        "paper/main.tex": main.replace(b"{preamble}\n", b"{preamble}\n\\input{notation}\n"),
        "paper/notation.tex": notation.encode(),
        "paper/references.bib": "\n".join(["% Your references.\n", *references.values()]).encode(),
    }
    judged = b"".join(claims.values())
    for name, experiment in chosen.items():
        files[f"paper/sections/{name}.tex"] = _section(name, experiment, references, judged)
    return files


def _not_empty(files: Files) -> Files:
    return {path: content for path, content in files.items() if content}


def with_experiments(source: Files, names: Sequence[str]) -> Files:
    """A new paper that shows the figures and tables of some experiments of `source`."""
    experiments = read_experiments(source)
    for name in names:
        _check(name, experiments)
    chosen = {name: experiments[name] for name in names}
    needed = {other: experiments[other] for name in names for other in upstream(name, experiments)}

    inputs = [path for each in needed.values() for path in each.files]
    code = {path: source[path] for path in _with_modules(inputs, source)}
    manual = {page: source[page] for page in _manual(code) if page in source}
    blank = generic(source)
    workflow = _not_empty(_workflow(needed, source, blank))
    claims = _not_empty(_claims(needed, source))
    return manual | blank | code | workflow | claims | _paper(chosen, claims, source)
