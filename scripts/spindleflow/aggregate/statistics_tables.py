"""The tables of the group statistics."""

from spindleflow.core.tabular.common_columns import AS_MEASURE, PLACE, common, interval_of, picked
from spindleflow.core.tabular.tables import Column, Columns, Table

TESTED: Columns = {
    **PLACE,
    "source": "The detector or scorer whose spindles were taken. It is `eeg` or `hypnogram` for a"
    " measure that needs no spindles.",
    "measure": "The name of the [measure](measures.md).",
}
OF_TEST: Columns = {
    "term": "The term of the model.",
    "estimate": Column("The estimated effect of the term.", AS_MEASURE),
    **interval_of("estimate", "low", "high", AS_MEASURE),
    "effect_size": "The estimate in SDs of the measure, given the model. For a numeric covariate,"
    " it is for one SD of that covariate.",
    "p_value": "The two-sided p-value.",
    "p_fdr": "The p-value after the correction for the false discovery rate, over the tests of the"
    " same term and family.",
    "family": "The family of tests within which the false discovery rate is controlled.",
    "left_out": "The recordings that are not in the test.",
}
_OF_CLUSTER: Columns = {
    "sign": "The direction of the effect: 1 or -1.",
    "mass": "The sum of the t statistics in the cluster.",
    "p_value": "The p-value of the permutation test, which is corrected for the search.",
    **picked(OF_TEST, "p_fdr"),
    **common("n_subjects"),
    **picked(OF_TEST, "family"),
}

MEASURES = Table(
    "measures.tsv",
    "Recording, source, channel, stage and measure, of every analysis",
    {
        **common("recording", "subject", "cohort", "staging"),
        **TESTED,
        "value": Column("The value of the measure.", AS_MEASURE),
        **picked(OF_TEST, "family"),
        "depends_on_count": "Whether the measure changes if events are lost at random. It is then"
        " not tested between groups.",
        "part": "The part of the night, if the measure is of one. Its name then starts with that"
        " part, as in `half_1_density_per_min`.",
    },
)
GROUP_STATISTICS = Table(
    "group_statistics.tsv",
    "Test of one term on one measure",
    {
        **TESTED,
        **picked(OF_TEST, "term", "estimate", "low", "high", "effect_size", "p_value", "p_fdr"),
        "model": "How it was fitted: `ordinary`, `mixed`, `subject means` or `within subjects`.",
        **common("n_subjects", "n_recordings"),
        "df": "The degrees of freedom of the t statistic.",
        **picked(OF_TEST, "left_out"),
        "meaning": "The term in words.",
        "holds_at": "The values of the covariates with which the term interacts, at which the"
        " estimate holds.",
        **picked(OF_TEST, "family"),
        "after_correction": "The [verdict](../explanation/sensitivity.md#verdicts) on a significant"
        " effect, after the recordings have been matched.",
        "mean": Column("The mean of the measure over the recordings in the test.", AS_MEASURE),
    },
)
GROUP_MEANS = Table(
    "group_means.tsv",
    "Primary measure and group",
    {
        **TESTED,
        "group": "The level of the first column of the formula.",
        **common("n_subjects"),
        "mean": Column("The mean over the subjects of that group.", AS_MEASURE),
        "sd": Column("The standard deviation over those subjects.", AS_MEASURE),
    },
)
PRIMARY_RESULTS = Table(
    "primary_results.tsv",
    "Primary measure and term, as text for a manuscript",
    {
        "Measure": "The measure, with its unit.",
        "*": Column("The mean (SD) over the subjects of that group.", AS_MEASURE),
        "Term": Column("The term of the model, if there are several.", optional=True),
        "Estimate (95% CI)": Column(
            "The estimated effect, with its 95% confidence interval.", AS_MEASURE, optional=True
        ),
        "Effect size": Column("The estimate in SDs of the measure.", optional=True),
        "p": Column("The two-sided p-value.", optional=True),
        "p (FDR)": Column("The p-value, corrected for the false discovery rate.", optional=True),
        "Visibility": Column("The verdict after the recordings have been matched.", optional=True),
    },
)
PARTICIPANTS = Table(
    "participants.tsv",
    "Covariate or measure of sleep, as text for a manuscript",
    {
        "Characteristic": "What the row describes, with its unit.",
        "*": "The mean (SD) over the subjects of that group, or their number (share).",
    },
)
MEASURES_WIDE = Table(
    "measures_wide.tsv",
    "Recording, for R or SPSS",
    {
        **common("recording", "subject", "cohort"),
        "*": "A covariate from the sheet, or a measure as `<source>_<channel>_<stage>_<measure>`.",
    },
)
RELIABILITY = Table(
    "reliability.tsv",
    "Measure, where nights are repeated",
    {
        **TESTED,
        "n_subjects": "The number of subjects with a value on two or more nights.",
        "n_recordings": "The number of their recordings.",
        "icc": "The intraclass correlation ICC(1,1) between nights.",
        **interval_of("icc", "low", "high"),
    },
)
CLUSTERS = Table(
    "clusters.tsv",
    "Cluster of adjacent channels on which a term has an effect",
    {
        **picked(TESTED, "source", "stage", "measure"),
        **picked(OF_TEST, "term"),
        "channels": "The channels of the cluster.",
        "n_channels": "The number of those channels.",
        **_OF_CLUSTER,
        **picked(OF_TEST, "left_out"),
        "interpolated": "The recordings in which missing channels were interpolated.",
    },
)
FREQUENCY_CLUSTERS = Table(
    "frequency_clusters.tsv",
    "Cluster of adjacent frequencies at which a term has an effect on the main detector's density",
    {
        **PLACE,
        **picked(OF_TEST, "term"),
        "from_hz": "The lowest frequency of the cluster.",
        "to_hz": "The highest frequency of the cluster.",
        **_OF_CLUSTER,
    },
)
CIRCULAR_STATISTICS = Table(
    "circular_statistics.tsv",
    "Test of a phase or a direction",
    {
        **TESTED,
        "term": "The term of the model. `preferred phase` is Rayleigh's test over the subjects.",
        **common("n_subjects"),
        "phase_deg": "For `preferred phase`, the circular mean over the subjects.",
        "strength": "For `preferred phase`, the length of their mean vector, from 0 to 1.",
        "p_value": "The p-value of Rayleigh's test, or of Hotelling's test of the term.",
        **picked(OF_TEST, "p_fdr", "family", "left_out"),
    },
)
