"""The figures and tables among a build's results, in a form that a browser shows."""

import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path, PurePosixPath

from paperbuild import layout
from paperbuild.latex.results import Results
from paperbuild.notebook.job import read_caption
from paperbuild.webpage import tables
from paperbuild.webpage.front import wording
from paperbuild.webpage.front.wording import Wording

# Of one figure's formats, the first of these is shown.
PICTURES = (".png", ".jpg", ".jpeg", ".pdf", ".eps", ".svg", ".pgf")
_PIXELS_PER_POINT = 150 / 72
_MOST_PIXELS = 2400  # along either side of a page that is rendered


@dataclass(frozen=True)
class Exhibit:
    """`file` is the result. A table has its `html`, and a figure its `png` unless none is made."""

    file: str
    name: str
    caption: str  # as HTML
    html: str = ""
    png: bytes = b""
    cells_only: bool = False  # Any text between a table's tabulars is left out.


def _as_png(file: Path) -> bytes:
    """The pixels alone, since a picture's metadata may name its author or a path."""
    import pypdfium2
    from PIL import Image

    try:
        if file.suffix == ".pdf":
            page = pypdfium2.PdfDocument(file.read_bytes())[0]
            scale = min(_PIXELS_PER_POINT, _MOST_PIXELS / max(page.get_size()))
            image = page.render(scale=scale).to_pil()
        else:
            image = Image.open(file, formats=["PNG", "JPEG"])
            if image.format == "PNG" and image.info.keys() <= {"dpi"}:
                return file.read_bytes()
        image.convert("RGBA").save(buffer := io.BytesIO(), "png")
    except (OSError, pypdfium2.PdfiumError, Image.DecompressionBombError):
        return b""
    return buffer.getvalue()


@dataclass(frozen=True)
class Gallery:
    """The result `files` to show, and what their captions and cells are filled from.

    `saved_tables` maps the LaTeX of each table that a notebook saved to its HTML.
    """

    files: Sequence[str]
    saved_tables: Mapping[str, str]
    cells: Mapping[str, Mapping[str, str]]
    documents: Sequence[Wording]
    results: Results

    def _caption(self, file: str, name: str, kind: str) -> str:
        """The caption that was saved with a result, or else the manuscript's, as HTML."""
        saved = f"results/captions/{kind}/{name}.rst"
        if saved in self.files:
            caption = read_caption(Path(saved))
            if caption != name:  # which is what is saved for want of a caption
                return escape(caption)
        for document in self.documents:
            if (source := document.caption(file)) is not None:
                caption = wording.as_html(source, self.results, document.macros)
                return "" if caption == name else caption
        return ""

    def _figures(self) -> Iterator[Exhibit]:
        best: dict[str, str] = {}
        for suffix in PICTURES:
            for file in self.files:
                if file.endswith(suffix):
                    best.setdefault(file.removesuffix(suffix), file)
        for stem, file in sorted(best.items()):
            name = stem.removeprefix("figures/")
            yield Exhibit(file, name, self._caption(file, name, "figures"), png=_as_png(Path(file)))

    def _tables(self) -> Iterator[Exhibit]:
        for file in sorted(self.files):
            if file in self.saved_tables:
                html = Path(self.saved_tables[file]).read_text(encoding="utf-8")
                html = tables.with_claims(tables.without_caption(html), self.cells)
            elif PurePosixPath(file).suffix == ".tex":
                html = wording.as_html_table(Path(file), self.results)
            else:
                continue
            name = file.removeprefix(f"{layout.GENERATED}/").removesuffix(".tex")
            if html:
                caption = self._caption(file, name, "tables")
                yield Exhibit(file, name, caption, html, cells_only=file not in self.saved_tables)

    def exhibits(self) -> list[Exhibit]:
        return [*self._figures(), *self._tables()]
