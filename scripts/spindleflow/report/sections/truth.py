"""The demo against its truth."""

from spindleflow.report.section import Section

TITLE = "Against the simulated truth"


def build(section: Section) -> None:
    section.state()
    section.in_summary = False
    section.table(
        "truth_recovery",
        "What was planted, and what the analyses recover. Chirps are those of the marked spindles"
        " on C3. Delays come out too short, because neighbouring channels share background activity"
        " that has no delay.",
    )
