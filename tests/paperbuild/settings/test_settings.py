import re

import pytest
from snakemake.cli import parse_config

from paperbuild import scaffold
from paperbuild.errors import BuildError
from paperbuild.settings.configfiles import read_mapping
from paperbuild.settings.layers import load_settings, not_restored, overrides
from paperbuild.settings.notebooks import parameters_in_use
from paperbuild.workflow.commandline import for_jobs, handed_to_job, parse_entries


@pytest.fixture
def root(tmp_path):
    scaffold.init(tmp_path, blank=True)
    return tmp_path


def load(root, *entries):
    return load_settings(root, parse_entries(entries), parameters_in_use(root))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(root, encoding, newline):
    clean, config = load(root), root / "workflow/config.yaml"
    config.write_bytes(config.read_text().replace("\n", newline).encode(encoding))
    assert load(root) == clean


@pytest.mark.parametrize("number", ["1e5", "100_000", '"100000"', "'1E+5'", "100000.0", "0100000"])
def test_numbers_as_people_write_them(root, number):
    (root / "workflow/scales/full.yaml").write_text(f"example:\n  repetitions: {number}\n")
    for entry in (
        "scale=full",
        f"example.repetitions={number}",
        f"example={{repetitions: {number}}}",
    ):
        assert repr(load(root, entry)["example"]["repetitions"]) == "100000"


@pytest.mark.parametrize("label", ["1.10", "no", "1e5", "a: b, #c"])
def test_text_that_looks_like_something_else_stays_text(root, label):
    assert load(root, f"example.label={label}")["example"]["label"] == label


def test_the_command_line_overrides_the_scale_which_overrides_the_defaults(root):
    (root / "workflow/scales/full.yaml").write_text("example: {repetitions: 7, threshold: 2}")
    settings = load(root, "scale=full", "example.threshold=3")["example"]
    assert (settings["repetitions"], settings["threshold"], settings["sizes"][0]) == (7, 3, 10)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("exampel.threshold=1", "'exampel' is not a setting.*Did you mean 'example'"),
        ("example.repetitons=5", "example.repetitons.*Did you mean 'repetitions'"),
        ("repetitions=5", "Write one of: example.repetitions"),
        ("example.seed=5", "top-level"),
        ("example=5", "example is 5, but must be a group"),
        ("scale=smoek", "Did you mean 'smoke'"),
        ("tex=xetex", "tex cannot be 'xetex'"),
        ("seed=-1", "seed is -1, but must be at least 0"),
        ("seed=1.5", "seed is 1.5, but must be a whole number"),
        ("seed=true", "whole number"),
        ("seed=", "seed is empty"),
        ("example.threshold=nan", "example.threshold is 'nan', but must be a finite number"),
        ("example.threshold=.inf", "finite number"),
        ("example.repetitions=1e999", "whole number"),
        ("example.repetitions=1,000", "whole number"),
        ("example.sizes=[10, 1e12]", r"example.sizes\[1\] .* must be at most 10,000,000"),
        ("example.sizes=[]", "at least 1 entries"),
        ("example.sizes=[10", "not valid YAML"),
        ("example", "takes key=value"),
    ],
)
def test_a_bad_setting_names_its_key_and_cause(root, entry, message):
    with pytest.raises(BuildError, match=message):
        load(root, entry)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nseed: 2\n", ":2 .*'seed' is given twice"),
        ("example:\n\tlabel: x\n", ":2 .*not tabs"),
        ("- 1\n", "must hold `key: value`"),
    ],
)
def test_a_bad_file_names_its_line(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(BuildError, match=f"mine.yaml.*{message}"):
        read_mapping(tmp_path / "mine.yaml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (' tags=["parameters"]', "", "has no parameters cell"),
        ("threshold = 1.0\n", "", "takes no setting 'threshold'"),
        ("exact = ", "threshold = 2\nexact = ", "overwrites the parameter threshold"),
        ("seed = 0\n", "seed = 0\ntwice = 2 * seed\n", "holds only `name = literal`"),
    ],
)
def test_a_notebook_that_would_ignore_a_setting_is_refused(root, old, new, message):
    notebook = root / "notebooks/experiments/example.py"
    notebook.write_text(notebook.read_text().replace(old, new))
    with pytest.raises(BuildError, match=message):
        load(root)


def test_a_parameter_with_no_schema_keeps_the_type_of_its_default(root):
    notebook = root / "notebooks/experiments/example.py"
    notebook.write_text(notebook.read_text().replace("seed = 0\n", "seed = 0\nrates = [0.5]\n"))
    assert load(root, "example.rates=[1e-3, 2]")["example"]["rates"] == [0.001, 2]
    with pytest.raises(BuildError, match=r"example.rates\[0\] is 'fast'"):
        load(root, "example.rates=[fast]")


def typed(root, parameter, text):
    """What the notebook receives for a parameter `x`, after the trip that a job's settings make."""
    notebook = root / "notebooks/experiments/example.py"
    notebook.write_text(notebook.read_text().replace("seed = 0\n", f"seed = 0\n{parameter}\n"))
    entry = for_jobs(load(root, f"example={{x: {text}}}"))
    return handed_to_job(parse_config([entry]))["example"]["x"]


