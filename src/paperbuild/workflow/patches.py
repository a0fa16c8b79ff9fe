"""Every patch of Snakemake, and every use of its private names.

Snakemake has no hooks where a job is planned, starts or ends, nor before it reads `--config`.
tests/paperbuild/workflow/test_patches.py holds what each patch assumes.
"""

import ast
import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, Protocol

import snakemake.api  # noqa: F401  (its other modules import each other, and load only after it)
from snakemake.dag import DAG
from snakemake.exceptions import WorkflowError
from snakemake.jobs import Job, Reason
from snakemake.logging import logger
from snakemake.parser import parse
from snakemake.scheduling.job_scheduler import JobScheduler
from snakemake.settings import types
from snakemake.shell import shell
from snakemake.sourcecache import LocalSourceFile
from snakemake.workflow import Workflow

from paperbuild.errors import BuildError, plain_errors

_unpatched: dict[tuple[Any, str], Any] = {}


class Hooks(Protocol):
    """What the Snakemake that the user started calls. One inside a job calls none of them."""

    alone: bool  # whether the hooks decide what is stale with no help from dates or metadata

    def plan(self, dag: Any) -> None:
        """Snakemake is about to decide what to run. It does so again after each checkpoint."""

    def start(self, job: Any, group: list[Any]) -> None:
        """A job is about to be run or submitted, and its old outputs are still there."""

    async def finish(self, job: Any) -> None:
        """A job has succeeded, and its temporary inputs are still there."""

    def close(self, *, succeeded: bool) -> None:
        """The build is over."""


def _replaces(owner: Any, name: str) -> Callable[[Any], None]:
    """Put a function in place of a method. It gets the method as its first argument."""
    original = _unpatched.setdefault((owner, name), getattr(owner, name))
    method = getattr(original, "fget", original)

    def replace(function: Any) -> None:
        patch = wraps(method)(lambda *args, **kwargs: function(method, *args, **kwargs))
        setattr(owner, name, property(patch) if isinstance(original, property) else patch)

    return replace


def call_around_jobs(hooks: Hooks) -> None:
    """A BuildError from `start` or `finish` fails that job, and any other the build."""

    @_replaces(DAG, "update_needrun")
    async def plan(original: Any, dag: Any, *args: Any, **kwargs: Any) -> None:
        if dag.workflow.is_main_process:
            with plain_errors("build"):
                hooks.plan(dag)
        await original(dag, *args, **kwargs)

    @_replaces(JobScheduler, "run")
    def start(original: Any, scheduler: Any, jobs: Any, *args: Any, **kwargs: Any) -> None:
        accepted = []
        for job in jobs:
            group = list(job) if job.is_group() else [job]
            try:
                for member in group if scheduler.workflow.is_main_process else []:
                    hooks.start(member, group)
                accepted.append(job)
            except BuildError as error:
                logger.error(str(error))
                scheduler.error_callback(job)
        original(scheduler, accepted, *args, **kwargs)

    @_replaces(Job, "postprocess")
    async def finish(original: Any, job: Any, **kwargs: Any) -> None:
        await original(job, **kwargs)
        if job.dag.workflow.is_main_process and not kwargs.get("error"):
            try:
                await hooks.finish(job)
            except BuildError as error:
                raise WorkflowError(str(error)) from None

    @_replaces(Workflow, "execute")
    def close(original: Any, workflow: Any, *args: Any, **kwargs: Any) -> None:
        succeeded = False
        try:
            original(workflow, *args, **kwargs)
            succeeded = True
        finally:
            cancel_scheduler_timers()
            if workflow.is_main_process:
                with plain_errors("build"):
                    hooks.close(succeeded=succeeded)

    @_replaces(JobScheduler, "_schedule_reevalutation")
    def keep_one_timer(original: Any, *args: Any, **kwargs: Any) -> None:
        """Each timer sets the next, so every finished job would add one round a second for good."""
        cancel_scheduler_timers()
        original(*args, **kwargs)

    @_replaces(Workflow, "rerun_triggers")
    def ignore_metadata(original: Any, workflow: Any) -> Any:
        triggers = original(workflow)
        return triggers & {types.RerunTrigger.SOFTWARE_ENV} if hooks.alone else triggers

    @_replaces(Job, "output_mintime")
    async def ignore_dates(original: Any, job: Any) -> Any:
        return None if hooks.alone else await original(job)

    @_replaces(DAG, "check_output_mtime")
    async def allow_future_dates(original: Any, *args: Any, **kwargs: Any) -> None:
        """A source from an archive may be dated in the future. That is no sign of a wrong clock."""


