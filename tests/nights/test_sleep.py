import mne
import numpy as np
import pytest

import spindleflow as sf
from spindleflow.analyses.sleep.lights import with_given_lights
from spindleflow.analyses.sleep.method import SleepParams, find_cycles, in_bed, sleep_statistics
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.in_memory.given_signals import timeline_for
from spindleflow.read.in_memory.given_stages import with_stages
from tests.helpers import timeline, warnings_in

pytestmark = pytest.mark.filterwarnings("ignore::spindleflow.core.messages.errors.ResultWarning")
OF_YASA = {
    **{"total_sleep_min": "TST", "time_in_bed_min": "TIB", "sleep_period_min": "SPT"},
    **{"efficiency_percent": "SE", "wake_after_onset_min": "WASO", "sleep_latency_min": "SOL"},
    **{f"{stage}_min": stage for stage in ("N1", "N2", "N3", "REM")},
    **{f"{stage}_percent": f"%{stage}" for stage in ("N1", "N2", "N3", "REM")},
}
CYCLE = "N1 5 N2 30 N3 25 N2 15 REM 15"


def epochs(text):
    """From stages with their minutes."""
    words = text.split()
    return np.repeat(words[::2], [round(2 * float(x)) for x in words[1::2]]).tolist()


def stages_of(given, codes=""):
    return with_stages(timeline_for(given, None, codes), given, None, codes, (), Notes())[1]


def statistics_of_yasa(hypnogram, epoch_s):
    import yasa

    first, last = hypnogram.spans.min(), hypnogram.spans.max()
    labels = hypnogram.stage_at(np.arange(first + epoch_s / 2, last, epoch_s))
    labels = np.where(labels == "unscored", "UNS", labels)
    return yasa.Hypnogram(labels, freq=f"{epoch_s}s").sleep_statistics()


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("formats/SC4001EC-Hypnogram.edf", ""),
        ("formats/data_full_6hrs_100Hz_hypno_30s.txt", "yasa"),
        ("formats/learn-nsrr01-profusion.xml", ""),
        ("cycle/segment_stages.csv", "5=W 4=REM 3=N1 2=N2 1=N3"),
        *((f"dreams/Hypnogram_excerpt{k}.txt", "dreams") for k in range(1, 7)),
    ],
)
def test_statistics_equal_yasas(data, peer, name, codes):
    hypnogram = stages_of(data / name, codes)
    hypnogram.spans[:] = hypnogram.spans.round()
    theirs = peer("yasa", lambda: statistics_of_yasa(hypnogram, 1 if "cycle" in name else 5))
    ours = sleep_statistics(hypnogram, SleepParams(shortest_min=0), Notes())
    for measure, own in OF_YASA.items():
        assert ours[measure] == pytest.approx(theirs[own], abs=1e-3), measure
    assert ours["rem_latency_min"] == pytest.approx(theirs["Lat_REM"] - theirs["SOL"], nan_ok=True)
    assert ours["n_awakenings"] == pytest.approx(theirs["SFI"] * theirs["TST"] / 60, abs=0.01)


@pytest.mark.parametrize(
    ("text", "ends_min", "complete"),
    [
        (f"W 10 {CYCLE} {CYCLE} W 5 {CYCLE} W 20", [100, 190, 285], 3),
        ("N2 60 REM 1 N2 60 REM 4 N2 30 REM 6 N2 20 W 9", [61, 161, 181], 2),
        ("N2 60 REM 6 N2 14 W 30 REM 6 N2 14", [116], 1),
        ("W 5 REM 10 N2 60 REM 2", [77], 1),
        ("W 10 N2 60 N3 60", [130], 0),
        ("W 100 N1 5", [], 0),
    ],
)
def test_cycles_follow_feinberg_and_floyd(text, ends_min, complete):
    cycles = find_cycles(in_bed(stages_of(epochs(text))), SleepParams())
    assert (cycles["end_s"] / 60).tolist() == ends_min
    assert cycles["complete"].sum() == complete


@pytest.mark.parametrize("text", ["N2 480", "W 5 N2 20 REM 5"])
def test_a_single_stage_or_an_excerpt_has_only_minutes(text):
    row = sf.sleep(hypnogram=epochs(text)).iloc[0]
    assert row["N2_min"] > 0
    assert row[["sleep_latency_min", "efficiency_percent", "n_cycles", "N2_percent"]].isna().all()


def test_lights_bound_the_night_and_marked_artefacts_are_still_sleep():
    labels = epochs(f"W 30 {CYCLE} W 30")
    rows = mne.Annotations(30 * np.arange(len(labels)), 30, labels)
    rows.append([600, 3000, 7500], [0, 120, 0], ["Lights Off", "Artifact", "lights_on"])
    row = sf.sleep(hypnogram=rows).iloc[0]
    assert row[["sleep_latency_min", "total_sleep_min", "time_in_bed_min"]].tolist() == [
        20,
        90,
        115,
    ]
    assert sf.sleep(hypnogram=rows, lights_off=900)["sleep_latency_min"].item() == 15


def test_the_sheets_lights_may_be_clock_times():
    labels = epochs(f"W 30 {CYCLE}")
    hypnogram = with_stages(timeline(7200), labels, None, "", (), Notes())[1]

    def lights(off, on=""):
        return with_given_lights(hypnogram, {"lights_off": off, "lights_on": on}, Notes()).lights_s

    assert lights("00:09", "1:59:00 AM") == (600, 7200)
    assert lights("23:50:00") == (-540, None)
    assert lights("01/03/2020 23:59", "2020-03-02 1:59 AM") == (0, 7200)
    for text in ("late", "90:00"):
        with pytest.raises(InputError, match=f"'{text}' is not a time"):
            lights(text)
    with pytest.raises(InputError, match="the night starts at 600 s"):
        lights("00:09", "00:05")


@pytest.mark.parametrize(
    ("off", "on", "warned"),
    [("00:09", "01:59", False), (43891.97, 43892.28, True), ("", 645, True), ("11:59", "", True)],
)
def test_lights_that_leave_out_sleep_are_warned_of(off, on, warned):
    hypnogram = with_stages(timeline(7200), epochs(f"W 30 {CYCLE}"), None, "", (), Notes())[1]
    with_given_lights(hypnogram, {"lights_off": off, "lights_on": on}, notes := Notes())
    assert ("min of sleep are left out" in warnings_in(notes)) == warned


def test_transitions_are_counted():
    table = sf.sleep(hypnogram=epochs(f"W 9 {CYCLE} {CYCLE}"), table="sleep_transitions")
    counts = table.set_index(["from_stage", "to_stage"])["count"]
    assert (counts["N2", "REM"], counts["REM", "N1"], counts.sum()) == (2, 1, 10)
