"""Before a run: open the recordings that are new or changed, and take their files' checksums."""

import sys
from pathlib import Path

from spindleflow.analyses.base import NIGHT
from spindleflow.core.messages.errors import InputError
from spindleflow.read.common.entry import Entry, files_of
from spindleflow.study.check import Verdict, check_recording
from spindleflow.study.study import Study
from spindleflow.workflow.contents import contents_for
from spindleflow.workflow.forecast import size
from spindleflow.workflow.graph import Graph
from spindleflow.workflow.jobs import Jobs, with_companions

MOST_READING_THREADS = 8
WORTH_SAYING_MB = 1000


def check_new(study: Study) -> dict[str, Verdict]:
    """Check the recordings that have not been prepared since their files or settings changed."""
    contents = contents_for(study.out)
    graph = Graph(study, study.settings, Jobs(contents))

    def is_prepared(entry: Entry) -> bool:
        try:
            if not all(map(contents.is_known, files_of(entry))):
                return False
            paths = graph.inputs(NIGHT, entry).values()
            return all((study.out / str(path)).exists() for path in paths)
        except InputError:
            return False

    new = [] if study.generated else [entry for entry in study.entries if not is_prepared(entry)]
    return {e.recording: check_recording(e, study.settings, samples=False) for e in new}


def identify_inputs(study: Study, threads: int) -> None:
    """Take the checksums of new or changed input files.

    Planning would do this too, but on one core and without a word.
    """
    contents = contents_for(study.out)
    files = [] if study.generated else [path for e in study.entries for path in files_of(e)]
    files = list(map(str, with_companions(files, contents.named_in)))
    new = [path for path in files if not contents.is_known(path)]
    mb = sum(Path(path).stat().st_size for path in new) / 1e6
    if mb > WORTH_SAYING_MB:
        print(f"Taking the checksums of {size(mb)} of new or changed files.", file=sys.stderr)
    try:
        contents.read(new, min(threads, MOST_READING_THREADS))
    finally:
        contents.save()
