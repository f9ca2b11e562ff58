"""Start a process for each job: as a fork of `job.server`, or else as a new interpreter."""

import json
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from typing import Any

from spindleflow.core.messages.errors import InputError

JOB = b"j"
"""The first byte of a message that hands the server a job's connection."""
AHEAD = b"a"
"""The first byte of a message that names modules for the server to import."""
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
ONE_THREAD |= {"JE_ARROW_MALLOC_CONF": "background_thread:false"}  # the server must have no other
"""A job's own threads are the only ones: libraries' pools would oversubscribe and reorder sums."""
REUSED_MEMORY = {
    "MALLOC_MMAP_MAX_": "0",
    "MALLOC_TRIM_THRESHOLD_": str(2**40),
    "MALLOC_ARENA_MAX": "1",
}
"""Settings that make glibc keep freed memory. It would return each large array's memory to the
system, and ask for it again. On a virtual machine, that takes a quarter of a job's time."""
START_METHOD = "SPINDLEFLOW_START_METHOD"
START_METHODS = ("fork", "spawn")


def forks() -> bool:
    """Whether jobs are forked.

    Off Linux, a fork after large imports can crash, so there the default is `spawn`.
    """
    chosen = os.environ.get(START_METHOD) or ("fork" if sys.platform == "linux" else "spawn")
    if chosen not in START_METHODS:
        raise InputError(START_METHOD, f"it cannot be '{chosen}'", "Set it to fork or spawn")
    return chosen == "fork"


class Client:
    """Starts the jobs' processes.

    The server starts with the first request, again if it has died, and ends when we do.
    """

    def __init__(self) -> None:
        self.python = sys.executable
        self.lock = threading.Lock()
        self.server: subprocess.Popen | None = None
        self.channel: socket.socket

    def _interpreter(self, module: str, theirs: socket.socket) -> subprocess.Popen:
        with theirs:
            return subprocess.Popen(
                [self.python, "-P", "-m", module, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=REUSED_MEMORY | os.environ | ONE_THREAD,
            )

    def _keep_server(self) -> None:
        if self.server and self.server.poll() is None:
            return
        if self.server:
            self.channel.close()
        self.channel, theirs = socket.socketpair()
        self.server = self._interpreter("spindleflow.job.server", theirs)

    def _hand_to_server(self, theirs: socket.socket) -> None:
        """Send a job's connection to the server, and wait until it has arrived.

        On macOS, a descriptor that is closed before it has been received is lost.
        """
        with self.lock, theirs:
            self._keep_server()
            socket.send_fds(self.channel, [JOB], [theirs.fileno()])
            self.channel.recv(1)

    def import_ahead(self, modules: Iterable[str]) -> None:
        """Let the server import these whenever it has nothing else to do. This does not wait."""
        if forks():
            names = " ".join(modules).encode()
            with self.lock, suppress(ConnectionError):
                self._keep_server()
                self.channel.sendall(AHEAD + len(names).to_bytes(4) + names)

    def outcome(self, request: dict[str, Any]) -> bytes:
        """What the job says: nothing if it never started. It ends at once if we are killed."""
        ours, theirs = socket.socketpair()
        with ExitStack() as stack, ours, ours.makefile("rb") as replies:
            try:
                if forks():
                    self._hand_to_server(theirs)
                else:
                    stack.enter_context(self._interpreter("spindleflow.job.process", theirs))
                ours.sendall(json.dumps(request).encode() + b"\n")
                return replies.read()
            except ConnectionError:
                return b""


CLIENT = Client()
