"""Train and test SST-RUS on random splits of the subjects, with its paper's comparisons."""

from collections import defaultdict
from dataclasses import replace

from spindleflow.analyses.evaluation.protocols import EvaluationParams
from spindleflow.analyses.evaluation.sst_rus_protocol import run_protocol, sample_segments
from spindleflow.detect import sst_rus
from spindleflow.detect.sst_rus import SstRusParams
from spindleflow.job.loading import marked_channels
from spindleflow.job.step import Step
from spindleflow.store.tables import write_table


def main(step: Step) -> None:
    params = step.params(SstRusParams, "sst_rus")
    evaluation = step.params(EvaluationParams, "evaluation")
    kinds = {"main": params} | (
        {"cwt": replace(params, transform="cwt")} if evaluation.sst_rus_experiments else {}
    )
    nights = []
    found = defaultdict(list)
    for night, channel in marked_channels(step):
        nights.append(night)
        for kind, each in kinds.items():
            found[kind].append(sst_rus.features(channel, each))
    write_table(
        step.output.runs,
        run_protocol(nights, found, params, evaluation, step.settings["seed"], step.threads),
    )
    write_table(step.output.segments, sample_segments(nights, found["main"], params))
