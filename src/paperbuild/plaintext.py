"""LaTeX as plain text where that surely keeps its meaning. Anything else stays as its source."""

import html
import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

SOURCE_TAG = '<code class="latex">'
GROUP = r"\{(?:[^{}\\]|\\.)*\}"
for _depth in range(6):  # a regular expression can match braces only to a fixed depth
    GROUP = rf"\{{(?:[^{{}}\\]|\\.|{GROUP})*\}}"
ARGUMENT = rf"\s*({GROUP}|\\[a-zA-Z]+|\\.|[^\s{{}}\\$])"
#: A macro's name, and all that could be its arguments.
CALL = rf"\\([a-zA-Z]+)((?:\*|\[[^\]]*\]|\s*{GROUP})*)"
CONDITIONAL = r"\\if(?!f\b)[a-zA-Z]*.*?(?:\\fi\b|$)"

RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵀᵏ", "0123456789+−niTk", strict=True))
LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₘₙₛₜ", "0123456789+−ijkmnst", strict=True))
MATH_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0332": "underline"}
MATH_ACCENTS["\u0305"] = "overline"
TEXT_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING DOT BELOW}": "d",
    "\N{COMBINING COMMA BELOW}": "textcommabelow",
    "\N{COMBINING CEDILLA}": "c",
    "\N{COMBINING MACRON BELOW}": "b",
}
_ACCENTS = {name: mark for mark, name in (*MATH_ACCENTS.items(), *TEXT_ACCENTS.items())}
_SCRIPTS = {"^": RAISED, "textsuperscript": RAISED, "_": LOWERED, "textsubscript": LOWERED}

_FORMULA = (
    rf"\$\$.+?\$\$|\$(?:{GROUP}|\\.|[^$\\])+\$|\\\(.*?\\\)|\\\[.*?\\\]|\\ensuremath\s*{GROUP}"
)
_PRINTS_NOTHING = (
    rf"\\(?:label|index|[hv]?phantom)\s*{GROUP}|\\kern0pt ?|\\[-/@!]"
    r"|\\(?:allowbreak|protect|centering|em|bf|it|rm|sc|sf|tt|(?:bf|md)series|(?:it|sl|sc|up)shape"
    r"|(?:rm|sf|tt)family|small|tiny|(?:script|footnote|normal)size|[Ll]arge|LARGE|[Hh]uge)"
    r"(?![a-zA-Z])\s*"
)
_FONT = r"text(?:rm|sf|tt|bf|it|sl|sc|up|normal)?|emph|mbox"
_FUNCTIONS = "log ln exp sin cos tan min max inf sup lim det Pr"
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "`": "‘", "~": " "}
_SYMBOLS = {
    **{character: character for character in "#$%&_{}"},
    **dict.fromkeys([",", ";", ":", " ", "\n", "\\", "quad", "qquad", "newline"], " "),
    **{"textless": "<", "textgreater": ">", "textbar": "|", "textbackslash": "\\", "|": "‖"},
    **{"textasciicircum": "^", "textasciitilde": "~", "textasciigrave": "`", "textquotedbl": '"'},
    **{"le": "≤", "ge": "≥", "ne": "≠", "to": "→", "ldots": "…", "dots": "…", "surd": "√"},
    **{"times": "×", "div": "÷", "dagger": "†", "leftarrow": "←", "rightarrow": "→"},
    **{"varepsilon": "ε", "textminus": "−", "prime": "′", "LaTeX": "LaTeX", "TeX": "TeX"},
}
_PARTS = {
    "formula": _FORMULA,
    "nothing": _PRINTS_NOTHING,
    "group": rf"(?:\\(?:{_FONT})\s*)?{GROUP}",
    "upright": rf"\\(?:mathrm|operatorname)\s*{GROUP}",
    "script": rf"(?:[_^]|\\text(?:super|sub)script)(?:\\(?:mathrm|text)\s*{GROUP}|{ARGUMENT})",
    "unread": rf"{CONDITIONAL}|\\begin\{{.*\\end\{{[^{{}}]*\}}",
    "macro": r"\\(?:[a-zA-Z]+|.)",
    "characters": r"-{2,3}|``|''|.",
}


class Piece(NamedTuple):
    text: str
    is_source: bool = False


@cache
def _pattern() -> re.Pattern[str]:
    return re.compile("|".join(f"(?P<{kind}>{each})" for kind, each in _PARTS.items()), re.DOTALL)


