"""What TeX left out of a PDF or cut off, though it ended without an error."""

import re
from collections.abc import Iterator
from pathlib import Path

from paperbuild.latex import results, texlog, words
from paperbuild.latex.engines import is_part_of_tex, kpsewhich, recorded
from paperbuild.latex.sources import GRAPHICS, read
from paperbuild.latex.staging import shown

_OVERFULL = re.compile(r"^Overfull \\[hv]box \(([\d.]+)pt too .*", re.MULTILINE)
_VISIBLE_POINTS = 1
_NO_FILE = re.compile(r"^No file (.+)\.$|Warning: File [`'](.+?)' not found", re.MULTILINE)
# LaTeX does without these: it takes another font, or has no labels to read.
_DISPENSABLE = (".fd", ".aux")
_OPTIONAL = re.compile(r"^[^%\n]*?\\(?:Input)?IfFileExists\s*\{([\w.-]+)\}", re.MULTILINE)
# TeX measures no box above 16384pt, and beyond twice that its sums wrap around with no error.
_MOST_ROWS = 1400
_LONG_TABLE = r"\generatedlongtable[CAPTION]{%s}, outside any table environment"


def _own_sources(folder: Path, document: str) -> dict[Path, str]:
    return {
        path: read(folder / path)
        for path in sorted(recorded(folder, document, "INPUT"))
        if path.suffix in (".tex", ".sty", ".cls") and not is_part_of_tex(path)
        if (folder / path).is_file()
    }


def oversized_table(log: str, folder: Path, document: str) -> str | None:
    """An error that names a generated table which is too large for TeX to hold."""
    for path, source in _own_sources(folder, document).items():
        rows = source.count("\\\\\n") if path.parent.name == "generated" else 0
        if rows <= _MOST_ROWS:
            continue
        too_many = f"The table '{path.stem}' has {rows} rows, too many for TeX"
        if f"The table `{path.stem}' is long" not in log:
            return f"{too_many} in one piece. Break it across pages with {_LONG_TABLE % path.stem}."
        if "TeX capacity exceeded" in log:
            return f"{too_many}. Split it, or save it as data and print a summary."
    return None


def only_in_a_full_tex(folder: Path, document: str) -> list[str]:
    """The files that the sources take if TeX has them, and that only the system's TeX has."""
    sources = _own_sources(folder, document)
    texts = [text for path, text in sources.items() if path.name != "executable.sty"]
    wanted = {name for text in texts for name in _OPTIONAL.findall(text)}
    wanted -= {path.name for path in recorded(folder, document, "INPUT")}
    found = map(Path, kpsewhich("--", *sorted(wanted)) if wanted else [])
    return [path.name for path in found if path.is_absolute()]


def absences(log: str, folder: Path, document: str) -> list[str]:
    """The files that TeX went on without, and the commands that it was not allowed to run."""
    names = [Path(first or second) for first, second in _NO_FILE.findall(log)]
    cites = r"\citation" in texlog.text(folder / f"{document}.aux")
    found = [
        f"there is no file {name}, so what it would hold is not in the PDF"
        for name in names
        if name.suffix not in _DISPENSABLE and (cites or name.suffix != ".bbl")
    ]
    for command in re.findall(r"^runsystem\((.*)\)\.\.\.disabled", log, re.MULTILINE):
        found.append(f"TeX was not allowed to run `{command}`. {texlog.SHELL_ESCAPE}")
    return found


def _in_the_pdf(log: str, folder: Path, document: str) -> Iterator[str]:
    pdf = (folder / f"{document}.pdf").read_bytes()
    text = words.characters(pdf)
    for path in sorted(recorded(folder, document, "INPUT")):
        is_named = path.suffix.lower() in GRAPHICS and path.name.replace(" ", "") in text
        # pdfTeX logs <./name> as it puts a picture on a page.
        if is_named and not re.search(rf"<\.?\.?/[^<>]*{re.escape(path.stem)}", log):
            yield f"{path} is an empty frame with its name in it. Remove the option draft"
    if "??" in text:
        yield "the PDF has ??, which LaTeX prints for a reference that it cannot make"
    for page in words.cut_off(pdf):
        yield f"text runs over the edge of page {page}, and is cut off"


def _mistaken_macros(log: str, folder: Path, document: str) -> Iterator[str]:
    """Keys of results given to a macro that is not ours, which may print anything or nothing."""
    for name in re.findall(r"executable Info: The name `(\w+)' is taken", log):
        keys = {key for kind, key in results.defined_in(folder) if kind == name}
        for path, source in _own_sources(folder, document).items():
            for key in keys.intersection(re.findall(rf"\\{name}\s*\{{([^{{}}]*)\}}", source)):
                yield (
                    rf"\{name} is a macro of the class or the preamble. In {shown(folder, path)}, "
                    rf"write \exe{name}{{{key}}}"
                )


def warnings(log: str, folder: Path, document: str) -> list[str]:
    """All that a reader of the PDF would miss, and the doubts of BibTeX or Biber."""
    found = [line[0] for line in _OVERFULL.finditer(log) if float(line[1]) > _VISIBLE_POINTS]
    found += re.findall(r"^Missing character: (?!.*nullfont).*", log, re.MULTILINE)
    for float_ in re.findall(r"Warning: (Float too large for page.*?)\.?$", log, re.MULTILINE):
        found.append(f"{float_}. A table breaks across pages with {_LONG_TABLE % 'NAME'}")
    found += absences(log, folder, document)
    found += _in_the_pdf(log, folder, document)
    found += _mistaken_macros(log, folder, document)
    if (folder / "latexmkrc").is_file() and not re.search(
        r"^ ?\\write18 enabled", log, re.MULTILINE
    ):
        found.append("latexmkrc is a program, and is not run unless you set shell_escape: true")
    doubts = texlog.text(folder / f"{document}.blg")
    found += re.findall(r"(?:^Warning--|> WARN - )(.*)", doubts, re.MULTILINE)
    return [f"{document}.tex: {each}" for each in dict.fromkeys(found)]
