"""Write the unit and the meaning of every column of the study's tables."""

from spindleflow.aggregate.tables import DATA_DICTIONARY
from spindleflow.core.tabular.frames import empty, from_rows
from spindleflow.core.tabular.results import Results
from spindleflow.job.declared_tables import DeclaredTable
from spindleflow.job.step import Step
from spindleflow.job.summaries import DICTIONARY, write_results
from spindleflow.store.files import read_json


def main(step: Step) -> None:
    rows = [row for path in step.paths("findings") for row in read_json(path).get(DICTIONARY, ())]
    (itself,) = map(DeclaredTable, step.settings["tables"])
    rows += itself.dictionary(empty(DATA_DICTIONARY.names), {})
    table = from_rows(rows, DATA_DICTIONARY.names)
    table = table.drop_duplicates(["table", "column"])  # the variants repeat most of them
    write_results(step, Results({DATA_DICTIONARY.name: table}))
