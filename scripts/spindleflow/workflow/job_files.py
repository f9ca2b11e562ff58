"""The paths of a job's files. The rule files state the same paths, and a test compares the two."""

from collections.abc import Iterator
from functools import cache

from spindleflow.analyses.base import Inputs
from spindleflow.analyses.outputs import stored_outputs, tables_by_step
from spindleflow.analyses.rules import declared_rules
from spindleflow.store.stamps import benchmark_of

Key = tuple[str, str, str, str]
"""Step, variant, recording and key: a rule's name and its wildcards."""

SHARED_STEPS = {
    "signal": "recordings/{recording}/signal/{key}.h5",
    "scalp": "recordings/{recording}/scalp/{key}.h5",
    "scoring": "recordings/{recording}/scoring/{key}.json",
    "stimuli": "recordings/{recording}/stimuli/{key}.parquet",
    "tfr": "recordings/{recording}/tfr/{key}.h5",
    "detect": "recordings/{recording}/detect/{key}.parquet",
    "head": "cohort/head/{key}.h5",
    "train": "cohort/train/{key}.json",
    "individual_limit": "cohort/individual_limit/{key}.json",
    "section": "cohort/section/{key}.json",
}
"""The intermediates that no analysis declares."""


@cache
def patterns_of(step: str) -> dict[str, str]:
    """The outputs of a rule that makes intermediates, by name."""
    if step in tables_by_step():
        return stored_outputs(step)
    if declared := declared_rules().get(step):
        return declared.output
    return {"file": SHARED_STEPS[step]}


def intermediates_of(job: Key) -> dict[str, str]:
    step, _, recording, key = job
    return {
        name: pattern.format(recording=recording, key=key)
        for name, pattern in patterns_of(step).items()
    }


def stem_of(job: Key) -> str:
    """An intermediate's path, less a suffix."""
    step, _, recording, key = job
    return f"recordings/{recording}/{step}/{key}" if recording else f"cohort/{step}/{key}"


def maker_of(path: str) -> Key | None:
    """The job that makes an intermediate; None for a path of any other form."""
    match path.split("/"):
        case ["recordings", recording, step, name]:
            return step, "", recording, name.partition(".")[0]
        case ["cohort", step, name]:
            return step, "", "", name.partition(".")[0]
    return None


def log_path(job: Key) -> str:
    step, variant, recording, key = job
    name = "-".join(filter(None, (recording, key)))
    return f"logs/{step}/{name}.log" if name else f"{variant}logs/{step}.log"


def logs_of(job: Key) -> list[str]:
    """A job's log and benchmark."""
    return [log_path(job), benchmark_of(log_path(job))]


def paths_among(inputs: Inputs) -> Iterator[str]:
    for paths in inputs.values():
        yield from [paths] if isinstance(paths, str) else paths
