"""What each patch assumes of Snakemake. After an upgrade, a failure here names the one to mend."""

import os
import re
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

from paperbuild.workflow import patches
from paperbuild.workflow.timers import cancel_scheduler_timers

SNAKEFILE = """
import os, threading
from paperbuild.errors import BuildError
from paperbuild.workflow import patches

def say(*words):
    print("HOOK", *words, flush=True)

class Hooks:
    alone = bool(os.environ.get("ALONE"))

    def plan(self, dag):
        patches.give_jobs_config(dag.workflow, "handed=yes")
        for job in dag.jobs:
            if job.name == os.environ.get("STALE"):
                patches.must_run(job, "our own words")
            if job.name == "second":
                say("params", *patches.compared_params(job), Path(patches.script_of(job)).name)

    def start(self, job, group):
        say("start", job.name, os.path.exists(job.output[0]))
        if job.name == os.environ.get("REFUSED"):
            raise BuildError("refused in our own words")

    async def finish(self, job):
        say("finish", job.name, all(map(os.path.exists, [*job.input, *job.output])))

    def close(self, *, succeeded):
        say("close", succeeded)

patches.call_around_jobs(Hooks())

# However often the scheduler asks to be woken, one timer is left.
for _ in range(3):
    patches.JobScheduler._schedule_reevalutation(None, 600)
timers = [each for each in threading.enumerate() if isinstance(each, threading.Timer)]
waiting = sum(not timer.finished.is_set() for timer in timers)
for timer in timers:
    timer.cancel()
assert waiting == 1

rule second:
    input: "middle"
    output: "end"
    params: word=config.get("a", {}).get("b", "plain"), derived=lambda wildcards, input: input[0]
    script: "copy_it.py"

rule first:
    input: "source"
    output: temp("middle")
    run:
        Path(output[0]).write_text(config["handed"])
"""


def test_the_hooks_are_called_where_they_expect_and_decide_alone(tmp_path):
    def build(*arguments, **environment):
        command = [sys.executable, "-m", "snakemake", "--cores", "1", *arguments]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        said = subprocess.run(command, cwd=tmp_path, env=os.environ | environment, **output).stdout
        return said, list(dict.fromkeys(re.findall(r"^HOOK (.*)", said, re.MULTILINE)))

    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "copy_it.py").write_text("import shutil\nshutil.copy('middle', 'end')")
    for name in ("end", "source"):
        (tmp_path / name).write_text("old")
    os.utime(tmp_path / "source", (4e9, 4e9))

    # Left to itself, Snakemake goes by the date. `run:` starts a second one, which calls no hook.
    said, calls = build()
    assert calls == [
        "params plain copy_it.py",
        *("start first False", "finish first True", "start second True", "finish second True"),
        "close True",
    ], said
    assert said.count("HOOK close") == 1 and (tmp_path / "end").read_text() == "yes"

    # There is no profile here to read the dotted key.
    said, calls = build("--config", "a.b=other", ALONE="1")
    assert calls == ["params other copy_it.py", "close True"], said

    said, calls = build(ALONE="1", STALE="first", REFUSED="first")
    assert calls[1:] == ["start first False", "close False"], said
    assert "refused in our own words" in said and "Traceback" not in said


def test_snakemake_looks_up_its_readers_of_settings_where_they_are_replaced():
    from snakemake import cli
    from snakemake.settings import types

    assert "parse_config" in cli.args_to_api.__code__.co_names
    assert "load_configfile" in types.ConfigSettings._get_overwrite_config.__code__.co_names


def test_a_reason_in_our_words_holds_until_the_job_has_run():
    dag = SimpleNamespace(_reason={})
    patches.must_run(type("Job", (), {"dag": dag})(), "our own words")
    (reason,) = dag._reason.values()
    assert reason and str(reason) == "our own words"
    reason.mark_finished()
    assert not reason


def test_the_schedulers_timer_is_cancelled_and_no_other():
    before = set(threading.enumerate())
    scheduler = SimpleNamespace(_open_jobs=threading.Semaphore())
    patches.JobScheduler._schedule_reevalutation(scheduler, 30)
    (schedulers,) = set(threading.enumerate()) - before
    users = threading.Timer(30, lambda: None)
    users.start()
    cancel_scheduler_timers()
    cancelled = [timer.finished.is_set() for timer in (schedulers, users)]
    users.cancel()
    assert cancelled == [True, False]


def test_no_other_file_reaches_into_snakemake():
    pattern = r"\b(job|dag|rule|workflow)\._[a-z]|from snakemake\.(dag|jobs|scheduling|workflow)"
    files = Path(patches.__file__).parents[1].rglob("*.py")
    found = {file.name for file in files if re.search(pattern, file.read_text(encoding="utf-8"))}
    assert found == {"patches.py"}
