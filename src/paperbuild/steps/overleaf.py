"""Packs the sources, and what the workflow made for them, for co-authors who only edit the text."""

import os
import tempfile
from pathlib import Path

from paperbuild import layout, stored
from paperbuild.command import Step, run
from paperbuild.errors import BuildError
from paperbuild.latex import opened, staging, words
from paperbuild.latex.sharing.bundle import check_self_contained
from paperbuild.latex.sources import EXPORTED
from paperbuild.latex.staging import Built
from paperbuild.latex.typesetting import typeset_all

_NOTICE = """The workflow made the files in this folder. Change the notebooks, not these:
an edit here does not reach the paper that the workflow builds.
"""


def _read_by(built: Built) -> set[Path]:
    """The files of the mirror that TeX read, by their names in the project."""
    paths = {path for document in built.engines for path in opened.by_tex(built.folder, document)}
    names = (Path(os.path.relpath(built.folder / path, built.top)) for path in paths)
    return {name for name in names if ".." not in name.parts}


def _contents(step: Step, mirrors: list[Built]) -> tuple[dict[Path, Path], dict[Path, Path]]:
    """The author's files and the workflow's: where each is, by its name in the project."""
    home = mirrors[0].home
    own: dict[Path, Path] = {}
    made: dict[Path, Path] = {}
    for built in reversed(mirrors):
        made |= {name: built.top / name for name in built.made}
        pdfs = {home / f"{document}.pdf" for document in built.engines}
        for name in _read_by(built) - made.keys() - pdfs:
            # What BibTeX or another helper wrote is in the mirror alone.
            is_helpers = name.suffix == ".bbl" and (built.top / name).with_suffix(".blg").exists()
            if name.name == staging.STYLE.name or ((step.root / name).is_file() and not is_helpers):
                own[name] = built.top / name
    for path in filter(Path.is_file, map(Path, step.inputs)):
        name = Path(os.path.relpath(path, step.root))
        if path.is_relative_to(layout.GENERATED):
            made[home / path.relative_to("paper")] = path
        elif name.is_relative_to(home) and not name.is_relative_to(home / EXPORTED):
            is_code = path.resolve().is_relative_to(Path(layout.__file__).resolve().parent)
            if not is_code and not layout.is_generated(path):
                own[name] = path
    return own, made


def _check_compiles(step: Step, files: dict[str, bytes], home: Path, mirrors: list[Built]) -> None:
    engines = {name: engine for built in mirrors for name, engine in built.engines.items()}
    with tempfile.TemporaryDirectory() as name:
        top = Path(name).resolve() / "archive"
        staging.fill(top, files)
        typeset_all(step, top / home, engines, shell_escape=mirrors[0].shell_escape)
        for built in mirrors:
            check_self_contained(top, top / home, built.document)
            pdf = f"{built.document}.pdf"
            texts = (words.words(folder / pdf) for folder in (built.folder, top / home))
            for change in words.differences(*texts):
                print(f"From the archive, {pdf} differs: {change}")


def main(step: Step) -> None:
    """Write the archive, once every document in it has compiled from it alone."""
    mirrors = Built.all_of(step)
    built, home = mirrors[0], mirrors[0].home
    own, made = _contents(step, mirrors)
    read = set().union(*map(_read_by, mirrors)) & {*own, *made}
    # The archive starts at the manuscript's folder, unless the text reaches above that.
    top = home if all(name.is_relative_to(home) for name in read) else Path()

    def files(*, apart: bool) -> dict[str, bytes]:
        """`apart` puts the workflow's files where executable.sty finds them and no build does."""
        places = dict(own)
        for name, path in made.items():
            if apart and name.is_relative_to(home):
                places[home / EXPORTED / name.relative_to(home)] = path
            elif name in read:
                places[name] = path
        contents = {name: path.read_bytes() for name, path in places.items()}
        if apart:
            contents[home / EXPORTED / "README.txt"] = _NOTICE.encode()
        return {name.relative_to(top).as_posix(): contents[name] for name in sorted(contents)}

    try:
        _check_compiles(step, archive := files(apart=True), home.relative_to(top), mirrors)
    except BuildError:
        try:
            _check_compiles(step, archive := files(apart=False), home.relative_to(top), mirrors)
        except BuildError as error:
            raise BuildError(f"The archive does not compile by itself. {error}") from None
    stored.write(step.outputs[0], stored.zipped(archive))

    if in_place := sorted(n for n in read & made.keys() if str(n.relative_to(top)) in archive):
        names = " ".join(name.relative_to(top).as_posix() for name in in_place)
        print(f"The workflow made these, so leave them out when you copy the edits back: {names}")
    if top != home:
        print(f"In Overleaf's settings, choose the main document {home / built.document}.tex.")
    if built.engine in ("lualatex", "xelatex"):
        print(f"In Overleaf's settings, choose the compiler {built.engine}.")


if __name__ == "__main__":
    run(main)
