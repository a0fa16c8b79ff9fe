"""What a document's source tells of the results that it quotes, before TeX has run.

A name that is found here needlessly costs time. One that is missed cannot give a wrong PDF: TeX
sees no result that was not declared, and stops.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from paperbuild.latex.sources import read, without_comments

_USES = re.compile(r"^\s*%\s*uses:(.*)", re.MULTILINE)
_OPTIONS = r"\*?\s*(?:<[^>]*>)?(?:\[[^\]]*\]\s*)*"
_ARGUMENT = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_CALL = re.compile(rf"\\([A-Za-z@]+)(?={_OPTIONS}{_ARGUMENT}(?:\s*{_ARGUMENT})?)")
_BARE_INPUT = re.compile(r"\\input[ \t]+([\w./\\#-]+)")
_DEFINITION = re.compile(
    r"\\(?:[a-z]?def|(?:re)?newcommand|providecommand|(?:New|Declare)\w*Command)\*?\s*\{?\\(\w+)"
)
# A name as it stands in an argument, alone or in a list, or after \input.
_NAME = re.compile(r"(?:(?<=[{,=])|(?<=\\input ))\s*([^{}\\,=\s$][^{}\\,=\n$]*)")

_READS_SOURCE = re.compile(
    r"input|include|subfile\w*|\w*import|\w*(input|include)from|usepackage|RequirePackage"
    r"|documentclass|LoadClass\w*|(Input)?IfFileExists|includestandalone|loadglsentries"
)
_TAKES_FOLDER = re.compile(r"\w*import|\w*from")
_READS_DOCUMENT = re.compile(r"\w*external\w*document|includepdf|includegraphics")
_READS_RESULT = re.compile(
    r"(raw)?(val|setting)|(published|verdict)(cell)?|notebook|generated\w+|includegraphics"
)
_SOURCE_SUFFIXES = ("", ".tex", ".sty", ".cls")
_JUDGING_MACROS = {"verdict", "verdictcell", "unexplainedclaims"}
# Its macros are the ones that are looked for.
_OUR_PACKAGE = "executable.sty"


@dataclass
class Outline:
    """The `paths` and keys in a document's arguments, and the other `documents` that it reads.

    It is `complete` unless a macro builds a name, as in ``\\includegraphics{fit\\number}``.
    """

    paths: set[str] = field(default_factory=set)
    documents: set[str] = field(default_factory=set)
    commands: set[str] = field(default_factory=set)
    #: Each call that quotes a result, as its command and argument.
    quotes: set[tuple[str, str]] = field(default_factory=set)
    complete: bool = True
    text: str = ""  # with that of the files that it reads, and without comments

    def names(self) -> set[str]:
        """Each part of a path, alone and up to each of its dots: `fit` of `plots/fit.pdf`."""
        parts = {part for path in self.paths for part in path.split("/")}
        return parts | {part[: dot.start()] for part in parts for dot in re.finditer(r"\.", part)}

    def quotes_verdicts(self) -> bool:
        quotes_counts = any(re.match(r"(generated/)?claims[._]", path) for path in self.paths)
        return quotes_counts or not self.commands.isdisjoint(_JUDGING_MACROS)


def _is_built_by_a_macro(argument: str, *, is_key: bool) -> bool:
    """A parameter that stands for a whole name is not: the macro's calls spell that out."""
    name = argument.partition(".")[0] if is_key else PurePosixPath(argument).stem
    return "\\" in name or ("#" in name and not re.fullmatch(r"#+\d", name.strip()))


def _wrappers(text: str) -> set[str]:
    """The author's macros that hand an argument on to one that quotes a result."""
    definitions = list(_DEFINITION.finditer(text))
    wrappers = set()
    for call in _CALL.finditer(text):
        if _READS_RESULT.fullmatch(call[1]) and "#" in call[2]:
            wrappers.update([each[1] for each in definitions if each.start() < call.start()][-1:])
    return wrappers


def sources_named(text: str) -> list[str]:
    """The files that a text reads or asks about, as it spells them."""
    names = _BARE_INPUT.findall(text)
    for command, first, second in _CALL.findall(text):
        if _READS_SOURCE.fullmatch(command):
            joined = f"{first.rstrip('/')}/{second}".lstrip("/")
            names += [joined] if _TAKES_FOLDER.fullmatch(command) else first.split(",")
    return [name.strip().strip('"') for name in names]


def _texts(document: Path, found: Outline) -> list[str]:
    """The document's text and that of each file that it reads, without comments."""
    texts, seen, pending = [], {document}, [document]
    while pending:
        file = pending.pop()
        text = read(file)
        found.paths.update(re.findall(r"[\w.+/-]+", " ".join(_USES.findall(text))))
        found.complete &= not any("all" in re.findall(r"\w+", u) for u in _USES.findall(text))
        texts.append(without_comments(text))
        for name in sources_named(texts[-1]):
            found.complete &= not re.search(r"[\\#]", name)
            # The packages import and subfiles look beside the file that is being read.
            folders = (document.parent, file.parent)
            paths = [
                folder / f"{name}{ending}" for folder in folders for ending in _SOURCE_SUFFIXES
            ]
            paths = [path.resolve() for path in paths if path.name != _OUR_PACKAGE]
            new = {path for path in paths if path.is_file() and path.parent.name != "generated"}
            pending += sorted(new - seen)
            seen |= new
    return texts


def outline(document: Path, documents: Collection[str] = ()) -> Outline:
    """Read a .tex file and those that it names. `documents` are the names of those beside it."""
    found = Outline()
    found.text = text = "\n".join(_texts(document, found)) if document.is_file() else ""
    found.paths.update(name.strip() for name in _NAME.findall(text))
    found.commands.update(re.findall(r"\\([A-Za-z]+)", text))
    wrappers = _wrappers(text)
    for command, argument, _ in _CALL.findall(text):
        if _READS_RESULT.fullmatch(command) or command in wrappers:
            found.quotes.add((command, argument.strip()))
            is_key = command.endswith(("val", "setting"))
            found.complete &= not _is_built_by_a_macro(argument, is_key=is_key)
        if _READS_DOCUMENT.fullmatch(command):
            found.documents |= {argument.removeprefix("./").removesuffix(".pdf")} & set(documents)
    return found
