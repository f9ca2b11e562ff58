import shutil
import subprocess
import sys

import pytest

from tests.helpers import REPOSITORY, small_study, spindleflow, table
from tests.workflow.random_edits import edited_in_turn


def stamps(out, pattern):
    return {path.relative_to(out).as_posix(): path.stat().st_mtime_ns for path in out.glob(pattern)}


def test_only_what_depends_on_a_change_is_recomputed(tmp_path, monkeypatch):
    code = tmp_path / "code"
    for name in ("scripts", "rules", "config", "envs"):
        shutil.copytree(REPOSITORY / name, code / name)
    shutil.copy(REPOSITORY / "Snakefile", code)
    out = small_study(tmp_path, ["a"], "detectors: [conceft_s]\nanalyses: []\n")

    def run(*changes):
        spindleflow(
            "run",
            "--cores",
            1,
            *(f"--set={change}" for change in changes),
            "--",
            "events",
            cwd=tmp_path,
        )
        return (
            stamps(out, "recordings/*/tfr/*"),
            len((out / "recordings/a/events/conceft_s.tsv").read_text().splitlines()) - 1,
        )

    first, count = run()
    detections = stamps(out, "recordings/a/detect/*")
    assert (len(first), count) == (1, 12)
    assert run("conceft_s.delta=9") == (first, 0)
    both, _ = run("conceft.n_bins=40")
    assert both.items() > first.items()
    assert run() == (both, 12)

    small_study(tmp_path, ["a", "b"], "detectors: [conceft_s]\nanalyses: []\n")
    assert run()[0].items() > both.items()
    assert stamps(out, "recordings/a/detect/*").items() > detections.items()

    monkeypatch.setenv("PYTHONPATH", str(code / "scripts"))
    before = stamps(out, "recordings/*/tfr/*")
    assert run()[0] == before
    with (code / "scripts/spindleflow/transform/conceft_kernel.py").open("a") as kernel:
        kernel.write('"""A docstring."""  # and a comment\n')
    assert run()[0] == before
    with (code / "scripts/spindleflow/transform/conceft_kernel.py").open("a") as kernel:
        kernel.write("EDITED = True\n")
    assert len(run()[0].keys() - before.keys()) == 2


def test_variants_share_their_upstream_files_and_are_compared(tmp_path):
    out = small_study(
        tmp_path,
        ["a"],
        "detectors: [rms]\nanalyses: []\nrms.percentile: 90\nsweep: {rms.percentile: [90, 99.9]}\n",
    )
    spindleflow("run", "--cores", 1, cwd=tmp_path, drawn=False)
    assert [len(stamps(out, f"recordings/a/{step}/*")) for step in ("signal", "detect")] == [1, 2]
    counts = table(out, "variant_findings").set_index("finding").loc["spindles.rms.count"]
    assert counts[["(study)", "percentile-90", "percentile-99.9"]].tolist() == [12, 12, 0]
    assert table(out / "variants" / "percentile-99.9", "spindle_summary")["count"].item() == 0
    assert "rms.percentile = 99.9" in (out / "report.html").read_text()


@pytest.mark.parametrize(("flag", "expected"), [("-n", "summarise_dipoles"), ("--dag", "digraph")])
def test_plain_snakemake(tmp_path, flag, expected):
    command = [
        sys.executable,
        "-m",
        "snakemake",
        flag,
        "--cores",
        "all",
        "--configfile",
        "config/demo.yaml",
        "--config",
        f"out={tmp_path}",
    ]
    assert expected in subprocess.check_output(
        command, cwd=REPOSITORY, stderr=subprocess.STDOUT, text=True
    )


def test_a_wheel_runs_from_another_folder(tmp_path, monkeypatch):
    def python(*words):
        subprocess.run(
            [sys.executable, "-P", "-m", *map(str, words)], check=True, capture_output=True
        )

    python("build", "--wheel", "--no-isolation", "--outdir", tmp_path, REPOSITORY)
    python(
        "pip",
        "install",
        "--no-deps",
        "--no-compile",
        "--target",
        tmp_path / "site",
        *tmp_path.glob("*.whl"),
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    changes = (
        "demo.n_subjects=1",
        "demo.minutes=3",
        "detectors=[fusion]",
        "analyses=[]",
        "models.fusion=default",
    )
    spindleflow("run", "demo", "--cores", 1, "--set", *changes, "--", "events", cwd=tmp_path)
    assert (
        len((tmp_path / "results/demo/recordings/sim01/events/fusion.tsv").read_text().splitlines())
        > 3
    )
    log = (tmp_path / "results/demo/logs/snakemake.log").read_text()
    assert str(tmp_path / "site/spindleflow/_workflow/Snakefile") in log, "the wheel's own code ran"


@pytest.mark.parametrize(("seed", "as_module"), [(0, False), (1, False), (2, True)])
def test_a_rerun_after_random_edits_equals_a_fresh_run(tmp_path, seed, as_module):
    for edits, differing in edited_in_turn(tmp_path, seed, 8, as_module):
        assert not differing, edits
