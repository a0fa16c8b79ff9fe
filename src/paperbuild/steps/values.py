r"""Gathers the numbers and settings that the text quotes with \val and \setting."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from paperbuild import layout, stored
from paperbuild.command import Step, run
from paperbuild.errors import BuildError
from paperbuild.latex.results import define
from paperbuild.notebook.job import read_caption
from paperbuild.notebook.values import read_values
from paperbuild.numerals import as_tex, setting
from paperbuild.text import Tex, escape

_CAPTIONS = "results/captions/"


def _raw(kind: str, key: str, number: Any) -> Iterator[str]:
    """The bare form of a value that is one finite number."""
    if isinstance(number, int | float) and not isinstance(number, bool) and math.isfinite(number):
        yield define(f"raw{kind}", key, repr(number).removesuffix(".0"))


def _value(key: str, value: Tex) -> Iterator[str]:
    yield define("val", key, value.source)
    yield from _raw("val", key, value.number)
    if value.number is not None:
        # For bookmarks, which know no mathematics.
        yield define("plainval", key, value.text.replace("%", r"\%"))


def _definitions(step: Step) -> Iterator[str]:
    for path in step.matching("results/*/values.json"):
        for key, value in read_values(path).items():
            yield from _value(f"{path.parent.name}.{key}", value)
    for path in (Path(name) for name in step.inputs if name.startswith(_CAPTIONS)):
        key = path.relative_to(_CAPTIONS).with_suffix("").as_posix().replace("/", ".", 1)
        caption = read_caption(path)
        with suppress(BuildError):  # one that TeX cannot set still serves the report
            yield define("val", f"captions.{key}", escape(caption))
    for path in step.matching("benchmarks/results/*.json"):
        content = stored.read(path)
        for key, value in {"machine": content["machine"], **content["figures"]}.items():
            yield from _value(f"benchmark.{path.stem}.{key}", as_tex(value))
    for name, experiment in step.params.items():
        notebook = experiment["notebook"]
        source = escape(notebook).replace("/", r"/\allowbreak ")
        yield define("notebook", notebook.removesuffix(".py"), source)
        for key, value in experiment["settings"].items():
            yield define("setting", f"{name}.{key}", setting(value))
            yield from _raw("setting", f"{name}.{key}", value)


def macros(step: Step) -> str:
    """The values among a job's inputs, and the settings of the experiments in its parameters."""
    return "".join(f"{line}\n" for line in _definitions(step))


def main(step: Step) -> None:
    """Write the macros. The parameters are the record of the experiments."""
    stored.write(layout.table("values"), macros(step))


if __name__ == "__main__":
    run(main)
