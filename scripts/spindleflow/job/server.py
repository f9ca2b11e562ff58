"""A process that has done the imports, and forks a copy of itself for each job.

Importing takes longer than most jobs do. A job still has a process of its own, so its failure or
death harms no other. The server runs no job and starts no thread, so it is safe to fork. Unlike
`multiprocessing`'s fork server, it imports as jobs ask, so the first need not wait for the last.
"""

import gc
import json
import os
import select
import signal
import socket
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from spindleflow.job.client import AHEAD
from spindleflow.job.process import read_request, serve_job


class Server:
    def __init__(self, channel: socket.socket) -> None:
        self.channel = channel
        self.ahead: list[str] = []
        self.reports, self.reporting = socket.socketpair(type=socket.SOCK_DGRAM)
        self.learnt: dict[tuple[str, ...], list[str]] = {}
        """By a job's modules, the libraries that it went on to import."""
        self.warm: set[str] = set()

    def load(self, modules: Iterable[str]) -> None:
        """Import the modules, and warm ours up.

        A module that fails here fails again in its job, which reports it.
        """
        before = len(sys.modules)
        for name in modules:
            with suppress(Exception):
                import_module(name)
        if len(sys.modules) == before:
            return
        ours = [name for name in sys.modules if name.startswith("spindleflow.")]
        cold = [name for name in ours if name not in self.warm]
        for name in cold:
            self.warm.add(name)
            with suppress(Exception):
                vars(sys.modules[name]).get("warm_up", lambda: None)()
        gc.freeze()

    def launch(self, connection: socket.socket) -> None:
        if not (request := read_request(connection)):
            return
        self.load([*request["modules"], *self.learnt.pop(tuple(request["modules"]), ())])
        if os.fork() == 0:
            try:
                self.channel.close()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                signal.signal(signal.SIGINT, signal.SIG_DFL)
                gc.enable()
                serve_job(request, connection, self.reporting)
            finally:
                os._exit(0)

    def _take_message(self) -> bool:
        """Handle one message from the client, and return whether there was one."""
        kind, descriptors, *_ = socket.recv_fds(self.channel, 1, 1)
        if kind == AHEAD:
            size = int.from_bytes(self.channel.recv(4, socket.MSG_WAITALL))
            if size:
                self.ahead += self.channel.recv(size, socket.MSG_WAITALL).decode().split()
        for descriptor in descriptors:
            with socket.socket(fileno=descriptor) as connection, suppress(OSError):
                self.channel.sendall(kind)
                self.launch(connection)
        return bool(kind)

    def serve(self) -> None:
        """Serve jobs until Snakemake's end of the channel closes."""
        while True:
            timeout_s = 0 if self.ahead else None
            ready = select.select([self.reports, self.channel], [], [], timeout_s)[0]
            if self.reports in ready:
                modules, imported = json.loads(self.reports.recv(1 << 18))
                self.learnt[tuple(modules)] = imported
            elif ready:
                if not self._take_message():
                    return
            else:
                self.load([self.ahead.pop(0)])


def serve(channel: socket.socket) -> NoReturn:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # finished jobs need no waiting for
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()  # imports make little garbage, and much to search through
    with suppress(ConnectionError):
        Server(channel).serve()
    os._exit(0)


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
