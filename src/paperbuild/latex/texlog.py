"""Finds what went wrong in a TeX log, and where in the user's own files."""

import re
from collections.abc import Iterator
from pathlib import Path

from paperbuild.errors import suggest
from paperbuild.latex import results
from paperbuild.latex.staging import shown

_ERROR = re.compile(
    r"^(?:\./)?([^:\n]+?\.\w+):(\d+): (.*(?:\n(?!\n|Here is how).*){0,6})", re.MULTILINE
)
_UNDEFINED = re.compile(r"Warning: (Reference|Citation) [`'](.+?)' .*undefined on input line (\d+)")
_TWICE = re.compile(r"Warning: Label [`'](.+?)' multiply defined")
_UNKNOWN_RESULT = re.compile(r"executable Error: (\w+) `(.*?)' is undefined")
_PACKAGES = (".sty", ".cls", ".def", ".clo", ".ldf", ".fd")
_LACKING = re.compile(
    rf"Error: (?:Encoding f|F)ile [`'](.+?(?:{'|'.join(map(re.escape, _PACKAGES))}))' not found"
    r"|Font \S+=(\S+) .*not loadable"
    r"|pdfTeX error.*\(file (.+?)\): (?:Font|cannot open)"
    r"|Package babel Error: Unknown option [`'](.+?)'"
)
_UNKNOWN_COMMAND = re.compile(
    r"Undefined control sequence\.\n.*(\\[A-Za-z]+) ?$|Command (\\\w+) unavailable", re.MULTILINE
)
SHELL_ESCAPE = (
    "To let TeX run any program, set shell_escape: true in workflow/config.yaml. Do so only for "
    "sources that you trust."
)
_ADVICE = {
    "requires either XeTeX|requires .*(Lua|Xe)(La)?TeX": "Set tex: lualatex or tex: xelatex.",
    "Option clash": "Give the options where the package is first loaded.",
    "(?i)shell.?escape|write18": SHELL_ESCAPE,
    "Unicode character": "Replace it, load a package that has it, or set tex: xelatex.",
    "amsmath Error: Old form": r"Write \usepackage[noamsmath]{executable}.",
    r"Environment (align|gather|multline|split|equation\*)": r"Add \usepackage{amsmath}.",
}


def _places(folder: Path, pattern: str) -> Iterator[tuple[str, int]]:
    for path in sorted(folder.rglob("*.tex")):
        lines = text(path).split("\n")
        for number, line in enumerate(lines, start=1):
            if re.search(pattern, line):
                yield shown(folder, path.relative_to(folder)), number


def text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def lacking(log: str) -> str | None:
    """The package, class, font or language whose absence stopped TeX."""
    found = _LACKING.search(log)
    return next(filter(None, found.groups())) if found else None


def _absent_file(name: str, folder: Path) -> str:
    """Advice on a file that the text asks for. The working folder has the workflow's outputs."""
    path = Path(name)
    if name.startswith("generated/"):
        return (
            f"No experiment makes the table '{path.stem}'. If it was renamed or deleted, edit this "
            "line; if it is new, add it to tables=[...] in its rule."
        )
    if path.stem.endswith("-eps-converted-to"):
        return "Converting an EPS figure takes the programs epstopdf and Ghostscript."
    for each in sorted((folder / path).parent.rglob("*")):
        spellings = {each.name, each.stem}
        if path.name not in spellings and path.name.lower() in map(str.lower, spellings):
            return f"There is {each.name}: on arXiv, a name must match in upper and lower case."
    figures = [
        each
        for each in sorted(Path("figures").rglob("*"))
        if path.name in (each.name, each.stem) and each.is_file()
    ]
    if not figures:
        return "Check the name. A hand-drawn figure goes in paper/figures/."
    if (folder / figures[0]).exists():
        return rf"Use the figure's name alone: \includegraphics{{{figures[0].stem}}}."
    return (
        f"{figures[0]} is there, but no experiment makes it. If you drew it, move it to "
        "paper/figures/, which git tracks. If its experiment was renamed or deleted, edit this "
        "line."
    )


def _absent_result(kind: str, key: str, folder: Path) -> str:
    keys = [each for its_kind, each in results.defined_in(folder) if its_kind == kind]
    experiment, dot, _ = key.partition(".")
    siblings = [each for each in keys if each.startswith(experiment + dot)]
    if dot and not siblings:
        return (
            f"No experiment '{experiment}' gives one. If it was renamed or deleted, edit this line."
        )
    return suggest(key, siblings or keys)


