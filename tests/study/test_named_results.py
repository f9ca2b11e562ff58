"""`check` finds a misspelt measure, source, channel or stage before anything is computed."""

import pytest

from spindleflow.cli.main import main
from tests.helpers import small_study


def checked(folder, capsys, statistics, analyses="[timing]"):
    settings = f"detectors: [rms]\nanalyses: {analyses}\nstatistics: {{{statistics}}}\n"
    small_study(folder, ["a"], settings, 60)
    return main(["check", str(folder / "study.yaml")]), capsys.readouterr().err


@pytest.mark.parametrize(
    ("statistics", "advice"),
    [
        ("primary: [densty_per_min]", "density_per_min"),
        ("primary: [sigma_db]", "Add spectrum to the analyses"),
        ("sources: [rsm]", "no detector or scorer 'rsm'"),
        ("primary_stage: N3", "Name one of N2"),
        ("primary_channel: C4", "no recording has the analysed channel 'C4'"),
    ],
)
def test_a_name_that_the_study_lacks_is_refused(tmp_path, capsys, statistics, advice):
    status, printed = checked(tmp_path, capsys, statistics)
    assert status == 1
    assert advice in printed


def test_the_names_of_every_kind_of_measure_are_accepted(tmp_path, capsys):
    primary = "[slow_duration_s, train_pair_ratio, half_1_density_per_min]"
    statistics = f"primary: {primary}, sources: [rms], primary_stage: N2, primary_channel: C3"
    assert checked(tmp_path, capsys, statistics) == (0, "")
