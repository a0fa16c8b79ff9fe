"""The verdicts' page, as text and in a real browser."""

import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

from paperbuild import Draws, Exact, Frequency
from paperbuild.claims.published import Claim, parse_printed
from paperbuild.claims.verdicts import judge
from paperbuild.errors import BuildError
from paperbuild.webpage import builds, frame, verdicts
from paperbuild.webpage.rows import Row, row
from paperbuild.webpage.strip import strip

DRAWS = Draws(np.random.default_rng(0).normal(10, 0.3, 400))
HOSTILE = '<script>document.title = "ran"</script> & <b>'
# Clicks as a reader would, and tells what was then on the screen.
READER = """
  const shown = (query) => [...page.querySelectorAll(query)].filter((e) => e.offsetHeight);
  const look = () => [shown("tr[data-claim]").length, shown("section").map((e) => e.id)];
  const seen = { before: look(), title: page.title, verdicts: shown("td .verdict").length };
  seen.quantity = page.querySelector("#p-Section-1 td").innerText;
  page.querySelectorAll("input:not([value=differs])").forEach((box) => box.click());
  return { ...seen, after: look() };
"""


def page(content, figures, **options):
    body = verdicts.body(content, figures, {}, **{"notebooks": ["study"]} | options)
    return frame.framed("Verdicts", body, script=frame.asset("page.js"))


def stored_row(printed, measure, source="Table 2", quantity="x", **fields):
    claim = Claim("p", source, quantity, printed, *parse_printed(printed), "study/x", **fields)
    return json.loads(json.dumps(row(judge(claim, measure))))


@pytest.fixture
def content():
    rows = [
        stored_row("1.5", Exact(1.5), "Section 1", HOSTILE),
        stored_row("true", Frequency(3, 54), "Figure 10", typical=0.001),
        stored_row("10.1", DRAWS),
        stored_row("30.0", DRAWS),
    ]
    doubtful = {"paper": "p", "verdict": "inconclusive", "rests_on": 2, "reason": "in doubt"}
    sources = [doubtful | {"source": name} for name in ("Section 1", "Figure 10", "Table 2")]
    return {"rows": rows, "sources": sources, "tests": [], "ours": {"p": {"Figure 10": "picture"}}}


@pytest.fixture
def figures(tmp_path):
    Figure(figsize=(1, 1)).savefig(tmp_path / "picture.png", dpi=40)
    return {"picture": tmp_path / "picture.png"}


def test_an_outcome_is_told_in_words(content):
    outcome = content["rows"][1]
    assert (outcome["printed"], outcome["ours"]) == ("possible", "3 of 54 runs (1.2% to 15%)")


def test_the_printed_value_is_drawn_where_it_lies():
    def marker(printed):
        drawing = strip(Row(**stored_row(printed, DRAWS)))
        return float(re.search(r'class="printed" d="M([\d.]+)', drawing)[1])

    assert marker("1.0") < marker("9.5") < marker("10.0") < marker("10.5") < marker("30.0")
    assert marker("10.0") == pytest.approx(100, abs=15)


def test_a_heavy_tail_does_not_squeeze_the_drawing():
    average = stored_row("10.1", DRAWS) | {"limits": [0, 1000], "spread": [1.0], "marker": 2.0}
    drawing = strip(Row(**average))
    centre, printed = map(float, re.findall(r' d="M([\d.]+)', drawing))
    assert printed - centre > 20 and drawing.count('"tail"') == 1


def test_a_source_has_the_judges_verdict_and_not_that_of_its_rows(content, figures):
    text = page(content, figures)
    assert text.count("inconclusive</span></h3>") == text.count("on 2 claims: in doubt.") == 3


def test_the_page_loads_nothing_and_links_the_notebook(content, figures):
    text = page(content, figures)
    addresses = re.findall(r'(?:src|href)="([^"#][^"]*)"', text)
    assert {a for a in addresses if not a.startswith("data:")} == {"notebooks/study.html"}


def test_a_figure_that_nothing_makes_is_named(content, figures):
    content["ours"]["p"]["Table 2"] = "pictures"
    with pytest.raises(BuildError, match="Did you mean 'picture'"):
        page(content, figures)


def test_what_is_omitted_is_neither_shown_nor_linked(content, figures):
    text = page(content, figures, notebooks=[], omitted=["picture"])
    assert "<img" not in text and "study" not in text


def test_a_smaller_build_says_what_the_full_one_finds(content):
    full = {"claims": {"p": {"Table 2": {key: ["differs", 1.0, 2.0] for key in "xyz"}}}}
    assert "1 here, 3 in the recorded full" in verdicts.summary(content, {"scale": "default"}, full)
    assert "fewer differences" in verdicts.summary(content, {"scale": "default"}, None)
    assert "fewer differences" not in verdicts.summary(content, {"scale": "full"}, full)
    said = builds.which_build({"scale": "smoke", "seed": 3}, ["seed=3", "a.b=<i>"])
    assert "<b>smoke</b>, with seed&nbsp;3. The command line set <code>a.b=&lt;i&gt;<" in said


def test_a_figure_and_a_table_of_one_name_are_both_shown(content, figures):
    text = verdicts.body(content, figures, {"picture": "<table>ours</table>"}, [])
    assert "<img" in text and "<table>ours" in text


def test_a_reader_sees_and_filters_the_verdicts_at_any_width(content, figures, tmp_path, browse):
    site = tmp_path / "site"
    site.mkdir()
    text = page(content, figures, notebooks=[])
    (site / "page.html").write_text(text, encoding="utf-8")
    # With the columns of a wide screen, and a link to nowhere, the faults must be found.
    faulty = text.replace("max-width: 60em", "max-width: 0") + '<a href="gone.html">gone</a>'
    (site / "faulty.html").write_text(faulty, encoding="utf-8")

    seen = browse(site, READER)
    faults = {fault.split()[0] for fault in seen["faulty.html", 390]["faults"]}
    assert faults == {"overprinted", "sideways", "broken"}
    for width in (390, 1280):
        assert seen["page.html", width] == {
            "faults": [],
            "before": [4, ["p-Figure-10", "p-Table-2", "p-Section-1"]],
            "after": [1, ["p-Table-2"]],
            "title": "Verdicts",
            "verdicts": 4,
            "quantity": HOSTILE,
        }
