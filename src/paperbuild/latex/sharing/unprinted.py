"""What an archive holds and its PDF does not show, whichever macro or conditional hides it."""

import re
import textwrap
import unicodedata
from collections.abc import Collection, Iterator
from itertools import accumulate

from paperbuild.latex import words
from paperbuild.latex.sharing import comments

_DEFINED = re.compile(r"\\(?:(?:re)?newcommand|providecommand|def)\*?\s*\{?\s*(\\[A-Za-z]+)")
_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_CODE = re.compile(
    r"\\[%$\\]|%[^\n]*|\$\$.*?\$\$|\$(?:\\.|[^$\\\n])*\$"
    r"|\\begin\{(tikzpicture|pgfpicture)\}.*?\\end\{\1\}|\\tikz\b[^;\n]*;"
    # Options, and lists of KEY=VALUE.
    rf"|(?P<options>(?<=[\w}}*])\[(?:[^][{{}}]|{_GROUP})*\]"
    rf"|\{{[\w\s,./*-]*(?<! )=(?:[^{{}}]|{_GROUP})*\}})",
    re.DOTALL,
)
# Among options, three words in a row are prose, unless they name a key.
_PHRASE = re.compile(r"(?<![\\\w])(?>[^\W\d_]+(?: +[^\W\d_]+){2,})(?! *[=/])|\n")
_ADDRESS = re.compile(r"(?:\\(?:url|href|nolinkurl)\{|(?=https?://))([^\s{}]+)")
# What BibTeX or Biber copied from a database's @preamble.
_BBL_PREAMBLE = re.compile(r"\A.*?(?=\\begin\{thebibliography\})|\\preamble\{.*?^\}", re.S | re.M)
# Arguments with no two words in a row: labels, files, packages, colours, columns.
_NAMES = re.compile(
    r"(\\[A-Za-z@]+|(?<=\}))\*?\s*(?:\{(?:[^{}\s]|(?!(?<=\w\w)\s+\w\w)\s|\{[^{}\s]*\})*\})+"
)
_TOKEN = re.compile(r"\\[A-Za-z@]+|\\.|[{}&]|[^\s\\{}&~]+")
_WORD = re.compile(r"""[(\[`"“]*[^\W_]+(?:[-'’]+[^\W_]+)*[])'"”.,;:!?]*""")
_NUMBER = re.compile(r"\W*\d")
# TeX's own words, as in \vskip 1pt plus 1fil, which follow a command and go with a length.
_LENGTH = re.compile(r"\b(?:to|plus|minus|width|height|depth|by|at) *(?=[-.\d\\])")
# So few words in a row are interrupted at most once, by a new page or column.
_RUN = 8
# executable.sty always reads this file, whether or not the text names the commit.
_PROVENANCE = "generated/provenance.tex"
# Packages, and what TeX's helpers wrote, are full of words that are never printed.
_PACKAGES = (".sty", ".cls", ".clo", ".def", ".cfg", ".ldf", ".fd", ".bbx", ".cbx", ".lbx", ".dbx")
_WRITTEN = (".aux", ".bbl", ".ind", ".gls", ".acr", ".nls", ".pgf", ".pygtex", ".pygstyle")
_MACHINERY = _PACKAGES + _WRITTEN
_EXCERPT = 70


def _letters(text: str) -> str:
    """Without what typesetting may change: case, accents, ligatures, spaces and hyphens."""
    plain = unicodedata.normalize(
        "NFKD", text.casefold().replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
    )
    return "".join(each for each in plain if unicodedata.category(each) in ("Ll", "Lo"))


class _Print:
    """The letters of a PDF, and where its lines end."""

    def __init__(self, pdf: bytes) -> None:
        lines = [_letters(line) for page in words.pages(pdf) for line in page.splitlines()]
        self.text, self.breaks = "".join(lines), list(accumulate(map(len, lines)))

    def has(self, run: str) -> bool:
        """In one piece, or with the end of one line and the start of another."""
        letters, text = _letters(run), self.text
        halves = ((letters[:cut], letters[cut:]) for cut in range(1, len(letters)))
        return letters in text or any(
            any(text.endswith(head, 0, at) for at in self.breaks)
            and any(text.startswith(tail, at) for at in self.breaks)
            for head, tail in halves
            if head in text and tail in text
        )


