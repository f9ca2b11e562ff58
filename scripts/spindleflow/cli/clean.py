"""Show what a study's intermediates take, and remove unused ones and outdated results."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from spindleflow.analyses.outputs import tables_by_step
from spindleflow.analyses.registry import all_stages
from spindleflow.cli.lock import locked
from spindleflow.cli.preflight import identify_inputs
from spindleflow.store.files import checksum
from spindleflow.store.stamps import FOLDER, OUTDATED, SAMPLES, read_stamp, stamp_path
from spindleflow.store.written import Written, remove_empty_folders
from spindleflow.study.study import Study
from spindleflow.workflow.forecast import size
from spindleflow.workflow.job_files import SHARED_STEPS, Key, logs_of, maker_of
from spindleflow.workflow.plan import Plan

_KEPT = ("train",)
"""The steps whose files stay. These are models: another study may name one, and the marks
that it learnt from may be gone."""


def intermediates(out: Path) -> Iterator[tuple[Key, Path]]:
    """The files whose folder and name are those of a step's. Nothing else is ever removed."""
    steps = {*SHARED_STEPS, SAMPLES, *all_stages(), *tables_by_step()}
    for path in sorted([*out.glob("recordings/*/*/*"), *out.glob("cohort/*/*")]):
        job = maker_of(path.relative_to(out).as_posix())
        has_key = re.fullmatch(r"[0-9a-f]{12}\..+", path.name)
        if job and job[0] in steps and has_key and path.is_file():
            yield job, path


def _remove(out: Path, job: Key, path: Path) -> None:
    records = [out / name for name in logs_of(job)]
    for file in (path, stamp_path(out, job), *records):
        file.unlink(missing_ok=True)
    remove_empty_folders(out, path.relative_to(out).as_posix())


def _show(used: Counter[str], unused: Counter[str]) -> None:
    print(f"{'Intermediate':20}{'In use':>12}{'Unused':>12}")
    for step, _ in (used + unused).most_common():
        kept = "  models are kept" if step in _KEPT else ""
        print(f"{step:20}{size(used[step] / 1e6):>12}{size(unused[step] / 1e6):>12}{kept}")
    print(f"{'All':20}{size(used.total() / 1e6):>12}{size(unused.total() / 1e6):>12}")


def _clean_outdated(out: Path, inputs: set[str], *, dry_run: bool) -> None:
    written = Written(out)
    names = [name for name in written.names() if name.startswith(f"{OUTDATED}/")]
    names = [
        name for name in names if written.owns(name) and str((out / name).resolve()) not in inputs
    ]
    if names:
        mb = sum((out / name).stat().st_size for name in names) / 1e6
        verb = "Would remove" if dry_run else "Removed"
        print(f"{verb} {len(names)} outdated results, {size(mb)}.")
    if not dry_run:
        for name in names:
            written.remove(name)


def _as_stamped(out: Path) -> dict[Path, list]:
    """The size and the checksum with which any job, of any settings, wrote each file."""
    stamps = map(read_stamp, (out / FOLDER).glob("*/*.json"))
    return {out / name: record for stamp in stamps if stamp for name, record in stamp.files.items()}


def _is_unchanged(path: Path, stamped: list | None) -> bool:
    if not stamped or path.is_symlink() or path.stat().st_size != stamped[0]:
        return False
    return not stamped[1] or checksum(path) == stamped[1]


def clean_study(study: Study, cores: int, *, dry_run: bool) -> int:
    if not any(intermediates(study.out)) and not (study.out / OUTDATED).is_dir():
        print(f"{study.out} has no intermediates.")
        return 0
    with locked(study.out):
        identify_inputs(study, cores)
        plan = Plan(study)
        inputs = {str(Path(path).resolve()) for path in plan.input_files}
        stamps = (read_stamp(stamp_path(study.out, job)) for job in plan.jobs)
        named = {study.out / name for stamp in stamps if stamp for name in stamp.files}
        used = Counter[str]()
        unused = Counter[str]()
        doomed = {}
        for job, path in intermediates(study.out):
            in_use = job in plan.jobs or path in named or str(path.resolve()) in inputs
            tally = used if in_use else unused
            tally[job[0]] += path.stat().st_size
            if not in_use and job[0] not in _KEPT:
                doomed[path] = job
        _show(used, unused)
        stamped = _as_stamped(study.out)
        if others := [path for path in doomed if not _is_unchanged(path, stamped.get(path))]:
            print(
                f"{len(others)} unused files stay, because they were changed or no record shows"
                f" that spindleflow wrote them. One is {others[0]}."
            )
            doomed = {path: doomed[path] for path in doomed.keys() - set(others)}
        freed = size(sum(path.stat().st_size for path in doomed) / 1e6)
        if not dry_run:
            for path, job in doomed.items():
                _remove(study.out, job, path)
        _clean_outdated(study.out, inputs, dry_run=dry_run)
    print(f"{'Would remove' if dry_run else 'Removed'} {len(doomed)} files, {freed}.")
    return 0
