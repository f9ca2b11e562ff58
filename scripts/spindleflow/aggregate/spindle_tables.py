"""The tables of the recordings and of their spindles, which every study has."""

from spindleflow.core.data.stage_names import STAGES
from spindleflow.core.tabular.common_columns import OF_RECORDING, PLACE, by_kind, common, picked
from spindleflow.core.tabular.tables import Column, Columns, Table
from spindleflow.detect.event_columns import DENSITIES, MEANS, MEASURES, OF_EVENT, RELATIVE
from spindleflow.detect.listings import DETECTORS

RECORDINGS = Table(
    "recordings.tsv",
    "Recording",
    {
        **common("recording", "subject", "cohort"),
        "status": "Whether the recording is `analysed` or `excluded`.",
        "simulated": "Whether the recording is simulated.",
        "channels": "The analysed channels.",
        **common("staging"),
        "duration_min": "The length of the recording.",
        **{f"{stage}_min": f"The time in stage {stage}." for stage in STAGES},
        "masked_min": "The masked time on the first channel.",
        "analysed_min": "The artefact-free time of the analysed stages, on the first channel.",
        "scorers": "The scorers who have marked spindles.",
        "reason": "Why the recording is excluded.",
    },
)
ACQUISITION = Table(
    "acquisition.tsv",
    "Recording and analysed channel",
    {
        **common("recording", "channel"),
        "lead": "The derivation that was analysed.",
        "reference": "The reference of that derivation, if it is known.",
        "sfreq_hz": "The sampling rate.",
        "highpass_hz": "The high-pass filter that the file states.",
        "lowpass_hz": "The low-pass filter that the file states.",
        "notch_hz": "The notch filter that the file states.",
    },
)
MASKING = Table(
    "masking.tsv",
    "Recording, channel and scored stage",
    {
        **common("recording", "subject", "channel", "stage"),
        "minutes": "The time in that stage, before masking.",
        "masked_percent": "The share of that time that is masked.",
        "outlying_percent": "The share that only `artefacts.outlying_epochs` has removed.",
    },
)
CORRECTIONS = Table(
    "corrections.tsv",
    "Recording, with what was [reviewed and"
    " corrected](../how-to/viewer.md#correct-events-stages-and-artefacts) in the viewer",
    {
        **OF_RECORDING,
        "reviewed_channel": "The channel whose spindles were reviewed.",
        "reviewed_percent": "The share of its analysed time that lies on confirmed pages.",
        "n_accepted": "The number of detected events that the review accepted.",
        "n_rejected": "The number of detected events that the review rejected.",
        "n_added": "The number of spindles that the review added.",
        "restaged_min": "The time whose sleep stage was corrected.",
        "marked_artefact_min": "The time that was marked as an artefact.",
        "bad_channels": "The channels that were marked as bad.",
    },
)
NOTES = Table(
    "notes.tsv",
    "Warning, or note on how a file was read",
    {
        "recording": "The name of the recording. It is empty for a note on the whole study.",
        "level": "Whether it is a `warning` or an `info`.",
        "text": "The note.",
    },
)

PEAK_FREQUENCIES: Columns = {
    "own_frequency_hz": "The main individual spindle peak frequency, if the detector finds one.",
    "own_slow_hz": "The individual peak frequency of slow spindles, if the detector finds one.",
    "own_fast_hz": "The individual peak frequency of fast spindles, if the detector finds one.",
}
_COUNT: Columns = {"count": "The number of spindles."}
_OF_ALL = picked(MEANS, "duration_s", *MEASURES)
MAIN_MEASURES: Columns = {**common("minutes"), **_COUNT, **DENSITIES, **_OF_ALL, **PEAK_FREQUENCIES}
DETAILED_MEASURES: Columns = {
    RELATIVE: MEANS[RELATIVE],
    **by_kind({**_OF_ALL, RELATIVE: MEANS[RELATIVE]}),
}
OF_ATOMS: Columns = {
    "merged_count": Column(
        "For `mp_dip`, the number of events once overlapping atoms are merged. For other detectors"
        " it equals `count`.",
        optional=True,
    ),
    "reference": Column("For `mp_dip`, the reference of the scalp channels.", optional=True),
}
SPINDLE_SUMMARY = Table(
    "spindle_summary.tsv",
    "Recording, detector, channel and stage",
    {
        **OF_RECORDING,
        **PLACE,
        **common("staging", "minutes"),
        **_COUNT,
        **by_kind(_COUNT),
        **MAIN_MEASURES,
        **OF_ATOMS,
        **DETAILED_MEASURES,
        "fast_from_hz": "The frequency from which a spindle counts as fast.",
    },
)
DENSITY_BY_FREQUENCY = Table(
    "density_by_frequency.parquet",
    "Recording, channel, stage and bin of 0.5 Hz, for the main detector",
    {
        **OF_RECORDING,
        **PLACE,
        "frequency_hz": "The centre of the bin. The outer bins also hold the spindles beyond them.",
        "density_per_min": "The density of the spindles in that bin.",
    },
)
DENSITY_BY_AMPLITUDE = Table(
    "density_by_amplitude.parquet",
    "Recording, channel, stage and amplitude, for the main detector",
    {
        **OF_RECORDING,
        **PLACE,
        "sigma_ptp_uv": "A peak-to-peak amplitude in the sigma band.",
        "density_above_per_min": "The density of the spindles that reach that amplitude.",
    },
)
EVENTS = Table(
    "events.parquet",
    "Detected event",
    {
        **common("recording", "subject", "source", "onset", "duration", "channel", "stage"),
        **common("staging"),
        **picked(OF_EVENT, *MEASURES),
        "kind": "Whether the spindle is `slow` or `fast`, by the"
        " [limit](../explanation/detectors.md#slow-and-fast-spindles) of the study.",
        RELATIVE: OF_EVENT[RELATIVE],
        **{
            name: Column(meaning, optional=True)
            for listing in DETECTORS.values()
            for name, meaning in listing.columns.items()
        },
        "*": "A column that the detector of a plug-in adds.",
    },
)
CALIBRATION = Table(
    "calibration.tsv",
    "Detector and number of marked minutes",
    {
        "detector": "The detector that was calibrated.",
        "held_out": "What the cross-validation leaves out: subjects, or blocks of time.",
        "minutes": "The marked time that the calibration used. Zero is the shipped model.",
        "f1": "The cross-validated F1 score.",
        "f1_low": "The lowest F1 score among five choices of those minutes.",
        "f1_high": "The highest F1 score among those choices.",
        "seen_in_training": "Whether the shipped model was trained on these recordings.",
        "marks_from_review": "Whether marks were made by reviewing this detector's events.",
        "density_per_min": "The density of that model's events in the marked recordings. Only the"
        " first and the last row have it.",
        "duration_s": "The mean duration of those events.",
    },
)
