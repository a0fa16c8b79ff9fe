"""Writes a document's .bbl file as BibTeX would. The bundled TeX has no BibTeX and no styles."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pybtex import errors
from pybtex.bibtex import bst
from pybtex.bibtex.builtins import Builtin
from pybtex.bibtex.exceptions import BibTeXError
from pybtex.bibtex.interpreter import Interpreter
from pybtex.database import BibliographyData
from pybtex.database.input.bibtex import DuplicateField, Parser, UndefinedMacro
from pybtex.exceptions import PybtexError

from paperbuild.errors import BuildError
from paperbuild.latex.bibliography import bibstyles, bibtext
from paperbuild.latex.sources import read, read_if_there, write
from paperbuild.latex.staging import shown

# An entry that nobody cites is listed all the same if so many others refer to it.
_MIN_CROSSREFS = 2
# BibTeX goes on after these, and so do we.
_WARNINGS = (BibTeXError, DuplicateField, UndefinedMacro)


class MissingStyle(BuildError):
    """The style is neither a standard one nor in paper/. A system's TeX may have it."""


def _commands(folder: Path, aux: str) -> Iterator[tuple[str, str]]:
    r"""The bibliography's commands in an .aux file, and in those of the parts that it \includes."""
    text = read_if_there(folder / aux)
    for name, argument in re.findall(r"^\\(citation|bibdata|bibstyle|@input)\{(.*)\}", text, re.M):
        if name == "@input":
            yield from _commands(folder, argument)
        else:
            yield from ((name, each.strip()) for each in argument.split(","))


def _read_entries(
    files: Mapping[str, str], citations: Sequence[str], macros: Mapping[str, str]
) -> tuple[BibliographyData, list[str]]:
    """The database, and the keys to list. LaTeX reports an unknown key, with its file and line."""
    parser = Parser(macros=macros, person_fields=[], wanted_entries=citations)
    for parser.filename, text in files.items():
        parser.parse_string(text)
    data = parser.data
    keys = [k for k in data.add_extra_citations(citations, _MIN_CROSSREFS) if k in data.entries]
    listed = {key.lower(): key for key in keys}
    for key in keys:
        fields = data.entries[key].fields
        parent = fields.pop("crossref", "")
        if parent in data.entries:
            for name, value in data.entries[parent].fields.items():
                fields.setdefault(name, value)
        # Only a parent that is in the list can be referred to.
        if parent.lower() in listed:
            fields["crossref"] = listed[parent.lower()]
    return data, keys


def _builtin(function: Callable[..., object], arguments: int) -> Any:
    def on_stack(interpreter: Any) -> None:
        popped = [interpreter.pop() for _ in range(arguments)]
        interpreter.push(function(*reversed(popped)))

    return Builtin(on_stack)


class _Interpreter(Interpreter):  # type: ignore[misc]
    """Pybtex's interpreter of .bst files, mended where it departs from BibTeX."""

    citations: list[str]

    def __init__(self) -> None:
        super().__init__(Parser, None)
        self.vars["change.case$"] = _builtin(lambda s, m: bibtext.change_case(s, m.lower()), 2)
        self.vars["purify$"] = _builtin(bibtext.purify, 1)
        self.vars["substring$"] = _builtin(bibtext.substring, 3)
        self.vars["width$"] = _builtin(bibtext.width, 1)
        # Styles print their name and options with this.
        self.vars["top$"] = self.vars["pop$"]

    def command_read(self) -> None:
        self.bib_data, self.citations = _read_entries(self.bib_files, self.citations, self.macros)


def _formatted(folder: Path, style: str, files: Mapping[str, str], citations: list[str]) -> str:
    own = folder / f"{style.removesuffix('.bst')}.bst"
    if own.is_file():
        script = bst.parse_string(read(own))
        return _Interpreter().run(script, citations, files, _MIN_CROSSREFS)
    if own.stem not in bibstyles.NAMES:
        raise MissingStyle(own.name)
    data, keys = _read_entries(files, citations, bibstyles.macros(own.stem))
    return bibstyles.bibliography(own.stem, data, keys)


def _described(problem: Any) -> str:
    return f"{problem.get_filename() or 'the bibliography'}: {problem}"


def is_finished(folder: Path, document: str) -> bool:
    """Whether the document has a .bbl file and lacks a .bib file that it was made from."""
    names = [name for kind, name in _commands(folder, f"{document}.aux") if kind == "bibdata"]
    at_hand = [(folder / f"{name.removesuffix('.bib')}.bib").is_file() for name in names]
    return (folder / f"{document}.bbl").is_file() and not (at_hand and all(at_hand))


def write_bbl(folder: Path, document: str) -> list[str]:
    """Write the list of references that DOCUMENT.aux asks for. Return BibTeX's warnings."""
    commands = list(dict.fromkeys(_commands(folder, f"{document}.aux")))

    def named(command: str) -> list[str]:
        return [argument for name, argument in commands if name == command]

    paths = [Path(f"{name.removesuffix('.bib')}.bib") for name in named("bibdata")]
    if not paths or not named("citation"):
        return []
    for path in paths:
        if not (folder / path).is_file():
            raise BuildError(
                rf"{shown(folder, path)} was not found. Add it, or mend \bibliography."
            )
    files = {shown(folder, path): read(folder / path) for path in paths}
    style = [*named("bibstyle"), "plain"][0]
    try:
        with errors.capture() as problems:
            text = _formatted(folder, style, files, named("citation"))
    except PybtexError as error:
        raise BuildError(f"The style {style}.bst failed: {error}. Set tex: latexmk.") from None
    if fatal := [each for each in problems if not isinstance(each, _WARNINGS)]:
        raise BuildError("The bibliography failed.\n" + "\n".join(map(_described, fatal)))
    is_empty = r"\begin{thebibliography}" in text and not re.search(r"\\\w+item\b", text)
    if not is_empty:
        write(folder / f"{document}.bbl", text)
    return [_described(each) for each in problems]
