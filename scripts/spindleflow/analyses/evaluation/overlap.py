"""Flag the scores of a model on recordings that it was trained on."""

from collections.abc import Mapping

from spindleflow.core.tabular.results import Results
from spindleflow.detect.registry import title_of

COLUMN = "seen_in_training"


def flag_overlap(results: Results, seen: Mapping[tuple[str, str], str]) -> None:
    """Flag the scores of models on recordings that they were trained on.

    `seen` is `yes`, `no` or `unknown` by detector and recording, for those with a model. A flagged
    detector loses its findings, so that none can count as a reproduction.
    """
    scores = results.tables["detection_scores"]
    summary = results.tables["detection_summary"]
    scores[COLUMN] = [
        "no"
        if row.protocol.startswith("sst_rus")
        else seen.get((row.detector, row.recording), "no")
        for row in scores.itertuples()
    ]
    worst = scores.groupby(["protocol", "detector"])[COLUMN].max()
    summary[COLUMN] = [worst[row.protocol, row.detector] for row in summary.itertuples()]
    for (detector, flag), flagged in scores[scores[COLUMN] != "no"].groupby(["detector", COLUMN]):
        if flag == "yes":
            results.statements.append(
                f"{title_of(detector)}'s model was trained on"
                f" {', '.join(dict.fromkeys(flagged['recording']))}, so its score is no test of it."
            )
            kept = {k: v for k, v in results.findings.items() if detector not in k.split(".")[1:]}
            results.findings = kept
        else:
            results.statements.append(
                f"{title_of(detector)}'s model does not record what it was trained on. Its score is"
                " a test only if that was other people."
            )
