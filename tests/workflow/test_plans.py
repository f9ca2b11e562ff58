"""What a plan asks of a cluster."""

from spindleflow.study.settings import read_settings
from spindleflow.study.sizes import Size, note_sizes
from spindleflow.study.study import resolve
from spindleflow.workflow.groups import Groups
from spindleflow.workflow.plan import Plan
from tests.helpers import small_study


def plan_of(folder, settings, size, marks=False):
    note_sizes(small_study(folder, settings=settings, seconds=10), {"a": size, "b": size})
    if marks:
        (folder / "marks.tsv").write_text("onset\tduration\n1\t1\n")
        rows = "".join(f"{name}\t{name}.edf\tmarks.tsv\n" for name in "ab")
        (folder / "recordings.tsv").write_text("recording\tsignal\tmarks_x\n" + rows)
    return Plan(resolve(read_settings(folder / "study.yaml"), folder / "study.yaml"))


def submissions(plan):
    groups, found = Groups(plan, None), {}
    for job in plan.jobs:
        if job[2] == "a" and job[0] not in ("export_tfr", "export_table"):
            found.setdefault(groups.name(job) or job[0], set()).add(job[0])
    return sorted(" ".join(sorted(steps)) for steps in found.values())


def test_a_routine_night_is_one_submission(tmp_path):
    plan = plan_of(tmp_path, "detectors: [adaptive]\nanalyses: [qps]\n", Size(8, 6))
    assert submissions(plan) == ["detect export export_tables qc qps scoring signal"]


def test_a_long_job_or_the_cohorts_training_divides_a_group(tmp_path):
    plan = plan_of(tmp_path, "detectors: [fusion]\nanalyses: []\n", Size(8, 6))
    assert submissions(plan) == ["detect export qc", "scoring signal", "tfr"]
    plan = plan_of(tmp_path, "detectors: [adaptive]\nanalyses: []\n", Size(8), marks=True)
    assert submissions(plan) == ["detect export export_held_out qc", "scoring signal"]


def test_requests_follow_the_signal_and_double_on_a_second_try(tmp_path):
    def request(size, attempt=1):
        plan = plan_of(tmp_path, "detectors: [rms]\nanalyses: []\n", size)
        key = next(job[3] for job in plan.jobs if job[0] == "signal" and job[2] == "a")
        return plan.resources("signal")["mem_mb"]({"recording": "a", "key": key}, attempt)

    assert request(Size(0.5)) < request(Size(8)) < 2000 < request(Size(8, sfreq=1024))
    assert request(Size(8), attempt=2) == 2 * request(Size(8))
