"""A function for each analysis, and one for its figures.

`python -m spindleflow.generate` writes this file.
"""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from spindleflow.library.functions import figures_of, table_of


def sleep(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "sleep",
    **arguments: Any,
) -> pd.DataFrame:
    """Compute the sleep statistics and the sleep cycles of a hypnogram.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `sleep`, `sleep_periods`, `sleep_cycles`, `sleep_transitions`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `sleep` has a row for each recording. Its columns are `recording`, `subject`, `staging`,
        `total_sleep_min` (min), `sleep_latency_min` (min), `time_in_bed_min` (min),
        `sleep_period_min` (min), `efficiency_percent` (%), `wake_after_onset_min` (min),
        `rem_latency_min` (min), `N1_min` (min), `N2_min` (min), `N3_min` (min), `REM_min` (min),
        `N1_percent` (%), `N2_percent` (%), `N3_percent` (%), `REM_percent` (%), `n_transitions`,
        `n_awakenings`, `n_cycles`, `cycle_min` (min), `W_min` (min), `unscored_min` (min),
        `start_s` (s), `end_s` (s), `lights`, `n_periods`, `persistent_sleep_latency_min` (min).

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.sleep(night)
    """
    return table_of("sleep", table, data, sfreq, arguments)


def plot_sleep(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `sleep`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_sleep(raw, hypnogram=stages)
    """
    return figures_of("sleep", data, sfreq, arguments)


def timing(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "timing",
    **arguments: Any,
) -> pd.DataFrame:
    """Measure spindle trains, the infraslow rhythm and the course of the night.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `timing`, `timing_course`, `infraslow`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `timing` has a row for each recording, source, channel and stage. Its columns are
        `recording`, `subject`, `source`, `channel`, `stage`, `staging`, `minutes` (min),
        `n_spindles`, `n_intervals`, `n_trains`, `in_trains_percent` (%), `chance_in_trains_percent`
        (%), `spindles_per_train`, `chance_spindles_per_train`, `train_duration_s` (s),
        `chance_train_duration_s` (s), `median_interval_s` (s), `chance_median_interval_s` (s),
        `refractory_s` (s), `chance_refractory_s` (s), `excess_in_trains_percent` (%),
        `trains_p_value`, `infraslow_ratio`, `infraslow_hz` (Hz), `train_pair_ratio`,
        `pair_interval_s` (s), `refractory_pair_ratio`.

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.timing(night)
    """
    return table_of("timing", table, data, sfreq, arguments)


def plot_timing(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `timing`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_timing(raw, hypnogram=stages)
    """
    return figures_of("timing", data, sfreq, arguments)


def spectrum(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "spectrum",
    **arguments: Any,
) -> pd.DataFrame:
    """Compute band power, the aperiodic (1/f) slope and the sigma peaks of each stage.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `spectrum`, `spectrum_density`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `spectrum` has a row for each recording, channel and stage. Its columns are `recording`,
        `subject`, `channel`, `stage`, `staging`, `minutes` (min), `delta_uv2` (µV²), `theta_uv2`
        (µV²), `alpha_uv2` (µV²), `sigma_uv2` (µV²), `beta_uv2` (µV²), `gamma_uv2` (µV²),
        `total_uv2` (µV²), `slow_wave_activity_uv2` (µV²), `delta_percent` (%), `theta_percent` (%),
        `alpha_percent` (%), `sigma_percent` (%), `beta_percent` (%), `gamma_percent` (%),
        `aperiodic_slope`, `aperiodic_offset_db` (dB), `slow_peak_hz` (Hz), `slow_peak_db` (dB),
        `fast_peak_hz` (Hz), `fast_peak_db` (dB).

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.spectrum(night)
    """
    return table_of("spectrum", table, data, sfreq, arguments)


def plot_spectrum(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `spectrum`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_spectrum(raw, hypnogram=stages)
    """
    return figures_of("spectrum", data, sfreq, arguments)


def epochs(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "epochs",
    **arguments: Any,
) -> pd.DataFrame:
    """Give the stage, band power, spindle count and masked share of each 30 s epoch.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `epochs`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `epochs` has a row for each recording, channel and epoch. Its columns are `recording`,
        `subject`, `channel`, `epoch`, `onset` (s), `duration` (s), `stage`, `staging`, `analysed`,
        `cycle`, `half`, `masked_percent` (%), `spindle_count`, `delta_uv2` (µV²), `theta_uv2`
        (µV²), `alpha_uv2` (µV²), `sigma_uv2` (µV²), `beta_uv2` (µV²), `gamma_uv2` (µV²),
        `total_uv2` (µV²), `slow_wave_activity_uv2` (µV²).

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.epochs(night)
    """
    return table_of("epochs", table, data, sfreq, arguments)


def cooccurrence(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "cooccurrence",
    **arguments: Any,
) -> pd.DataFrame:
    """Measure on how many channels each spindle occurs, against surrogate data.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `cooccurrence`, `cooccurrence_pairs`, `cooccurrence_events`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `cooccurrence` has a row for each recording, channel and stage. Its columns are `recording`,
        `subject`, `source`, `channel`, `stage`, `staging`, `n_spindles`, `mean_channels`,
        `global_percent` (%), `excess_global_percent` (%), `local_duration_s` (s),
        `local_frequency_hz` (Hz), `local_sigma_ptp_uv` (µV), `global_duration_s` (s),
        `global_frequency_hz` (Hz), `global_sigma_ptp_uv` (µV), `local_percent` (%),
        `chance_mean_channels`, `chance_global_percent` (%), `p_value`, `sigma_spread_percent` (%).

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.cooccurrence(night)
    """
    return table_of("cooccurrence", table, data, sfreq, arguments)


def plot_cooccurrence(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `cooccurrence`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_cooccurrence(raw, hypnogram=stages)
    """
    return figures_of("cooccurrence", data, sfreq, arguments)


def evaluation(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "detection_scores",
    **arguments: Any,
) -> pd.DataFrame:
    """Score detectors against the marks of scorers, and scorers against each other.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `detection_scores`, `detection_summary`, `scorer_agreement`,
        `detection_overlap`, `detector_tests`, `density_duration`, `density_duration_errors`,
        `sst_rus_experiments`, `sst_rus_importance`, `sst_rus_choices`, `sst_rus_segments`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `detection_scores` has a row for each protocol, detector and recording. Its columns are
        `protocol`, `detector`, `recording`, `subject`, `sensitivity`, `precision`, `f1`, `tp`,
        `fp`, `fn`, `seen_in_training`, `marks_from_review`.

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages, marks={"expert": marks})
    >>> table = sf.evaluation(night)
    """
    return table_of("evaluation", table, data, sfreq, arguments)


def plot_evaluation(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `evaluation`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_evaluation(raw, hypnogram=stages, marks={"expert": marks})
    """
    return figures_of("evaluation", data, sfreq, arguments)


def chirp(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "chirp",
    **arguments: Any,
) -> pd.DataFrame:
    """Estimate the instantaneous frequency of each spindle from its ConceFT (Shimizu and Wu).

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `chirp`, `chirp_curves`, `chirp_control`, `chirp_subjects`,
        `chirp_statistics`, `chirp_effects`, `chirp_recovery`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `chirp` has a row for each spindle. Its columns are `recording`, `subject`, `source`,
        `channel`, `onset` (s), `duration` (s), `stage`, `staging`, `beta0_hz` (Hz),
        `beta1_hz_per_s` (Hz/s), `beta2_hz_per_s2` (Hz/s²), `gamma0_hz` (Hz), `gamma1_hz_per_s`
        (Hz/s), `rrmse_quadratic`, `rrmse_linear`.

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.chirp(night)
    """
    return table_of("chirp", table, data, sfreq, arguments)


def plot_chirp(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `chirp`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_chirp(raw, hypnogram=stages)
    """
    return figures_of("chirp", data, sfreq, arguments)


def qps(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "qps",
    **arguments: Any,
) -> pd.DataFrame:
    """Fit the quadratic parameter sinusoid (QPS) to each spindle (Palliyali et al., 2015).

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `qps`, `qps_simulation`, `qps_sweeps`, `qps_delta`, `qps_errors`,
        `qps_variances`, `qps_subjects`, `qps_starts`, `qps_non_spindles`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `qps` has a row for each spindle. Its columns are `recording`, `subject`, `source`,
        `channel`, `onset` (s), `duration` (s), `stage`, `staging`, `start`, `a` (ln µV), `b_per_s`
        (1/s), `c_per_s2` (1/s²), `d_rad` (rad), `e_rad_per_s` (rad/s), `f_rad_per_s2` (rad/s²),
        `a_low` (ln µV), `b_per_s_low` (1/s), `c_per_s2_low` (1/s²), `d_rad_low` (rad),
        `e_rad_per_s_low` (rad/s), `f_rad_per_s2_low` (rad/s²), `a_high` (ln µV), `b_per_s_high`
        (1/s), `c_per_s2_high` (1/s²), `d_rad_high` (rad), `e_rad_per_s_high` (rad/s),
        `f_rad_per_s2_high` (rad/s²), `sse_uv2` (µV²), `r_squared`, `adjusted_r_squared`, `rmse_uv`
        (µV), `converged`, `frequency_hz` (Hz), `chirp_hz_per_s` (Hz/s), `flag`,
        `energy_error_percent` (%), `frequency_error_percent` (%).

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.qps(night)
    """
    return table_of("qps", table, data, sfreq, arguments)


def plot_qps(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `qps`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_qps(raw, hypnogram=stages)
    """
    return figures_of("qps", data, sfreq, arguments)


def coupling(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "coupling",
    **arguments: Any,
) -> pd.DataFrame:
    """Detect slow oscillations, and measure the phase at which spindles occur on them.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `coupling`, `coupling_events`, `coupling_by_kind`,
        `coupling_histogram`, `slow_oscillations`, `slow_oscillation_events`,
        `slow_oscillation_locked`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `coupling` has a row for each recording, source, channel and stage. Its columns are
        `recording`, `subject`, `source`, `channel`, `stage`, `staging`, `n_slow_oscillations`,
        `slow_oscillations_per_min` (1/min), `n_spindles`, `n_coupled`, `coupled_percent` (%),
        `phase_deg` (°), `strength`, `null_strength`, `strength_z`, `p_value`,
        `chance_coupled_percent` (%), `coupled_p_value`, `phase_consistency`, `detection`,
        `coupled_density_per_min` (1/min), `uncoupled_density_per_min` (1/min).

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.coupling(night)
    """
    return table_of("coupling", table, data, sfreq, arguments)


def plot_coupling(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `coupling`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_coupling(raw, hypnogram=stages)
    """
    return figures_of("coupling", data, sfreq, arguments)


def cues(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "cues",
    **arguments: Any,
) -> pd.DataFrame:
    """Measure the probability of a spindle after stimuli, as in targeted memory reactivation.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `cues`, `cue_contrasts`, `cue_curves`, `cue_events`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `cues` has a row for each recording, channel, stage and condition. The controls are matched
        moments without a cue. Its columns are `recording`, `subject`, `source`, `channel`, `stage`,
        `condition`, `n_cues`, `n_used`, `probability_percent` (%), `control_percent` (%),
        `excess_percent` (%), `excess_percent_low` (%), `excess_percent_high` (%),
        `sigma_change_percent` (%), `p_value`, `latency_s` (s), `onset_latency_s` (s),
        `rise_percent` (%), `follows_slow_waves`, `imbalance`, `cue_phase_deg` (°),
        `phase_strength`, `artefact_percent` (%), `withheld`.

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages, cue_times=[20.0, 45.5, 71.0])
    >>> table = sf.cues(night)
    """
    return table_of("cues", table, data, sfreq, arguments)


def plot_cues(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `cues`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_cues(raw, hypnogram=stages, cue_times=[20.0, 45.5, 71.0])
    """
    return figures_of("cues", data, sfreq, arguments)


def propagation(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "propagation_waves",
    **arguments: Any,
) -> pd.DataFrame:
    """Measure how spindles propagate across the scalp (O'Reilly and Nielsen, 2013).

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `propagation_waves`, `propagation_travel`, `propagation_delays`,
        `propagation_pairs`, `propagation_nights`, `propagation_rejections`,
        `propagation_threshold_variance`, `propagation_cohort`, `propagation_regressions`,
        `propagation_correlations`, `propagation_origins`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `propagation_waves` has a row for each spindle of the scalp. Direction and speed are empty
        where no wave is supported. Its columns are `recording`, `subject`, `onset` (s), `duration`
        (s), `stage`, `kind`, `frequency_hz` (Hz), `n_channels`, `direction_deg` (°),
        `speed_m_per_s` (m/s), `fit`, `p_spatial`, `p_standing`.

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.propagation(night)
    """
    return table_of("propagation", table, data, sfreq, arguments)


def plot_propagation(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `propagation`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_propagation(raw, hypnogram=stages)
    """
    return figures_of("propagation", data, sfreq, arguments)


def dipoles(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "dipoles",
    **arguments: Any,
) -> pd.DataFrame:
    """Localise spindles by matching pursuit and dipole fits (Durka et al., 2024).

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `dipoles`, `gradients`, `dipole_snr`, `dipole_marked`,
        `dipole_accuracy`, `dipole_counts`, `dipole_errors`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `dipoles` has a row for each spindle-like atom. Its columns are `recording`, `subject`,
        `epoch`, `iteration`, `centre_s` (s), `frequency_hz` (Hz), `width_s` (s), `phase_rad` (rad),
        `energy_uv2_s` (µV²·s), `snr_db` (dB), `amplitude_*_uv` (µV), `peak_amplitude_uv` (µV),
        `stage`, `staging`, `x_mm` (mm), `y_mm` (mm), `z_mm` (mm), `direction_x`, `direction_y`,
        `direction_z`, `moment_nam` (nAm), `gof_percent` (%), `cortex_mm` (mm), `dipolar`,
        `spindle`, `marked`.

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.dipoles(night)
    """
    return table_of("dipoles", table, data, sfreq, arguments)


def plot_dipoles(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `dipoles`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_dipoles(raw, hypnogram=stages)
    """
    return figures_of("dipoles", data, sfreq, arguments)


def sensitivity(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "sensitivity",
    **arguments: Any,
) -> pd.DataFrame:
    """Test whether effects remain at an equal background and spindle size.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    table : str
        The table to return: `sensitivity`, `detection_curves`, `size_matching`, `size_curves`.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    pandas.DataFrame
        `sensitivity` has a row for each recording, channel and stage: how well spindles can be
        detected. Its columns are `recording`, `subject`, `source`, `channel`, `stage`, `minutes`
        (min), `count`, `n_probes`, `background_uv` (µV), `threshold_uv` (µV), `threshold_uv_low`
        (µV), `threshold_uv_high` (µV), `well_seen_uv` (µV), `amplitude_bias_uv` (µV),
        `duration_bias_s` (s), `false_alarms_per_min` (1/min), `refound_percent` (%), `seen_percent`
        (%), `corrected_density_per_min` (1/min), `corrected_density_per_min_low` (1/min),
        `corrected_density_per_min_high` (1/min), `corrected_sigma_ptp_uv` (µV),
        `corrected_sigma_ptp_uv_low` (µV), `corrected_sigma_ptp_uv_high` (µV), `withheld`,
        `corrected_relative_size`, `common_amplitude_uv` (µV), `density_above_per_min` (1/min),
        `density_above_per_min_low` (1/min), `density_above_per_min_high` (1/min),
        `matched_background_uv` (µV), `matched_density_per_min` (1/min), `matched_sigma_ptp_uv`
        (µV), `matched_duration_s` (s), `matched_slow_density_per_min` (1/min),
        `matched_fast_density_per_min` (1/min).

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages)
    >>> table = sf.sensitivity(night)
    """
    return table_of("sensitivity", table, data, sfreq, arguments)


def plot_sensitivity(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `sensitivity`.

    Parameters
    ----------
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    **arguments
        Further arguments of `Recording`, unless `data` is one.

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_sensitivity(raw, hypnogram=stages)
    """
    return figures_of("sensitivity", data, sfreq, arguments)
