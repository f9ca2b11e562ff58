"""A small cohort with two amplifiers, missing channels, and a few marked minutes."""

import json
import shutil

import edfio
import numpy as np
import pandas as pd
import pytest

from tests.confounds import signals
from tests.helpers import background, spindleflow, table, written

CHANNELS = ["F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4"]
ONSETS = np.arange(5, 115, 6.0)


def write_person(folder, k):
    rng, filters = np.random.default_rng(k), ("HP:0.1Hz LP:45Hz", "HP:1Hz LP:45Hz")[k % 2]
    channels = []
    for j, label in enumerate(CHANNELS):
        noise = background(120, 100 * k + j)
        data = noise + 1.5 * signals.spindles(noise, ONSETS, 13.8 - k % 2, rng)
        about = {"label": label, "physical_dimension": "uV", "prefiltering": filters}
        channels.append(edfio.EdfSignal(data, 100, **about))
    edfio.Edf(channels).write(folder / f"p{k}.edf")
    row = {"recording": f"p{k}", "signal": f"p{k}.edf", "hypnogram": "N2", "group": "ab"[k % 2]}
    return row | {"bad_channels": CHANNELS[k] if k < 9 else "F3;Fz;F4;Cz"}


def run(folder, out, analyses):
    settings = f"analyses={analyses}", "cooccurrence.channels=scalp"
    spindleflow("run", "--out", out, "--cores", 1, "--set", *settings, "--", "tables", cwd=folder)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    rows = [write_person(folder, k) for k in range(10)]
    written(folder, "onset\tduration\n" + "".join(f"{x}\t1.2\n" for x in ONSETS[:5]), "m.tsv")
    for row in rows[:2]:
        row |= {"marks_a": "m.tsv", "scored_a": "0-33", "marked_channel": "C3"}
    pd.DataFrame(rows).to_csv(folder / "recordings.tsv", sep="\t", index=False)
    study = (
        f"recordings: recordings.tsv\ndetectors: [adaptive]\nchannels: [{', '.join(CHANNELS)}]\n"
    )
    study += "statistics: {formula: group, n_permutations: 200}\nchirp: {n_controls: 45}\n"
    study += "conceft: {n_tapers: 5}\n"
    written(folder, study, "study.yaml")
    run(folder, "few", "[]")
    for name in ("recordings", "stamps"):
        shutil.copytree(folder / "few" / name, folder / "more" / name)
    run(folder, "more", "[chirp, coupling, cooccurrence]")
    return folder


def test_the_stored_numbers_are_unchanged(folder, changed_numbers):
    assert not changed_numbers("validity", folder / "more")


def findings(folder, step):
    return json.loads((folder / "more" / "findings" / f"{step}.json").read_text())


@pytest.mark.parametrize("name", ["group_statistics", "clusters"])
def test_adding_analyses_changes_no_other_test(folder, name):
    few, more = (table(folder / out, name) for out in ("few", "more"))
    assert {"chirp", "cooccurrence"} <= set(table(folder / "more", "group_statistics")["family"])
    kept = more[more["family"].isin(few["family"])].reset_index(drop=True)
    assert len(few) > 3
    assert kept["p_fdr"].tolist() == few["p_fdr"].tolist()


def test_a_cluster_test_survives_missing_channels_and_names_who_it_lacks(folder):
    row = table(folder / "more", "clusters").query("measure == 'frequency_hz'").iloc[0]
    assert (row["n_channels"], row["n_subjects"], row["left_out"]) == (9, 9, "p9")
    assert row["p_value"] < 0.05
    assert row["interpolated"].split() == [f"p{k}" for k in range(9)]
    said = " ".join(findings(folder, "statistics")["statements"])
    assert "left out of some cluster tests, for too few channels: " in said
    assert "no evidence against an effect" in said  # nobody has slow spindles on most channels


def test_filters_are_read_and_their_differences_are_warned_of(folder):
    recorded = table(folder / "more", "acquisition").groupby("recording")["highpass_hz"].mean()
    assert recorded.tolist() == pytest.approx([0.1, 1] * 5)
    notes = " ".join(table(folder / "more", "notes")["text"])
    assert "The high-pass filter differs between recordings" in notes
    assert "cuts into coupling.slow_hz" in notes
    assert "low-pass" not in notes
    assert "cuts into" not in " ".join(table(folder / "few", "notes")["text"])
    first = findings(folder, "statistics")["warnings"][0]
    assert first.startswith("The high-pass filter differs along with the term group b against a")


def test_a_few_marks_do_not_replace_the_cohorts_events(folder):
    effects = table(folder / "more", "chirp_effects")
    assert set(effects["source"]) == {"adaptive"}
    assert set(effects["n_subjects"]) == {10}
