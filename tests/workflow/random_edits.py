"""Random edits of a small simulated study. After each, a rerun must equal a fresh run.

`python -m tests.workflow.random_edits SEED COUNT` makes more of them than the tests do.
"""

import hashlib
import os
import random
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import yaml

from tests.helpers import eeg, spindleflow, write_edf, written

COMPARED = ("tables/*.tsv", "variants/*/tables/*.tsv", "recordings/*/events/**/*.tsv")
STORED = ("tables/*", "recordings/**/*", "cohort/**/*", "stamps/**/*", "written/*")
NAMES = "abcde"


class Study:
    def __init__(self, folder, seed):
        self.folder, self.out, self.random = folder, folder / "out", random.Random(seed)
        self.rows, self.fresh = {}, {}
        self.users_texts = []
        """What the user's own files in the results hold."""
        self.settings = {"recordings": "recordings.tsv", "detectors": ["rms"], "analyses": []}
        self.settings |= {"statistics": {"formula": "group"}}
        for name in NAMES:
            self.write_signal(name)
            self.write_stages(name)
        for k, name in enumerate(NAMES[:4]):
            self.rows[name] = {"group": "xy"[k % 2], "marks_anna": "", "artefact_file": ""}

    def write_signal(self, name):
        data = eeg(120, seed=self.random.randrange(999), every_s=self.random.randint(6, 14))[0]
        write_edf(self.folder / f"{name}.edf", {"C3": data})

    def write_stages(self, name):
        stages = ["N2", *self.random.choices(["N2", "N2", "N3"], k=3)]
        (self.folder / f"{name}.txt").write_text("\n".join(stages))

    def some_row(self):
        return self.random.choice(sorted(self.rows))

    def some_result(self, *patterns):
        files = [x for pattern in patterns for x in self.out.glob(pattern) if x.is_file()]
        return self.random.choice(
            sorted(x for x in files if x.read_bytes() not in self.users_texts)
        )

    def save(self):
        lines = ["recording\tsignal\thypnogram\tgroup\tmarks_anna\tartefact_file"]
        lines += [
            "\t".join([x, f"{x}.edf", f"{x}.txt", *row.values()]) for x, row in self.rows.items()
        ]
        (self.folder / "recordings.tsv").write_text("\n".join(lines))
        (self.folder / "study.yaml").write_text(yaml.safe_dump(self.settings))

    def results(self, out):
        spindleflow("run", "--cores", 1, "--out", out, "--", "tables", "events", cwd=self.folder)
        files = (path for pattern in COMPARED for path in out.glob(pattern))
        return {path.relative_to(out).as_posix(): path.read_bytes() for path in files}

    def differences(self):
        """The files in which a rerun differs from a run into an empty folder."""
        self.save()
        inputs = sorted(path for path in self.folder.iterdir() if path.is_file())
        state = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).digest()
        if state not in self.fresh:
            self.fresh[state] = self.results(self.folder / "fresh")
            shutil.rmtree(self.folder / "fresh")
        again, fresh = self.results(self.out), self.fresh[state]
        assert "tables/spindle_summary.tsv" in fresh
        held = {path.read_bytes() for path in self.out.rglob("*.tsv")}
        lost = [f"lost: {text[:40]}" for text in self.users_texts if text not in held]
        again = {
            name: text
            for name, text in again.items()
            if name in fresh or text not in self.users_texts
        }
        return lost + sorted(x for x in {*again, *fresh} if again.get(x) != fresh.get(x))

    def note_as_the_users(self, path):
        self.users_texts.append(path.read_bytes())


def _keeping_its_time(path, write):
    before = path.stat()
    write(path.stem)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def replace_a_signal(study):
    _keeping_its_time(study.folder / f"{study.some_row()}.edf", study.write_signal)


def rescore_stages(study):
    _keeping_its_time(study.folder / f"{study.some_row()}.txt", study.write_stages)


def change_marks_or_artefacts(study):
    name, column = study.some_row(), study.random.choice(["marks_anna", "artefact_file"])
    onsets = sorted(study.random.sample(range(2, 110, 4), 3))
    path = study.folder / f"{name}_{column}.tsv"
    path.write_text("onset\tduration\n" + "".join(f"{onset}\t1\n" for onset in onsets))
    study.rows[name][column] = study.random.choice([path.name, path.name, ""])