class _Stale(Reason):  # type: ignore[misc]
    """A reason to run a job, in words of our own."""

    def clear(self) -> None:
        super().clear()
        self.words = ""

    def get_names(self) -> Any:
        return [*super().get_names(), *(["not current"] if self.words else [])]

    def __str__(self) -> str:
        return "; ".join(filter(None, [self.words, super().__str__()]))

    def __bool__(self) -> bool:
        return super().__bool__() or (bool(self.words) and not self.finished)


def must_run(job: Any, why: str) -> None:
    job.dag._reason[job] = reason = _Stale()
    reason.words = why


def compared_params(job: Any) -> list[Any]:
    """Work out a job's params afresh. Return those that are no functions of its files."""
    job._params = job._non_derived_params = None
    return job.non_derived_params


def script_of(job: Any) -> str | None:
    """The local file of `script:` or `notebook:`."""
    name = job.rule.script or job.rule.notebook
    file = name and job._path_to_source_file(name)
    return str(file.path) if isinstance(file, LocalSourceFile) else None


def around_commands() -> list[str | None]:
    """What `shell.prefix` and `shell.suffix` have set."""
    return [shell._process_prefix, shell._process_suffix]


class _RuleFiles(ast.NodeTransformer):
    """The Python that Snakemake makes of the rule files: each rule, and the `shared` rest."""

    def __init__(self, workflow: Any) -> None:
        self.shared = ast.Module([], [])
        self.rules: dict[tuple[str, int], ast.FunctionDef] = {}
        for source in workflow.included:
            self.file = source.get_path_or_uri(secret_free=True)
            self.shared.body += self.visit(ast.parse(parse(source, workflow, linemap={})[0])).body

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | None:
        first, *others = node.decorator_list or [ast.Constant(None)]
        if not ast.unparse(first).startswith(("workflow.rule(", "workflow.userule(")):
            return node
        # The first decorator says where the rule stands, and the arguments are Snakemake's.
        node.name, node.decorator_list, node.args.args, node.args.defaults = "rule", others, [], []
        self.rules[self.file, first.lineno] = node
        return None


@cache
def python_of(rule: Any) -> tuple[ast.Module, ast.Module]:
    """The Python outside all rules, and that of one rule with the imports that it uses."""
    if "_rule_files" not in vars(rule.workflow):
        rule.workflow._rule_files = _RuleFiles(rule.workflow)
    files, code = rule.workflow._rule_files, rule.run_func.__code__
    own = files.rules[code.co_filename, code.co_firstlineno]
    used = {node.id for node in ast.walk(own) if isinstance(node, ast.Name)}
    imports = [
        node
        for node in ast.walk(files.shared)
        if isinstance(node, ast.Import | ast.ImportFrom)
        and any((each.asname or each.name).partition(".")[0] in used for each in node.names)
    ]
    return files.shared, ast.Module([*imports, own], [])


def read_settings_with(entries: Callable[[Any], Any], file: Callable[[Any], Any]) -> None:
    """Replace the readers of `--config` and `--configfile`."""
    from snakemake import cli

    cli.parse_config = entries
    types.load_configfile = file


def read_dotted_keys_with(entries: Callable[[Any], Any]) -> None:
    """Replace the reader of `--config` only where Snakemake's own would stop at a dot."""
    from snakemake import cli

    @_replaces(cli, "parse_config")
    def parse_config(original: Any, given: Any) -> Any:
        is_dotted = any("." in entry.partition("=")[0] for entry in given or ())
        return entries(given) if is_dotted else original(given)


def give_jobs_config(workflow: Any, entry: str) -> None:
    """Make `entry` the whole configuration of the Snakemake that runs inside each job."""
    workflow.config_settings.config_args = [entry]
    workflow.config_settings.configfiles = []


def cancel_scheduler_timers() -> None:
    """The scheduler sets a timer of a second after each job, and Python waits for it to run out.

    `--max-jobs-per-timespan` could shorten it, but in our profile would override a cluster's limit.
    """
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            owner = getattr(thread.function, "__module__", None) or ""
            if owner.startswith("snakemake.scheduling"):
                thread.cancel()
