"""Whole runs on two cores."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import seconds
from tests.helpers import DATA, small_study, spindleflow, write_edf

EVERYTHING = "analyses: [evaluation, chirp, qps, propagation, dipoles, coupling]\n"


def timed(*words, cwd):
    return seconds(lambda: spindleflow("run", "--cores", 2, *words, cwd=cwd), 2, 1)


def first_channel():
    """From `init` to the report. A first run fills the machine's cache."""
    with tempfile.TemporaryDirectory() as folder:
        data = np.loadtxt(DATA / "dreams" / "excerpt5.txt", skiprows=1)
        write_edf(Path(folder, "p1_N2.edf"), {"C3": data}, 200)
        init = seconds(lambda: spindleflow("init", ".", cwd=folder), 2, 1)
        timed("--out", "first", cwd=folder)
        yield f"30 minutes: {init + timed('--out', 'second', cwd=folder):.1f} s"


def demo():
    with tempfile.TemporaryDirectory() as folder:
        yield f"filling the machine's cache: {timed('demo', '--out', 'first', cwd=folder):.0f} s"
        yield f"every analysis: {timed('demo', cwd=folder):.0f} s"
        yield f"nothing to do: {timed('demo', cwd=folder):.1f} s"


def planning():
    with tempfile.TemporaryDirectory() as folder:
        small_study(Path(folder), [f"r{k}" for k in range(1000)], EVERYTHING, seconds=10)
        yield f"1,000 recordings, every analysis, -n: {timed('-n', cwd=folder):.0f} s"


def night():
    """A simulated night of 19 channels at 256 Hz, and its first tenth."""
    with tempfile.TemporaryDirectory() as folder:
        made = "demo.n_subjects=1", "demo.minutes=480", "demo.sfreq=256", "detectors=[rms]"
        spindleflow(
            "run", "demo", "--out", "made", "--set", *made, "--", "demo/sim01.edf", cwd=folder
        )
        study = (
            "recordings: recordings.tsv\nchannels: [C3, Cz, C4]\ndetectors: [fusion, conceft_s, a7,"
            " mp_dip]\n"
        )
        Path(folder, "study.yaml").write_text(study + "models: {fusion: default}\n" + EVERYTHING)
        for minutes in (48, 480):
            files = "\t".join(
                f"made/demo/sim01{end}"
                for end in (".edf", "_hypnogram.edf", "_spindles_strict.tsv")
            )
            sheet = "recording\tsignal\thypnogram\tmarks_a\tduration_s\n"
            sheet += f"night\t{files}\t{60 * minutes}\n"
            Path(folder, "recordings.tsv").write_text(sheet)
            out = Path(folder, str(minutes))
            took = timed("--out", out, cwd=folder)
            logs = sorted((out / "benchmarks").rglob("*.tsv"))
            steps = [path.relative_to(out / "benchmarks").parts[0] for path in logs]
            peaks = pd.Series(
                [pd.read_csv(path, sep="\t")["max_rss"].item() for path in logs], steps
            )
            stored = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
            largest = f"{peaks.max():.0f} MB ({peaks.idxmax()})"
            yield (
                f"{minutes} min: {took:.0f} s; largest job {largest}; {stored / 1e9:.2f} GB stored"
            )
