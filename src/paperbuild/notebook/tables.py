"""Tables, as LaTeX for the paper and as HTML for the notebook and the report."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from paperbuild import layout
from paperbuild.errors import BuildError
from paperbuild.notebook import frames
from paperbuild.notebook.job import as_rst, current_job, show
from paperbuild.numerals import as_tex, fixed, labels, percent, significant, with_error
from paperbuild.plaintext import marked, pieces
from paperbuild.text import Tex, escape, tex

RULE: Any = object()
"""In place of a row, a horizontal line."""

# Stands in the HTML for what only the claims can fill in: \0 field \0 claim \0.
_CLAIM = re.compile("\0(published|verdict)\0(.*?)\0")


@dataclass(frozen=True)
class Span:
    content: Tex
    columns: int
    align: str | None = None


def span(cell: Any, columns: int, align: str = "c") -> Span:
    """A cell of a table that covers several columns.

    Parameters
    ----------
    cell : str, number or Tex
        Its content.
    columns : int
        How many it covers.
    align : str, optional
        A LaTeX column specification.

    Returns
    -------
    object
        A cell for `save_table`.
    """
    return Span(as_tex(cell), columns, align)


def _claim_cell(field: str, key: str) -> Tex:
    job = current_job()
    other, slash, key = key.rpartition("/")
    experiment = layout.checked(other) if slash else job.name if job else ""
    claim = f"{experiment}/{layout.checked(key)}"
    return Tex(rf"\{field}cell{{{claim}}}", f"\0{field}\0{claim}\0")


def published(key: str) -> Tex:
    """A cell of a table with the value that the source paper prints for a claim.

    Parameters
    ----------
    key : str
        A key of this notebook's `save_measured`, or "experiment/key" for another's.

    Returns
    -------
    Tex
    """
    return _claim_cell("published", key)


def verdict(key: str) -> Tex:
    """A cell of a table with the mark of a claim's verdict.

    Parameters
    ----------
    key : str
        As for `published`.

    Returns
    -------
    Tex
    """
    return _claim_cell("verdict", key)


def _own_verdict(claim: str) -> Tex:
    """Beside a notebook's numbers, the verdict on another's would mislead."""
    job = current_job()
    return verdict(claim) if job and claim.startswith(f"{job.name}/") else Tex("", "")


# What the cells of a study's table name. imprecise_mc makes those, and may not import this.
_FORMATS = {
    "fixed": fixed,
    "significant": significant,
    "percent": percent,
    "with_error": with_error,
    "tex": tex,
    "span": span,
    "published": published,
    "verdict": _own_verdict,
    "joined": lambda first, second: as_tex(first) + as_tex(second),
}


def _cells(row: Iterable[Any]) -> list[Span]:
    return [cell if isinstance(cell, Span) else Span(as_tex(cell), 1) for cell in row]


def _tex_row(row: list[Span]) -> str:
    cells = [
        rf"\multicolumn{{{cell.columns}}}{{{cell.align}}}{{{cell.content.source}}}"
        if cell.align
        else cell.content.source
        for cell in row
    ]
    return " & ".join(cells) + r" \\"


def _as_html(cell: Tex) -> str:
    """The author's own markup is shown as its source, unless it has a sure plain form."""
    is_ours = cell.number is not None or _CLAIM.search(cell.text)
    if is_ours or cell.source == escape(cell.text):
        return html.escape(cell.text)
    return marked(pieces(cell.source))


def _html_row(row: list[Span], tag: str) -> str:
    cells = "".join(
        f'<{tag} colspan="{cell.columns}">{_as_html(cell.content)}</{tag}>' for cell in row
    )
    return "<tr>" + _CLAIM.sub(r'<span data-\1="\2"></span>', cells) + "</tr>"


def _frame_header(frame: Any, index_columns: int) -> list[list[Any]]:
    header = []
    for level in frames.header(frame, index_columns):
        shown = zip(labels([label for label, _ in level]), level, strict=True)
        header.append([label if width == 1 else span(label, width) for label, (_, width) in shown])
    return header


def _in_order(row: Any, names: Sequence[Any], table: str) -> list[Any]:
    """The cells of a row. Those of a dictionary are looked up by the columns' `names`."""
    if isinstance(row, Mapping):
        if missing := [name for name in names if name not in row]:
            raise BuildError(
                f"A row of table {table} is a dictionary with no key {str(missing[0])!r}. Name the "
                f"columns by its keys, {list(row)}, or give each row as a list."
            )
        return [row[name] for name in names]
    if isinstance(row, str | bytes | set | frozenset) or not isinstance(row, Iterable):
        raise BuildError(
            f"Table {table} has {row!r:.60} in place of a row. Give each row as a list, or as a "
            "dictionary. Make a DataFrame of a dictionary of columns."
        )
    return list(row)