@cache
def _symbols() -> dict[str, str]:
    """The character of each macro that stands for just one, as `text.escape` writes them."""
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    found: dict[str, str] = {}
    for code, source in sorted(get_builtin_uni2latex_dict().items()):
        macro = re.fullmatch(r"(?:\\ensuremath\{)?\\([a-zA-Z]+)\}?", source)
        if macro and unicodedata.category(chr(code))[0] in "LNPS":
            found.setdefault(macro[1], chr(code))
    return found | _SYMBOLS


def _whole(source: str, *, in_formula: bool) -> str | None:
    """The text, or None unless all of it has a plain form."""
    found = list(_pieces(source, in_formula=in_formula))
    return None if any(each.is_source for each in found) else "".join(each.text for each in found)


def _inside(source: str) -> str:
    return source[source.index("{") + 1 : -1]


def _script(source: str, *, in_formula: bool) -> str | None:
    name, argument = re.findall(r"\\?([_^]|[a-z]+)\s*(.*)", source, re.DOTALL)[0]
    text = _whole(argument, in_formula=in_formula)
    if text is None or (len(name) == 1 and not in_formula):
        return None
    small = {usual: each for each, usual in _SCRIPTS[name].items()} | {"′": "′"}
    small["-"] = small["−"]
    if _SCRIPTS[name] is RAISED:
        small["∘"] = "°"
    if set(text) <= small.keys():
        return "".join(small[each] for each in text)
    return f"{'^' if _SCRIPTS[name] is RAISED else '_'}({text})"


def _macro(name: str, rest: str, *, in_formula: bool) -> tuple[str | None, int]:
    """The text of a macro, and how much of the `rest` of the source belongs to it."""
    if name in _ACCENTS and (argument := re.match(ARGUMENT, rest, re.DOTALL)):
        letter = (_whole(argument[1], in_formula=in_formula) or "").replace("ı", "i").strip()
        accented = unicodedata.normalize("NFC", letter + _ACCENTS[name])
        return accented if len(letter) == 1 else None, argument.end()
    if name == "xspace":
        return " " if rest.lstrip()[:1].isalnum() else "", 0
    if name in _FUNCTIONS.split():
        return f" {name} " if rest[:1] in ("\\", "{") else f" {name}", 0
    if name == "\\" and (in_formula or rest.startswith("[")):
        return None, 0
    swallows_space = name.isalpha() and not in_formula
    return _symbols().get(name), len(rest) - len(rest.lstrip()) if swallows_space else 0


def _pieces(source: str, *, in_formula: bool) -> Iterator[Piece]:
    start = 0
    while part := _pattern().match(source, start):
        end, text = part.end(), None
        match part.lastgroup:
            case "nothing":
                text = ""
            case "formula":
                width = 2 if part[0].startswith(("$$", "\\")) else 1
                inner = _inside(part[0]) if part[0].endswith("}") else part[0][width:-width]
                text = _whole(inner, in_formula=True)
                text = text and text.strip()
            case "group" if not in_formula:
                yield from _pieces(_inside(part[0]), in_formula=False)
                text = ""
            case "group" | "upright":
                # In a formula, a bold or sans serif letter is another symbol.
                if not re.match(r"\\text(bf|sf)", part[0]):
                    is_text = part.lastgroup == "group" and part[0].startswith("\\")
                    text = _whole(_inside(part[0]), in_formula=not is_text)
            case "script":
                text = _script(part[0], in_formula=in_formula)
            case "macro":
                text, used = _macro(part[0][1:], source[end:], in_formula=in_formula)
                call = re.compile(CALL, re.DOTALL).match(source, start)
                end = max(end + used, call.end()) if call and text is None else end + used
            case "characters" if part[0] not in "\\{}$&#^_":
                is_ligature = part[0] == "~" or not in_formula
                text = _LIGATURES.get(part[0], part[0]) if is_ligature else part[0]
        yield Piece(source[start:end], is_source=True) if text is None else Piece(text)
        start = end


def pieces(source: str) -> list[Piece]:
    """The text in order. A formula is converted whole or not at all."""
    return list(_pieces(source, in_formula=False))


def marked(parts: Iterable[Piece]) -> str:
    """The pieces as HTML, in which the source stands out from the text."""
    shown = (
        f"{SOURCE_TAG}{html.escape(text)}</code>" if is_source else html.escape(text)
        for text, is_source in parts
    )
    return " ".join("".join(shown).split())
