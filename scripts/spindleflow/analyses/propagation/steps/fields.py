"""Apply the criteria to a subject's comparisons, and build this recording's fields."""

from spindleflow.analyses.propagation.fields import build_fields, summarise_fields
from spindleflow.analyses.propagation.method import (
    PAIR,
    PropagationParams,
    assess,
    by_pair,
    pair_table,
)
from spindleflow.analyses.propagation.origins import with_origins
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked_comparisons
from spindleflow.store.tables import read_table, write_table


def main(step: Step) -> None:
    params = step.params(PropagationParams, "propagation")
    comparisons = stacked_comparisons(step)
    judged, subject = assess(comparisons, params)
    of_recording = judged[judged["recording"] == step.recording]
    fields = build_fields(of_recording[of_recording["verdict"] == "valid"], params.merge_s)
    night = comparisons[(comparisons["recording"] == step.recording) & ~comparisons["control"]]
    own_threshold = night.groupby(PAIR, observed=True)["offset_similarity"].quantile(
        1 - params.alpha
    )
    pairs = pair_table(of_recording, fields.links, params)
    write_table(step.output.pairs, pairs.assign(night_threshold=by_pair(pairs, own_threshold)))
    write_table(step.output.subject, subject)
    names = [night["recording"] for night in step.settings["nights"]]
    about = read_table(step.paths("comparisons")[names.index(step.recording)], []).attrs
    table = with_origins(
        summarise_fields(fields), of_recording, about, subject, params.min_confidence
    )
    write_table(step.output.fields, table)
    write_table(step.output.links, fields.links)
