"""Runs inside a notebook's kernel, lists the files and modules that it uses, and guards sources.

It is loaded by its path and uses only the standard library, so that it imports nothing that would
be taken for the notebook's. Each event is a line of JSON, written at once, so that forked workers
report too and a kernel that is killed loses nothing.
"""
# pathlib would be too slow for a hook on every `open`.
# ruff: noqa: PTH100, PTH103, PTH113, PTH112, PTH114, PTH116, PTH118, PTH120, PTH123, PTH208

import glob
import json
import os
import re
import shutil
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

EVENTS = "reads.jsonl"
PLACES = "places.json"
_LISTINGS = ("os.listdir", "os.scandir")
# For each event that starts a program, the place of its command line.
_COMMANDS = {"subprocess.Popen": 1, "os.system": 0, "os.exec": 1, "os.posix_spawn": 1}
_DESTROYERS = ("os.remove", "os.truncate", "shutil.rmtree")
# Python has no event for these. Whatever asks if a path exists, or where it leads, calls one.
_QUESTIONS = ("stat", "lstat", "readlink")
_ASKED = "paperbuild.asked"
_LONGEST_NAME = 255
# These use only a path's kind and target. Any other caller may use a file's size too.
_TESTS = re.compile(r"(l|select_)?exists|is_?(file|dir|link|symlink)|resolve|(_join)?realpath")
_WATCHED = {"open", "sqlite3.connect", "os.rename", _ASKED, *_DESTROYERS, *_LISTINGS, *_COMMANDS}
# These list the folders on sys.path, the project's root among them, to find modules.
_FINDERS = ("importlib", "_frozen_importlib", "pkgutil", "pkg_resources")


class SourceWriteError(Exception):
    """The notebook tried to write one of its own inputs, or a source of the paper."""


