import hashlib
import os
import shutil
import signal
import struct
import subprocess
import threading
import time
import zlib
from base64 import urlsafe_b64encode
from contextlib import suppress
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import psutil
import pytest

from spindleflow.study.check import files_of
from spindleflow.study.folders.layouts import DREAMS_EXCERPTS, dreams_entry
from tests.helpers import COMMAND, eeg, small_study, spindleflow, table, write_edf, written

TABLES = ("--", "tables")


def tables(out):
    return {path.name: path.read_bytes() for path in (out / "tables").glob("*.tsv")}


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A run on two cores, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("failures") / "nuit d'été {1} $x"
    folder.mkdir()
    out = small_study(folder)
    spindleflow("run", "--cores", 2, cwd=folder, cold=True)
    return out


def test_no_patient_field_reaches_an_output(finished):
    assert b"Secret_Name" in (finished.parent / "a.edf").read_bytes()
    assert not [
        path
        for path in finished.rglob("*")
        if path.is_file() and b"Secret_Name" in path.read_bytes()
    ]


def test_killed_runs_resume_and_a_second_run_is_refused(finished, tmp_path):
    out = small_study(tmp_path)
    for kill, late_s in enumerate(np.random.default_rng(0).uniform(0, 0.1, 5)):
        with subprocess.Popen(
            [*COMMAND, "run", "--cores", "1", *TABLES],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            start_new_session=True,
        ) as run:
            assert run.stdout.readline().startswith(b"[")
            time.sleep(late_s)
            if kill == 0:
                os.killpg(run.pid, signal.SIGSTOP)
                assert "another run is using it" in spindleflow("run", cwd=tmp_path, status=1)
                os.killpg(run.pid, signal.SIGKILL)
            else:
                run.kill()  # the command alone: its scheduler and jobs must end by themselves
    spindleflow("run", "--cores", 1, *TABLES, cwd=tmp_path)
    assert tables(out) == tables(finished)
    assert not list(out.rglob("*.partial"))


@pytest.mark.parametrize("former_tables", ["missing", "outdated"])
def test_a_kill_just_after_a_job_has_ended_does_not_hide_the_jobs_that_follow(
    finished, tmp_path, former_tables
):
    """The job has its stamp, but Snakemake has not yet removed its own mark of a running job."""
    out = small_study(tmp_path)
    spindleflow("run", "--cores", 1, "--set", "rms.percentile=80", *TABLES, cwd=tmp_path)
    assert tables(out) != tables(finished)
    if former_tables == "missing":
        shutil.rmtree(out / "tables")
    (scoring,) = out.glob("recordings/a/scoring/*.json")
    mark = urlsafe_b64encode(bytes(scoring.relative_to(out))).decode()
    written(out / ".snakemake" / "incomplete", "{}", mark)
    assert "scoring a" in spindleflow("run", "--cores", 1, *TABLES, cwd=tmp_path)
    assert tables(out) == tables(finished)


