"""Score every detector and scorer under every protocol."""

from collections.abc import Collection, Iterator

from spindleflow.aggregate.reproduction import name_conditions
from spindleflow.analyses.evaluation import sst_rus_protocol
from spindleflow.analyses.evaluation.agreement import add_agreement, agreement_rows
from spindleflow.analyses.evaluation.overlap import flag_overlap
from spindleflow.analyses.evaluation.protocols import Case, EvaluationParams, cases
from spindleflow.analyses.evaluation.review import flag_review
from spindleflow.analyses.evaluation.scores import evaluate
from spindleflow.analyses.evaluation.tables import SEGMENTS
from spindleflow.core.data.recording import Marks
from spindleflow.core.tabular.frames import empty
from spindleflow.detect.base import event_spans, searched_time
from spindleflow.detect.registry import CURATED
from spindleflow.job.loading import load_detections, load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import present, write_results
from spindleflow.transform.conceft import ConceftParams


class _Cohort:
    """The cohort's cases, a recording at a time. What the flags need is noted on the way."""

    def __init__(self, step: Step) -> None:
        self.step = step
        self.seen: dict[tuple[str, str], str] = {}
        self.reviewed: dict[str, dict[str, Collection[str]]] = {}
        self.agreements: list[dict] = []

    def cases(self, params: EvaluationParams) -> Iterator[Case]:
        for k in range(len(self.step.settings["nights"])):
            night = load_night(self.step, k)[0]
            found = {}
            scoring = night.scoring
            rules = ("union", *scoring.scorers)
            self.reviewed[night.recording] = {rule: scoring.reviewed(rule) for rule in rules}
            tables = load_detections(self.step, k) if scoring.scorers else {}
            tables.pop(CURATED, None)  # its events are the marks
            for name, table in tables.items():
                of_channel = table[table["channel"] == scoring.channel]
                found[name] = Marks(event_spans(of_channel), searched_time(table))
                self.seen[name, night.recording] = table.attrs.get("seen_in_training", "no")
            self.agreements += agreement_rows(night, params.min_overlap)
            yield from cases([night], [found], params)


def main(step: Step) -> None:
    params = step.params(EvaluationParams, "evaluation")
    cohort = _Cohort(step)
    runs = present(step, "sst_rus").get("sst_rus", empty(sst_rus_protocol.RUN_COLUMNS))
    results = evaluate(cohort.cases(params), runs, params, step.settings["seed"])
    no_segments = empty(SEGMENTS.names)
    results.tables["sst_rus_segments"] = present(step, "segments").get("segments", no_segments)
    add_agreement(results, cohort.agreements)
    flag_overlap(results, cohort.seen)
    flag_review(results, cohort.reviewed)
    name_conditions(
        results.findings, step.params(ConceftParams, "conceft"), step.settings["stored"]
    )
    write_results(step, results)
