"""A manuscript's title, captions and tables as HTML, without running TeX.

What has no sure plain form is shown as its source. Text of the manuscript that the PDF may not
print, such as the argument of a macro for notes, is never passed on.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from paperbuild.latex.outline import outline
from paperbuild.latex.results import Results, written_out
from paperbuild.plaintext import ARGUMENT, CALL, CONDITIONAL, GROUP, Piece, marked, pieces

_OPTIONS = r"\*?\s*(?:\[[^\]]*\]\s*)*"
_SKIPPED = r"\\iffalse\b.*?\\fi\b|\\begin\{comment\}.*?\\end\{comment\}"
# A float, or what opens or closes a group or a conditional. \ifthenelse and its like have no \fi.
_NESTING = (
    r"\\begin\{(?P<kind>\w*(?:figure|table)\*?)\}(?P<body>.*?)\\end\{(?P=kind)\}"
    r"|\\newif\s*\\[a-zA-Z@]+|(?P<opens>\{|\\if(?!f\b)[a-zA-Z@]*+(?!\s*\{))"
    r"|(?P<closes>\}|\\fi(?![a-zA-Z@]))|\\."
)
_PART_OF_FLOAT = r"\\begin\{(sub(?:figure|table))\}.*?\\end\{\1\}"
_SHOWS_FILE = rf"\\(?:includegraphics|generatedtable|input){_OPTIONS}\{{([^{{}}]*)\}}"
_DEFINES = r"\\(?:\w*[cC]ommand\*?|[egx]?def|let)\s*\{?\\([a-zA-Z]+)"
_PLAIN_MACRO = (
    r"\\(?:(?:re)?newcommand\*?\s*\{?|def\s*)\\([a-zA-Z]+)\}?\s*"
    rf"(?:\[(\d)\]|(?:#(\d))*)\s*({GROUP})"
)
_MOST_NESTED = 8  # macros within macros
# These belong to the page of the PDF, and not to the title or the caption.
_ASIDES = rf"\\(?:thanks|tnoteref|(?:exe)?notebook)\s*{GROUP}"
# These print their arguments, as do those that pylatexenc knows.
_PRINTING = r"\w*ref|\w*cite\w*|SI|si|qty|num|unit|binom|boldsymbol|bm|operatorname|shortstack"
_TABULAR = rf"\\begin(?:\{{(?:tabular|longtable)\}}|\{{tabular[*xy]\}}\s*{GROUP}){_OPTIONS}{GROUP}"
_RULES = (
    r"\\(?:hline|(?:inner|outer)rule|end(?:first)?head)(?![a-zA-Z])"
    r"|\\(?:(?:top|mid|bottom)rule|addlinespace)(?![a-zA-Z])(?:\[[\d.]+\w\w\])?"
    r"|\\c(?:line|midrule)(?:\(\w*\))?\{[\d-]*\}"
)
_IN_TABULAR = (
    r"(?P<row>(?:\\\\\*?|\\tabularnewline)(?:\[[\d.-]+\w\w\])?)|(?P<cell>&)"
    r"|(?P<opens>\{|\\begin\b)|(?P<closes>\}|\\end\b)|\\."
)

#: The number of arguments and the body of each of the author's macros.
Macros = Mapping[str, tuple[int, str]]


def _macros(text: str, users: Iterable[str]) -> Macros:
    """Those that the `users` need. Of a macro that is defined twice, either meaning may hold."""
    times = Counter(re.findall(_DEFINES, text))
    defined = {
        name: (int(count or last or 0), body[1:-1])
        for name, count, last, body in re.findall(_PLAIN_MACRO, text, re.DOTALL)
        if times[name] == 1 and "@" not in body
    }
    needed: dict[str, tuple[int, str]] = {}
    pending = list(users)
    while pending:
        for name in re.findall(r"\\([a-zA-Z]+)", pending.pop()):
            if name in defined and name not in needed:
                needed[name] = defined[name]
                pending.append(defined[name][1])
    return needed


def _arguments(command: str, text: str) -> list[str]:
    return re.findall(rf"\\{command}{_OPTIONS}({GROUP})", text, re.DOTALL)


def _sure_floats(text: str) -> Iterator[str]:
    """The bodies of the floats that lie in no conditional and in no macro's argument."""
    depth = 0
    for token in re.finditer(_NESTING, text, re.DOTALL):
        depth += (token.lastgroup == "opens") - (token.lastgroup == "closes")
        if token["body"] and depth == 0:
            yield token["body"]


def _captions(body: str) -> Iterator[tuple[str, str]]:
    """The files of a float with their captions, if it is plain which belongs to which."""
    outer = re.sub(_PART_OF_FLOAT, "", body, flags=re.DOTALL)
    own = _arguments(r"caption(?!\*)", outer)
    names = list(map(name_of, re.findall(_SHOWS_FILE, body)))
    if re.search(rf"\\captionof|{CONDITIONAL}", re.sub(GROUP, "{}", outer), re.DOTALL):
        return
    if len(own) == len(names):  # Several belong to figures that stand side by side.
        yield from zip(names, own, strict=True)
    elif len(own) == 1:
        yield from ((name, f"One part of: {own[0]}") for name in names)


