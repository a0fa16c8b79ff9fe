"""What an author does with a paper of their own."""

import csv
import json
import sys
from textwrap import dedent

import jupytext
import nbformat
import pytest

LABEL = r"_a_b 5% R&D #1 \x {y} $z$ é Ångström"
CLAIMS = """
    settings:
      example: {threshold: 1}
    claims:
      - {source: Table 1, quantity: right, measured: example/exact, published: 0.1587}
      - {source: Table 1, quantity: wrong, measured: example/exact, published: 0.1687}
"""


def test_a_new_experiment_builds_as_it_is_and_reruns_no_other(built):
    built.cli("new", "second")
    assert "example" not in built.planned()
    built.snakemake()
    assert built.text().count("root mean square error is") == 2


def test_labels_print_as_typed(built):
    built.write("labels.yaml", f"example:\n  label: '{LABEL}'\n")
    built.snakemake("--configfile", "labels.yaml")
    assert LABEL in built.text("figures/example.pdf")
    assert built.text().count(LABEL) == 2  # in the figure and in the table


def test_a_wrong_claim_is_loud_and_other_settings_mark_the_prose(built):
    built.append("notebooks/experiments/example.py", 'pb.save_measured({"exact": pb.Exact(exact)})')
    built.replace("workflow/rules/example.smk", "values=True", "values=True, measured=True")
    built.append("paper/sections/example.tex", r"\begin{finding}{example}It is small.\end{finding}")
    built.write("paper/published/source.yaml", CLAIMS)

    output = built.snakemake()  # an unexplained difference does not stop a build
    assert "source: 1 reproduced, 1 differs" in output
    assert "Unexplained differences: 1" in built.text()
    assert "published settings" not in built.text()
    assert "UNEXPLAINED: source, Table 1, wrong" in built.cli("check", ok=False)

    assert "source: 2 not comparable" in built.snakemake("--config", "example.threshold=2")
    assert "this build changes example.threshold.] It is small." in built.text()
    built.cli("check")


def test_a_fault_in_a_file_of_claims_is_found_before_any_job(built):
    for text, fault in [
        (
            dedent(CLAIMS) + "ours: {Table 1: examples}",
            "'examples', which no experiment makes",
        ),
        ("claims: [{source: Table 1}]", "source.yaml, claim 1: quantity is missing"),
    ]:
        built.write("paper/published/source.yaml", text)
        output = built.snakemake(ok=False)
        assert fault in output and "Jobs to run" not in output and "Traceback" not in output


def test_a_finding_on_all_minds_only_the_experiments_of_its_document(built):
    built.add("other", "pb.save_values({'size': size})", parameters="size = 2")
    built.write("paper/published/ours.yaml", "settings: {other: {size: 1}}")
    finding = r"\begin{finding}{all}It is small.\end{finding}"
    built.append("paper/sections/example.tex", finding)
    start = r"\documentclass{article}\usepackage{executable}\begin{document}"
    built.write("paper/note.tex", start + finding + r"\val{other.size}\end{document}")
    built.snakemake("paper")
    assert "changes other.size.] It is small." in built.text("paper/note.pdf")
    assert "It is small." in built.text() and "published settings" not in built.text()


def test_a_sweep_leaves_the_main_build_alone(built):
    assert "must be at most 8" in built.cli("sweep", "example", "threshold", "0", "99", ok=False)
    assert not (built / "results/sweeps").exists()

    built.cli("sweep", "example", "threshold", "1", "-3", "--cores", "1")
    with (built / "results/sweeps/example.threshold/summary.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["name"] == "error"]
    errors = {float(row["threshold"]): float(row["value"]) for row in rows}
    main = json.loads((built / "results/example/values.json").read_text())["values"]
    assert errors[1] == main["error"]["number"] > errors[-3]
    assert built.planned() == []
    assert built.run("git", "status", "--porcelain") == ""


@pytest.mark.parametrize("is_built", [False, True])
def test_a_notebook_runs_by_hand_in_jupyter_and_overwrites_nothing(blank, is_built):
    blank.add(
        "runs",
        "pb.save_data(x=range(first, stop))",
        parameters="first = 0\nstop = 3",
        outputs="data=True",
    )
    code = "print('size', len(pb.load('runs')['x']))\npb.save_values({'x': 1})"
    blank.add("plot", code, inputs="runs=data('runs'),")
    blank.append("workflow/config.yaml", "runs: {repetitions: 7, shard_size: 4}\n")
    if is_built:
        blank.snakemake("results/runs/shards/0-4.npz", "results/runs/shards/4-7.npz")
    nbformat.write(jupytext.read(blank / "notebooks/plot.py"), blank / "notebooks/plot.ipynb")
    convert = ["-m", "nbconvert", "--execute", "--to", "markdown", "--stdout"]
    output = blank.run(sys.executable, *convert, "notebooks/plot.ipynb")
    assert f"size {7 if is_built else 3}" in output
    assert not (blank / "results/plot").exists()
