"""Recordings that are not one human night."""

import numpy as np
import pytest

import spindleflow as sf
from spindleflow.analyses.sleep.lights import with_given_lights
from spindleflow.analyses.sleep.method import SleepParams
from spindleflow.analyses.sleep.recording import describe_sleep
from spindleflow.core.data.recording import Hypnogram
from spindleflow.core.messages.errors import InputError, Notes
from tests.helpers import warnings_in

CYCLE = [("N2", 40), ("N3", 30), ("REM", 20)]


def hypnogram_of(runs, **more):
    stages, minutes = zip(*runs, strict=True)
    edges = 60.0 * np.cumsum([0, *minutes])
    return Hypnogram(np.column_stack([edges[:-1], edges[1:]]), np.array(stages), **more)


def described(hypnogram, off="", on=""):
    notes = Notes()
    lit = with_given_lights(hypnogram, {"lights_off": off, "lights_on": on}, notes)
    return describe_sleep(lit, SleepParams(), notes), warnings_in(notes)


def test_each_nap_has_its_own_latency():
    naps = [("W", 4), ("N2", 16), ("W", 108), ("N2", 12), ("W", 120)]
    sleep, _ = described(
        hypnogram_of(naps, clock_s=9 * 3600), "9:00; 11:00; 13:00", "9:20;11:20;13:20"
    )
    assert sleep.periods["sleep_latency_min"].tolist() == pytest.approx([4, 8, np.nan], nan_ok=True)
    whole = sleep.whole.iloc[0]
    assert whole[["n_periods", "time_in_bed_min", "total_sleep_min"]].tolist() == [3, 60, 28]
    assert whole[["sleep_latency_min", "wake_after_onset_min"]].tolist() == [6, 0]
    assert whole[["efficiency_percent", "N2_percent"]].tolist() == pytest.approx([2800 / 60, 100])
    with pytest.raises(InputError, match="one of each"):
        described(hypnogram_of(naps), "0; 7200", "1200")


def test_lights_in_the_files_divide_two_sleeps():
    import mne

    night = hypnogram_of([("W", 10), *CYCLE * 2, ("W", 250), *CYCLE, ("W", 5)])
    stages = mne.Annotations(night.spans[:, 0], np.ptp(night.spans, axis=1), night.stages)
    lights = mne.Annotations(60 * np.array([0, 190, 430, 535]), 0, ["Lights off", "Lights on"] * 2)
    with pytest.warns(sf.ResultWarning, match="250 min in a row"):
        assert sf.sleep(hypnogram=stages)["wake_after_onset_min"].item() == 250
    tables = sf.Recording(hypnogram=stages + lights).tables("sleep")
    assert tables["sleep_periods"]["total_sleep_min"].tolist() == [180, 90]
    assert tables["sleep_cycles"]["period"].tolist() == [1, 1, 2]
    assert tables["sleep"].loc[0, ["wake_after_onset_min", "cycle_min"]].tolist() == [0, 90]


def test_the_nights_of_two_days_are_found_and_their_time_in_bed_is_not_invented():
    days = hypnogram_of([("W", 600), *CYCLE * 5, ("W", 990), *CYCLE * 4, ("W", 300)], clock_s=46800)
    sleep, warned = described(days)
    assert sleep.periods["n_cycles"].tolist() == [5, 4]
    assert sleep.whole[["time_in_bed_min", "efficiency_percent"]].isna().all(axis=None)
    assert "from 10.0 to 17.5 h and from 34.0 to 40.0 h" in warned
    sleep, warned = described(days, "22:50; 22:30", "06:30; 05:00")
    assert (sleep.periods["sleep_latency_min"].tolist(), warned) == ([10, 30], "")


def test_a_mouse_gets_no_human_cycles():
    sleep, warned = described(hypnogram_of([("W", 10), ("N2", 6), ("REM", 1.5)] * 80))
    assert sleep.whole.loc[0, "total_sleep_min"] == 600
    assert np.isnan(sleep.whole.loc[0, "n_cycles"])
    assert sleep.cycles.empty
    assert "as in rodents" in warned
