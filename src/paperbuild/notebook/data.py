"""Arrays that one notebook simulates and another analyses."""

import io
import runpy
import sys
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paperbuild import keyed, layout, stored
from paperbuild.errors import BuildError
from paperbuild.notebook.job import current_job, show

# Every step of a build imports this module, and most have no use for NumPy.
if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

__all__ = ["Data", "load", "load_shards", "save_data"]

_ABOUT = "about.json"
_saved_by_hand: dict[str, "NDArray[Any]"] = {}


class Data(dict[str, "NDArray[Any]"]):
    """The result of `load`: a dictionary of arrays by name.

    Parameters
    ----------
    arrays : dict of ndarray
    settings : dict
        What the experiment ran with, kept as ``data.settings``. For a sharded experiment it has
        "repetitions" in place of "first" and "stop".
    """

    def __init__(self, arrays: dict[str, "NDArray[Any]"], settings: dict[str, Any]) -> None:
        super().__init__(arrays)
        self.settings = settings


def save_data(**arrays: "ArrayLike") -> None:
    """Save arrays, for `load` in another notebook. The rule declares them with ``data=True``.

    Parameters
    ----------
    **arrays : array_like
        Numbers or text, by name. In a sharded notebook, the first axis of each is the repetition,
        and one with no axis must be the same in every shard.

    Examples
    --------
    >>> import numpy as np
    >>> import paperbuild as pb
    >>> pb.save_data(errors=np.zeros((200, 3)), truth=0.5)
    errors: float64(200, 3)
    truth: float64()
    """
    import numpy as np

    saved = {name: np.asarray(array) for name, array in arrays.items()}
    show(text="\n".join(f"{name}: {array.dtype}{array.shape}" for name, array in saved.items()))
    job = current_job()
    if job is None:
        _saved_by_hand.clear()
        _saved_by_hand.update(saved)
        return
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:  # an .npz file with no dates in it
        archive.writestr(zipfile.ZipInfo(_ABOUT), stored.dumps(settings=keyed.pack(job.settings)))
        for name, array in saved.items():
            if (
                job.shard
                and array.ndim
                and len(array) != job.settings["stop"] - job.settings["first"]
            ):
                raise BuildError(
                    f"{name} has shape {array.shape} in the shard {job.shard}. "
                    "Its first axis must have one entry per repetition."
                )
            if array.dtype.hasobject:
                raise BuildError(f"{name} is not an array of numbers or text. Make it one.")
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    job.write(layout.data(job.name, job.shard), buffer.getvalue(), "data=True")


def read_data(path: Path) -> Data:
    import numpy as np

    with np.load(path) as archive:
        settings = keyed.unpack(stored.loads(archive[_ABOUT], path)["settings"])
        return Data({name: archive[name] for name in archive if name != _ABOUT}, settings)


def _run_by_hand(experiment: str, root: Path) -> Data:
    from paperbuild.settings.notebooks import find_notebook, parameters_of  # untracked

    path = find_notebook(root, experiment)
    print(f"{experiment} is not built, so {path.name} runs here with its own defaults.")
    sys.path.insert(0, str(path.parent))
    try:
        runpy.run_path(str(path))
    finally:
        sys.path.remove(str(path.parent))
    return Data(dict(_saved_by_hand), parameters_of(path))


def _built_by_now(experiment: str, root: Path) -> list[Path]:
    """The latest build's data. Shards of earlier settings may lie beside it."""
    if (whole := root / layout.data(experiment)).exists():
        return [whole]
    files = sorted(root.glob(layout.data(experiment, "*-*")), key=lambda f: -f.stat().st_mtime)
    chain: list[Path] = []
    settings = {file: read_data(file).settings for file in files}
    wanted = {**settings[files[0]], "first": 0, "stop": None} if files else {}
    while found := [file for file in files if {**settings[file], "stop": None} == wanted]:
        chain.append(found[0])
        wanted["first"] = settings[found[0]]["stop"]
    return chain


def load_shards(experiment: str) -> Iterator[Data]:
    """Read an experiment's data one shard at a time, in order, to save memory.

    Parameters
    ----------
    experiment : str
        As for `load`.

    Yields
    ------
    Data
    """
    if job := current_job():
        files = [Path(job.folder, path) for path in job.inputs if layout.is_data(experiment, path)]
        if not files:
            raise BuildError(
                f"The rule of {job.name} does not list the data of {experiment}. "
                f'Add runs=data("{experiment}") to its input.'
            )
    else:
        root = layout.find_root(Path.cwd())
        files = _built_by_now(experiment, root)
    for data in map(read_data, files) if files else [_run_by_hand(experiment, root)]:
        if {"first", "stop"} <= data.settings.keys():
            data.settings["repetitions"] = data.settings.pop("stop") - data.settings.pop("first")
        yield data


def join(experiment: str, shards: Sequence[Data]) -> dict[str, "NDArray[Any]"]:
    """The shards' arrays end to end. One with no axis is the same in all, and is taken once."""
    import numpy as np

    joined = {}
    for name in dict.fromkeys(name for shard in shards for name in shard):
        parts = [shard[name] for shard in shards if name in shard]
        is_shared = parts[0].ndim == 0
        differs = is_shared and len({part.tobytes() for part in parts}) > 1
        if differs or len(parts) < len(shards):
            raise BuildError(
                f"The shards of {experiment} disagree on {name}. Each must save the same names, "
                "and whatever has no axis of repetitions must not depend on `first` or `stop`."
            )
        joined[name] = parts[0] if is_shared else np.concatenate(parts)
    return joined


def load(experiment: str) -> Data:
    """Read the data that another experiment saved, with its shards joined.

    Outside a build, this reads the latest build's data. If there is none, it runs the experiment's
    notebook with the small defaults in its parameters cell.

    Parameters
    ----------
    experiment : str
        Its name. This notebook's rule must have ``data("NAME")`` among its inputs.

    Returns
    -------
    Data
        The arrays by name, with the experiment's ``settings``.
    """
    first, *rest = shards = list(load_shards(experiment))
    if not rest:
        return first
    repetitions = sum(shard.settings["repetitions"] for shard in shards)
    return Data(join(experiment, shards), {**first.settings, "repetitions": repetitions})
