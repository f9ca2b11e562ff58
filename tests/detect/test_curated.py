import numpy as np
import pandas as pd

from spindleflow.analyses.dipoles.steps.summarise_dipoles import without_rejected
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.detect.base import Channel, event_table
from spindleflow.detect.curated import curate

EVENTS = event_table(spans.from_onsets([1, 5, 9, 41, 45], 1), probability=np.arange(5) / 10)
REVIEW = {
    "channel": "C3",
    "spindles": [[1.2, 2.4], [20, 21], [50, 51]],
    "rejected": [[1, 2], [5, 6], [41, 42]],
    "confirmed": [[0, 30]],
}


def channel(name):
    trace = Trace(name, np.zeros(6000), 100, spans.as_spans([50.5, 52]))
    return Channel(trace, trace.clean)


def test_each_decision_counts_and_a_confirmed_page_keeps_only_its_marks():
    events = curate(EVENTS, own := channel("C3"), REVIEW).fillna(-1)
    assert events[["onset", "probability", "curation"]].to_numpy().tolist() == [
        [1.2, 0, "accepted"],
        [20, -1, "added"],
        [45, 0.4, "unreviewed"],
    ]
    assert own.measures == {"n_accepted": 1, "n_rejected": 3, "n_added": 1, "reviewed_min": 0.5}
    assert "1 of 3 cannot be counted" in own.notes.warnings[0]


def test_another_channel_keeps_its_events():
    assert curate(EVENTS, channel("C4"), REVIEW)[list(EVENTS)].equals(EVENTS)


def test_a_dipole_on_a_rejected_event_is_no_spindle():
    atoms = pd.DataFrame({"recording": [*"aab"], "centre_s": [5.5, 9, 5.5], "width_s": 1})
    reviewed = without_rejected(atoms.assign(spindle=True), {"a": REVIEW["rejected"]})
    assert reviewed["spindle"].tolist() == [False, True, True]


def test_accepted_and_added_events_are_counted_apart():
    reviewed = channel("C3")
    curate(EVENTS, reviewed, REVIEW | {"spindles": [[1.2, 2.4], [20, 21], [25, 26]]})
    assert (reviewed.measures["n_accepted"], reviewed.measures["n_added"]) == (1, 2)
