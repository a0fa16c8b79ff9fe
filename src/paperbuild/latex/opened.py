"""Holds what TeX opened against what it should have: no old output, and one file to a name."""

import os
import re
import shlex
from collections.abc import Collection, Iterable, Iterator
from itertools import product
from pathlib import Path

from paperbuild.errors import BuildError
from paperbuild.latex.engines import is_part_of_tex, recorded
from paperbuild.latex.outline import sources_named
from paperbuild.latex.sources import GRAPHICS, read
from paperbuild.latex.staging import BUILT, Mirror

_MACRO = re.compile(r"[\\#{}\n]")
_CONVERTED = "-eps-converted-to"
_FOLDERS = r"\s*\{((?:\s*\{[^{}]*\})*)\s*\}"
# How the .aux and .bcf files name what the programs for the bibliography open.
_BIBLIOGRAPHY = {
    ".bib": re.compile(r"\\bibdata\{([^{}]*)\}|<bcf:datasource[^>]*>([^<]*)<"),
    ".bst": re.compile(r"\\bibstyle\{([^{}]*)\}"),
}


def by_tex(folder: Path, document: str) -> set[Path]:
    """The files that TeX and its helpers read for a document, and did not write themselves."""
    written = recorded(folder, document, "OUTPUT")
    opened = recorded(folder, document, "INPUT") - written
    for file in (folder / path for path in written if path.suffix in (".aux", ".bcf")):
        for suffix, pattern in _BIBLIOGRAPHY.items() if file.is_file() else ():
            lists = ("".join(found.groups("")) for found in pattern.finditer(read(file)))
            names = (name.strip() for each in lists for name in each.split(","))
            opened |= {Path(name.removesuffix(suffix) + suffix) for name in names}
    converted = (path for path in opened if path.stem.endswith(_CONVERTED))
    opened |= {path.with_name(path.stem.removesuffix(_CONVERTED) + ".eps") for path in converted}
    return {path for path in opened if (folder / path).is_file()}


def outside(mirror: Mirror, opened: Iterable[Path]) -> list[Path]:
    """The author's files that TeX reached around the mirror. An output among them is an error."""
    found = []
    for path in sorted(path for path in opened if mirror.name_of(path) is None):
        real = (mirror.folder / path).resolve()
        if any(real.is_relative_to(built.resolve()) for built in BUILT):
            raise BuildError(
                f"The text reads {path} by its path, so it could be an old output. Use a figure's "
                r"or a table's name alone, as in \includegraphics{name} or \generatedtable{name}."
            )
        if not is_part_of_tex(path):
            found.append(real)
    return found


def refuse_old_copies(copies: dict[Path, Path]) -> None:
    """`copies` maps each file of the author's to the output whose name it answers to."""
    if copies:
        pairs = (f"  {own} has the name of {made}" for own, made in sorted(copies.items()))
        raise BuildError(
            "The text cannot tell these files from the ones that the workflow makes:\n"
            + "\n".join(pairs)
            + "\nRename them or, if they are old copies, remove them:\n  rm "
            + shlex.join(map(str, sorted(copies)))
        )


def _own_text(mirror: Mirror, names: Iterable[Path]) -> str:
    sources = [name for name in sorted(names) if name.suffix in (".tex", ".sty", ".cls")]
    return "\n".join(read(mirror.top / name) for name in sources if name not in mirror.made)


def _search_folders(mirror: Mirror, names: Iterable[Path], commands: str) -> list[str]:
    """The folders that the text gives to any of the `commands`, and the usual ones."""
    paths = re.findall(rf"^[^%\n]*\\(?:{commands}){_FOLDERS}", _own_text(mirror, names), re.M)
    listed = re.findall(r"\{([^{}]*)\}", "".join(paths))
    return list(dict.fromkeys(["", *listed, "figures/", "../figures/"]))