class _Watcher:
    def __init__(self, scratch: str) -> None:
        self.file = f"{scratch}/{EVENTS}"
        self.seen = {("written", self.file)}
        self.busy: set[int] = set()  # the threads in the hook, whose doings are not the notebook's
        self.started = time.time_ns()
        self.modules = set(sys.modules)
        with open(f"{scratch}/{PLACES}", "rb") as file:
            self.places = json.load(file)

    def write(self, *events: tuple[Any, ...]) -> None:
        # It is opened each time, since the fork that runs a `!command` closes all its files.
        with open(self.file, "ab", buffering=0) as file:
            file.write("".join(f"{json.dumps(event)}\n" for event in events).encode())

    def note(self, kind: str, path: Any) -> None:
        """Report a path with what it is at the first use: its time stamp, or a folder's names."""
        name = os.path.abspath(os.fsdecode(path))
        is_own_work = kind == "read" and ("written", name) in self.seen
        if (kind, name) in self.seen or is_own_work or "__pycache__" in name:
            return
        self.seen.add((kind, name))
        state: Any = None
        with suppress(OSError):
            state = os.listdir(name) if kind == "listed" else os.stat(name).st_ctime_ns
        self.write((kind, name, state))

    def is_in(self, place: str, name: str) -> bool:
        return f"{name}{os.sep}".startswith(tuple(self.places[place]))

    def keep(self, name: str) -> None:
        """Copy a file of the project before it is lost, unless it is the job's own."""
        is_done = not self.seen.isdisjoint([("written", name), ("rescued", name)])
        is_ours = self.is_in("project", name) and not self.is_in("free", name)
        if is_ours and not is_done and os.path.isfile(name):
            self.seen.add(("rescued", name))
            kept = self.places["rescue"][0] + name.removeprefix(self.places["project"][0])
            os.makedirs(os.path.dirname(kept), exist_ok=True)
            self.write(("rescued", name, shutil.copy2(name, kept)))

    def guard(self, path: Any, *, destroys: bool = True) -> None:
        """Stop a write to a source, and keep any other file. A folder stands for all in it."""
        name = os.path.abspath(os.fsdecode(path))
        if self.is_in("free", name) or "__pycache__" in name:
            return
        if self.is_in("sources", name):
            raise SourceWriteError(
                f"{os.path.relpath(name)} is an input of this notebook or a source of the paper. "
                "Use pb.save_figure, pb.save_table or pb.save_data, or write to another file and "
                "list it in the rule's output."
            )
        if os.path.isdir(name) and not os.path.islink(name) and self.is_in("project", name):
            for entry in os.listdir(name):
                self.guard(f"{name}{os.sep}{entry}", destroys=destroys)
        if destroys:
            self.keep(name)
        self.note("written", name)

    def classify(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = arguments
            if os.path.isdir(path):  # as tempfile does
                return
            if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
                self.guard(path, destroys=not flags & (os.O_APPEND | os.O_EXCL))
            else:
                self.note("read", path)
                if flags & os.O_RDWR:  # it may only read, as np.memmap often does
                    self.note("updated", path)
                    self.keep(os.path.abspath(os.fsdecode(path)))
        elif event == "os.rename":
            if arguments[-1] in (-1, None):  # otherwise the path is relative to an open folder
                # A new file that takes its final name is the work of a library in C.
                self.guard(arguments[0], destroys=os.lstat(arguments[0]).st_ctime_ns < self.started)
                self.guard(arguments[1])
        elif event in _DESTROYERS:
            if event == "os.truncate" or arguments[-1] in (-1, None):
                self.guard(arguments[0])
        elif event == _ASKED:
            name = os.path.abspath(os.fsdecode(arguments[0]))
            # IPython asks of any text that it shows whether it is a file's name.
            longest = max(map(len, os.fsencode(name).split(b"/")))
            is_name = "\n" not in name and "\0" not in name and longest <= _LONGEST_NAME
            if is_name and not self.is_in("free", name):
                self.note("tested" if arguments[1] else "named", name)
        elif event in _LISTINGS:
            caller = sys._getframe(3).f_globals.get("__name__", "")
            if not caller.startswith(_FINDERS):
                self.note("listed", arguments[0] or ".")
        elif event in _COMMANDS:
            command = arguments[_COMMANDS[event]]
            folder = os.fsdecode((event == "subprocess.Popen" and arguments[2]) or ".")
            parts = command if isinstance(command, list | tuple) else [command]
            for part in map(os.fsdecode, parts):
                for word in {part, *re.findall(r"""[^\s"'<>|;=]+""", part)}:
                    if os.path.isfile(file := os.path.join(folder, word)):
                        self.note("named", file)
        else:  # a database, whose name may be a URI
            self.note("named", re.sub(r"^file:([^?]*).*", r"\1", os.fsdecode(arguments[0])))

    def audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if (thread := threading.get_ident()) not in self.busy:
            self.busy.add(thread)
            try:
                # A file descriptor in place of a path, say, must not stop the notebook's own call.
                with suppress(TypeError, ValueError, FileNotFoundError):
                    self.classify(event, arguments)
            finally:
                self.busy.remove(thread)

    def after_cell(self, result: Any) -> None:
        self.note("worked in", ".")
        imported = []
        for name in sys.modules.keys() - self.modules:
            self.modules.add(name)
            with suppress(Exception):  # asked in this way, a lazy module stays asleep
                file = object.__getattribute__(sys.modules[name], "__dict__").get("__file__")
                imported.append(("imported", os.fsdecode(file), name))
        self.write(*imported)


def _audited(ask: Callable[..., Any]) -> Callable[..., Any]:
    """A function of `os` that first raises an event. It can stand wherever the original does."""

    @wraps(ask, assigned=("__name__", "__qualname__", "__doc__"))
    def audited(path: Any, **options: Any) -> Any:
        if options.get("dir_fd") is None:
            frame = sys._getframe(1)
            callers = [each.f_code.co_name for each in (frame, frame.f_back) if each]
            sys.audit(
                _ASKED, path, ask.__name__ == "readlink" or any(map(_TESTS.fullmatch, callers))
            )
        return ask(path, **options)

    audited.__module__ = "os"  # where pickle looks for it
    for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
        if ask in able:
            able.add(audited)
    return audited


def start(shell: Any, scratch: str) -> None:
    watcher = _Watcher(scratch)
    shell.events.register("post_run_cell", watcher.after_cell)
    for name in _QUESTIONS:
        setattr(os, name, _audited(getattr(os, name)))
    if globber := getattr(glob, "_StringGlobber", None):  # Python 3.13's has kept the original
        globber.lstat = staticmethod(os.lstat)

    # Every `id()` and `exec` raises an event, and Python calls a function sooner than a method.
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _WATCHED:
            watcher.audit(event, arguments)

    sys.addaudithook(hook)
