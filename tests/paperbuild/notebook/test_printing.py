"""What the notebook saved is what prints."""

import datetime
import re
import subprocess
import sys
from decimal import Decimal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paperbuild as pb
from imprecise_mc import plots
from paperbuild.errors import BuildError
from paperbuild.notebook import tables
from paperbuild.numerals import as_tex


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(-(2**53) + 1, 2**53 - 1))
def test_a_whole_float_prints_as_its_integer(number):
    assert as_tex(np.float64(number)).source == as_tex(number).source


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (np.float32(2019), "2019"),
        (-0.0, "0"),
        (1e23, "1.00×10²³"),
        (0.5, "0.500"),
        (Decimal("12345.60"), "12,345.60"),
        (datetime.date(2019, 3, 1), "2019-03-01"),
        (np.datetime64("2019-03-01", "ns"), "2019-03-01"),
        (np.datetime64("2019-03-01T10:30:00", "ns"), "2019-03-01 10:30:00"),
        (np.datetime64("NaT", "s"), "–"),
        (np.timedelta64(3, "ns"), "3 nanoseconds"),
        (np.ma.masked, "–"),
    ],
)
def test_values_of_other_types(value, text):
    assert as_tex(value).text == text


@pytest.fixture
def printed(monkeypatch):
    """The text of a table's cells, row by row."""

    def cells(*table):
        shown = {}
        monkeypatch.setattr(tables, "show", shown.update)
        pb.save_table("t", *table)
        rows = re.findall("<tr>(.*?)</tr>", shown["html"])
        return [re.findall(">([^<]*)</t[hd]>", row) for row in rows]

    return cells


def test_a_dataframe_keeps_its_types_gaps_and_dates(printed):
    frame = pd.DataFrame(
        {
            "year": [2019, np.nan],
            "count": pd.array([2**60 + 1, None], dtype="Int64"),
            "id": ["007", None],
            "ok": pd.array([True, None], dtype="boolean"),
            "day": pd.to_datetime(["2019-03-01", None]),
            "time": pd.to_datetime(["2019-03-01 00:00", "2019-03-01 10:30"]),
            "month": pd.PeriodIndex(["2019-03", None], freq="M"),
            "bin": pd.cut([1, 5], [0.5, 2.5]),
        }
    )
    header, first, second = printed(frame)
    assert header == list(frame)
    assert first[:5] == ["2019", "1,152,921,504,606,846,977", "007", "yes", "2019-03-01"]
    assert first[5:] == ["2019-03-01 00:00:00", "2019-03", "(0.5, 2.5]"]
    assert second == [*"–––––", "2019-03-01 10:30:00", *"––"]


def test_an_index_is_printed_unless_it_only_numbers_the_rows(printed):
    frame = pd.DataFrame({"year": [2020, 2019, 2019], "x": [1.5, 2.0, 4.0]})
    assert printed(frame[frame.x > 3]) == [["year", "x"], ["2019", "4"]]
    assert printed(frame.groupby("year").x.sum()) == [
        ["year", "x"],
        ["2019", "6"],
        ["2020", "1.50"],
    ]
    assert printed(frame.describe())[:2] == [["", "year", "x"], ["count", "3", "3"]]
    assert printed(["Year", "X"], frame)[:2] == [["Year", "X"], ["2020", "1.50"]]
    assert printed(frame[:0]) == [["year", "x"]]
    assert printed(frame.groupby("year").agg(["min", "max"]))[:3] == [
        ["year", "x"],
        ["", "min", "max"],
        ["2019", "2", "4"],
    ]
    with pytest.raises(BuildError, match="has no rows"):
        printed(["year", "x"])


def test_no_label_is_lost_in_silence(printed, capsys):
    assert printed(pd.Series([3, 3, 7]).value_counts())[1:] == [["3", "2"], ["7", "1"]]
    assert printed(pd.Series([0, 0, 1]).value_counts())[1:] == [["0", "2"], ["1", "1"]]
    assert printed(pd.Series([5, 6], name="x")) == [["x"], ["5"], ["6"]]
    true, guess = pd.Series([0, 1], name="true"), pd.Series([1, 2], name="pred")
    assert printed(pd.crosstab(true, guess))[:2] == [["", "pred"], ["true", "1", "2"]]
    assert printed(pd.DataFrame({"x": [6, 5]}).sort_values("x")) == [["x"], ["5"], ["6"]]
    assert capsys.readouterr().err == ""

    years = pd.DataFrame({"x": [5, 9]}, index=[2001, 2005])
    for table in ([years], [["x"], years.x]):
        assert printed(*table) == [["x"], ["5"], ["9"]]
        assert "leaves out its index, which starts with [2001, 2005]" in capsys.readouterr().err


def test_a_table_needs_no_pandas():
    code = "import sys; sys.modules['pandas'] = None; import paperbuild as pb; "
    subprocess.run([sys.executable, "-c", code + "pb.save_table('t', ['a'], [[1]])"], check=True)


def test_an_empty_figure_is_an_error_and_a_sparse_one_is_not():
    plt.switch_backend("agg")
    plt.plot([1, 2])
    plt.close()  # as plt.show() does in a notebook
    for label in (str, plt.xlabel, plt.suptitle):
        label("too late")
        with pytest.raises(BuildError, match=r"figure f is empty\. plt\.show\(\)"):
            pb.save_figure("f", plt.gcf())
    plt.close()
    for draw in (lambda axes: axes.text(0, 0, "a"), lambda axes: axes.bar([1], [1])):
        figure, axes = plots.paper_figure(1, 2)
        draw(axes[1])
        pb.save_figure("f", figure)


def test_a_figure_can_have_the_width_of_a_column():
    assert plots.paper_figure(width=3.4)[0].get_figwidth() == 3.4
    with pytest.raises(ValueError, match="inches"):
        plots.paper_figure(width=246)


def test_markup_in_a_cell_keeps_its_meaning_in_html(monkeypatch):
    shown = {}
    monkeypatch.setattr(tables, "show", lambda **forms: shown.update(forms))
    row = [pb.tex(r"$\sqrt[3]{8}$"), pb.tex(r"\textminus 0.3"), r"$\sqrt2$ ő"]
    pb.save_table("t", ["a", "b", "c"], [row])
    cells = re.findall("<td.*?>(.*?)</td>", shown["html"])
    assert cells == [r'<code class="latex">$\sqrt[3]{8}$</code>', "−0.3", r"$\sqrt2$ ő"]
