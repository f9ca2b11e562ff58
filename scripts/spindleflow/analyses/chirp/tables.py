"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    common,
    derived,
    interval_of,
)
from spindleflow.core.tabular.tables import Column, Columns, Table

BETAS: Columns = {
    "beta0_hz": "The frequency at the centre of the spindle, from the quadratic fit (β0).",
    "beta1_hz_per_s": "The chirp rate at the centre, from the quadratic fit (β1).",
    "beta2_hz_per_s2": "The curvature of the frequency, from the quadratic fit (β2).",
}
OF_FIT: Columns = {
    **BETAS,
    "gamma0_hz": "The frequency at the centre, from the linear fit (γ0).",
    "gamma1_hz_per_s": "The chirp rate, from the linear fit (γ1).",
    "rrmse_quadratic": "The relative root mean square error (RRMSE) of the quadratic fit.",
    "rrmse_linear": "The relative root mean square error (RRMSE) of the linear fit.",
}
_SPINDLE = common("recording", "subject", "source", "channel", "onset", "duration")
_SOURCE: Columns = {
    "source": "The detector or scorer. `control_constant` and `control_linear` are the simulated"
    " bursts."
}
_OF_EFFECT = "that of the effect"

FITS = Table("chirp.tsv", "Spindle", {**_SPINDLE, **common("stage", "staging"), **OF_FIT})
CURVES = Table(
    "chirp_curves.parquet",
    "Spindle",
    {**_SPINDLE, "if_hz": "The instantaneous frequency, with a value for each frame of the TFR."},
)
CONTROL = Table(
    "chirp_control.tsv",
    "Simulated control burst",
    {
        **common("recording", "subject", "source", "channel"),
        "control": "Whether the simulated frequency is `constant` or a `linear` chirp.",
        **common("onset", "duration"),
        **OF_FIT,
        "planted_hz": "The frequency that was simulated at the centre.",
    },
)
SUBJECTS = Table(
    "chirp_subjects.tsv",
    "Source and subject",
    {
        **_SOURCE,
        **common("subject", "n_spindles"),
        **derived(OF_FIT, "{}", "{} It is the mean over the spindles."),
        "rrmse_gain": "The mean RRMSE of the linear fit, less that of the quadratic fit.",
    },
)
STATISTICS = Table(
    "chirp_statistics.tsv",
    "Source and statistic of the paper's section 4.3, with the spindle as the unit",
    {
        **_SOURCE,
        "statistic": "A column of `chirp_subjects`, a share of negative values, or a correlation.",
        "value": Column("The count, the mean, the share or Pearson's r.", "that of the statistic"),
        "sd": Column("For a mean, the standard deviation.", "that of the statistic"),
        "p_value": "The p-value of the sign test, the correlation or the signed-rank test.",
    },
)
EFFECT_TESTS = Table(
    "chirp_effects.tsv",
    "Effect, with the subject as the unit",
    {
        **common("source"),
        "effect": "The column of `chirp_subjects` that is tested.",
        **common("n_subjects"),
        "mean": Column("The mean over the subjects.", _OF_EFFECT),
        **interval_of("mean", "low", "high", _OF_EFFECT),
        "p_value": "The p-value of the t-test against zero.",
        "control_mean": Column("The mean of the constant-frequency bursts.", _OF_EFFECT),
        "excess_mean": Column("The mean difference of the spindles from those bursts.", _OF_EFFECT),
        **interval_of("excess_mean", "excess_low", "excess_high", _OF_EFFECT),
        "excess_p_value": "The p-value of the paired t-test against those bursts.",
        "verdict": "Whether the effect `survives` the control, `does not survive`, or is"
        " `untested`.",
    },
)
RECOVERY = Table(
    "chirp_recovery.tsv",
    "Method and signal-to-noise ratio, on simulated spindles",
    {
        "method": "The ConceFT's `ridge`, or the `qps` fit.",
        "snr_db": "The signal-to-noise ratio within 11-16 Hz.",
        "bias_hz_per_s": "The mean error of the chirp rate.",
        "sd_hz_per_s": "The standard deviation of that error.",
        "slope": "The slope of the estimate against the true rate. Below one, rates are shrunk.",
    },
)

TABLES = (FITS, CURVES, CONTROL, SUBJECTS, STATISTICS, EFFECT_TESTS, RECOVERY)
MEASURES = (Measures(FITS.name, BETAS, "chirp_", frequency="beta0_hz", per_event=True),)
