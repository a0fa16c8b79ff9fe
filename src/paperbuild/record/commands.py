"""The subcommands of `imprecise-mc` that judge a finished build, and record it."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paperbuild import layout
from paperbuild.claims.table import summary, unexplained
from paperbuild.claims.words import tally
from paperbuild.errors import BuildError
from paperbuild.record.description import REBUILD
from paperbuild.record.files import FOLDER, read_records, write_record

# The other commands can do without SciPy, which `build` and `compare` import.
if TYPE_CHECKING:
    from paperbuild.record.build import Build


def _changed_since_record(root: Path, build: "Build") -> list[str]:
    """Print how each experiment stands to the record, and return those that changed."""
    from paperbuild.record.compare import CHANGED, STATES, compare

    records = read_records(root)
    if not records:
        print(f"No record is in {FOLDER}/. `imprecise-mc record` writes one.")
        return []
    found = compare(build, records)
    states = tally((each.state for each in found.values()), STATES)
    print(f"Experiments against the record in {FOLDER}/: {states}")
    for name, each in found.items():
        detail = f" ({each.detail})" if each.detail else ""
        other = f", against {each.record}.json" if each.record not in ("", build.scale) else ""
        print(f"  {name}: {each.state}{detail}{other}")
    return [name for name, each in found.items() if each.state == CHANGED]


def _check(arguments: argparse.Namespace) -> None:
    from paperbuild.record.build import read_build

    root = layout.find_root(Path.cwd())
    build = read_build(root)
    print(summary(build.claims))
    faults = []
    if changed := _changed_since_record(root, build):
        faults.append(
            f"the results of {', '.join(changed)} changed. Find the cause and, if the new ones "
            "are right, store them with `imprecise-mc record`."
        )
    if unexplained(build.claims):
        faults.append(
            "a claim differs with no explanation for our value. Find the cause, and mend it or "
            "give an `explanation` and its `expected` range in paper/published/."
        )
    if faults:
        raise BuildError("\nAlso, ".join(faults))


def _record(arguments: argparse.Namespace) -> None:
    from paperbuild.record.build import read_build

    root = layout.find_root(Path.cwd())
    build = read_build(root)
    if unbuilt := [name for name, each in build.experiments.items() if each.results is None]:
        raise BuildError(f"nothing was recorded, because {unbuilt[0]} is not built. {REBUILD}")
    record = build.as_record()
    path = write_record(root, arguments.name or build.scale, record)
    count = sum(len(experiment["results"]) for experiment in record["experiments"].values())
    print(f"Recorded {count} results and {len(build.claims)} verdicts in {path.relative_to(root)}.")


def add_record_commands(commands: Any) -> None:
    check = commands.add_parser(
        "check", help="fail if a claim differs with no explanation, or a recorded result changed"
    )
    check.set_defaults(command=_check)

    record = commands.add_parser("record", help=f"store the last build's results in {FOLDER}/")
    record.add_argument("--name", help="of the file (default: the build's scale)")
    record.set_defaults(command=_record)
