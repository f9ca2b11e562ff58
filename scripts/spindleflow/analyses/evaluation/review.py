"""Flag a detector's scores against marks that were made by reviewing its events."""

from collections.abc import Collection, Mapping

from spindleflow.core.tabular.results import Results
from spindleflow.detect.registry import section_of, title_of

COLUMN = "marks_from_review"


def flag_review(results: Results, reviewed: Mapping[str, Mapping[str, Collection[str]]]) -> None:
    """Flag the scores against marks that were made by reviewing the detector's events.

    `reviewed` has the detectors that were seen, by recording, then by scorer or `union`. A flagged
    detector loses its findings, and the statement of the scores says why.
    """
    scores = results.tables["detection_scores"]
    summary = results.tables["detection_summary"]

    def flag(protocol: str, detector: str, recording: str) -> str:
        by_rule = reviewed[recording]
        seen = by_rule.get(protocol.removeprefix("scorer_"), by_rule["union"])
        return "yes" if section_of(detector) in map(section_of, seen) else "no"

    scores[COLUMN] = [flag(x.protocol, x.detector, x.recording) for x in scores.itertuples()]
    worst = scores.groupby(["protocol", "detector"])[COLUMN].max()
    summary[COLUMN] = [worst[row.protocol, row.detector] for row in summary.itertuples()]
    flagged = list(scores["detector"][scores[COLUMN] == "yes"].unique())
    if flagged:
        results.statements[0] += (
            f" Marks were made by reviewing the events of {', '.join(map(title_of, flagged))}: they"
            " are no independent test of it, and favour detectors like it."
        )
        results.findings = {
            name: value
            for name, value in results.findings.items()
            if not set(flagged) & set(name.split(".")[1:])
        }