def _prose(source: str, own_macros: Collection[str]) -> Iterator[tuple[int, str]]:
    """Each run of words that no command, formula or number interrupts, with its line's number."""

    def gap(code: re.Match[str]) -> str:
        return "{}" + "\n" * code[0].count("\n")

    def unless_phrase(code: re.Match[str]) -> str:
        if not code["options"]:
            return gap(code)
        return " & ".join(["{}", *_PHRASE.findall(code[0]), "{}"])

    def unless_text(names: re.Match[str]) -> str:
        return names[0] if names[1] in own_macros else gap(names)

    text = _LENGTH.sub(gap, _NAMES.sub(unless_text, _CODE.sub(unless_phrase, source)))
    for number, line in enumerate(text.split("\n"), start=1):
        run: list[str] = []
        for token in [*_TOKEN.findall(line), ""]:
            is_word = _WORD.fullmatch(token) and not _NUMBER.match(token)
            if is_word:
                run.append(token)
            if run and (not is_word or len(run) == _RUN):
                if len(_letters("".join(run))) > 2:
                    yield number, " ".join(run)
                run = []


def _sources(files: dict[str, bytes]) -> dict[str, str]:
    """The text that the author wrote. Of a list of references, that is the preamble."""
    sources = {}
    for name in comments.texts(files):
        text = re.sub("\r\n?", "\n", files[name].decode(errors="replace"))
        if name.endswith(".bbl") and (own := _BBL_PREAMBLE.search(text)):
            sources[name] = "\n" * text.count("\n", 0, own.start()) + own[0]
        elif not name.endswith(_MACHINERY) and name != _PROVENANCE:
            sources[name] = text
    return sources


def _addresses(sources: dict[str, str], pdf: bytes) -> Iterator[str]:
    """The web addresses that the PDF neither prints nor links to."""

    def bare(text: str) -> str:
        return re.sub(r"[\W_]", "", text)

    shown = bare(words.characters(pdf))
    for name, source in sources.items():
        for found in _ADDRESS.finditer(source):
            address = found[1]
            is_built = re.search(r"#\d|\\[A-Za-z]", address)  # by a macro, from other parts
            if not is_built and bare(address) not in shown:
                line = source.count("\n", 0, found.start()) + 1
                yield f"{name}:{line}: {address}"


def _passages(sources: dict[str, str], pdf: bytes) -> Iterator[str]:
    """The prose that the PDF lacks, in any text file. Lines in a row make one entry."""
    own_macros = set(_DEFINED.findall("".join(sources.values())))
    printed = _Print(pdf)
    for name, source in sources.items():
        # The captions that the text does not use are many, and not the author's to edit here.
        reach = len(source) if name.startswith("generated/") else 1
        blocks: list[list[tuple[int, str]]] = []
        for line, run in _prose(source, own_macros):
            if not printed.has(run):
                if not blocks or line > blocks[-1][-1][0] + reach:
                    blocks.append([])
                blocks[-1].append((line, run))
        for block in blocks:
            first, last = block[0][0], block[-1][0]
            excerpt = textwrap.shorten(" ".join(run for _, run in block), _EXCERPT)
            yield f"{name}:{first}{f'-{last}' if last > first else ''}: {excerpt}"


def _pages(files: dict[str, bytes], pdf: bytes) -> Iterator[str]:
    """The included PDFs with pages to spare. Not every PDF records which pages it took."""
    taken = re.findall(rb"/PTEX\.FileName \((?:\./)*(.*?)\)\s*/PTEX\.PageNumber (\d+)", pdf)
    for name, content in files.items():
        if name.lower().endswith(".pdf") and (count := len(words.pages(content))) > 1:
            shown = {int(page) for file, page in taken if file == name.encode()}
            spare = [str(page) for page in range(1, count + 1) if page not in shown]
            if not shown:
                yield f"{name}: perhaps some of its {count} pages"
            elif spare:
                yield f"{name}: page {', '.join(spare)} of {count}"


def search(files: dict[str, bytes], pdf: bytes) -> list[str]:
    """The prose, web addresses and pages that the `files` hold and the `pdf` does not show."""
    sources = _sources(files)
    return [*_passages(sources, pdf), *_addresses(sources, pdf), *_pages(files, pdf)]
