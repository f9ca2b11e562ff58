"""Run the command in a fork of a process that has done all imports.

Imports and new processes take most of a small study's time. The command, Snakemake and the steps
are the real ones, but one process runs all jobs of a command in turn.
"""

import logging
import multiprocessing
import os
import pkgutil
import socket
import sys
import tempfile
from functools import cache
from multiprocessing import forkserver
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from PIL import Image

import spindleflow
from spindleflow.job import client, process, server

LIBRARIES = (
    *("snakemake.cli", "smart_open", "scipy.stats", "seaborn", "mne.stats", "sklearn.linear_model"),
    *("statsmodels.regression.mixed_linear_model", "tests.warm_up"),
)
DECIDE_IMPORTS = ("PYTHONPATH", "HOME", "XDG_CACHE_HOME", client.START_METHOD)
_AT_START = [os.environ.get(name) for name in DECIDE_IMPORTS]


def can_serve():
    """A test that changes how Python starts needs a new interpreter."""
    unchanged = [os.environ.get(name) for name in DECIDE_IMPORTS] == _AT_START
    return "PYTEST_CURRENT_TEST" in os.environ and client.forks() and unchanged


@cache
def _context():
    modules = pkgutil.walk_packages(spindleflow.__path__, "spindleflow.")
    ours = [x.name for x in modules if not x.name.endswith(("__main__", "sumo_network"))]
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([*ours, *LIBRARIES])
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with mock.patch.dict(os.environ, client.REUSED_MEMORY | client.ONE_THREAD | paths):
        forkserver.ensure_running()
    return context


def _carry_out_here(_server, connection):
    if request := process.read_request(connection):
        connection.sendall(b"started ")
        connection.sendall(process.carry_out(request, None))
        logging.getLogger("spindleflow").handlers.clear()


def _fork_job_server():
    client.CLIENT.channel, theirs = socket.socketpair()
    if os.fork() == 0:
        client.CLIENT.channel.close()
        server.Server.launch = _carry_out_here
        server.Server(theirs).serve()
        os._exit(0)
    theirs.close()
    client.CLIENT.server = SimpleNamespace(poll=lambda: None)


def _draw_only(names):
    from spindleflow.report import section
    from spindleflow.steps import qc
    from spindleflow.store.files import atomic

    def save(figure, path, *options, draw=section.save_figure):
        if Path(path).stem.rpartition(".")[2] in names:
            return draw(figure, path, *options)
        with atomic(path) as temporary:
            return Image.new("RGB", (1, 1)).save(temporary, "png")

    section.save_figure = qc.save_figure = save


def _become_the_command(cwd, environment):
    from spindleflow.cli.main import main

    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    return main


def _command(words, cwd, drawn, fault, environment, output):
    main = _become_the_command(cwd, environment)
    for descriptor in (1, 2):
        os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), descriptor)
    if drawn is not True:
        _draw_only(drawn or ())
    exec(fault, {})
    _fork_job_server()
    sys.exit(main(words))


def run(words, cwd, drawn, fault):
    """Returns the exit status, and all that the command printed."""
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as output:
        arguments = words, Path(cwd or ".").absolute(), drawn, fault, dict(os.environ), output.name
        command = _context().Process(target=_command, args=arguments)
        command.start()
        command.join()
        return command.exitcode, output.read()


def _lasting_command(words, cwd, environment, output):
    main = _become_the_command(cwd, environment)
    sys.stdout = os.fdopen(os.dup(output.fileno()), "w", encoding="utf-8")
    sys.exit(main(words))


class Started:
    """A command that goes on running, with the parts of `subprocess.Popen` that tests need."""

    def __init__(self, words, cwd):
        ours, theirs = _context().Pipe(duplex=False)
        arguments = words, Path(cwd).absolute(), dict(os.environ), theirs
        with ours, theirs:
            self._process = _context().Process(target=_lasting_command, args=arguments)
            self._process.start()
            self.stdout = os.fdopen(os.dup(ours.fileno()), encoding="utf-8")
        self.kill, self.wait = self._process.kill, self._process.join
