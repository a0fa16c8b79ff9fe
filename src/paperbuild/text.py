"""Text for LaTeX. A `str` always prints as typed; only a `Tex` is passed on as markup."""

import re
import unicodedata
from dataclasses import dataclass

from paperbuild.errors import BuildError
from paperbuild.plaintext import LOWERED, MATH_ACCENTS, RAISED, TEXT_ACCENTS

_SPECIAL = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    # After a table's \\ these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": r"\ensuremath{-}",
    "′": r"\ensuremath{{}^\prime}",
    "√": r"\ensuremath{\surd}",
    "‖": r"\ensuremath{\|}",
}
_TOKEN = re.compile(
    f"(?P<raised>[{''.join(RAISED)}]+)|(?P<lowered>[{''.join(LOWERED)}]+)"
    f"|(?P<accented>.[{''.join(MATH_ACCENTS)}])|(?P<ligature>[-',](?=[-',]))|(?P<space>\\s)|.",
    re.DOTALL,
)

_GROUP = r"\{[^{}]*\}"
for _depth in range(4):  # a regular expression can match braces only to a fixed depth
    _GROUP = rf"\{{(?:[^{{}}]|{_GROUP})*\}}"
_ARGUMENT = rf"({_GROUP}|\\[A-Za-z]+(?![A-Za-z])|\w)"
_ONE_TERM = r"\s*(-?[\d.]+|\w(_\w)?|\\[A-Za-z]+(\{\w+\})?|[*'])?\s*"
# What `escape` writes for these, the converter to plain text does not know.
_UNKNOWN_ESCAPES = '<>|"`^'


def _character(character: str, text: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isascii() and character.isprintable():
        return character
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    command = get_builtin_uni2latex_dict().get(ord(character))
    # The commands for Cyrillic exist in one encoding only, and an error would name them.
    if command and "cyr" not in command.lower():
        return f"{{{command}}}"
    if unicodedata.category(character).startswith("C"):
        raise BuildError(
            f"{text!r} holds U+{ord(character):04X}, which is no printable character. Remove it."
        )
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[-1] in TEXT_ACCENTS:
        return f"{{\\{TEXT_ACCENTS[parts[-1]]}{{{escape(parts[:-1])}}}}}"
    # It prints if the document's fonts have it. If not, TeX stops and names it.
    return character


def escape(text: str) -> str:
    """LaTeX source that prints `text` as typed."""

    def convert(match: re.Match[str]) -> str:
        token = match[0]
        match match.lastgroup:
            case "raised":
                return rf"\textsuperscript{{{escape(''.join(RAISED[c] for c in token))}}}"
            case "lowered":
                return rf"\textsubscript{{{escape(''.join(LOWERED[c] for c in token))}}}"
            case "accented":
                return rf"\ensuremath{{\{MATH_ACCENTS[token[1]]}{{{escape(token[0])}}}}}"
            case "ligature":
                return token + r"\kern0pt "
            case "space":
                return "~" if token == "\N{NO-BREAK SPACE}" else " "
        return _character(token, text)

    return _TOKEN.sub(convert, unicodedata.normalize("NFC", text))


@dataclass(frozen=True)
class Tex:
    r"""Something to print, as LaTeX and as plain text. `tex`, `fixed` and the like make one.

    Join it to another, or to text, with ``+``.

    Attributes
    ----------
    source : str
        The LaTeX.
    text : str
        The same as plain text, for notebooks and the report.
    number : float or None
        The number that it shows, for ``\rawval``.
    """

    source: str
    text: str
    number: float | None = None

    def __add__(self, other: "Tex | str") -> "Tex":
        other = other if isinstance(other, Tex) else Tex(escape(other), other)
        # The braces keep a trailing macro from running into what follows.
        gap = "{}" if re.search(r"\\[A-Za-z]+$", self.source) else ""
        return Tex(self.source + gap + other.source, self.text + other.text)

    def __radd__(self, other: str) -> "Tex":
        return Tex(escape(other), other) + self

    def __str__(self) -> str:
        return self.text


def _bracketed(source: str) -> str:
    """The same formulas, with the brackets that fractions and indices need on a single line."""

    def as_one(part: str) -> str:
        return part if re.fullmatch(_ONE_TERM, part) else f"({part})"

    def fraction(found: re.Match[str]) -> str:
        parts = [part[1:-1] if part.startswith("{") else part for part in found.groups()]
        above, below = (as_one(_bracketed(part)) for part in parts)
        before, after = found.string[: found.start()].rstrip(), found.string[found.end() :].lstrip()
        # Beside a factor, 1/2 would join it: as 11/2, or 1/2x.
        has_neighbour = re.search(r"[\w)}/^]$", before) or re.match(r"[\w(\\^]", after)
        return f"({{{above}}}/{{{below}}})" if has_neighbour else f"{{{above}}}/{{{below}}}"

    source = re.sub(rf"\\[dt]?frac\s*{_ARGUMENT}\s*{_ARGUMENT}", fraction, source)
    return re.sub(
        rf"(?<!\\)([_^])({_GROUP})",
        lambda index: f"{index[1]}{{{as_one(_bracketed(index[2][1:-1]))}}}",
        source,
    )


def tex(source: str) -> Tex:
    r"""Markup that goes to LaTeX unchanged. Any other text prints as typed.

    Parameters
    ----------
    source : str

    Returns
    -------
    Tex

    Examples
    --------
    >>> import paperbuild as pb
    >>> print(pb.tex(r"$\alpha$") + " = " + pb.fixed(0.1, 2))
    α = 0.10
    """
    from pylatexenc.latex2text import LatexNodes2Text

    plain = _bracketed(source)
    for character in _UNKNOWN_ESCAPES:
        plain = plain.replace(_SPECIAL[character], f"{{{character}}}")
    # A macro of the paper's own has no plain form, so its name stands in for it.
    converter = LatexNodes2Text()
    named = re.sub(
        r"\\([A-Za-z]+)(?![A-Za-z{\\])",
        lambda m: m[0] if converter.latex_context.get_macro_spec(m[1]) else m[1],
        plain,
    )
    return Tex(source, converter.latex_to_text(named))
