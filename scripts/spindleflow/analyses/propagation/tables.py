"""The cohort tables of this analysis."""

from spindleflow.core.tables import Table

TABLES = (
    Table(
        "propagation_pairs.tsv",
        "Subject (or `pooled`) and ordered pair",
        "subject reference test n delay_ms sd_ms fdr_bound status signed_delay_ms signed_low_ms"
        " signed_high_ms threshold n_compared n_rejected_c1 n_rejected_c2 phase_delay_ms"
        " phase_low_ms phase_high_ms phase_wrap_ms n_phase control_delay_ms adjacent",
    ),
    Table(
        "propagation_nights.tsv",
        "Recording and ordered pair",
        "recording subject reference test n delay_ms sd_ms fdr_bound status signed_delay_ms"
        " signed_low_ms signed_high_ms threshold n_compared n_rejected_c1 n_rejected_c2"
        " phase_delay_ms phase_low_ms phase_high_ms phase_wrap_ms n_phase night_threshold"
        " adjacent",
    ),
    Table(
        "propagation_rejections.tsv",
        "Recording: what each criterion rejected",
        "recording n_compared n_rejected_c1 n_rejected_c2 n_pairs n_pairs_c3 n_pairs_c4"
        " n_pairs_accepted",
    ),
    Table(
        "propagation_threshold_variance.tsv",
        "Factor: Table 1",
        "factor variance_percent",
    ),
    Table(
        "propagation_cohort.tsv",
        "Ordered pair, over nights: Table 2 and Figure 7",
        "reference test adjacent n_nights fdr_bound fdr_bound_sd n_nights_accepted delay_ms",
    ),
    Table(
        "propagation_regressions.tsv",
        "Regression of sections 4.2 and 4.4",
        "regression n slope intercept r r_squared",
    ),
    Table(
        "propagation_correlations.tsv",
        "Pair of subjects: Table 3",
        "subject other n_pairs spearman",
    ),
    Table(
        "propagation_origins.tsv",
        "Field that has an [origin](methods.md#origins), with its confidence",
        "recording subject field onset origin origin_confidence members extent",
    ),
)
