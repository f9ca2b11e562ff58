import pytest

from tests.helpers import spindleflow, table


@pytest.fixture(scope="module")
def nrem(data, tmp_path_factory):
    """As a new user would: init, then run."""
    folder = tmp_path_factory.mktemp("nrem")
    spindleflow("init", data / "nrem", cwd=folder)
    changes = (
        "detectors=[rms]",
        "analyses=[propagation, dipoles]",
        "dipole_simulation.enabled=false",
        "comparisons.n_controls=20",
    )
    spindleflow("run", "--cores", 1, "--set", *changes, cwd=folder, drawn=["propagation_map"])
    return folder / "results" / "nrem"


def test_the_stored_numbers_are_unchanged(nrem, changed_numbers):
    assert not changed_numbers("nrem", nrem)


def test_near_pairs_have_a_low_fdr_bound_and_far_ones_a_higher(nrem):
    bounds = (
        table(nrem, "propagation_pairs")
        .query("subject == 'pooled'")
        .set_index(["reference", "test"])["fdr_bound"]
    )
    near, far = (
        bounds[[("Cz", "Pz"), ("Fz", "Cz"), ("Pz", "P3"), ("Pz", "P4")]],
        bounds[[("Fz", "O1"), ("Cz", "T7")]],
    )
    assert near.max() <= 0.25
    assert far.min() > 1.5 * near.max()
    assert (nrem / "figures" / "propagation_map.png").is_file()
    assert "Too few spindles remain for S02" in (nrem / "report.html").read_text()


def test_the_pooled_gradient_points_backwards(nrem):
    pooled = table(nrem, "gradients").iloc[-1]
    assert 160 <= pooled["n_spindles"] <= 220
    assert 0.012 <= -pooled["y_hz_per_mm"] <= pooled["size_hz_per_mm"] <= 0.024


def test_a_recording_without_n2_gives_an_empty_table_with_its_columns(nrem):
    (header,) = (nrem / "recordings/S07_W/events/rms.tsv").read_text().splitlines()
    assert header.startswith("onset\tduration\tchannel\tstage")


def test_one_channel_of_text_with_given_and_automatic_stages(data, tmp_path):
    spindleflow("init", data / "cycle", cwd=tmp_path)
    assert "Fill in sfreq" in spindleflow("check", cwd=tmp_path, status=1)
    signal, stages = data / "cycle" / "segment_data.csv", data / "cycle" / "segment_stages.csv"
    assert f"{signal}\tsegment_data\t{stages}" in (tmp_path / "recordings.tsv").read_text()
    rows = [
        "recording,signal,sfreq,unit,hypnogram,stage_codes",
        f"given,{signal},100,uV,{stages},dynamo",
        f"guessed,{signal},100,uV,auto",
    ]
    (tmp_path / "recordings.tsv").write_text("\n".join(rows))
    spindleflow(
        "run",
        "--cores",
        1,
        "--out",
        "out",
        "--set",
        "detectors=[a7, mp_dip]",
        "analyses=[evaluation, propagation, dipoles]",
        cwd=tmp_path,
        drawn=False,
    )

    summary = table(tmp_path / "out", "spindle_summary")
    assert summary.query("source == 'mp_dip'")["density_per_min"].isna().all()
    given, guessed = summary.query("source == 'a7' and stage == 'N2'").to_dict("records")
    assert (given["staging"], guessed["staging"]) == ("given", "automatic")
    assert 1 < given["density_per_min"] < 12
    assert guessed["minutes"] == pytest.approx(given["minutes"], rel=0.4)
    page = (tmp_path / "out" / "report.html").read_text()
    for text in (
        "Automatic sleep stages",
        "Propagation is skipped for given, guessed",
        "Dipoles are skipped",
        "There are no marks",
    ):
        assert text in page


def test_a_first_run_on_sleep_edf(data, tmp_path):
    spindleflow("init", data / "sleep-edf", cwd=tmp_path)
    spindleflow(
        "run", "--cores", 1, "--out", "out", "--set", "analyses=[sleep]", cwd=tmp_path, drawn=False
    )
    assert set(table(tmp_path / "out", "spindle_summary")["channel"]) == {"Fpz-Cz"}
    night = table(tmp_path / "out", "sleep").iloc[0]
    assert night[["total_sleep_min", "sleep_period_min", "n_periods"]].tolist() == [326.5, 360.5, 1]
    assert night[["efficiency_percent", "sleep_latency_min"]].isna().all()
    assert "from 8.5 to 14.5 h" in (tmp_path / "out" / "report.html").read_text()
