"""People's own spindles, changed in one respect and detected: only a loss of spindles holds."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.confounds import matching, own_spindles, signals
from tests.helpers import spindleflow, table, write_edf, written

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


def stretches():
    *dreams, cycle, night = (sleep.data for sleep in signals.people())
    pieces = [dreams[0], *dreams[4:], cycle, *np.array_split(night, 4)]
    return [np.resize(data, 30 * 60 * signals.SFREQ) for data in pieces]


@cache
def measured(change, **options):
    rng = np.random.default_rng(0)
    return [matching.measured(change(data, rng, **options), rng) for data in stretches()]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (own_spindles.louder, "visibility"),
        (own_spindles.band_smaller, "size"),
        (own_spindles.events_smaller, "size"),
        (own_spindles.fewer, "holds"),
    ],
)
def test_the_verdict_names_the_change(change, expected):
    pair = measured(own_spindles.unchanged), measured(change)
    tests = matching.within_people(*pair)
    assert tests.loc["density_per_min", "after_correction"] == expected
    assert matching.deficit_holds(tests) == (expected == "holds")
    assert tests.loc["duration_s", "after_correction"] != "holds"
    detected, matched = matching.changes_percent(*pair).mean()
    assert detected < -20
    # One draw of the noise on half an hour leaves a standard error of up to 9 points.
    assert matched == pytest.approx(detected if expected == "holds" else 0, abs=abs(detected) / 2)


def test_slower_spindles_are_no_loss_of_fast_ones():
    tests = matching.within_people(measured(own_spindles.unchanged), measured(own_spindles.slower))
    assert tests.loc["fast_density_per_min", "after_correction"] == "frequency"
    assert "holds" not in set(tests["after_correction"])


def test_a_covariate_that_only_shrinks_the_spindles_does_not_hold():
    steps = [measured(own_spindles.unchanged), measured(own_spindles.band_smaller, gain=0.87)]
    steps.append(measured(own_spindles.band_smaller))
    recordings = [each for step in steps for each in step]
    tests = matching.tests_of(recordings, [*range(8)] * 3, np.repeat([20.0, 45.0, 70.0], 8))
    assert tests.loc["density_per_min", "after_correction"] == "size"


def test_parts_of_the_night_get_verdicts(tmp_path):
    """In the second half, one group's spindles are smaller, and another group's are fewer."""
    rows, rng = [], np.random.default_rng(0)
    late = {"a": own_spindles.band_smaller, "b": lambda *x: own_spindles.fewer(*x, share=0.6)}
    for k, data in enumerate(stretches()[:5]):
        for group, change in late.items():
            early = data[: 20 * 60 * signals.SFREQ]
            write_edf(tmp_path / f"{group}{k}.edf", {"C3": np.r_[early, change(early, rng)]})
            names = {"recording": f"{group}{k}", "signal": f"{group}{k}.edf", "subject": k}
            rows.append(names | {"hypnogram": "N2", "group": group})
    pd.DataFrame(rows).to_csv(tmp_path / "recordings.tsv", sep="\t", index=False)
    study = "recordings: recordings.tsv\nout: out\ndetectors: [adaptive]\n"
    study += "analyses: [timing, sensitivity]\nstatistics: {formula: group * part}\n"
    study += "sensitivity: {n_probes: 100}\ncommon_level: {noise_matching: false}\n"
    written(tmp_path, study + "variants: {b: {statistics: {baseline: {group: b}}}}\n", "study.yaml")
    spindleflow("run", "--cores", 1, "--", "tables", cwd=tmp_path)
    for folder, expected in (("out", "size"), ("out/variants/b", "holds")):
        tests = table(tmp_path / folder, "group_statistics").set_index(["term", "measure"])
        assert tests.loc[("part[half_2]", "density_per_min"), "after_correction"] == expected