def _with_labels(rows: list[list[Any] | None], columns: int) -> None:
    """Give the numbers in the first `columns`, which name the rows, the digits that they need."""
    for column in range(columns):
        filled = [row for row in rows if row and len(row) > column]
        for row, label in zip(filled, labels([row[column] for row in filled]), strict=True):
            row[column] = label


def save_table(
    name: str,
    header: Any,
    rows: Iterable[Any] | None = None,
    *,
    caption: str = "",
    align: str | None = None,
) -> None:
    r"""Show a table, and save it for ``\generatedtable{name}``.

    Parameters
    ----------
    name : str
        The rule declares it with ``tables=[name]``.
    header : list, list of lists, or a whole table
        One row of column names, or several such rows. Without `rows`, it is the whole table: a
        pandas DataFrame or Series, a list of dictionaries, or the table of a study.
    rows : iterable or DataFrame, optional
        Each row is a list of cells, a dictionary with the column names as keys, or `RULE`. A cell
        is text, a number, a `Tex` or a `span`.
    caption : str, optional
        Plain text for the HTML report. A study's table brings its own.
    align : str, optional
        A LaTeX column specification. By default the first column is set left and the others right.
        A DataFrame has its numeric columns set right, and a study's table brings its own.

    Notes
    -----
    The index of a DataFrame is printed unless it is integers with no name. A Series keeps even such
    labels.

    Examples
    --------
    >>> import paperbuild as pb
    >>> rows = [["plain", pb.with_error(1.392, 0.021)], pb.RULE, ["exact", 1.4]]
    >>> pb.save_table("means", ["method", "mean"], rows, caption="Two means.")
    Two means.
    """
    if hasattr(header, "formatted") and not frames.is_frame(header):
        align, caption = align or header.align, caption or header.caption
        header, formatted = header.formatted(_FORMATS)
        rows = [RULE if row is None else row for row in formatted]
    table: Any = header if rows is None else rows
    label_columns = 1
    if frames.is_frame(table):
        is_one_column = align in ("l", "c", "r") or (rows is not None and len(header) == 1)
        frame = frames.with_index(table, name, has_room=not is_one_column)
        index_columns = frame.shape[1] - (table.shape[1] if table.ndim == 2 else 1)
        header = _frame_header(frame, index_columns) if rows is None else header
        rows = frames.rows(frame)
        align = align or frames.alignment(frame)
        label_columns = table.index.nlevels
    elif rows is None and isinstance(table, list) and table and isinstance(table[0], Mapping):
        rows = table
        header = list(dict.fromkeys(key for row in table if row is not RULE for key in row))
    if rows is None:
        raise BuildError(f"Table {name} has no rows. Give a header and rows, or a DataFrame.")
    header = _in_order(list(header) if isinstance(header, Mapping) else header, (), name)
    header = header if header and isinstance(header[0], list | tuple) else [header]
    ordered = [None if row is RULE else _in_order(row, header[-1], name) for row in rows]
    _with_labels(ordered, label_columns)
    head = [_cells(labels(row)) for row in header]
    body = [None if row is None else _cells(row) for row in ordered]
    width = sum(cell.columns for cell in head[0])
    for number, row in enumerate([*head, *body], start=1):
        if row is not None and (found := sum(cell.columns for cell in row)) != width:
            raise BuildError(
                f"Row {number} of table {name} has {found} columns, and its first row has "
                f'{width}. Fill a gap with "".'
            )
    source = [
        rf"\begin{{tabular}}{{{align or 'l' + 'r' * (width - 1)}}}\outerrule",
        *map(_tex_row, head),
        r"\innerrule",
        *(r"\innerrule" if row is None else _tex_row(row) for row in body),
        r"\outerrule\end{tabular}%",
    ]
    page = [
        f"<table><caption>{html.escape(caption)}</caption>",
        *(_html_row(row, "th") for row in head),
        *(_html_row(row, "td") for row in body if row is not None),
        "</table>",
    ]
    show(html="\n".join(page), text=caption or name)
    if job := current_job():
        declaration = f'tables=["{name}"]'
        job.write(layout.table(name), "\n".join(source) + "\n", declaration)
        job.write(layout.table_html(job.name, name), "\n".join(page) + "\n", declaration)
        job.write(layout.table_caption(name), as_rst(caption or name), declaration)
