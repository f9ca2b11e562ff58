"""The tables of this analysis."""

from spindleflow.core.tabular.common_columns import (
    AS_MEASURE,
    OF_RECORDING,
    common,
    derived,
    interval_of,
    picked,
)
from spindleflow.core.tabular.tables import Column, Columns, Table

OF_RATIOS: Columns = {
    "sensitivity": "The share of the marked spindles that are detected.",
    "precision": "The share of the detections that are marked spindles.",
    "f1": "The F1 score: the harmonic mean of sensitivity and precision.",
}
OF_SCORE: Columns = {
    **OF_RATIOS,
    "tp": "The number of true positives.",
    "fp": "The number of false positives.",
    "fn": "The number of false negatives.",
}
_CASE: Columns = {
    "protocol": "The rule of scoring. `intersection` and `scorer_<name>` take other marks as the"
    " truth.",
    "detector": "The detector. Under `scorer_<name>`, the other scorers appear here too.",
}
_FLAGS: Columns = {
    "seen_in_training": "Whether the detector's model was trained on the recording: `yes`, `no` or"
    " `unknown`.",
    "marks_from_review": "Whether the scorer saw this detector's events.",
}
_RANK_SUM: Columns = {"p_value": "The p-value of Wilcoxon's rank-sum test."}
_OVER_RECORDINGS = derived(OF_RATIOS, "{}", "{} It is the mean over the recordings.")

SCORES = Table(
    "detection_scores.tsv",
    "Protocol, detector and recording",
    {**_CASE, **OF_RECORDING, **OF_SCORE, **_FLAGS},
)
SUMMARY = Table(
    "detection_summary.tsv",
    "Protocol and detector",
    {**_CASE, **common("n_recordings"), **_OVER_RECORDINGS, **interval_of("f1"), **_FLAGS},
)
AGREEMENT = Table(
    "scorer_agreement.tsv",
    "Pair of scorers and recording",
    {
        "scorer": "The first scorer.",
        "other": "The second scorer.",
        **common("recording"),
        "minutes": "The analysed time that both have scored.",
        "n_both": "The number of spindles that both have marked.",
        "n_scorer_only": "The number that only the first has marked.",
        "n_other_only": "The number that only the second has marked.",
        "f1": "The F1 score between the two.",
    },
)
OVERLAP = Table(
    "detection_overlap.tsv",
    "Detector and minimum overlap",
    {
        **_CASE,
        "min_overlap": "The intersection over union that a match must exceed.",
        **picked(_OVER_RECORDINGS, "f1"),
    },
)
TESTS = Table(
    "detector_tests.tsv",
    "Pair of detectors",
    {
        **_CASE,
        "other": "The detector with which it is compared.",
        "f1_difference": "The mean F1 score over the subjects, less that of the other detector.",
        **_RANK_SUM,
        "p_bonferroni": "That p-value after Bonferroni's correction over all pairs.",
    },
)
DENSITY_DURATION = Table(
    "density_duration.tsv",
    "Detector and recording",
    {
        **_CASE,
        **OF_RECORDING,
        "marked_density_per_s": "The number of marked spindles in a second of scored time.",
        "detected_density_per_s": "The number of detections in a second of scored time.",
        "marked_duration_s": "The median duration of the marks that are detected.",
        "detected_duration_s": "The median duration of the detections that match them.",
    },
)
DENSITY_DURATION_ERRORS = Table(
    "density_duration_errors.tsv",
    "Detector and measure",
    {
        **picked(_CASE, "detector"),
        "measure": "Whether the row is on the density or the duration.",
        "marked": Column("The mean over the recordings, from the marks.", AS_MEASURE),
        "detected": Column("The mean over the recordings, from the detections.", AS_MEASURE),
        "rrmse": "The relative root mean square error over the recordings.",
        **_RANK_SUM,
    },
)
EXPERIMENTS = Table(
    "sst_rus_experiments.tsv",
    "Experiment of the SST-RUS paper, and setting",
    {
        "experiment": "What the experiment varies.",
        "setting": "The value that it has in this row.",
        **derived(OF_RATIOS, "{}", "{} It is the mean over the random splits."),
        **derived(OF_RATIOS, "{}_sd", "{} This is its standard deviation over the splits."),
    },
)
IMPORTANCE = Table(
    "sst_rus_importance.tsv",
    "Feature of SST-RUS",
    {
        "feature": "The name of the feature.",
        "importance": "Its importance by the paper's equation 7, as the mean over the splits.",
    },
)
CHOICES = Table(
    "sst_rus_choices.tsv",
    "Tuning error and random split",
    {
        "tuning_error": "The error that tuning minimises: `balanced`, or the paper's `plain` one.",
        "repeat": "The number of the split, from 0.",
        "rounds": "The number of boosting rounds that tuning chose.",
        "class_ratio": "The ratio of other segments to spindles that it chose.",
        **_OVER_RECORDINGS,
    },
)
SEGMENTS = Table(
    "sst_rus_segments.parquet",
    "Segment in the SST-RUS paper's Figure 9",
    {
        **common("recording"),
        "spindle": "Whether the segment is a marked spindle.",
        "SI_mean": "Its mean sigma index.",
        "TE_mean": Column("Its mean Teager energy.", "µV²"),
    },
)

TABLES = (
    SCORES,
    SUMMARY,
    AGREEMENT,
    OVERLAP,
    TESTS,
    DENSITY_DURATION,
    DENSITY_DURATION_ERRORS,
    EXPERIMENTS,
    IMPORTANCE,
    CHOICES,
    SEGMENTS,
)
