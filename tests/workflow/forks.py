"""A server that runs our programs in forks of itself, since their imports take most of their time.

Each line of input asks for one run. The answer is two lines: its process id, then its exit code.
The Snakemakes and steps that a run starts are forks too, and forked_kernels.py has the kernels.
The server's argument is code to run first, with which a test can plant a fault.
"""

import gc
import json
import marshal
import os
import pkgutil
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from select import select

import pypdfium2  # noqa: F401
import scipy.special  # noqa: F401
import snakemake.cli

import paperbuild.cli
import paperbuild.kernel.private
import paperbuild.steps
import paperbuild.workflow.experiments

PYTHON, PATH = sys.executable, list(sys.path)
COMMANDS = {"snakemake": snakemake.cli.main, "imprecise-mc": paperbuild.cli.main}
# It stands for Python inside a run, and leaves all but our programs to the real one.
STAND_IN = """#!/bin/sh
case "$1 $2 $3" in
"-m snakemake "* | "-P -m snakemake" | "-P -m paperbuild.steps."*)
    exec {python} -I -S -c {client} {address} -m "$@" ;;
"-P -c "*ipykernel_launcher*)
    exec {python} -I -S -c {client} {kernels} -c "$@" ;;
esac
exec {python} "$@"
"""
CLIENT = """
import marshal, os, select, signal, socket, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # it is for the fork to answer
_, address, option, *words = sys.argv
server, parent = socket.socket(socket.AF_UNIX), os.getppid()
server.connect(address)
socket.send_fds(server, [b"."], [0, 1, 2])
server.sendall(marshal.dumps((os.getcwd(), words[words.index(option) + 1 :], dict(os.environ))))
while not select.select([server], [], [], 0.2)[0]:
    if os.getppid() != parent:
        sys.exit(1)
sys.exit(server.recv(1) != b"0")
"""
FONTS = ".snakemake/fonts"


def run(folder, command, variables, streams, stand_in):
    """Make this fork what a new process would be."""
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.argv, program = command, command[0]
    extra = filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))
    sys.path[:] = [*[folder] * (program == "snakemake"), *extra, *PATH]
    sys.executable = stand_in
    if program in COMMANDS:
        sys.exit(COMMANDS[program]())
    code = import_module(program).__loader__.get_code(program)
    exec(code, {"__name__": "__main__", "__file__": code.co_filename})
    sys.exit()


def serve_children(listener, alive, stand_in):
    """Answer the stand-in, until the run that holds the other end of the pipe `alive` is over."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while alive not in select([listener, alive], [], [])[0]:
        client, _ = listener.accept()
        if not os.fork():
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            streams = socket.recv_fds(client, 1, 3)[1]
            request = marshal.load(client.makefile("rb"))
            if not (child := os.fork()):
                signal.signal(signal.SIGINT, signal.default_int_handler)
                if Path(FONTS).is_dir() and not Path(request[0], FONTS).exists():
                    shutil.copytree(FONTS, Path(request[0], FONTS))  # as for each run of a sweep
                run(*request, streams, stand_in)
            client.sendall(b"1" if os.waitpid(child, 0)[1] else b"0")
            os._exit(0)
        client.close()
    os._exit(0)


def begin(folder, command, variables, output, home):
    """A run and all that it starts form one process group, so that a signal reaches them all."""
    os.setsid()
    os.chdir(folder)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    address, stand_in = f"{home}/{os.getpid()}", Path(f"{home}/python")
    words = {"python": PYTHON, "client": CLIENT, "address": address, "kernels": f"{home}/kernels"}
    stand_in.write_text(STAND_IN.format(**{key: shlex.quote(words[key]) for key in words}))
    stand_in.chmod(0o755)
    alive, held = os.pipe()
    with socket.create_server(address, family=socket.AF_UNIX) as listener:
        if not os.fork():
            os.close(held)
            serve_children(listener, alive, str(stand_in))
    said = os.open(output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    run(folder, command, variables, [os.open(os.devnull, os.O_RDONLY), said, said], str(stand_in))


def start_kernels(address):
    """Python and glibc read some of a kernel's variables only as the process starts."""
    variables = os.environ | paperbuild.kernel.private.VARIABLES
    variables["JPY_PARENT_PID"] = "1"  # the stand-in watches the parent
    with socket.create_server(address, family=socket.AF_UNIX) as listener:
        return subprocess.Popen(
            [PYTHON, "-P", Path(__file__).with_name("forked_kernels.py"), str(listener.fileno())],
            env=variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
        )


for step in pkgutil.iter_modules(paperbuild.steps.__path__):
    import_module(f"paperbuild.steps.{step.name}")
import_module("jupytext").reads("1", fmt="py:percent")  # it compiles the schema of notebooks
snakemake.cli.get_argument_parser()  # it loads the plugins
exec(sys.argv[1])
gc.freeze()
home = tempfile.mkdtemp()  # a test's folder would be too long for a socket's address
kernels = start_kernels(f"{home}/kernels")
for line in sys.stdin:
    if not (child := os.fork()):
        begin(*json.loads(line), home)
    print(child, flush=True)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
kernels.kill()
shutil.rmtree(home)
