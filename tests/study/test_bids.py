import json
import time
from pathlib import Path

import mne
import mne_bids
import numpy as np
import pytest

from spindleflow.core.data.electrodes import TEN_TWENTY
from spindleflow.core.messages.errors import Notes
from spindleflow.init.study_file import find_recordings, init_study
from spindleflow.prepare.montage import montage_positions
from spindleflow.read.signal_formats import bids
from spindleflow.study.check import check_recording
from spindleflow.study.settings import read_settings
from spindleflow.study.study import resolve
from spindleflow.workflow.jobs import with_companions
from tests.helpers import as_raw, background, warnings_in, write_edf, written

STAGES = "onset\tduration\ttrial_type\n0\t60\tSleep stage N2\n"
NOTES = "onset\tduration\ttrial_type\n1.5\t0\tLights Off\n20\t6\tBAD_move\n41.2\t0\tAwake\n"


def dataset(root, files):
    written(root, "{}", "dataset_description.json")
    for name, text in files.items():
        path = written(root, text, name)
        if name.endswith(".edf"):
            write_edf(path, {"C3": background(), "C4": background(seed=1)})


def checked(root, out):
    study = resolve(read_settings(path := init_study(root, out, Notes())), path)
    verdicts = [check_recording(entry, study.settings, samples=True) for entry in study.entries]
    assert not any(verdict.errors for verdict in verdicts)
    return study, [" ".join(text for _, text in verdict.notes) for verdict in verdicts]


@pytest.mark.filterwarnings("ignore:Encountered data in|Converting data files|No events found")
def test_a_dataset_that_mne_bids_wrote(tmp_path, positions):
    raw = as_raw({name: background(seed=k) for k, name in enumerate(TEN_TWENTY)})
    raw.set_montage("colin27_1020")
    raw.set_annotations(mne.Annotations([0, 30, 40], [30, 30, 5], ["W", "N2", "BAD_x"]))
    raw.info["bads"] = ["C3"]
    where = mne_bids.BIDSPath("01", "a", "sleep", run=1, root=tmp_path / "in")
    mne_bids.write_raw_bids(raw, where, format="BrainVision", allow_preload=True, verbose="error")
    study, (notes,) = checked(tmp_path / "in", tmp_path)
    assert study.settings["channels"] == ["Cz"]
    assert "Minutes: W 0.5, N2 0.5." in notes and "6 s are masked" in notes
    assert "by its nasion and ears" in notes
    found = montage_positions(study.entries[0].positions_file)
    np.testing.assert_allclose(found["O1"], positions["O1"], atol=0.01)


def test_inheritance_sessions_runs_and_what_is_not_the_study(tmp_path):
    def stem(session, run):
        return f"sub-1/ses-{session}/eeg/sub-1_ses-{session}_task-sleep_run-{run}"

    root = tmp_path / "derivatives" / "study"
    dataset(
        root,
        {
            **{f"{stem(*which)}_eeg.edf": "" for which in ("a1", "a2", "b1")},
            "task-sleep_events.tsv": STAGES,
            "task-rest_events.tsv": NOTES,
            f"{stem('a', 2)}_events.tsv": STAGES.replace("N2", "N3"),
            "sub-1/ses-b/sub-1_ses-b_channels.tsv": "name\ttype\tstatus\nC3\tEEG\tbad\n",
            "participants.tsv": "participant_id\tdrug\nsub-1\tnone\n",
            "sub-1/sub-1_sessions.tsv": "session_id\tage\nses-a\t20\nses-b\t22\n",
            "derivatives/participants.tsv": "participant_id\tdrug\nsub-1\twrong\n",
            f"derivatives/clean/{stem('a', 1)}_eeg.edf": "",
            "sourcedata/SC4001E0-PSG.edf": "",
        },
    )
    study, notes = checked(root, tmp_path)
    assert [entry.subject for entry in study.entries] == ["sub-1"] * 3
    assert [text.partition("Minutes: ")[2][:2] for text in notes] == ["N2", "N3", "N2"]
    assert study.entries[2].covariates == {"session": "ses-b", "drug": "none", "age": 22}
    assert study.settings["channels"] == ["C4"]
    watched = {path.name for path in with_companions([study.entries[2].signal])}
    assert {"sub-1_ses-b_channels.tsv", "task-sleep_events.tsv"} < watched
    find_recordings(root, said := Notes())
    assert "run-2 share a session" in warnings_in(said)


def test_a_scoring_file_with_an_inherited_sidecar_and_artefacts_among_the_notes(tmp_path):
    levels = {"1": "Wake", "4": {"Description": "N2: light sleep"}}
    stem = "sub-1/eeg/sub-1_task-sleep"
    dataset(
        tmp_path / "in",
        {
            f"{stem}_eeg.edf": "",
            f"{stem}_events.tsv": NOTES,
            f"{stem}_acq-scoring_events.tsv": "onset\tduration\tScoring1\n0\t0\t4\n30\t0\t1\n",
            "task-sleep_acq-scoring_events.json": json.dumps({"Scoring1": {"Levels": levels}}),
        },
    )
    _, (notes,) = checked(tmp_path / "in", tmp_path)
    assert "Minutes: W 0.5, N2 0.5." in notes and "7 s are masked" in notes


def test_another_devices_stages_are_not_taken(tmp_path):
    stem = "sub-1/eeg/sub-1_task-sleep"
    signals = {f"{stem}_acq-{device}_eeg.edf": "" for device in ("band", "psg")}
    dataset(tmp_path, signals | {f"{stem}_acq-psg_events.tsv": STAGES})
    found = find_recordings(tmp_path, notes := Notes())
    assert [Path(entry.hypnogram).name for entry in found] == [
        "",
        "sub-1_task-sleep_acq-psg_events.tsv",
    ]
    assert "acq-band: no hypnogram was found" in warnings_in(notes)


def test_a_folder_is_listed_once_until_it_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(bids, "SETTLED_NS", 0)
    listed, glob = [], Path.glob
    monkeypatch.setattr(Path, "glob", lambda self, x: listed.append(self) or glob(self, x))
    assert [bids.sidecars(tmp_path / f"p{k}_hypnogram.txt") for k in range(20)] == [[]] * 20
    assert listed.count(tmp_path) == 2
    time.sleep(0.05)  # a tick of the file system's clock
    (added := tmp_path / "hypnogram.json").write_text("{}")
    assert bids.sidecars(tmp_path / "p0_hypnogram.txt") == [added]
