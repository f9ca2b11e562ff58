"""Random edits of a small simulated study. After each, a rerun must equal a fresh run.

`python -m tests.workflow.random_edits SEED COUNT [module] [dipoles]` makes more of them than the
tests do. With `dipoles`, it first rewrites each file that a setting names, one at a time.
"""

import os
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.helpers import spindleflow, written
from tests.workflow.edited_study import COMPARED, NAMES, Study, StudyWithDipoles

STORED = ("tables/*", "recordings/**/*", "cohort/**/*", "stamps/**/*", "written/*")
OF_THE_VIEWER = "onset\tduration\tlabel\tchannel\tmode\tdetector\tid\n"


def _keeping_its_time(path, write):
    before = path.stat()
    write(path.stem)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def replace_a_signal(study):
    _keeping_its_time(study.folder / f"{study.some_row()}.edf", study.write_signal)


def rescore_stages(study):
    _keeping_its_time(study.folder / f"{study.some_row()}.txt", study.write_stages)


def move_the_cues(study):
    name = study.some_row()
    _keeping_its_time(study.folder / f"{name}_cues.tsv", lambda _: study.write_cues(name))


def rewrite_a_file_that_a_setting_names(study):
    study.random.choice(study.writers_of_named_files)()


def correct_or_mark_in_the_viewer(study):
    onset = study.random.randrange(0, 90, 30)
    file, rows = study.random.choice(
        [
            ("_corrections.tsv", f"{onset}\t30\tN3\t\tcorrect\t\ta\n"),
            ("_corrections.tsv", f"{onset}\t8\tartefact\t\tcorrect\t\ta\n"),
            (
                "ben.tsv",
                f"{onset}\t30\tsegmentViewed\tC3\tblind\t\ta\n"
                f"{onset + 4}\t1\tspindle\tC3\tblind\t\tb\n",
            ),
        ]
    )
    folder = study.folder / study.settings["marks_folder"]
    written(folder, OF_THE_VIEWER + rows, f"{study.some_row()}/{file}")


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
    study.add_row(name, study.random.choice("xy"))


def change_a_setting(study):
    options = {
        "detectors": [["rms"], ["rms", "a7"], ["a7"], ["adaptive"]],
        "analyses": [["sleep"], ["cooccurrence", "spectrum"], ["cooccurrence", "cues"]],
        "marks_folder": ["marks", "marks_of_others"],
        "stages": [["N2"], ["N2", "N3"]],
        "rms": [{"percentile": 90}, {"percentile": 95}],
        "variants": [{}, {"low": {"rms.percentile": 85}}],
    }
    options["analyses"].append(study.further_settings().get("analyses", []))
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
    if folder.name == ".snakemake":  # that of a user's Snakefile too
        shutil.rmtree(study.folder / ".snakemake", ignore_errors=True)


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
    *(move_the_cues, correct_or_mark_in_the_viewer),
    *(rewrite_a_file_that_a_setting_names, rewrite_a_file_that_a_setting_names),
]
OF_THE_RESULTS = [
    *(lose_a_file, lose_a_folder, cut_a_file_short, edit_a_published_table),
    *(copy_without_hidden_files_or_times, shuffle_the_file_times),
    *(save_a_file_among_the_results, clean),
]


def edited_in_turn(folder, seed, count, as_module=False, with_dipoles=False):
    """Yields the edits' names and the differing files. A round edits the study and its results."""
    study = (StudyWithDipoles if with_dipoles else Study)(folder, seed, as_module)
    yield [], study.differences()
    for write in study.writers_of_named_files if with_dipoles else ():
        before = study.fresh_results()
        write()
        differing = study.differences()
        if study.fresh_results() == before:
            differing.append("the edit reached no result")
        yield ["rewrite_a_file_that_a_setting_names"], differing
    for _ in range(count // 2):
        edits = [study.random.choice(OF_THE_RESULTS), study.random.choice(OF_THE_STUDY)]
        for edit in edits:
            edit(study)
        yield [edit.__name__ for edit in edits], study.differences()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        seed, count = map(int, sys.argv[1:3])
        options = "module" in sys.argv, "dipoles" in sys.argv
        for names, files in edited_in_turn(Path(temporary), seed, count, *options):
            print(", ".join(names) or "first run", "->", files or "the same", flush=True)