def _not_found(name: str, folder: Path, document: str) -> str:
    stem = re.escape(name.removeprefix("generated/").removesuffix(Path(name).suffix))
    command = r"\\(generated\w+|input)" if name.startswith("generated/") else r"\\(?!label|ref)\w+"
    use = rf"^[^%]*{command}\*?(\[.*\])?\{{([^{{}}]*,)?\s*(generated/)?{stem}(\.\w+)?\s*[,}}]"
    figure = rf"^[^%]*\\includegraphics\*?(\[.*\])?\{{{re.escape(name)}\}}"
    places = [
        *_places(folder, figure),
        *_places(folder, use),
        (shown(folder, f"{document}.tex"), 1),
    ]
    file, line = places[0]
    advice = "" if Path(name).suffix in _PACKAGES else _absent_file(name, folder)
    return f"{file}:{line}: {name} was not found. {advice}".strip()


def _character_behind(message: str) -> list[str]:
    """Saved text reaches TeX with a command in place of each unusual character."""
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    found = _UNKNOWN_COMMAND.search(message)
    command = found and (found[1] or found[2])
    for code, source in get_builtin_uni2latex_dict().items() if command else ():
        if source in (command, rf"\ensuremath{{{command}}}"):
            return [
                f"{command} is the character {chr(code)} (U+{code:04X}). Load a package that has "
                "it, or replace it."
            ]
    return []


def error(log: str, folder: Path, document: str = "main") -> str | None:
    """The first error, as 'file:line: message' with TeX's own context."""
    if missing := re.search(r"(?:LaTeX|tex\.def) Error: File [`'](.+?)' not found", log):
        return _not_found(missing[1], folder, document)
    if runaway := re.search(r"^(?:! |.*?:\d+: )(File ended while scanning.*)", log, re.MULTILINE):
        # TeX notices only after it has closed the file, so it blames the file that read it.
        for path in sorted(folder.rglob("*.tex")):
            if start := _unclosed_brace(text(path)):
                file = shown(folder, path.relative_to(folder))
                return f"{file}:{start}: a brace is never closed. {runaway[1]}"
    if found := _ERROR.search(log):
        own = (folder / found[1]).exists() and not Path(found[1]).is_absolute()
        advice = [advice for sign, advice in _ADVICE.items() if re.search(sign, found[3])]
        if unknown := _UNKNOWN_RESULT.search(found[3]):
            advice.append(_absent_result(unknown[1], unknown[2], folder))
        advice += _character_behind(found[3])
        file = shown(folder, found[1]) if own else found[1]
        return "\n".join([f"{file}:{found[2]}: {found[3]}", *advice])
    found = re.search(r"^!.*(\n.*){0,6}", log, re.MULTILINE)
    return f"{shown(folder, document)}.tex: {found[0]}" if found else None


def bibtex_error(folder: Path, document: str) -> str | None:
    """The first error in the log of BibTeX or Biber."""
    log = text(folder / f"{document}.blg")
    if found := re.search(r"^(.*)\n?---line (\d+) of file (.+\.bib)$", log, re.MULTILINE):
        return f"{shown(folder, found[3])}:{found[2]}: {found[1]}"
    if found := re.search(r"^I couldn't open (style|database) file (.+)", log, re.MULTILINE):
        return f"{shown(folder, found[2])} was not found. Check the name, or add the file."
    if found := re.search(r"> ERROR - (.*)", log):
        return f"Biber: {found[1]}"
    return None


def _unclosed_brace(source: str) -> int | None:
    opened: list[int] = []
    for token in re.finditer(r"\\.|%.*|[{}]", source):
        if token[0] == "{":
            opened.append(source.count("\n", 0, token.start()) + 1)
        elif token[0] == "}" and opened:
            opened.pop()
    return opened[0] if opened else None


def broken_references(log: str, folder: Path) -> list[str]:
    """Undefined references and citations and repeated labels, which LaTeX only warns of."""
    found = []
    for kind, key, line in _UNDEFINED.findall(log):
        places = list(_places(folder, rf"[{{,]\s*{re.escape(key)}\s*[,}}]"))
        file, number = min(
            places or [(shown(folder, "."), int(line))], key=lambda p: abs(p[1] - int(line))
        )
        fix = r"Add its \label" if kind == "Reference" else "Add it to the .bib file"
        found.append(f"{file}:{number}: undefined {kind.lower()} '{key}'. {fix}, or mend the key.")
    for key in _TWICE.findall(log):
        for file, number in _places(folder, rf"\\label\{{{re.escape(key)}\}}"):
            found.append(f"{file}:{number}: the label '{key}' is defined twice. Rename one.")
    return list(dict.fromkeys(found))
