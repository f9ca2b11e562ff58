"""Two simulated groups that differ only in where their spindles go, and two that do not differ."""

import numpy as np
import pytest

from spindleflow.core.data.electrodes import TEN_TWENTY
from tests.confounds import waves
from tests.helpers import background, spindleflow, table, write_edf, written

STUDY = """recordings: recordings.tsv
out: out
channels: [Cz]
detectors: [a7]
analyses: [propagation]
propagation: {detector: a7}
comparisons: {n_controls: 10}
waves: {pairs: [Cz-Pz]}
statistics: {formula: group, n_permutations: 200}
variants: {unrelated: {statistics.formula: batch}}
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("travel"), ["recording\tsignal\thypnogram\tgroup\tbatch"]
    t = np.arange(18000) / 100
    since = t % 12 - 6
    course = np.cos(np.pi * since.clip(-0.7, 0.7) / 1.4) ** 2 * np.exp(2j * np.pi * waves.HZ * t)
    for k, (group, batch) in enumerate(zip(["back", "front"] * 3, "xxyyxy", strict=True)):
        planted = 30 * np.outer(waves.plane_wave(5, 180 * (group == "back")), course).real
        signals = {x: planted[j] + background(180, 20 * k + j) for j, x in enumerate(TEN_TWENTY)}
        write_edf(folder / f"p{k}.edf", signals)
        rows.append(f"p{k}\tp{k}.edf\tN2\t{group}\t{batch}")
    written(folder, "\n".join(rows), "recordings.tsv")
    written(folder, STUDY, "study.yaml")
    spindleflow("run", "--cores", 1, cwd=folder, drawn=False)
    return folder / "out"


def test_the_stored_numbers_are_unchanged(out, changed_numbers):
    assert not changed_numbers("travel", out)


def test_each_spindle_has_its_direction_and_speed(out):
    found = (
        table(out, "propagation_waves").query("recording == 'p0'").dropna(subset="direction_deg")
    )
    assert 13 <= len(found) <= 16
    assert found["direction_deg"].median() == pytest.approx(180, abs=5)
    assert found["speed_m_per_s"].median() == pytest.approx(5, rel=0.1)
    assert (out / "figures" / "propagation_waves.png").is_file()


def test_the_groups_differ_in_their_delays(out):
    length_m = np.ptp(waves.PLACES[[TEN_TWENTY.index(x) for x in ("Fz", "Pz")], 1])
    delays = table(out, "propagation_travel")["fast_front_to_back_delay_ms"]
    delays = delays.fillna(table(out, "propagation_travel")["slow_front_to_back_delay_ms"])
    assert delays.tolist() == pytest.approx([200 * length_m, -200 * length_m] * 3, rel=0.2)
    tests = table(out, "group_statistics").set_index(["measure", "channel"])["p_fdr"]
    assert tests["propagation_front_to_back_delay_ms", "scalp"] < 0.001
    assert tests["propagation_delay_ms", "Cz-Pz"] < 0.001
    assert tests["propagation_speed_m_per_s", "scalp"] > 0.05


def test_groups_that_mix_both_directions_do_not_differ(out):
    tests = table(out / "variants" / "unrelated", "group_statistics")
    own = tests[tests["measure"].str.startswith("propagation_")]
    assert len(own) >= 4
    assert own["p_fdr"].min() > 0.05


def test_the_papers_figures_are_replicated_and_not_reproduced(out):
    own = table(out, "replication").set_index("item").loc["Table 2: FDR bound, Cz to Pz"]
    cohort = table(out, "propagation_cohort").set_index(["reference", "test"])
    assert (own["published"], own["own"]) == (0.12, cohort.loc[("Cz", "Pz"), "fdr_bound"])
    assert "6 other recordings, not the authors' 32 nights" in own["differences"]
    assert "propagation.detector is a7, not rms" in own["differences"]
    assert set(table(out, "reproduction")["status"]) == {"not run"}


def test_the_bundled_study_runs_on_a_folder(data, tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("S02_N2.edf", "S07_N2.edf"):
        (tmp_path / "in" / name).symlink_to(data / "nrem" / name)
    changes = "--set", "reference=TP9,TP10", "--", "tables"
    spindleflow("run", "propagation", "--data", "in", "--out", "out", *changes, cwd=tmp_path)
    own = table(tmp_path / "out", "replication").set_index("item")
    assert set(own["differences"]) == {"2 other recordings, not the authors' 32 nights"}
    near, far = (own["own"][f"Table 2: FDR bound, {x}"] for x in ("Cz to Pz", "Fz to O1"))
    assert near < far
