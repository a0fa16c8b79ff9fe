"""A document as one text. latexdiff's own way misses a file that a section reads in turn."""

import os
import re
from pathlib import Path

from paperbuild.latex.sources import read, read_if_there

_BALANCED = r"(?:[^][{}]|\{(?:[^{}]|\{[^{}]*\})*\})*"
_READS = re.compile(
    r"(?:\\(?P<command>input|include|subfile|generatedtable|generatedlongtable|includegraphics)"
    rf"(?:\[(?P<option>{_BALANCED})\])?"
    r"|\\(?P<imports>(?:sub)?import)\*?\s*\{(?P<folder>[^{}]*)\})"
    r"\s*\{(?P<name>[^{}]*)\}(?P<line_end>[ \t]*\n)?"
    r"|\\input[ \t]+(?P<bare>[\w./-]+)[ \t]*\n?"
)
_BODY = re.compile(r".*?\\begin\{document\}(.*)\\end\{document\}", re.DOTALL)
_TABLE = re.compile(r"\\begin\{tabular\}(.*?\\outerrule)(.*)\\end\{tabular\}", re.DOTALL)


def _as_used(command: str | None, option: str | None, text: str) -> str:
    """A file's text, with what the command that reads it puts around it."""
    if command == "include":
        return f"\\clearpage\n{text}\\clearpage\n"
    if command == "generatedtable":
        return f"\\par\\begingroup\\centering\\small\n{text}\\par\\endgroup\n"
    if command == "generatedlongtable" and (table := _TABLE.match(text)):
        columns = table[1].removesuffix(r"\outerrule")
        caption = f"\\caption{{{option}}}\\\\\n" if option else ""
        rows = f"{columns}\n{caption}\\outerrule{table[2]}"
        return f"\\par\\begingroup\\small\\begin{{longtable}}{rows}\\end{{longtable}}\\endgroup\n"
    if command == "subfile" and (body := _BODY.match(text)):
        return f"\\begingroup{body[1]}\\endgroup\n"
    return text


def flattened(folder: Path, document: str) -> str:
    """A document with the files that it reads, and its list of references, in their places."""

    def text_of(path: Path, base: Path, parents: tuple[Path, ...]) -> str:
        """`base` is where the packages import and subfiles have TeX look first."""
        text = read(path).replace("\\endinput\n", "\n").removesuffix("\n") + "\n"
        return _READS.sub(lambda use: replacement(use, base, (*parents, path)), text)

    def replacement(use: re.Match[str], base: Path, parents: tuple[Path, ...]) -> str:
        command, name = use["command"], (use["name"] or use["bare"] or "").strip()
        if command == "includegraphics":
            beside = (base / name).parent.glob("*") if base != folder else []
            if not any(Path(name).name in (each.name, each.stem) for each in beside):
                return use[0]
            return use[0].replace(
                f"{{{use['name']}}}", f"{{{os.path.relpath(base / name, folder)}}}"
            )
        homes = [base, folder]
        if use["imports"]:
            homes = [(base if use["imports"] == "subimport" else folder) / use["folder"]]
        elif command in ("generatedtable", "generatedlongtable"):
            homes = [folder / "generated"]
        for home in homes:
            for path in (home / f"{name}.tex", home / name):
                if path.is_file() and path not in parents:
                    inner = (
                        home if use["imports"] else path.parent if command == "subfile" else base
                    )
                    return _as_used(command, use["option"], text_of(path, inner, parents))
        return use[0]

    text = text_of(folder / f"{document}.tex", folder, ())
    references = read_if_there(folder / f"{document}.bbl")
    return re.sub(r"\\bibliography\s*\{[^{}]*\}", lambda _: references, text)
