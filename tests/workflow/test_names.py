"""No number depends on a name, on the order of the sheet, or on other detectors and channels."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import eeg, spindleflow, table, write_edf, written

STUDY = """recordings: recordings.tsv
analyses: [coupling, sensitivity, timing, chirp, qps, cues, evaluation, robustness]
statistics: {formula: group}
stimuli: {conditions: {cue: Tone}}
coupling: {thresholds: relative}
conceft: {n_tapers: 3}
chirp: {n_controls: 8}
qps: {n_non_spindles: 10, n_repeats: 10}
sensitivity: {n_probes: 100}
robustness:
  measure: density_per_min
  channel: C3
  detectors: []
  thresholds: false
  stages: false
  masking: false
models: {adaptive: default}
"""
NAMES = ["recording", "subject", "left_out"]


def run(folder, names, order, settings):
    folder.mkdir()
    rows = []
    for k in order:
        data, marks = eeg(600, seed=k, every_s=(7, 9, 8, 12, 13, 15)[k], size_uv=14 + k)
        cues_s = np.arange(3.0, 590, 11) + np.random.default_rng(k).uniform(0, 3, 54)
        channels = {"F3": eeg(600, seed=10 + k)[0], "C3": data}
        write_edf(folder / f"{k}.edf", channels, annotations=[(x, None, "Tone") for x in cues_s])
        written(
            folder, "onset\tduration\n" + "".join(f"{x}\t1\n" for x in marks[:9, 0]), f"{k}.tsv"
        )
        row = {"recording": names[k], "signal": f"{k}.edf", "hypnogram": "N2"}
        rows.append(row | {"group": "ab"[k // 3], "marks_a": f"{k}.tsv", "marked_channel": "C3"})
    pd.DataFrame(rows).to_csv(folder / "recordings.tsv", sep="\t", index=False)
    written(folder, STUDY + settings, "study.yaml")
    spindleflow("run", "--out", "out", "--cores", 1, "--", "tables", cwd=folder)
    return folder / "out"


def numbers(out, name, **kept):
    """Without names, and in an order that follows from the values."""
    rows = table(out, name).drop(columns=NAMES, errors="ignore")
    for column, values in kept.items():
        rows = rows[rows[column].isin(values)]
    return rows.sort_values(list(rows), key=_rounded, ignore_index=True)


def _rounded(column):
    return column.round(6) if column.dtype.kind == "f" else column.astype(str)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names") / "first"
    return run(folder, "abcdef", range(6), "detectors: [adaptive]\nchannels: [C3]\n")


def test_the_stored_numbers_are_unchanged(first, changed_numbers):
    assert not changed_numbers("names", first)


def test_other_names_in_another_order_give_the_same_tables(first, tmp_path):
    settings = "detectors: [adaptive]\nchannels: [C3]\n"
    second = run(tmp_path / "second", "zkpamc", [4, 0, 5, 2, 1, 3], settings)
    names = [path.stem for path in (first / "tables").glob("*.tsv")]
    assert {"coupling", "cues", "size_matching", "frequency_clusters", "robustness"} <= set(names)
    for name in set(names) - {"notes"}:
        pd.testing.assert_frame_equal(
            numbers(first, name), numbers(second, name), rtol=1e-4, obj=name, check_like=True
        )
    findings = [(out / "findings/summarise_robustness.json").read_text() for out in (first, second)]
    assert findings[0] == findings[1]


def test_a_further_detector_and_channel_change_no_row(first, tmp_path):
    wider = run(
        tmp_path / "wider", "abcdef", range(6), "detectors: [adaptive, a7]\nchannels: [F3, C3]\n"
    )
    kept = {"source": ["adaptive"], "channel": ["C3"]}
    names = ["coupling", "coupling_by_kind", "sensitivity", "size_matching", "timing", "cues"]
    for name in names:
        assert len(numbers(first, name, **kept)) >= 6
        pd.testing.assert_frame_equal(
            numbers(first, name, **kept), numbers(wider, name, **kept), obj=name, check_dtype=False
        )
    narrow, wide = (numbers(out, "chirp_control", channel=["C3"]) for out in (first, wider))
    assert len(narrow) == 6 * 2 * 8
    pd.testing.assert_frame_equal(narrow, wide)
