"""Where each generated file goes, relative to the folder that the build runs in."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from paperbuild.errors import BuildError

CLAIMS = "results/claims.csv"
CLAIM_CELLS = "results/claim_cells.json"
GENERATED = "paper/generated"
PDF = "paper/main.pdf"
REPORT = "results/report"
STATE = ".snakemake/paperbuild"
TEX_FOLDER = "results/tex"


def checked(name: str) -> str:
    """Return a name that is safe in a path, a rule and a TeX macro, or raise."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9][\w.+-]*", name, re.ASCII):
        raise BuildError(f"{name!r} cannot be a name. Use ASCII letters, digits and _ . + - only.")
    return name


def find_root(start: Path) -> Path:
    """The project that holds the folder `start`."""
    for folder in (start.resolve(), *start.resolve().parents):
        if (folder / "Snakefile").is_file() and (folder / "workflow").is_dir():
            return folder
    raise BuildError(
        f"{start.resolve()} is not inside a paper's folder: no Snakefile was found. "
        "Change to that folder, or make one with `imprecise-mc init DIR`."
    )


def is_generated(path: Path | str) -> bool:
    """Whether a path lies where the build writes."""
    name = os.path.abspath(path).removeprefix(os.getcwd() + os.sep)  # noqa: PTH100, PTH109
    name = name.replace(os.sep, "/")
    return f"{name}/".startswith(("results/", "figures/", f"{GENERATED}/", f"{PDF}/"))


def _in_folders(name: str) -> str:
    """A figure's name may have folders, as in plots/fit."""
    return "/".join(map(checked, name.split("/"))) if isinstance(name, str) else checked(name)


def figure(name: str, suffix: str) -> str:
    return f"figures/{_in_folders(name)}.{suffix}"


def figures_among(paths: Iterable[str]) -> dict[str, Path]:
    """The PNG file of each figure, by its name."""
    found = (re.fullmatch(r"figures/(.+)\.png", path) for path in paths)
    return {each[1]: Path(each[0]) for each in found if each}


def figure_caption(name: str) -> str:
    return f"results/captions/figures/{_in_folders(name)}.rst"


def table(name: str) -> str:
    return f"{GENERATED}/{checked(name)}.tex"


def table_html(experiment: str, name: str) -> str:
    return f"results/{experiment}/{checked(name)}.html"


def table_caption(name: str) -> str:
    return f"results/captions/tables/{checked(name)}.rst"


def values(experiment: str) -> str:
    return f"results/{experiment}/values.json"


def measured(experiment: str) -> str:
    return f"results/{experiment}/measured.json"


def data(experiment: str, shard: str | None = None) -> str:
    """The data file of a whole experiment, or of the shard 'FIRST-STOP'."""
    return f"results/{experiment}/{'data' if shard is None else f'shards/{shard}'}.npz"


def is_data(experiment: str, path: str) -> bool:
    """Whether a path is one that `data` gives for the experiment."""
    return bool(re.fullmatch(rf"results/{re.escape(experiment)}/(data|shards/\d+-\d+)\.npz", path))


def log(experiment: str, suffix: str, shard: str | None = None) -> str:
    """The text log (suffix 'log') or the executed notebook ('ipynb')."""
    return f"results/{experiment}/{experiment if shard is None else f'shards/{shard}'}.{suffix}"


def reads(executed_notebook: str) -> str:
    """The record of what a notebook's job read besides its inputs."""
    return f"{STATE}/reads/{executed_notebook.removeprefix('results/').replace('../', '')}.json"


def shards(repetitions: int, size: int) -> list[str]:
    """Shard names. They start at multiples of `size`, so more repetitions keep the full ones."""
    return [f"{first}-{min(first + size, repetitions)}" for first in range(0, repetitions, size)]
