"""`record` and `check`, on results that are written as a build would write them."""

import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

import paperbuild as pb
from paperbuild import layout, stored
from paperbuild.cli import main
from paperbuild.command import Step
from paperbuild.notebook import measures
from paperbuild.numerals import as_tex
from paperbuild.record.build import this_machine
from paperbuild.record.description import describe
from paperbuild.steps import claims
from paperbuild.tracking import digests
from paperbuild.tracking.receipts import Receipt


def finish(rule, files, settings=None, made=(), sources=()):
    """Write a job's files, and leave its receipt."""
    for name, content in files.items():
        stored.write(name, content)
    Receipt(
        rule,
        json.dumps(settings),
        inputs={name: digests.of("file", name) for name in (*made, *sources)},
        outputs={name: digests.of("file", name) for name in files},
        made=list(made),
    ).save()


def values(x):
    return stored.dumps(values={"x": asdict(as_tex(x))})


def judge(products, quoted=(), scale="default", sources=()):
    measured = [path for paths in products.values() for path in paths if "measured" in path]
    params = {name: {"settings": {}, "upstream": [name]} for name in products}
    params[".build"] = describe({"seed": 0, "scale": scale}, products, quoted)
    outputs = [layout.CLAIMS, layout.CLAIM_CELLS]
    claims.main(Step(Path.cwd(), measured, outputs, [], params))
    finish("claims", {name: Path(name).read_bytes() for name in outputs}, None, measured, sources)


PRODUCTS = {
    "study": [layout.values("study"), layout.measured("study")],
    "theory": [layout.values("theory"), layout.table("moments")],
}


@pytest.fixture
def build(tmp_path, monkeypatch, simulate):
    """Writes the results of `study`, which is random, and of `theory`, which is not."""
    monkeypatch.chdir(tmp_path)
    stored.write("Snakefile", "")
    notebooks = {"study": "seed = 0\nsize = 1", "theory": "order = 2"}
    notebooks["runs"] = "seed = 0\nfirst = 0\nstop = 1\nwidth = 1"
    for name, parameters in notebooks.items():
        stored.write(f"notebooks/{name}.py", f'# %% tags=["parameters"]\n{parameters}\n')
        stored.write(f"workflow/rules/{name}.smk", f'sources("notebooks/{name}.py")')

    def write(seed=0, shift=0.0, size=400, scale="default", constant=0.5, measured=None, cell=1):
        measured = simulate(seed, shift, size) if measured is None else measured
        records = {key: measures._record(key, each) for key, each in measured.items()}
        study = [values(seed + shift + 0.25), stored.dumps(measures=records)]
        finish(
            "study", dict(zip(PRODUCTS["study"], study, strict=True)), {"seed": seed, "size": size}
        )
        theory = [values(constant), f"mean & 0\nvariance & {cell}\n"]
        files = dict(zip(PRODUCTS["theory"], theory, strict=True))
        finish("theory", files, {}, sources=["notebooks/theory.py"])
        judge(PRODUCTS, scale=scale)

    return write


@pytest.fixture
def check(capsys):
    def run(passes=True):
        capsys.readouterr()
        if passes:
            main(["check"])
        else:
            with pytest.raises(SystemExit, match=r"changed\. Find the cause"):
                main(["check"])
        return capsys.readouterr().out

    return run


def recorded_elsewhere(path):
    record = json.loads(path.read_text())
    path.write_text(json.dumps(record | {"machine": {"processor": "another"}}))


def test_with_no_record_check_says_so_and_passes(build, check):
    build()
    assert "No record is in paper/reference/" in check()


def test_a_record_is_the_same_each_time_and_has_a_line_for_each_result(build, check, tmp_path):
    build()
    main(["record"])
    first = (tmp_path / "paper/reference/default.json").read_text()
    build()
    main(["record"])
    assert (tmp_path / "paper/reference/default.json").read_text() == first
    assert json.loads(first)["format"] == 2
    assert sum('"kind"' in line for line in first.splitlines()) == 6
    assert "2 identical" in check()


