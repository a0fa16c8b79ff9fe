"""The documents of a paper, and for each the sources and the results that it needs."""

import os
import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from pathlib import Path, PurePosixPath
from typing import Any

from paperbuild import git, layout
from paperbuild.errors import BuildError, plain_errors, suggest
from paperbuild.latex import sources, staging
from paperbuild.latex.outline import Outline, outline
from paperbuild.tracking.receipts import Audit
from paperbuild.workflow import provenance
from paperbuild.workflow.paper import Paper

# With the manuscript at the project's root, only these files count as its sources beforehand.
# Any other that TeX opens is tracked from then on.
_TEX_SOURCES = {".tex", ".bib", ".bbl", ".bst", ".sty", ".cls", ".clo", ".ist", ".eps"}
_FIGURES = (".pdf", ".png", ".jpg", ".eps")
_NOT_FOR_TEX = ("paper/published", "paper/reference")
_SUBMITTED = "submitted/arxiv.tar.gz"
_FLOATS = ("figures/*", f"{layout.GENERATED}/*")
_CAPTIONS = "results/captions/*"
_OUR_KEYS = ("build.", "benchmark.", "captions.", "claims.", "claims_")
_SYNCTEX = ".synctex.gz"
_VALUES = re.compile(r"results/([^/]+)/values\.json")


@dataclass(frozen=True)
class Document:
    """One PDF, typeset with the `companions` whose labels or pages it takes.

    It quotes the `experiments`, and reads the `results` that they and other rules make. If it
    `shares_claims`, its verdicts are those of the whole paper, and otherwise those of its own
    experiments, judged together.
    """

    name: str
    home: PurePosixPath
    is_main: bool
    companions: list[str]
    experiments: list[str]
    results: list[str]
    shares_claims: bool

    @property
    def word(self) -> str:
        """Its name, fit for that of a rule or a log."""
        return re.sub(r"\W", lambda other: f"_{ord(other[0]):x}", self.name, flags=re.ASCII)

    @property
    def folder(self) -> str:
        return f"{layout.TEX_FOLDER}/{self.name}"

    def beside(self, suffix: str) -> str:
        return str(self.home / f"{self.name}{suffix}")

    def own(self, path: str) -> str:
        """This document's version of the main one's `path`: results/diff-bounds.pdf, say."""
        folder, slash, file = path.rpartition("/")
        stem, dot, suffixes = file.partition(".")
        return path if self.is_main else f"{folder}{slash}{stem}-{self.name}{dot}{suffixes}"