def refuse_shadowed(mirror: Mirror, opened: Iterable[Path], names: Collection[Path]) -> None:
    r"""Refuse a file from outside the project whose name fits an output or a figure inside it.

    TeX searches its whole installation before the folders of \graphicspath and \input@path.
    """
    folders = _search_folders(mirror, names, "graphicspath|input@path")
    outputs = {name.name for name in mirror.made}
    for path in sorted(opened):
        is_figure = path.suffix in GRAPHICS
        if not (is_figure or path.name in outputs) or mirror.name_of(path):
            continue
        tails = [Path(*path.parts[start:]) for start in range(1, len(path.parts))]
        suffixes = GRAPHICS if is_figure else [path.suffix]
        for folder, tail, suffix in product(folders, tails, suffixes):
            name = mirror.name_of(folder / tail.with_suffix(suffix))
            is_drawn = name and is_figure and (mirror.top / name).is_file()
            if name and (name in mirror.made or is_drawn):
                ours = mirror.origins[name] if name in mirror.made & mirror.origins.keys() else name
                raise BuildError(
                    f"TeX took {path} in place of {ours}, since both answer to the name "
                    f"{tail.with_suffix('')}. Rename yours, or give its folder in the text."
                )


def _spellings(mirror: Mirror, names: Collection[Path]) -> Iterator[tuple[str, list[Path]]]:
    r"""Each name by which the text could have asked for a figure that was read, and all the
    places along the \graphicspath where TeX would look for it."""
    folders = _search_folders(mirror, names, "graphicspath")
    for figure in (name for name in sorted(names) if name.suffix in GRAPHICS):
        path = Path(os.path.relpath(figure.with_suffix(""), mirror.home))
        for folder in filter(path.is_relative_to, map(os.path.normpath, folders)):
            name = path.relative_to(folder).as_posix()
            places = (Path(f"{each}{name}{suffix}") for each in folders for suffix in GRAPHICS)
            yield name, list(dict.fromkeys(filter(None, map(mirror.name_of, places))))


def looked_for(mirror: Mirror, names: Collection[Path]) -> set[Path]:
    """Files that TeX would have read if they had been there. Its recorder lists none of them."""
    asked = [name for name in sources_named(_own_text(mirror, names)) if not _MACRO.search(name)]
    spelt = (Path(f"{name}{ending}") for name in asked if name for ending in ("", ".tex"))
    wanted = set(filter(None, map(mirror.name_of, spelt)))
    wanted.update(place for _, places in _spellings(mirror, names) for place in places)
    return {
        name
        for name in wanted - mirror.made
        if not any(map(name.is_relative_to, BUILT)) and not os.path.lexists(mirror.root / name)
    }


def check_figure_names(mirror: Mirror, names: Collection[Path]) -> None:
    r"""Refuse a figure, among the `names` that were read, whose name would fit another file too.

    TeX takes the first file on the \graphicspath, so the other is ignored in silence.
    """
    old_copies: dict[Path, Path] = {}
    twins: set[str] = set()
    for name, places in _spellings(mirror, names):
        rivals = [
            each for each in places if (mirror.top / each).is_file() and mirror.origin_of(each)
        ]
        made = [mirror.origins[rival] for rival in rivals if rival in mirror.made]
        own = [rival for rival in rivals if rival not in mirror.made]
        if made:
            old_copies |= dict.fromkeys(own, made[0])
        # One drawing may come in several formats, and a longer path may tell two apart.
        elif len({rival.parent for rival in own}) > 1:
            twins.update(_twins_asked_for(name, own, _own_text(mirror, names)))
    refuse_old_copies(old_copies)
    if twins:
        advice = "Rename one of each, or give the path in the text."
        raise BuildError("\n".join([*sorted(twins), advice]))


def _twins_asked_for(name: str, files: list[Path], text: str) -> Iterator[str]:
    call = rf"^[^%\n]*\\includegraphics\*?(\[[^\]]*\])*\{{{re.escape(name)}(\.\w+)?\}}"
    for found in re.finditer(call, text, re.MULTILINE):
        fitting = [file for file in files if found[2] in (None, file.suffix)]
        if len({file.parent for file in fitting}) > 1:
            yield f"{' and '.join(map(str, fitting))} answer to the one name {name}."
