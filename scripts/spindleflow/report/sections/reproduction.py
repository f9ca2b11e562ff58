"""Published figures beside ours."""

from spindleflow.report.section import PAPER, Section

TITLE = "Reproduction"


def build(section: Section) -> None:
    section.level = PAPER
    section.state()
    section.text(
        "Only 'reproduced' means the paper's method, data and settings, within the figure's own"
        " uncertainty. 'Consistent' means agreement on a test that could hardly fail, or without"
        " all the paper's details. 'Smaller error' and 'other conditions' are not reproductions."
    )
    table = section.read("reproduction")
    ran = table[table["status"] != "not run"]
    waiting = table[table["status"] == "not run"]
    section.in_summary = ran["item"].str.contains("DREAMS|MASS").any().item()
    section.table("reproduction", "The figures that this study can measure.", ran, len(ran))
    replication = section.read("replication")
    if len(replication):
        caption = (
            "A replication on other data, which is not a reproduction: the published figures beside"
            " this study's estimates. A difference may come from the cohort or from the conditions."
        )
        section.table("replication", caption, replication.drop(columns="finding"), len(replication))
    counts = waiting.groupby(["paper", "note"], sort=False).size().reset_index(name="figures")
    section.table("reproduction", "What is needed to measure the other published figures.", counts)
