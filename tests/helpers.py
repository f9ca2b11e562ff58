"""Signals, files and commands that many tests need."""

import datetime as dt
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import edfio
import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night, Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.detect.base import Channel
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.scoring import gather_scoring
from spindleflow.prepare.signal import prepare_analysed
from spindleflow.read.common.channels import select_channels
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.recordings.signals import open_signal
from spindleflow.simulate.eeg import coloured_noise
from spindleflow.study.folders.layouts import DREAMS_EXCERPTS, dreams_entry
from spindleflow.transform.gabor import gabor
from tests import warm

REPOSITORY = Path(__file__).resolve().parents[1]
DATA = Path(
    os.environ.get("SPINDLEFLOW_TEST_DATA", REPOSITORY.parent / "shared" / "data")
).resolve()
START = dt.datetime(2020, 3, 1, 23, 59)
COMMAND = [sys.executable, "-P", "-m", "spindleflow"]


def eeg(seconds=120, sfreq=100, seed=0, every_s=10, size_uv=30):
    """Coloured noise with a one-second 13 Hz spindle every so often, and the spindles' spans."""
    t = np.arange(round(seconds * sfreq)) / sfreq
    data = 12 * coloured_noise(len(t), sfreq, np.random.default_rng(seed))
    centres = np.arange(5, seconds - 2, every_s)
    for centre in centres:
        near = slice(round((centre - 2) * sfreq), round((centre + 2) * sfreq))
        data[near] += size_uv * gabor(t[near], centre, 13, 1.0, 0)
    return data, spans.from_onsets(centres - 0.5, 1.0)


def whole_channel(data, sfreq=100.0, **more):
    trace = Trace("C3", data, sfreq)
    return Channel(trace, trace.clean, **more)


def write_edf(path, signals, sfreq=100, unit="uV", start=START, annotations=()):
    """`signals` maps a label to its samples, or to (samples, rate, unit)."""
    channels = []
    for label, value in signals.items():
        data, rate, dimension = value if isinstance(value, tuple) else (value, sfreq, unit)
        channels.append(edfio.EdfSignal(data, rate, label=label, physical_dimension=dimension))
    marks = [edfio.EdfAnnotation(*annotation) for annotation in annotations]
    about = {
        "patient": edfio.Patient(name="Secret_Name"),
        "recording": edfio.Recording(startdate=start.date()),
    }
    edfio.Edf(channels, starttime=start.time(), annotations=marks, **about).write(path)
    return path


def patch(path, offset, text, width=8):
    """Overwrite a header field."""
    raw = bytearray(path.read_bytes())
    raw[offset : offset + width] = text.ljust(width).encode("latin-1")
    path.write_bytes(raw)
    return path


def opened(path, notes=None, **columns):
    return open_signal(
        Entry(signal=str(path), **columns), Limits(), Notes() if notes is None else notes
    )


def prepared(path, channels=(), reference=(), notes=None, masking=True, **columns):
    notes = Notes() if notes is None else notes
    source, params = opened(path, notes, **columns), ArtefactParams(enabled=masking)
    wanted = select_channels(source, tuple(channels))
    return list(
        prepare_analysed(source, wanted, tuple(reference), columns.get("unit", ""), params, notes)
    )


def timeline(duration_s, start=START):
    """A signal without samples, for hypnograms and marks to be aligned with."""
    return Source(Path("signal.edf"), ["C3"], ["uV"], [100.0], duration_s, None, start)


def warnings_in(notes):
    return " ".join(text for level, text in notes if level == "warning")


def load_dreams(folder):
    found = []
    for number in DREAMS_EXCERPTS:
        entry, notes = dreams_entry(number, folder), Notes()
        source = open_signal(entry, Limits(), notes)
        channels = select_channels(source, ())
        (trace,) = prepare_analysed(
            source, channels, (), "uV", ArtefactParams(enabled=False), notes
        )
        scoring = gather_scoring(entry, source, channels, Limits(), notes)
        night = Night(entry.recording, entry.subject, scoring, ("N2",), {trace.name: trace.clean})
        found.append((night, Channel(trace, night.analysed(trace.name))))
    return found


