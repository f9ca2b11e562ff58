"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    common,
    derived,
)
from spindleflow.core.tabular.tables import Column, Columns, Table

OF_MODEL: Columns = {
    "a": Column("The parameter a: the logarithm of the amplitude at the centre.", "ln µV"),
    "b_per_s": "The parameter b: the asymmetry of the envelope.",
    "c_per_s2": "The parameter c: the waxing and waning of the envelope.",
    "d_rad": "The parameter d: the phase at the centre.",
    "e_rad_per_s": "The parameter e: the angular frequency at the centre.",
    "f_rad_per_s2": "The parameter f: half the rate at which the angular frequency changes.",
}
OF_BOUNDS: Columns = {
    **derived(OF_MODEL, "{}_low", "{} This is the lower end of its confidence interval."),
    **derived(OF_MODEL, "{}_high", "{} This is the upper end of its confidence interval."),
}
OF_GOODNESS: Columns = {
    "sse_uv2": "The sum of the squared errors of the fit.",
    "r_squared": "The share of the variance that the fit explains (R²).",
    "adjusted_r_squared": "R², adjusted for the six parameters.",
    "rmse_uv": "The root mean square error of the fit.",
}
_FREQUENCY: Columns = {
    "frequency_hz": "The frequency at the centre, e/2π.",
    "chirp_hz_per_s": "The chirp rate, f/π.",
}
OF_ERRORS: Columns = {
    "energy_error_percent": "The error of the envelope's area, against the Hilbert envelope.",
    "frequency_error_percent": "The error of the frequency, against the spectral peak.",
}
_START: Columns = {"start": "The starting values of the fit: `analytic` or `fixed`."}
_CONVERGED: Columns = {"converged_percent": "The share of the fits that converged."}
_PARAMETER: Columns = {"parameter": "The parameter of the model, as `qps` names it."}
_AS_PARAMETER = "that of the parameter"


def _in_its_unit(**meanings: str) -> Columns:
    return {name: Column(meaning, _AS_PARAMETER) for name, meaning in meanings.items()}


FITS = Table(
    "qps.tsv",
    "Spindle",
    {
        **common("recording", "subject", "source", "channel", "onset", "duration"),
        **common("stage", "staging"),
        **_START,
        **OF_MODEL,
        **OF_BOUNDS,
        **OF_GOODNESS,
        "converged": "Whether the fit converged.",
        **_FREQUENCY,
        "flag": "It is `ok`, or says why the fit is doubtful. Only `ok` fits enter the statistics.",
        **OF_ERRORS,
    },
)
SIMULATION = Table(
    "qps_simulation.tsv",
    "Parameter of a simulated spindle in white noise: the paper's Table 1",
    {
        **_PARAMETER,
        **_in_its_unit(
            true="The value that was simulated.",
            estimate="The estimate from one fit.",
            low="The lower end of its confidence interval.",
            high="The upper end of its confidence interval.",
            mean_estimate="The mean estimate over the repeats.",
            mean_half_width="Half of the mean width of the intervals.",
        ),
        "coverage_percent": "The share of the intervals that hold the true value.",
    },
)
SWEEPS = Table(
    "qps_sweeps.tsv",
    "Simulated spindle or start, and signal-to-noise ratio: the paper's Figures 5 and 6",
    {
        "sweep": "What is varied: the `spindle` or the `start`.",
        "case": "Which spindle or start it is.",
        "snr_db": "The signal-to-noise ratio.",
        **derived(OF_GOODNESS, "{}", "{} It is the median over the repeats."),
        "right_frequency_percent": "The share of the fits whose frequency is right within 3%.",
    },
)
DELTA = Table(
    "qps_delta.tsv",
    "Parameter of a simulated spindle in amplified EEG: the paper's Table 2",
    {
        **_PARAMETER,
        **_in_its_unit(
            true="The value that was simulated.",
            mean="The mean of the estimates.",
            minimum="The lowest estimate.",
            maximum="The highest estimate.",
            q1="The first quartile of the estimates.",
            median="The median of the estimates.",
            q3="The third quartile of the estimates.",
        ),
    },
)
ERROR_SUMMARY = Table(
    "qps_errors.tsv",
    "Source and subject: the paper's Table 3",
    {
        **common("source"),
        "subject": "The person, or `pooled` for all of them.",
        **common("n_spindles"),
        **_CONVERGED,
        "flagged_percent": "The share of the fits that are flagged as doubtful.",
        **derived(OF_ERRORS, "mean_{}", "{} It is the mean over the spindles."),
        **derived(OF_ERRORS, "median_{}", "{} It is the median over the spindles."),
    },
)
VARIANCES = Table(
    "qps_variances.tsv",
    "Source: the paper's Table 4",
    {
        **common("source"),
        **{
            name: Column(f"The variance of the parameter {name[0]}.", f"({column.unit})²")
            for name, column in FITS.declared.items()
            if name in OF_MODEL
        },
    },
)
SUBJECTS = Table(
    "qps_subjects.tsv",
    "Source and subject",
    {
        **common("source", "subject"),
        **derived(OF_MODEL, "{}", "{} It is the mean over the spindles."),
        **derived(OF_MODEL, "{}_sd", "{} This is its standard deviation over the spindles."),
    },
)
START_SUMMARY = Table(
    "qps_starts.tsv",
    "Source and start",
    {
        **common("source"),
        **_START,
        **_CONVERGED,
        "ok_percent": "The share of the fits that are not flagged.",
        "worse_percent": "The share of the fits whose squared error exceeds that of the other start"
        " by more than 1%.",
        "mean_r_squared": "The mean R² of the fits.",
    },
)
NON_SPINDLES = Table(
    "qps_non_spindles.tsv",
    "Test of spindles against segments without any: the paper's Tables 5 and 6",
    {
        "table": "The paper's table, or `analytic` if both are fitted from the analytic start.",
        **common("source"),
        "non_spindles": "Whether the other segments come from the analysed or from all stages.",
        **_PARAMETER,
        **_in_its_unit(
            spindle_median="The median of the spindles.",
            non_spindle_median="The median of the other segments.",
        ),
        "p_value": "The p-value of the paper's rank-sum test over segments.",
        "differs": "Whether that p-value is below 0.01.",
        **_in_its_unit(subjects_difference="The mean difference between each subject's medians."),
        "subjects_p_value": "The p-value of the t-test of those differences.",
        "differs_in_subjects": "Whether that p-value is below 0.01.",
    },
)

TABLES = (
    FITS,
    SIMULATION,
    SWEEPS,
    DELTA,
    ERROR_SUMMARY,
    VARIANCES,
    SUBJECTS,
    START_SUMMARY,
    NON_SPINDLES,
)
MEASURES = (
    Measures(
        FITS.name,
        ("a", "b_per_s", "c_per_s2", *_FREQUENCY),
        "qps_",
        view=".views:sound_fits",
        frequency="frequency_hz",
        per_event=True,
    ),
)
