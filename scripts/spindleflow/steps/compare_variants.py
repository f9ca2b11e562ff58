"""Set every finding of the study beside those of its variants."""

import pandas as pd

from spindleflow.aggregate.tables import VARIANTS
from spindleflow.core.tabular.frames import from_rows
from spindleflow.core.tabular.results import Results
from spindleflow.job.step import Step
from spindleflow.job.summaries import findings_by_variant, write_results


def main(step: Step) -> None:
    findings = pd.DataFrame(
        {name or "(study)": each for name, each in findings_by_variant(step).items()}
    )
    rows = []
    for name, changes in step.settings["variants"].items():
        flat = pd.json_normalize(changes).iloc[0].items() if changes else ()
        rows.append(
            {"variant": name, "changes": "; ".join(f"{key} = {value}" for key, value in flat)}
        )
    tables = {
        "variants": from_rows(rows, VARIANTS.names),
        "variant_findings": findings.reset_index(names="finding"),
    }
    write_results(step, Results(tables, {}, [f"Variants beside this study: {len(rows)}."]))
