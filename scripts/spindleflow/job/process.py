"""The life of a job's process: its request, its benchmark, and its end."""

import datetime as dt
import json
import os
import resource
import signal
import socket
import sys
import threading
import time
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from spindleflow.core.system.references import load
from spindleflow.job.failures import say
from spindleflow.job.step import Step, run
from spindleflow.store.files import placing_with, write_text
from spindleflow.store.stamps import benchmark_of
from spindleflow.store.written import Written

_RSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10
"""macOS gives the peak memory in bytes, and Linux in kilobytes."""
_BLOCKS_PER_MB = 2048


class Files(list[str]):
    """A job's inputs or outputs: by position, by name, or as an attribute."""

    def __init__(self, paths: list[str], named: dict[str, Any]) -> None:
        super().__init__(paths)
        self._named = named
        self.get = named.get
        self.items = named.items

    def __getitem__(self, key: Any) -> Any:
        return self._named[key] if isinstance(key, str) else super().__getitem__(key)

    def __getattr__(self, name: str) -> Any:
        if name not in self._named:
            raise AttributeError(f"The job has no file called {name}.")
        return self._named[name]


def _end_with(connection: socket.socket) -> None:
    """Exit when the connection closes, so that no job of a killed scheduler races the next run."""
    with suppress(OSError):
        connection.recv(1)
    os._exit(1)


def _write_benchmark(log: str, seconds: float) -> None:
    """Write the job's benchmark in Snakemake's format.

    Snakemake's would measure the scheduler, in which a rule's `run` waits.
    """
    used = resource.getrusage(resource.RUSAGE_SELF)
    cpu_s = used.ru_utime + used.ru_stime
    row = {
        "s": f"{seconds:.4f}",
        "h:m:s": dt.timedelta(seconds=int(seconds)),
        "max_rss": f"{used.ru_maxrss / _RSS_PER_MB:.2f}",
        **dict.fromkeys(("max_vms", "max_uss", "max_pss"), "NA"),
        "io_in": f"{used.ru_inblock / _BLOCKS_PER_MB:.2f}",
        "io_out": f"{used.ru_oublock / _BLOCKS_PER_MB:.2f}",
        "mean_load": f"{100 * cpu_s / seconds:.2f}",
        "cpu_time": f"{cpu_s:.2f}",
    }
    header = "\t".join(row)
    values = "\t".join(map(str, row.values()))
    write_text(benchmark_of(log), f"{header}\n{values}\n")


def _report_imports(request: dict[str, Any], before: set[str], server: socket.socket) -> None:
    """Tell the server what the job imported, so that the next job of this kind finds it done."""
    if imported := [name for name in list(sys.modules) if name not in before]:
        with suppress(OSError):
            server.send(json.dumps([request["modules"], imported]).encode(), socket.MSG_DONTWAIT)


def _place_result(temporary: Path, path: Path) -> None:
    """Move a finished file to its place.

    A path outside the output folder is in the cache of the machine.
    """
    if path.is_absolute():
        temporary.replace(path)
    elif said := Written(Path()).place(temporary, path.as_posix()):
        say(said)


def _call(request: dict[str, Any], step: Step) -> None:
    with placing_with(_place_result) if request.get("publishes") else nullcontext():
        load(request["function"])(step)


def read_request(connection: socket.socket) -> dict[str, Any] | None:
    with connection.makefile("rb") as file:
        line = file.readline()
    return json.loads(line) if line.endswith(b"\n") else None


def carry_out(request: dict[str, Any], server: socket.socket | None) -> bytes:
    """Run the job in this process, and return the outcome for the client."""
    os.chdir(request["folder"])
    job = SimpleNamespace(**request | {"params": SimpleNamespace(**request["params"])})
    job.input = Files(**request["input"])
    job.output = Files(**request["output"])
    job.log = Files(**request["log"])
    before = set(sys.modules)
    start = time.perf_counter()
    outcome = b"done"
    try:
        run(partial(_call, request), {"snakemake": job})
        with suppress(OSError):
            _write_benchmark(job.log[0], time.perf_counter() - start)
        if server:
            _report_imports(request, before, server)
    except SystemExit as stop:
        print(stop.code, file=sys.stderr)
        outcome = b"failed"
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    return outcome


def serve_job(
    request: dict[str, Any], connection: socket.socket, server: socket.socket | None
) -> None:
    connection.sendall(b"started ")
    threading.Thread(target=_end_with, args=[connection], daemon=True).start()
    connection.sendall(carry_out(request, server))
    connection.shutdown(socket.SHUT_WR)


if __name__ == "__main__":  # a job in an interpreter of its own
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    to_client = socket.socket(fileno=int(sys.argv[1]))
    if asked := read_request(to_client):
        serve_job(asked, to_client, None)
    os._exit(0)