def swap_the_groups(study):
    for row in study.rows.values():
        row["group"] = "x" if row["group"] == "y" else "y"


def add_or_remove_a_recording(study):
    if len(study.rows) == len(NAMES):
        groups = Counter(row["group"] for row in study.rows.values())
        larger = [x for x, row in study.rows.items() if groups[row["group"]] > 2]
        del study.rows[study.random.choice(larger)]
        return
    (name,) = set(NAMES) - set(study.rows)
    study.rows[name] = {"group": study.random.choice("xy"), "marks_anna": "", "artefact_file": ""}


def change_a_setting(study):
    options = {
        "detectors": [["rms"], ["rms", "a7"], ["a7"]],
        "analyses": [[], ["sleep"], ["spectrum"]],
        "stages": [["N2"], ["N2", "N3"]],
        "rms": [{"percentile": 90}, {"percentile": 95}],
        "variants": [{}, {"low": {"rms.percentile": 85}}],
    }
    key = study.random.choice(sorted(options))
    study.settings[key] = study.random.choice(
        [x for x in options[key] if x != study.settings.get(key)]
    )


def lose_a_file(study):
    study.some_result(*STORED).unlink()


def lose_a_folder(study):
    folders = [".snakemake", "stamps", "written", "tables", "cohort"]
    folder = study.out / study.random.choice([*folders, f"recordings/{study.some_row()}"])
    gone = {path.read_bytes() for path in folder.rglob("*.tsv")}
    study.users_texts = [text for text in study.users_texts if text not in gone]
    shutil.rmtree(folder, ignore_errors=True)


def cut_a_file_short(study):
    path = study.some_result(*STORED)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    if path.suffix == ".tsv":
        study.note_as_the_users(path)


def edit_a_published_table(study):
    path = study.some_result(*COMPARED)
    path.write_text(path.read_text().replace("1", "7") + "edited")
    study.note_as_the_users(path)


def save_a_file_among_the_results(study):
    """Under a name of its own, or under one that a later setting may need."""
    events = f"recordings/{study.some_row()}/events"
    names = [
        f"{events}/a7.tsv",
        f"{events}/checked.tsv",
        "tables/sleep.tsv",
        "outdated/tables/x.tsv",
    ]
    if not (path := study.out / study.random.choice(names)).exists():
        study.note_as_the_users(written(study.out, f"mine {study.random.random()}", path))


def clean(study):
    spindleflow("clean", "--out", study.out, cwd=study.folder)


def copy_without_hidden_files_or_times(study):
    copy = study.folder / "copy"
    shutil.copytree(study.out, copy, copy_function=shutil.copy, ignore=shutil.ignore_patterns(".*"))
    shutil.rmtree(study.out)
    copy.rename(study.out)


def shuffle_the_file_times(study):
    for path in study.folder.rglob("*"):
        os.utime(path, (1e9, study.random.uniform(1e9, 1.7e9)))


OF_THE_STUDY = [
    *(replace_a_signal, rescore_stages, change_marks_or_artefacts),
    *(swap_the_groups, add_or_remove_a_recording, change_a_setting, change_a_setting),
]
OF_THE_RESULTS = [
    *(lose_a_file, lose_a_folder, cut_a_file_short, edit_a_published_table),
    *(copy_without_hidden_files_or_times, shuffle_the_file_times),
    *(save_a_file_among_the_results, clean),
]


def edited_in_turn(folder, seed, count):
    """Yields the edits' names and the differing files. A round edits the study and its results."""
    study = Study(folder, seed)
    yield [], study.differences()
    for _ in range(count // 2):
        edits = [study.random.choice(OF_THE_RESULTS), study.random.choice(OF_THE_STUDY)]
        for edit in edits:
            edit(study)
        yield [edit.__name__ for edit in edits], study.differences()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for names, files in edited_in_turn(Path(temporary), *map(int, sys.argv[1:])):
            print(", ".join(names) or "first run", "->", files or "the same", flush=True)
