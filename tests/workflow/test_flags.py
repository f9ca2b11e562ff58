"""Snakemake's flags after `--` are obeyed or refused."""

import pytest

from spindleflow.cli.flags import only_informs
from tests.helpers import small_study, spindleflow


@pytest.mark.parametrize(
    ("flags", "informs"),
    [
        *(
            (flags, True)
            for flags in ("-n", "-nF", "-Fn", "--dryrun", "-D", "-S", "--report x.zip")
        ),
        *((flags, False) for flags in ("", "tables", "-F", "-R detect", "--notemp", "-k tables")),
        ("--report x.zip --report-after-run", False),
    ],
)
def test_it_is_known_whether_jobs_will_run(flags, informs):
    assert only_informs(flags.split()) == informs


@pytest.mark.parametrize("flags", ["--configfile x.yaml", "-t", "-d other", "--delete-all-output"])
def test_a_flag_that_cannot_be_obeyed_is_refused_before_any_work(tmp_path, flags):
    out = small_study(tmp_path, ["a"], seconds=30)
    printed = spindleflow("run", "--", *flags.split(), cwd=tmp_path, status=1)
    assert "cannot pass this flag to Snakemake" in printed
    assert not out.exists()


def test_a_users_flag_replaces_ours(tmp_path):
    small_study(tmp_path, ["a"], seconds=30)
    printed = spindleflow("run", "--cores", 2, "--", "events", "--cores", 1, cwd=tmp_path)
    assert "on 1 core," in printed