class Manuscript:
    """The main document that the setting `manuscript` names, and the others in its folder."""

    @plain_errors("settings")
    def __init__(self, paper: Paper, rules: Iterable[Any]) -> None:
        self.paper, self.root = paper, paper.experiments.root
        config = paper.experiments.config
        main = PurePosixPath(os.path.normpath(config.get("manuscript", "paper/main.tex")))
        is_inside = not main.is_absolute() and ".." not in main.parts
        if main.suffix != ".tex" or not is_inside or not (self.root / main).is_file():
            raise BuildError(
                f"manuscript is {main}, but must be the path of a .tex file inside the project."
            )
        self.home = main.parent
        self._names = [main.stem, *sources.other_documents(self.root / self.home, main.stem)]
        self._rules = list(rules)
        outputs = [output for rule in self._rules for output in rule.output]
        self._plain = {str(output) for output in outputs if not output.contains_wildcard()}
        self._patterns = [output for output in outputs if output.contains_wildcard()]
        self._outlines = {
            name: outline(self.root / self.home / f"{name}.tex", self._names)
            for name in self._names
        }
        self.documents = [self._document(name) for name in self._names]
        self.main = self.documents[0]
        chosen = PurePosixPath(config.get("document") or main).name.removesuffix(".tex")
        if chosen not in self._names:
            raise BuildError(f"document cannot be '{chosen}'. {suggest(chosen, self._names)}")
        #: The one that the rules arxiv and diff take, and those that the rule overleaf takes.
        self.chosen = self.documents[self._names.index(chosen)]
        self.shared = [self.chosen] if config.get("document") else self.documents
        is_usual = config["diff_base"] == _SUBMITTED
        self.diff_base = self.chosen.own(_SUBMITTED) if is_usual else config["diff_base"]

    def text_of(self, document: Document) -> str:
        return self._outlines[document.name].text

    def _with_companions(self, name: str) -> list[str]:
        names = [name]
        for each in names:
            names += sorted(self._outlines[each].documents - set(names))
        return names

    def _document(self, name: str) -> Document:
        names = self._with_companions(name)
        outlines = [self._outlines[each] for each in names]
        words = set().union(*(each.names() for each in outlines))
        is_complete = all(each.complete for each in outlines)

        def is_named(path: str) -> bool:
            values = _VALUES.fullmatch(path)
            return not is_complete or (values[1] if values else Path(path).stem) in words

        results = {path for each in outlines for path in self._on_offer(each) if is_named(path)}
        products = self.paper.products
        experiments = [
            each
            for each in sorted(products)
            if not is_complete or each in words or results.intersection(products[each])
        ]
        judged = {each for each in products if layout.measured(each) in products[each]}
        quotes_verdicts = any(each.quotes_verdicts() for each in outlines)
        return Document(
            name=name,
            home=self.home,
            is_main=name == self._names[0],
            companions=names[1:],
            experiments=experiments,
            results=sorted(results),
            shares_claims=quotes_verdicts or judged <= set(experiments),
        )

    def _is_made(self, name: str) -> bool:
        return name in self._plain or any(pattern.match(name) for pattern in self._patterns)

    def _guesses(self, command: str, argument: str) -> list[str]:
        """The files that a quotation could mean, or none if one of the author's answers to it."""
        if command == "generatedtable":
            return [f"{layout.GENERATED}/{argument}.tex"]
        if command != "includegraphics":
            return [layout.values(argument.partition(".")[0])] if command.endswith("val") else []
        places = ("figures", self.home, self.home / "figures")
        paths = [os.path.normpath(f"{place}/{argument}") for place in places]
        files = paths if argument.endswith(_FIGURES) else [p + s for p in paths for s in _FIGURES]
        return files if set(files).isdisjoint(self._own_files) else []

    def _on_offer(self, text: Outline) -> Iterator[str]:
        """The outputs of any rule that a text could use, by their kind or by a path in it."""
        places = ("figures/", "results/captions/", f"{layout.GENERATED}/", f"{self.home}/")
        paths = (posixpath.normpath(posixpath.join(str(self.home), path)) for path in text.paths)
        spelt = {each for path in paths for each in accumulate(path.split("/"), "{}/{}".format)}
        for output in self._plain:
            is_for_tex = output.startswith(places) or output.endswith((*_FIGURES, ".tex"))
            if is_for_tex or output in spelt or _VALUES.fullmatch(output):
                yield output
        for command, argument in text.quotes:
            if "#" not in argument and not argument.startswith(_OUR_KEYS):
                files = self._guesses(command, argument)
                if set(files).isdisjoint(self._plain):
                    yield from list(filter(self._is_made, files))[:1]

    @cached_property
    def _own_files(self) -> list[str]:
        """The files that people write for TeX, and those in the build's folders that git keeps."""
        folder = self.root / self.home
        skipped = {self.root / each for each in (*staging.BUILT, *_NOT_FOR_TEX)}
        skipped |= {folder / "generated", folder / sources.EXPORTED}
        files = set(sources.files_under(folder, skipped))
        if folder == self.root:
            files = {file for file in files if file.suffix in _TEX_SOURCES}
        further = [*git.kept(self.root, "figures", "results"), str(staging.STYLE)]
        files |= {self.root / name for name in further if (self.root / name).is_file()}
        pdfs = {str(self.home / f"{name}.pdf") for name in self._names}
        names = {file.relative_to(self.root).as_posix() for file in files}
        # A document that was deleted leaves these two behind.
        typeset = {name for name in names if name.endswith(_SYNCTEX)}
        typeset |= {name.removesuffix(_SYNCTEX) + ".pdf" for name in typeset}
        audit = Audit()
        names -= {name for name in typeset if audit.is_as_written(name)}
        return [name for name in sorted(names - pdfs) if not self._is_made(name)]

    @property
    def sources(self) -> list[str]:
        """Inputs: the author's files."""
        return list(map(self.paper.experiments.path, self._own_files))

    @property
    def values(self) -> list[str]:
        """Inputs: what every experiment saves for the text, and the values of other rules."""
        quoted = (path for each in self.documents for path in each.results)
        saved = self.paper.made("results/*/values.json", _CAPTIONS)
        return sorted({*saved, *filter(_VALUES.fullmatch, quoted)})

    def claims_of(self, document: Document) -> dict[str, Any]:
        """The parameters that have the claims of a document's own experiments judged."""
        record = self.paper.record()
        needed = {each for name in document.experiments for each in record[name]["upstream"]}
        return {name: record[name] for name in sorted(needed)} | {
            ".absent": sorted(record.keys() - needed),
            ".build": {"scale": self.paper.experiments.config["scale"]},
        }

    def measured_for(self, document: Document) -> list[str]:
        names = self.claims_of(document).keys() & self.paper.products.keys()
        return sorted(set(map(layout.measured, names)) & set(self.paper.made("*/measured.json")))

    def _makers(self, document: Document) -> list[str]:
        """Each rule besides the notebooks' whose output the document reads, with its sources."""
        makers = []
        for rule in self._rules:
            if not rule.input.get("notebook") and any(map(rule.is_producer, document.results)):
                plain = [name for name in rule.input if isinstance(name, str) and "{" not in name]
                files = [name for name in plain if not layout.is_generated(name)]
                files += [Path(rule.script).name] if isinstance(rule.script, str) else []
                makers.append(f"{rule.name} ({provenance.few(files)})" if files else rule.name)
        return makers

    def settings_of(self, document: Document) -> dict[str, Any]:
        """The parameters of a document's job."""
        record = self.paper.record()
        used = {each for name in document.experiments for each in record[name]["upstream"]}
        unused = {*record.keys() - used, *self.paper.made(*_FLOATS)}
        return self.paper.provenance(f"typeset_{document.word}", used) | {
            "shell_escape": self.paper.experiments.config.get("shell_escape", False),
            "other_rules": self._makers(document),
            "companions": document.companions,
            "documents": self._names,
            "experiments": {name: record[name] for name in sorted(used)},
            "results": document.results,
            "unused": sorted({Path(name).stem for name in unused - set(document.results)}),
        }