@dataclass(frozen=True)
class Wording:
    """As LaTeX: the `title`, the caption of each file's name, and the macros that those use."""

    title: str
    captions: dict[str, str]
    macros: Macros

    @classmethod
    def of(cls, manuscript: str) -> "Wording":
        """From the text of a document, without its comments."""
        text = re.sub(_SKIPPED, "", manuscript, flags=re.DOTALL)
        title = next(iter(_arguments("title", text)), "")
        # A file that the text names anywhere else too may have its printed caption there.
        times = Counter(map(name_of, re.findall(_SHOWS_FILE, text)))
        captions = dict.fromkeys(times, "")
        for body in _sure_floats(text):
            captions |= {name: own for name, own in _captions(body) if times[name] == 1}
        return cls(title, captions, _macros(text, [title, *captions.values()]))

    def caption(self, path: str) -> str | None:
        """That of a file which the text names by the end of its path, or by its name alone.

        It is empty if it is in doubt, and None if the text does not name the file.
        """
        name = f"/{name_of(path)}"
        fitting = [spelt for spelt in self.captions if name.endswith(f"/{spelt}")]
        return self.captions[max(fitting, key=len)] if fitting else None


def name_of(path: str) -> str:
    """A path without its format, or any steps to the folder above."""
    parts = [part for part in PurePosixPath(path.strip()).parts if part != ".."]
    return re.sub(r"\.(pdf|png|jpe?g|eps|svg|pgf|tex)$", "", "/".join(parts))


def _joined(parts: Iterable[str]) -> str:
    """The parts in a row, with no letter running into the name of a macro before it."""
    whole = ""
    for part in parts:
        whole += f" {part}" if part[:1].isalpha() and re.search(r"\\[a-zA-Z]+$", whole) else part
    return whole


def _expanded_once(source: str, macros: Macros) -> str:
    parts, done = [], 0
    for macro in re.finditer(r"\\([a-zA-Z]+|.)\s*", source):
        if macro[1] not in macros or macro.start() < done:
            continue
        count, body = macros[macro[1]]
        if call := re.compile(ARGUMENT * count, re.DOTALL).match(source, macro.end()):
            given = {
                f"#{number}": argument[1:-1] if argument.startswith("{") else argument
                for number, argument in enumerate(call.groups(), start=1)
            }
            parts.append(source[done : macro.start()])
            parts += [given.get(each, each) for each in re.split(r"((?<!\\)#\d)", body)]
            done = call.end()
    return _joined([*parts, source[done:]])


def _without_hidden(source: str) -> str:
    """The source with … for a conditional, and for the arguments of a macro that may hide them."""
    from pylatexenc.latex2text import get_default_latex_context_db

    known = get_default_latex_context_db().get_macro_spec

    def call(macro: re.Match[str]) -> str:
        name, arguments = macro.groups()
        prints = (known(name) or re.fullmatch(_PRINTING, name)) and not name.endswith("phantom")
        if prints or not re.search(r"\{[^}]", arguments):
            return f"\\{name}{re.sub(CALL, call, arguments, flags=re.DOTALL)}"
        return f"\\{name}{{…}}"

    source = re.sub(CONDITIONAL, r"\\if…\\fi", source, flags=re.DOTALL)
    return re.sub(CALL, call, source, flags=re.DOTALL)


def as_html(source: str, results: Results, macros: Macros) -> str:
    """A title or caption, with the author's `macros` and the `results` written out."""
    for _ in range(_MOST_NESTED):
        source = _expanded_once(written_out(source, results), macros)
    source = re.sub(_ASIDES, "", written_out(source, results), flags=re.DOTALL)
    return marked(
        Piece(_without_hidden(each.text), is_source=True) if each.is_source else each
        for each in pieces(source)
    )


def _cell(source: str, results: Results) -> str:
    source = re.sub(rf"\\caption{_OPTIONS}{GROUP}|{_RULES}", "", source, flags=re.DOTALL)
    wide = re.fullmatch(rf"\s*\\multicolumn\{{(\d+)\}}\s*{GROUP}(.*)", source, re.DOTALL)
    columns, content = wide.groups() if wide else ("1", source)
    return f'<td colspan="{columns}">{marked(pieces(written_out(content, results)))}</td>'


def _rows(body: str) -> Iterator[tuple[list[str], int]]:
    """The cells of each row up to the tabular's end, and where the row ends in `body`."""
    cells: list[str] = []
    depth = start = 0
    for token in re.finditer(_IN_TABULAR, body, re.DOTALL):
        depth += (token.lastgroup == "opens") - (token.lastgroup == "closes")
        if depth < 0 or (depth == 0 and token.lastgroup in ("row", "cell")):
            cells.append(body[start : token.start()])
            start = token.end()
            if token.lastgroup != "cell":
                yield cells, start
                cells = []
        if depth < 0:
            return


def as_html_table(file: Path, results: Results) -> str:
    """The cells of each tabular in a file of LaTeX, or nothing if it has none."""
    rest = re.sub(_SKIPPED, "", outline(file).text, flags=re.DOTALL)
    tables = []
    while begin := re.search(_TABULAR, rest, re.DOTALL):
        body = rest = rest[begin.end() :]
        lines = []
        for cells, end in _rows(body):
            row = "".join(_cell(cell, results) for cell in cells)
            if row != _cell("", results):
                lines.append(f"<tr>{row}</tr>")
            rest = body[end:]
        tables.append(f"<table>{''.join(lines)}</table>")
    return "\n".join(tables)
