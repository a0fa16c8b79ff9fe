"""A Jupyter kernel that shares nothing with the user's own set-up or with other jobs."""

import json
import math
import os
import shutil
import signal
import socket
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty
from typing import Any

import zmq
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from paperbuild import stored

NAME = "python3"
_FONT_CACHE = Path(".snakemake/fonts")
_MEGABYTE = 2**20
_RECONNECT_MILLISECONDS = 10
_LEAKS = ("JUPYTER", "JPY_", "IPYTHON", "MPL", "MATPLOTLIB", "PYDEVD")
_PYTHON_LEAKS = ("PYTHONSTARTUP", "PYTHONWARNINGS", "PYTHONOPTIMIZE", "PYTHONINSPECT")
# With more threads, the order of a sum and so its last bits would depend on the machine's load.
_THREADS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
VARIABLES = {
    **{f"{library}_NUM_THREADS": "1" for library in _THREADS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # glibc would hand NumPy's temporary arrays back to the system, only to ask for them again.
    "MALLOC_MMAP_THRESHOLD_": str(32 * _MEGABYTE),
    "MALLOC_TRIM_THRESHOLD_": str(256 * _MEGABYTE),
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
}
# A fifth of a kernel's start would go on loading a debugger that a build cannot use, and on
# collecting garbage while the modules load. The start-up file below restores both.
_LAUNCH = """
import gc, runpy, sys
gc.disable()
sys.modules["debugpy"] = None
runpy.run_module("ipykernel_launcher", run_name="__main__", alter_sys=True)
"""
# The watchers are loaded by their paths, which spares the kernel the import of all paperbuild.
# The user's modules join the path after the kernel's own imports, so that none shadows them.
_STARTUP = """
def _start():
    import gc
    import sys
    from importlib.util import module_from_spec, spec_from_file_location

    del sys.modules["debugpy"]
    gc.freeze()
    gc.enable()
    gc.set_threshold(10_000)  # the usual 700 costs matplotlib a twentieth of its time
    get_ipython().system_raise_on_error = True  # a `!command` that fails stops the notebook
    for name in ("watch_parameters", "watch_reads"):
        spec = spec_from_file_location(name, {here!a} + "/" + name + ".py")
        watcher = module_from_spec(spec)
        spec.loader.exec_module(watcher)
        watcher.start(get_ipython(), {scratch!a})
    sys.path[:0] = {modules!a}

_start()
del _start
"""


class _Client(AsyncKernelClient):
    """Jupyter's own client would stand idle for a third of a second as each kernel starts."""

    def start_channels(self, *args: Any, **kwargs: Any) -> None:
        self.context.setsockopt(zmq.RECONNECT_IVL, _RECONNECT_MILLISECONDS)
        super().start_channels(*args, **kwargs)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Ask until the kernel answers on the channel that carries outputs, so that none is lost.

        Late answers do no harm, since nbclient takes only those to its own requests.
        """
        deadline = time.monotonic() + (timeout or math.inf)
        while await self.is_alive() and time.monotonic() < deadline:
            self.kernel_info()
            with suppress(Empty):
                await self.get_shell_msg(timeout=1)
                await self.get_iopub_msg(timeout=0.05)
                return
        raise RuntimeError("The kernel did not start.")


def _scratch_folder() -> Path:
    """A private folder whose path is short enough for a socket's address."""
    usual = tempfile.gettempdir()
    fits = len(usual) < 50 and usual.isascii()
    return Path(tempfile.mkdtemp(prefix="pb-", dir=usual if fits or os.name == "nt" else "/tmp"))


def _isolate(scratch: Path, modules: Sequence[Path]) -> None:
    for name in list(os.environ):
        if name.startswith(_LEAKS) or name in _PYTHON_LEAKS:
            del os.environ[name]
    folders = ("IPYTHONDIR", "MPLCONFIGDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    for name in folders:
        (scratch / name).mkdir()
        os.environ[name] = str(scratch / name)
    os.environ |= VARIABLES
    places = {"here": str(Path(__file__).parent), "scratch": str(scratch)}
    startup = _STARTUP.format(**places, modules=[str(folder) for folder in modules])
    stored.write(scratch / "IPYTHONDIR/profile_default/startup/start.py", startup)


def _manager(scratch: Path) -> AsyncKernelManager:
    argv = [sys.executable, "-P", "-c", _LAUNCH, "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
    stored.write(scratch / "kernels" / NAME / "kernel.json", json.dumps(spec))
    sockets = {"transport": "ipc", "ip": str(scratch / "socket")}
    return AsyncKernelManager(
        kernel_name=NAME,
        client_factory=_Client,
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[str(scratch / "kernels")]),
        connection_file=str(scratch / "connection.json"),
        **(sockets if hasattr(socket, "AF_UNIX") else {}),
    )


@contextmanager
def private_kernel(
    modules: Sequence[Path], on_interrupt: list[Callable[[], object]]
) -> Iterator[tuple[AsyncKernelManager, Path]]:
    """A manager for a kernel of this Python, not yet started, and its scratch folder."""
    scratch = _scratch_folder()
    _isolate(scratch, modules)
    manager, fonts = _manager(scratch), scratch / "MPLCONFIGDIR"

    def close() -> None:
        if process := getattr(manager.provisioner, "process", None):
            with suppress(OSError, AttributeError):
                os.killpg(process.pid, signal.SIGKILL)  # with any workers that it started
            process.kill()
        shutil.rmtree(scratch, ignore_errors=True)

    on_interrupt.append(close)
    try:
        # Each job has its own copy of the font list, so that none waits for another's lock.
        for cached in _FONT_CACHE.glob("fontlist-*.json"):
            shutil.copy(cached, fonts)
        yield manager, scratch
        for made in fonts.glob("fontlist-*.json"):
            stored.write(_FONT_CACHE / made.name, made.read_bytes())
    finally:
        close()