@pytest.mark.parametrize(
    ("parameter", "text", "expected"),
    [
        ("x = {10: 0.5}", "{10: 0.7, 1e3: 1}", {10: 0.7, 1000: 1}),
        ("x = {10: 0.5}", '{"20": "0.7"}', {20: 0.7}),  # JSON has no other way to write a key
        ("x = {0.5: 'a'}", "{1: 007}", {1.0: "007"}),
        ("x = {'10': 1}", "{10: 2}", {"10": 2}),
        (
            "x = {}",
            "{10: [{2: '007'}], '3': 'NO', no: no}",
            {10: [{2: "007"}], "3": "NO", "no": False},
        ),
        ("x = {'country': 'SE', 'n': 1}", "{country: NO, n: '1e2'}", {"country": "NO", "n": 100}),
        ("x = {'bins': 'auto'}", "{bins: 5}", {"bins": 5}),
        ("x = None", "'007'", "007"),
        ("x = None", "['null', null, '$HOME', 1e2]", ["null", None, "$HOME", 100]),
        ("x: str | None = None", "007", "007"),
        ("x: str | None = None", "null", None),
        ("x: int | None = None", "'1e2'", 100),
        ("x: dict[int, list[str]] = {}", "{'1': [1.10]}", {1: ["1.10"]}),
        ("x = [1]", "[100,200,300]", [100, 200, 300]),
        ("x = [1]", "[1,2, 100,200]", [1, 2, 100, 200]),
        ("x = ['a']", "[001,002]", ["001", "002"]),
    ],
)
def test_settings_arrive_as_typed(root, parameter, text, expected):
    assert repr(typed(root, parameter, text)) == repr(expected)


@pytest.mark.parametrize(
    ("parameter", "text", "message"),
    [
        ("x = [1]", "[1,000, 10,000]", "x has 1,000, which would be read as two entries"),
        ("x = [1]", "[1,500, 2,500]", "as 1500 or 1_500"),
        ("x = [1]", "[1,000,000]", "1,000"),
        ("x = None", "{a: [[2,050.5]]}", "x.a has 2,050.5"),
        ("x = None", "{n: 1,000}", "1,000"),
        ("x = [1,000, 10,000]", "[1]", r"example.py:\d+: x has 1,000"),
        ("x = {10: 1}", "{10: 1, 1e1: 2}", "1e1 repeats the key 10"),
    ],
)
def test_a_setting_that_would_be_misread_is_refused(root, parameter, text, message):
    with pytest.raises(BuildError, match=message):
        typed(root, parameter, text)


def test_yml_counts_as_yaml_and_a_stray_file_is_reported(root, capsys):
    (root / "workflow/scales/full.yaml").write_text("example: {repetitions: 7}")
    before = load(root, "scale=full")
    for path in list(root.glob("workflow/**/*.yaml")):
        path.rename(path.with_suffix(".yml"))
    (root / "workflow/scales/README.md").touch()
    assert load(root, "scale=full") == before
    assert not capsys.readouterr().err
    with pytest.raises(BuildError, match="at least 2"):  # the schema is still read
        load(root, "example.repetitions=1")

    (root / "workflow/scales/large.yaml.txt").touch()
    load(root)
    assert "large.yaml.txt is ignored" in capsys.readouterr().err
    (root / "workflow/scales/full.yaml").touch()
    with pytest.raises(BuildError, match=r"both .*full.yaml and full.yml"):
        load(root)


@pytest.mark.parametrize("gone", ["notebooks/experiments/example.py", "workflow/rules/example.smk"])
def test_a_half_deleted_experiment_names_the_files_to_edit(root, gone):
    (root / gone).unlink()
    with pytest.raises(BuildError) as error:
        load(root)
    named = set(re.findall(r"^    (\S+):\d", str(error.value), re.MULTILINE))
    assert named - {"workflow/rules/example.smk"} == {
        "workflow/config.yaml",
        "workflow/schemas/example.yaml",
        "paper/main.tex",
        "paper/sections/example.tex",
    }
    assert ("workflow/rules/example.smk" in named) == gone.endswith(".py")


def test_only_settings_that_differ_from_the_files_are_overrides(root):
    entries = ["seed=0", "scale=smoke", "example.repetitions=1e2", "example.sizes=[1e1, 20]"]
    found = overrides(root, parse_entries(entries), parameters_in_use(root), load(root, *entries))
    assert found == ["example.sizes=[10, 20]", "scale=smoke"]


@pytest.mark.parametrize(
    "value",
    ['"007"', '"no"', '""', '"[1]"', """'"a"'""", '"é😀 b"', "{10: a, '20': '1'}", "1.0", "true"],
)
def test_the_overrides_give_the_same_settings_again(root, value):
    parameters = parameters_in_use(root)
    parameters["example"]["level"] = None
    changes = parse_entries([f"example.level={value}"])
    config = load_settings(root, changes, parameters)
    again = parse_entries(overrides(root, changes, parameters, config))
    assert repr(load_settings(root, again, parameters)) == repr(config)
    assert not_restored(root, again, parameters, config) == []
    wrong = parse_entries(["example.level=001"])
    assert not_restored(root, wrong, parameters, config) == ["example.level"]