def _run_cold(words, cwd, fault):
    with tempfile.TemporaryDirectory() as site:
        environment = dict(os.environ)
        if fault:
            written(Path(site), fault, "sitecustomize.py")
            paths = site, environment.get("PYTHONPATH")
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        done = subprocess.run(
            [*COMMAND, *words], cwd=cwd, env=environment, capture_output=True, text=True
        )
    return done.returncode, done.stdout + done.stderr


def spindleflow(*words, cwd=None, status=0, cold=False, drawn=True, fault=""):
    """Run the command, and return all that it printed.

    With `cold`, it starts as a user's does. `drawn` is True, False or the names of the figures to
    draw: the others are built, but saved as blanks. `fault` is code that its processes run first.
    """
    words = list(map(str, words))
    if cold or not warm.can_serve():
        ended, printed = _run_cold(words, cwd, fault)
    else:
        ended, printed = warm.run(words, cwd, drawn, fault)
    assert ended == status, printed
    assert "Traceback" not in printed, printed
    return printed


def table(out, name):
    names = dict.fromkeys(("recording", "subject"), str)
    return pd.read_csv(
        out / "tables" / f"{name}.tsv", sep="\t", dtype=names, keep_default_na=False, na_values=[""]
    )


def small_study(folder, names=("a", "b"), settings="detectors: [rms]\nanalyses: []\n", seconds=120):
    """Simulated one-channel recordings of N2, each with a spindle every ten seconds."""
    for seed, name in enumerate(names):
        if not (folder / f"{name}.edf").exists():
            write_edf(folder / f"{name}.edf", {"C3": eeg(seconds, seed=seed)[0]})
    rows = "".join(f"{name}\t{name}.edf\tN2\n" for name in names)
    (folder / "recordings.tsv").write_text("recording\tsignal\thypnogram\n" + rows)
    (folder / "study.yaml").write_text("recordings: recordings.tsv\nout: out\n" + settings)
    return folder / "out"


def saved_as(text):
    """A tab-separated text as Windows and spreadsheets save it: name to bytes."""
    lines = text.splitlines()
    european = text.replace("\t", ";").replace(".5", ",5").replace(".25", ",25")
    quoted = "\n".join(",".join(f'"{cell}"' for cell in line.split("\t")) for line in lines)
    return {
        "plain": text.encode(),
        "bom": text.encode("utf-8-sig"),
        "utf16": text.encode("utf-16"),
        "utf16_without_bom": text.encode("utf-16-le"),
        "cp1252_crlf": text.replace("\n", "\r\n").encode("cp1252"),
        "old_mac": text.replace("\n", "\r").encode(),
        "commas": text.replace("\t", ",").encode(),
        "quoted": quoted.encode(),
        "semicolons": european.encode(),
        "declared": f"sep=;\n{european}".encode(),
        "title": f"Exported on Monday\n\n{text}".encode(),
        "blank_rows": ("\n\n".join(lines) + "\n\t\t\n\n").encode(),
        "upper_case_header": "\n".join([lines[0].upper(), *lines[1:]]).encode(),
        "padded": text.replace("\t", " \t ").replace("\n", "\t\n").encode(),
    }


def written(folder, text, name="stages.txt"):
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def as_raw(channels, sfreq=100, kinds="eeg"):
    """From µV by label."""
    import mne

    info = mne.create_info(list(channels), sfreq, kinds)
    return mne.io.RawArray(np.array(list(channels.values())) * 1e-6, info, verbose="error")


def background(seconds=60, seed=0, sfreq=100):
    return eeg(seconds, sfreq, seed, size_uv=0)[0]
