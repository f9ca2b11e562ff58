"""A small simulated study with a file of every kind, which can be run again and afresh."""

import hashlib
import json
import random
import shutil
import subprocess
import sys
from functools import cache, partial
from importlib.resources import files
from unittest.mock import patch

import mne
import yaml

from spindleflow.core.system.paths import CONFIG
from spindleflow.prepare import head_surfaces
from spindleflow.prepare.montage import standard_positions
from tests.helpers import eeg, spindleflow, write_edf, written

COMPARED = ("tables/*.tsv", "variants/*/tables/*.tsv", "recordings/*/events/**/*.tsv")
SCALP_FILES = "recordings/*/scalp/*.h5"
"""Without dipoles, the files of the head reach no table, but they reach these."""
NAMES = "abcde"
CHANNELS = ("C3", "F3", "P3")
ON_THE_CAP = (*CHANNELS, "Fp1", "Fp2", "F4", "C4", "P4", "O1", "O2", "Cz", "T7", "T8")
FSAVERAGE = files("mne") / "data" / "fsaverage"
COLUMNS = ("group", "marks_anna", "artefact_file", "stimulus_file")
SNAKEFILE = """import spindleflow
module sleep:
    snakefile: spindleflow.snakefile()
    config: {"study_file": "study.yaml"}
    prefix: "out"
use rule * from sleep as sleep_*
rule mine:
    input: "out/tables/spindle_summary.tsv"
    output: "mine/summary.tsv"
    shell: "cp {input} {output}"
"""