def test_without_fork_the_tables_are_the_same_and_a_kill_ends_every_process(
    finished, tmp_path, monkeypatch
):
    written(tmp_path, "import os\nos.fork = None\n", "site/sitecustomize.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    out, words = small_study(tmp_path), ["run", "--start-method", "spawn", *TABLES]
    with subprocess.Popen([*COMMAND, *words], cwd=tmp_path, stdout=subprocess.PIPE) as run:
        assert [run.stdout.readline()[:2] for _ in range(2)] == [b"[0", b"[1"]
        started = psutil.Process(run.pid).children(recursive=True)
        run.kill()
    assert started
    deadline = time.monotonic() + 60
    while any(map(is_alive, started)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert not (out / "tables" / "measures.tsv").exists()
    spindleflow(*words, cwd=tmp_path)
    assert tables(out) == tables(finished)


def test_a_damaged_intermediate_is_named_and_made_again(finished):
    before = tables(finished)
    (path,) = finished.glob("recordings/a/signal/*.h5")
    path.write_bytes(path.read_bytes()[:2000])
    assert f"{path} is damaged, and is made again" in spindleflow(
        "run", "--cores", 1, *TABLES, cwd=finished.parent
    )
    assert tables(finished) == before


def test_a_full_disk_is_named_and_the_run_resumes(finished, tmp_path):
    """The fault is injected: the job's temporary file is the system's always-full device."""
    fault = (
        "import pathlib\nreal = pathlib.Path.open\npathlib.Path.open = lambda p, *a, **k:"
        " real(pathlib.Path('/dev/full') if '.h5.' in p.name else p, *a, **k)\n"
    )
    out = small_study(tmp_path)
    words = "run", "--cores", 1, *TABLES
    printed = spindleflow(*words, cwd=tmp_path, status=1, cold=True, fault=fault)
    assert "error: The disk is full" in printed
    assert not list(out.rglob("*.h5"))
    spindleflow("run", "--cores", 1, *TABLES, cwd=tmp_path)
    assert tables(out) == tables(finished)


def test_bad_recordings_do_not_sink_the_cohort(tmp_path):
    out = small_study(
        tmp_path,
        ["good", "cut", "volts"],
        "detectors: [rms]\nanalyses: [chirp, qps, coupling]\nstages: [REM]\n",
    )
    (tmp_path / "cut.edf").write_bytes(b"0       <script>")
    write_edf(tmp_path / "volts.edf", {"C3": eeg()[0]}, unit="<b>")
    printed = spindleflow("run", "--cores", 1, cwd=tmp_path, status=3)
    assert printed.count("the results lack cut, volts") == 1
    assert table(out, "recordings")["status"].tolist() == ["analysed", "excluded", "excluded"]
    page = (out / "report.html").read_text()
    assert "volts is not in these results" in page
    assert "unknown (&#39;&lt;b&gt;&#39;)" in page
    assert "found no spindles: no recording has clean REM" in page
    assert table(out, "chirp").empty
    assert "beta0_hz" in table(out, "chirp")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("channels=Oz", "no channel 'Oz'"),
        ("rms.percentil=9", "Did you mean 'rms.percentile'"),
        ("on_bad_recording=stop", "b.edf: there is no such file"),
    ],
)
def test_mistakes_stop_the_run_before_any_work(tmp_path, change, message):
    out = small_study(tmp_path)
    (tmp_path / "b.edf").unlink()
    assert message in spindleflow("run", "--set", change, cwd=tmp_path, status=1)
    assert not out.exists()


def rar(files):
    """An uncompressed RAR 4 archive."""

    def block(kind, flags, body):
        rest = struct.pack("<BHH", kind, flags, 7 + len(body)) + body
        return struct.pack("<H", zlib.crc32(rest) & 0xFFFF) + rest

    archive = b"Rar!\x1a\x07\x00" + block(0x73, 0, bytes(6))
    for name, content in files.items():
        fields = (
            len(content),
            len(content),
            3,
            zlib.crc32(content),
            0x21,
            20,
            0x30,
            len(name),
            0o100644,
        )
        archive += block(0x74, 0x8000, struct.pack("<IIBIIBBHI", *fields) + name.encode()) + content
    return archive + block(0x7B, 0x4000, b"")


def test_the_download_is_checked_and_unpacked(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    names = [
        Path(path).name for k in DREAMS_EXCERPTS for path in files_of(dreams_entry(k, tmp_path))
    ]
    archive = rar({f"DatabaseSpindles/{name}": name.encode() for name in names})
    (tmp_path / "db.rar").write_bytes(archive)
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, daemon=True).start()

    def fetch(out, *changes, status):
        url = f"download.url=http://127.0.0.1:{server.server_port}/db.rar"
        return spindleflow(
            "run",
            "dreams",
            "--out",
            tmp_path / out,
            "--set",
            url,
            *changes,
            "--",
            "download/excerpt1.txt",
            status=status,
        )

    with server:
        assert "does not have the right checksum" in fetch("wrong", status=1)
        fetch("right", f"download.checksum=md5:{hashlib.md5(archive).hexdigest()}", status=0)
        server.shutdown()
    assert [(tmp_path / "right" / "download" / name).read_text() for name in names] == names
    assert "Get DatabaseSpindles.rar from Zenodo record 2650142" in fetch("offline", status=1)


def test_a_home_that_cannot_be_written_is_not_needed(tmp_path, monkeypatch):
    out = small_study(tmp_path, ["a"], "detectors: [adaptive]\nanalyses: []\n", seconds=30)
    monkeypatch.setenv("HOME", str(tmp_path / "a.edf"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    spindleflow("run", "--cores", 1, *TABLES, cwd=tmp_path)
    assert table(out, "spindle_summary")["count"].item() == 3