def test_the_least_change_fails_with_the_same_seed_and_machine(build, check, tmp_path):
    build()
    main(["record"])
    build(shift=0.001)
    assert "study: changed" in check(passes=False)
    recorded_elsewhere(tmp_path / "paper/reference/default.json")
    assert "study: compatible (another machine" in check()


def test_another_seed_is_compatible_unless_the_law_changed(build, check):
    build()
    main(["record"])
    build(seed=1)
    shown = check()
    assert "study: compatible (another seed; 3 within" in shown and "1 moved but" in shown
    assert "theory: identical" in shown
    build(seed=1, shift=0.5)
    assert "study: changed (measure." in check(passes=False)


def test_what_no_seed_changes_must_not_change_anywhere(build, check, tmp_path):
    build()
    main(["record"])
    recorded_elsewhere(tmp_path / "paper/reference/default.json")
    build(seed=1, constant=0.5001)
    assert "theory: changed (value.x was 0.5 and is 0.5001)" in check(passes=False)


def test_values_without_an_error_are_not_called_compatible(build, check):
    build(measured={})
    main(["record"])
    build(seed=1, measured={})
    assert "study: cannot tell" in check()


def test_other_settings_are_named_and_find_their_own_record(build, check):
    build()
    main(["record"])
    build(size=800, scale="full", shift=3)
    assert "study: not recorded (other settings: study.size)" in check()
    main(["record"])
    build(size=800)
    assert "study: changed" in check(passes=False)


def test_a_result_that_vanishes_is_a_change(build, check):
    build()
    main(["record"])
    build(measured={})
    assert "no longer saved" in check(passes=False)


def test_half_a_build_is_not_recorded(build, check):
    build()
    main(["record"])
    judge(PRODUCTS | {"runs": [layout.data("runs", "0-2")]})
    with pytest.raises(SystemExit, match="runs is not built"):
        main(["record"])
    assert "runs: not built" in check()


@pytest.mark.parametrize("command", ["check", "record"])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        (layout.values("theory"), None),
        (layout.values("theory"), values(7)),
        (layout.table("moments"), "typed"),
        (layout.CLAIMS, "paper,source,quantity,published,reproduced,low,high,verdict,note\n"),
        ("notebooks/theory.py", "# %%\nedited = 1"),
    ],
    ids=["deleted", "values", "table", "verdicts", "source"],
)
def test_a_result_that_is_not_current_is_refused_by_name(build, command, name, content):
    build()
    Path(name).unlink() if content is None else stored.write(name, content + "\n")
    with pytest.raises(SystemExit, match=rf"not current:\s+{name}"):
        main([command])
    assert not Path("paper/reference").exists()


@pytest.mark.parametrize(
    ("before", "after", "shown"),
    [
        ({"constant": pb.with_error(1.39, 0.02)}, {"constant": pb.with_error(1.39, 0.2)}, "1.4(2)"),
        ({"constant": pb.fixed(0.5, 1)}, {"constant": pb.fixed(0.5, 2)}, "0.50"),
        ({"constant": "above"}, {"constant": "below"}, "was above and is below"),
        ({"cell": 1}, {"cell": 2}, 'was "variance & 1" and is "variance & 2"'),
        (
            {"measured": {"m": pb.Estimate(1, 0.1, 9)}},
            {"measured": {"m": pb.Estimate(1, 0.2, 9)}},
            "± 0.2",
        ),
    ],
)
def test_whatever_prints_differently_has_changed(build, check, before, after, shown):
    build(**before)
    main(["record"])
    build(**after)
    assert shown in check(passes=False)


@pytest.mark.parametrize("names", [("arxiv", "default"), ("default", "v2"), ("v1", "v2", "v1")])
def test_the_newest_record_counts(build, check, names):
    for constant, name in enumerate(names):
        build(constant=constant)
        main(["record", "--name", name])
        assert "2 identical" in check()
    build(constant=0)
    assert "theory: changed" in check(passes=False)


