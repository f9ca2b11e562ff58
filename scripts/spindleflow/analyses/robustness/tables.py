"""The tables of this analysis."""

from spindleflow.aggregate.statistics_tables import OF_TEST
from spindleflow.core.tabular.common_columns import (
    common,
    picked,
)
from spindleflow.core.tabular.tables import Columns, Table

OF_FIT: Columns = {
    **picked(OF_TEST, "estimate", "low", "high", "effect_size", "p_value"),
    **common("n_subjects"),
}
OF_SPECIFICATION: Columns = {
    "specification": "The number of the specification. The first is the study's own.",
    "variant": "The variant of the study that it is computed from.",
    "measure": "The measure that it tests.",
    **OF_FIT,
}
SPECIFICATIONS = Table(
    "robustness.tsv",
    "[Specification](../how-to/robustness.md)",
    {**OF_SPECIFICATION, "*": "The option that the specification takes for this choice."},
)
CHOICES = Table(
    "robustness_choices.tsv",
    "Option of a choice. The choice that matters most comes first",
    {
        "choice": "The choice, such as the detector or the stage.",
        "option": "One of its options.",
        "n_specifications": "The number of tested specifications with that option.",
        "effect_size": "Their mean effect size, in SDs of the measure.",
        "significant_percent": "The share of them with a p-value below 0.05.",
        "choice_range": "The range of the mean effect sizes over the options of that choice.",
    },
)

TABLES = (SPECIFICATIONS, CHOICES)
