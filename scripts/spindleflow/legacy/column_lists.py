"""The lists of columns that modules offered before each column had a declaration."""


def _list(names: str) -> list[str]:
    return names.split()


def _tuple(names: str) -> tuple[str, ...]:
    return tuple(names.split())


COLUMN_LISTS: dict[str, dict[str, object]] = {
    "aggregate.circular": {
        "COLUMNS": "source channel stage measure term n_subjects phase_deg strength p_value p_fdr"
        " family left_out",
    },
    "aggregate.clusters": {
        "COLUMNS": "source stage measure term channels n_channels sign mass p_value p_fdr"
        " n_subjects"
        " family left_out interpolated",
    },
    "aggregate.reliability": {
        "COLUMNS": "source channel stage measure n_subjects n_recordings icc low high",
    },
    "aggregate.spindles": {
        "BY_KIND": _list(
            "relative_amplitude slow_duration_s slow_sigma_ptp_uv slow_broadband_ptp_uv"
            " slow_rms_uv slow_frequency_hz slow_cycles slow_symmetry slow_relative_amplitude"
            " fast_duration_s fast_sigma_ptp_uv fast_broadband_ptp_uv fast_rms_uv"
            " fast_frequency_hz fast_cycles fast_symmetry fast_relative_amplitude"
        ),
        "EVENT_MEASURES": _tuple(
            "duration_s sigma_ptp_uv broadband_ptp_uv rms_uv frequency_hz cycles symmetry"
            " relative_amplitude"
        ),
        "OWN_FREQUENCIES": _tuple("own_frequency_hz own_slow_hz own_fast_hz"),
        "SUMMARY_COLUMNS": "recording subject source channel stage staging minutes count"
        " slow_count fast_count"
        " density_per_min slow_density_per_min fast_density_per_min duration_s sigma_ptp_uv"
        " broadband_ptp_uv rms_uv frequency_hz cycles symmetry own_frequency_hz own_slow_hz"
        " own_fast_hz",
        "SUMMARY_MEASURES": _list(
            "density_per_min slow_density_per_min fast_density_per_min duration_s sigma_ptp_uv"
            " broadband_ptp_uv rms_uv frequency_hz cycles symmetry"
        ),
    },
    "aggregate.statistics": {
        "COLUMNS": "source channel stage measure term estimate low high effect_size p_value p_fdr"
        " model n_subjects n_recordings df left_out meaning holds_at family after_correction"
        " mean",
    },
    "aggregate.calibration": {
        "COLUMNS": "detector held_out minutes f1 f1_low f1_high seen_in_training marks_from_review"
        " density_per_min duration_s",
    },
    "analyses.cooccurrence.tables": {
        "COLUMNS": "source channel stage staging n_spindles mean_channels global_percent"
        " excess_global_percent local_duration_s local_frequency_hz local_sigma_ptp_uv"
        " global_duration_s global_frequency_hz global_sigma_ptp_uv local_percent"
        " chance_mean_channels chance_global_percent p_value sigma_spread_percent",
        "EVENT_COLUMNS": "source channel stage onset duration kind n_channels n_clean"
        " shared_with extent",
        "EXTENTS": _tuple("local global"),
        "MEASURED": _tuple(
            "mean_channels global_percent excess_global_percent local_duration_s"
            " local_frequency_hz local_sigma_ptp_uv global_duration_s global_frequency_hz"
            " global_sigma_ptp_uv"
        ),
        "PAIR_COLUMNS": "source stage channel other n_spindles shared_percent chance_percent"
        " p_value",
    },
    "analyses.coupling.method": {
        "SUMMARY": "n_slow_oscillations slow_oscillations_per_min n_spindles n_coupled"
        " coupled_percent"
        " phase_deg strength null_strength strength_z p_value",
    },
    "analyses.coupling.tables": {
        "CHANCE_COLUMNS": "chance_coupled_percent coupled_p_value",
        "KIND_COLUMNS": "source channel stage kind n_spindles n_coupled coupled_percent"
        " phase_deg strength"
        " null_strength strength_z p_value chance_coupled_percent coupled_p_value"
        " phase_consistency detection coupled_density_per_min uncoupled_density_per_min",
        "LOCKED_COLUMNS": "n_waves time_s eeg_uv frequency_hz power_change_percent",
        "WAVE_COLUMNS": "channel stage onset duration trough_s trough_uv crest_uv ptp_uv"
        " slope_uv_per_s"
        " crest_s transition_hz",
        "WAVE_MEASURES": _tuple("duration_s trough_uv crest_uv ptp_uv slope_uv_per_s"),
    },
    "analyses.evaluation.sst_rus_protocol": {
        "COLUMNS": "experiment setting repeat recording subject sensitivity precision f1 tp fp fn"
        " importance rounds class_ratio",
        "SEGMENT_COLUMNS": "recording spindle SI_mean TE_mean",
    },
    "analyses.sleep.tables": {
        "COLUMNS": "staging total_sleep_min sleep_latency_min time_in_bed_min sleep_period_min"
        " efficiency_percent wake_after_onset_min rem_latency_min N1_min N2_min N3_min"
        " REM_min N1_percent N2_percent N3_percent REM_percent n_transitions n_awakenings"
        " n_cycles cycle_min W_min unscored_min start_s end_s lights",
        "CYCLE_COLUMNS": "cycle complete start_s rem_start_s end_s duration_min nrem_min N3_min"
        " REM_min"
        " W_min",
        "MEASURED": _tuple(
            "total_sleep_min sleep_latency_min time_in_bed_min sleep_period_min"
            " efficiency_percent wake_after_onset_min rem_latency_min N1_min N2_min N3_min"
            " REM_min N1_percent N2_percent N3_percent REM_percent n_transitions n_awakenings"
            " n_cycles cycle_min"
        ),
        "TRANSITION_COLUMNS": "from_stage to_stage count",
    },
    "analyses.spectrum.tables": {
        "COLUMNS": "channel stage staging minutes delta_uv2 theta_uv2 alpha_uv2 sigma_uv2 beta_uv2"
        " gamma_uv2 total_uv2 slow_wave_activity_uv2 delta_percent theta_percent"
        " alpha_percent sigma_percent beta_percent gamma_percent aperiodic_slope"
        " aperiodic_offset_db slow_peak_hz slow_peak_db fast_peak_hz fast_peak_db",
        "DENSITY_COLUMNS": "channel stage frequency_hz mean_uv2_per_hz median_uv2_per_hz"
        " aperiodic_uv2_per_hz",
        "MEASURED": _tuple(
            "delta_db theta_db alpha_db sigma_db beta_db gamma_db total_db"
            " slow_wave_activity_db delta_percent theta_percent alpha_percent sigma_percent"
            " beta_percent gamma_percent aperiodic_slope slow_peak_hz slow_peak_db fast_peak_hz"
            " fast_peak_db"
        ),
    },
    "analyses.timing.tables": {
        "COLUMNS": "source channel stage staging minutes n_spindles n_intervals n_trains"
        " in_trains_percent chance_in_trains_percent spindles_per_train"
        " chance_spindles_per_train train_duration_s chance_train_duration_s"
        " median_interval_s chance_median_interval_s refractory_s chance_refractory_s"
        " excess_in_trains_percent trains_p_value infraslow_ratio infraslow_hz"
        " train_pair_ratio pair_interval_s refractory_pair_ratio",
        "COURSE_COLUMNS": "source channel stage period number start_s end_s minutes count"
        " density_per_min"
        " slow_density_per_min fast_density_per_min duration_s sigma_ptp_uv broadband_ptp_uv"
        " rms_uv relative_amplitude frequency_hz cycles symmetry",
        "INFRASLOW_COLUMNS": "channel stage frequency_hz relative_power",
        "OF_EVENTS": _tuple(
            "in_trains_percent spindles_per_train train_duration_s median_interval_s"
            " refractory_s excess_in_trains_percent"
        ),
    },
}