class Study:
    """With `as_module`, a user's Snakefile does the reruns, and has a rule after ours."""

    channels = CHANNELS

    def __init__(self, folder, seed, as_module=False):
        self.folder, self.out, self.random = folder, folder / "out", random.Random(seed)
        self.as_module = as_module
        self.rows, self.fresh = {}, {}
        self.users_texts = []
        """What the user's own files in the results hold."""
        self.settings = {
            "recordings": "recordings.tsv",
            "marks_folder": "marks",
            "channels": ["C3"],
            "detectors": ["rms"],
            "analyses": ["cooccurrence", "cues"],
            "statistics": {"formula": "group"},
            "cooccurrence": {"channels": "scalp"},
            "models": {"adaptive": "model.json"},
            "scalp": {"montage": "cap.tsv"},
            "head": {"bem": "bem.fif", "coregistration": "a-trans.fif", "talairach": "a.xfm"},
        }
        self.settings |= self.further_settings()
        for name in NAMES:
            self.write_signal(name)
            self.write_stages(name)
            self.write_cues(name)
        for write in self.writers_of_named_files:
            write()
        for k, name in enumerate(NAMES[:4]):
            self.add_row(name, "xy"[k % 2])
        written(folder, SNAKEFILE, "Snakefile")

    def further_settings(self):
        return {}

    @property
    def writers_of_named_files(self):
        return self.write_model, self.write_cap, self.write_bem, self.write_trans, self.write_xfm

    def add_row(self, name, group):
        self.rows[name] = dict.fromkeys(COLUMNS, "")
        self.rows[name] |= {"group": group, "stimulus_file": f"{name}_cues.tsv"}

    def write_signal(self, name):
        every_s, seed = self.random.randint(6, 14), self.random.randrange(999)
        data = {
            channel: eeg(120, seed=seed + k, every_s=every_s)[0]
            for k, channel in enumerate(self.channels)
        }
        write_edf(self.folder / f"{name}.edf", data)

    def write_stages(self, name):
        stages = ["N2", *self.random.choices(["N2", "N2", "N3"], k=3)]
        (self.folder / f"{name}.txt").write_text("\n".join(stages))

    def write_cues(self, name):
        onsets = sorted(self.random.sample(range(5, 110, 7), 8))
        rows = "".join(f"{onset}\tcue\n" for onset in onsets)
        (self.folder / f"{name}_cues.tsv").write_text("onset\tcondition\n" + rows)

    def write_model(self):
        model = json.loads((CONFIG / "models/adaptive.json").read_text())
        model["model"]["threshold"] = round(self.random.uniform(0.1, 0.95), 2)
        model["model"]["events"]["bias"] += self.random.uniform(-1, 1)
        (self.folder / "model.json").write_text(json.dumps(model))

    def write_cap(self):
        """It may lack a channel of the recordings."""
        lacking, positions = self.random.choice(["F3", "P3", ""]), standard_positions()
        lines = ["name\tx\ty\tz"]
        for name in (name for name in ON_THE_CAP if name != lacking):
            moved = (f"{value + self.random.uniform(-2, 2):.1f}" for value in positions[name])
            lines.append("\t".join([name, *moved]))
        (self.folder / "cap.tsv").write_text("\n".join(lines))

    def write_bem(self, name="bem.fif"):
        scale = self.random.uniform(0.97, 1.03)
        surfaces = [surface | {"rr": scale * surface["rr"]} for surface in _coarse_head()]
        mne.write_bem_surfaces(self.folder / name, surfaces, overwrite=True, verbose="error")

    def write_trans(self, name="a-trans.fif"):
        trans = mne.read_trans(FSAVERAGE / "fsaverage-trans.fif")
        trans["trans"][2, 3] += self.random.uniform(-0.003, 0.003)
        mne.write_trans(self.folder / name, trans, overwrite=True, verbose="error")

    def write_xfm(self, name="a.xfm"):
        scale = self.random.uniform(0.9, 1.1)
        written(self.folder, f"Linear_Transform =\n{scale} 0 0 0\n0 1 0 0\n0 0 1 0;", name)

    def some_row(self):
        return self.random.choice(sorted(self.rows))

    def some_result(self, *patterns):
        found = [x for pattern in patterns for x in self.out.glob(pattern) if x.is_file()]
        ours = sorted(x for x in found if x.read_bytes() not in self.users_texts)
        return self.random.choice(ours)

    def note_as_the_users(self, path):
        self.users_texts.append(path.read_bytes())

    def save(self):
        lines = ["\t".join(["recording", "signal", "hypnogram", *COLUMNS])]
        lines += [
            "\t".join([x, f"{x}.edf", f"{x}.txt", *row.values()]) for x, row in self.rows.items()
        ]
        (self.folder / "recordings.tsv").write_text("\n".join(lines))
        (self.folder / "study.yaml").write_text(yaml.safe_dump(self.settings))

    def _run(self, out):
        spindleflow("run", "--cores", 1, "--out", out, "--", "tables", "events", cwd=self.folder)

    def _run_as_module(self):
        command = [sys.executable, "-m", "snakemake", "--cores", "1"]
        command += self.random.choice([[], ["--rerun-triggers", "mtime"]])
        command += ["--", "sleep_tables", "sleep_events", "mine"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    def fresh_results(self):
        inputs = [*self.folder.glob("*.*"), *self.folder.glob("marks*/*/*")]
        contents = [(str(path), path.read_bytes()) for path in sorted(inputs) if path.is_file()]
        state = hashlib.sha256(repr(contents).encode()).digest()
        if state not in self.fresh:
            self._run(out := self.folder / "fresh")
            self.fresh[state] = _contents(out, *COMPARED), _contents(out, SCALP_FILES)
            shutil.rmtree(out)
        return self.fresh[state]

    def differences(self):
        """The files in which a rerun differs from a run into an empty folder, and lost files."""
        self.save()
        fresh, scalp = self.fresh_results()
        assert "tables/spindle_summary.tsv" in fresh
        self._run_as_module() if self.as_module else self._run(self.out)
        again = _contents(self.out, *COMPARED)
        again = {x: text for x, text in again.items() if x in fresh or text not in self.users_texts}
        found = [name for name in {*again, *fresh} if again.get(name) != fresh.get(name)]
        stored = _contents(self.out, SCALP_FILES)
        found += [name for name in scalp.keys() & stored.keys() if scalp[name] != stored[name]]
        mine = self.folder / "mine/summary.tsv"
        if self.as_module and mine.read_bytes() != fresh["tables/spindle_summary.tsv"]:
            found.append("mine/summary.tsv")
        held = {path.read_bytes() for path in self.out.rglob("*.tsv")}
        return sorted(found) + [f"lost: {x[:40]}" for x in self.users_texts if x not in held]


class StudyWithDipoles(Study):
    """Each file of the two head models reaches a table of this study."""

    channels = ON_THE_CAP

    def further_settings(self):
        simulation = {"n_sources": 2, "n_orientations": 1, "n_moments": 2, "mvar_order": 2}
        simulation |= {"moment_nam": [1500, 3000], "spacing_s": 10, "separated_width_s": None}
        simulation |= {"other_bem": "other.fif", "other_coregistration": "b-trans.fif"}
        return {
            "analyses": ["cooccurrence", "cues", "dipoles"],
            "detectors": ["adaptive"],
            "pursuit": {"n_atoms": 2},
            "dipole_simulation": simulation | {"other_talairach": "b.xfm"},
        }

    @property
    def writers_of_named_files(self):
        return (
            *super().writers_of_named_files,
            partial(self.write_bem, "other.fif"),
            partial(self.write_trans, "b-trans.fif"),
            partial(self.write_xfm, "b.xfm"),
        )


@cache
def _coarse_head():
    with mne.use_log_level("error"), patch.object(head_surfaces, "N_VERTICES", 162):
        return head_surfaces._approximate_surfaces(head_surfaces.HeadParams())


def _contents(out, *patterns):
    paths = (path for pattern in patterns for path in out.glob(pattern))
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in paths}