def test_recording_the_full_build_does_not_outdate_its_verdicts(build, check):
    stored.write("paper/reference/full.json", "an earlier one")
    build(scale="full")
    judge(PRODUCTS, scale="full", sources=["paper/reference/full.json"])
    main(["record"])
    assert "2 identical" in check()


def recorded(name):
    return json.loads(Path("paper/reference/default.json").read_text())["experiments"][name]


def test_an_experiment_that_ran_alone_is_recorded_at_its_own_settings(build):
    build()
    main(["record"])
    assert recorded("theory")["settings"] == {"order": 2}
    finish("theory", dict.fromkeys(PRODUCTS["theory"], values(3)), {"order": 3})
    main(["record"])
    assert recorded("theory")["settings"] == {"order": 3}


def shard(first, stop, **changes):
    settings = {"seed": 0, "first": first, "stop": stop} | changes
    name, buffer = layout.data("runs", f"{first}-{stop}"), io.BytesIO()
    np.savez(buffer, x=np.arange(first, stop))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.writestr("about.json", stored.dumps(settings=settings))
    finish("runs_shard", {name: buffer.getvalue()}, settings)
    return name


def test_results_of_several_builds_are_not_mixed(build):
    build()
    judge(PRODUCTS | {"runs": [shard(0, 2), shard(2, 3)]})
    main(["record"])
    assert recorded("runs")["settings"] == {"width": 1, "repetitions": 3}
    shard(2, 3, width=5)
    with pytest.raises(SystemExit, match=r"2-3\.npz has other settings"):
        main(["record"])
    shard(0, 2, seed=1), shard(2, 3, seed=1)
    with pytest.raises(SystemExit, match=r"0-2\.npz with seed 1 and .*study.* with seed 0"):
        main(["check"])


def test_the_values_of_a_plain_rule_count(build, check):
    build()
    finish("fit", {layout.values("fit"): '{"slope": [1.25]}'})
    judge(PRODUCTS, quoted=[layout.values("fit")])
    main(["record"])
    finish("fit", {layout.values("fit"): '{"slope": [1.5]}'})
    assert "fit: changed (value.slope was 1.25 and is 1.5" in check(passes=False)


@pytest.mark.parametrize("path", ["paper/generated/tab.tex", "results/r/tab.tex", "paper/xy.csv"])
@pytest.mark.parametrize("has_values", [False, True])
def test_any_table_that_a_document_reads_counts(build, check, path, has_values):
    def make(cell):
        files = {path: f"{cell}\n", "figures/r.pdf": f"{cell}"}
        files |= {layout.values("r"): '{"v": 1}'} if has_values else {}
        finish("r", files)
        judge(PRODUCTS, quoted=list(files))

    build()
    make(7)
    main(["record"])
    assert "3 identical\n" in check()
    make(8)
    assert f"{'r' if has_values else path}: changed (table." in check(passes=False)
    stored.write(path, "7\n")
    with pytest.raises(SystemExit, match=f"{path} is not as the rule r wrote it"):
        main(["check"])


def test_a_record_of_format_1_still_compares(build, check):
    x = {"kind": "average", "value": 1.39, "error": 0.025, "freedom": 10}
    theory = {"settings": {"order": 2}, "results": {"value.x": x}}
    about = {"scale": "default", "seed": 0, "machine": this_machine(), "claims": {}}
    stored.write(
        "paper/reference/default.json", stored.dumps(**about, experiments={"theory": theory})
    )
    build(constant=pb.with_error(1.39, 0.02))
    assert "theory: identical (1 further" in check()
    build(constant=pb.with_error(1.39, 0.2))
    assert "was 1.39 ± 0.025 and is 1.39 ± 0.25" in check(passes=False)


@pytest.mark.parametrize(
    ("content", "message"),
    [("<<<<<<< HEAD", "damaged"), ('{"format": 1}', "is no record"), ('{"format": 9}', "Upgrade")],
)
def test_a_bad_record_is_named(build, tmp_path, content, message):
    build()
    stored.write(tmp_path / "paper/reference/default.json", content)
    with pytest.raises(SystemExit, match=rf"default\.json.*{message}"):
        main(["check"])
