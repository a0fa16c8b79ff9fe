"""Starts notebooks' kernels for forks.py, in forks of a Python that has loaded ipykernel alone.

So a kernel sees every import of its notebook, as a new one would. The argument is the number of a
listening socket, and the server ends with its input.
"""

import gc
import marshal
import os
import signal
import socket
import sys
import threading
from importlib import import_module
from select import select


def end_with(client):
    client.recv(1)
    os.killpg(0, signal.SIGKILL)


def become_kernel(client):
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for number, stream in enumerate(socket.recv_fds(client, 1, 3)[1]):
        os.dup2(stream, number)
    folder, (code, *arguments), variables = marshal.load(client.makefile("rb"))
    threading.Thread(target=end_with, args=[client], daemon=True).start()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))
    sys.argv = ["-c", *arguments]
    exec(code, {"__name__": "__main__"})
    sys.exit()


sys.modules["debugpy"] = None  # as paperbuild.kernel.private has it
import_module("ipykernel.kernelapp")
gc.freeze()
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
listener = socket.socket(fileno=int(sys.argv[1]))
while sys.stdin not in select([listener, sys.stdin], [], [])[0]:
    with listener.accept()[0] as connection:
        if not os.fork():
            become_kernel(connection)
