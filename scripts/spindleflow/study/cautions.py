"""Warnings that follow from the study, without reading a recording."""

from collections.abc import Iterator

from spindleflow.analyses.registry import chosen, value_of
from spindleflow.core.messages.bands import Band, covers, hertz, measured_band
from spindleflow.core.tabular.formula import formula_columns, whole_night_formula
from spindleflow.detect.registry import DETECTORS, SIGMA_HZ, section_of
from spindleflow.read.common.entry import Entry, hypnogram_files
from spindleflow.study.schema import study_schema
from spindleflow.study.settings import Settings
from spindleflow.study.unused_marks import unused_marks
from spindleflow.study.usage import detectors_run, uses_scalp

_LIKE_SETTINGS = {
    **dict.fromkeys(("reference", "ref", "derivation", "label", "electrode"), "channel"),
    **dict.fromkeys(("stage", "stages", "staging", "scoring"), "hypnogram"),
    **dict.fromkeys(("offset", "lights_off", "start", "start_s"), "hypnogram_start"),
    **dict.fromkeys(("montage", "positions", "electrodes"), "positions_file"),
    **dict.fromkeys(("artefacts", "artifacts", "annotations"), "artefact_file"),
    **dict.fromkeys(("fs", "srate", "rate", "sampling_rate"), "sfreq"),
    **dict.fromkeys(("polarity", "flip"), "invert"),
    **dict.fromkeys(("bad", "bads"), "bad_channels"),
    **dict.fromkeys(("exclude", "include"), "exclude in the study file"),
}


def band_of(detector: str, settings: Settings) -> Band:
    key = DETECTORS[detector].band
    return value_of(settings, key) if key else SIGMA_HZ


def measures_for(detector: str, settings: Settings) -> tuple[Settings, str]:
    """The `measures` of a detector's events, and a warning if their band did not cover its own."""
    default = study_schema()["properties"]["measures"]["properties"]["sigma_hz"]["default"]
    measures = settings["measures"]
    band, warning = measured_band(
        detector, band_of(detector, settings), measures["sigma_hz"], default
    )
    return measures | {"sigma_hz": band}, warning


def analysis_bands(settings: Settings) -> dict[str, Band]:
    """The bands in which the study's analyses take every detector's events, by key."""
    analyses = chosen(settings).values()
    keys = [each.band for each in analyses if each.band and not each.scalp_detector]
    return {key: value_of(settings, key) for key in keys}


def measured_bands(settings: Settings) -> dict[str, Band]:
    """The bands that a recording's filters should leave alone, by key."""
    keys = ["measures.sigma_hz"]
    keys += [key for analysis in chosen(settings).values() for key in analysis.measured_bands]
    return {key: value_of(settings, key) for key in keys}


def study_warnings(settings: Settings, entries: list[Entry]) -> Iterator[str]:
    yield from filter(None, (measures_for(name, settings)[1] for name in detectors_run(settings)))
    yield from unused_marks(settings, entries)
    used = [(name, key) for key in analysis_bands(settings) for name in settings["detectors"]]
    for each in chosen(settings).values():
        if each.band and each.scalp_detector:
            used.append((value_of(settings, each.scalp_detector), each.band))
    for detector, key in used:
        band = band_of(detector, settings)
        measured = value_of(settings, key)
        if not covers(measured, band, slack_hz=1):
            yield (
                f"{detector} searches in {hertz(band)}, but {key} is {hertz(measured)}. Widen that"
                " band."
            )

    for name in detectors_run(settings):
        if len(settings[section_of(name)].get("centres_hz", ())) > 1:
            yield (
                f"A spindle that {name} finds at two centres counts twice in its total. Report each"
                " centre's own rows of spindle_summary.tsv."
            )

    modelled = formula_columns(settings["statistics"]["formula"])
    modelled += [name for analysis in chosen(settings).values() for name in analysis.columns]
    for name in dict.fromkeys(name for entry in entries for name in entry.covariates):
        if name in _LIKE_SETTINGS and name not in modelled:
            yield (
                f"The sheet's column {name} is only a covariate, and changes nothing in how files"
                f" are read. Did you mean {_LIKE_SETTINGS[name]}?"
            )


def lacking_covariates(settings: Settings, entries: list[Entry]) -> Iterator[str]:
    columns = {name for entry in entries for name in entry.covariates}
    for name in formula_columns(whole_night_formula(settings["statistics"]["formula"], columns)):
        values = (e.cohort if name == "cohort" else e.covariates.get(name, "") for e in entries)
        if lacking := [e.recording for e, x in zip(entries, values, strict=True) if x == ""]:
            yield f"Left out of the group tests for lack of {name}: {', '.join(lacking)}."


def unused_cells(entry: Entry, settings: Settings) -> Iterator[str]:
    """The cells of a row that nothing reads."""
    unused: dict[str, str] = {}
    if not hypnogram_files(entry):
        columns = ("stage_codes", "stage_column", "epoch_s", "hypnogram_start")
        unused |= dict.fromkeys(columns, "it has no hypnogram file")
    if not entry.marks and not entry.detections:
        unused |= dict.fromkeys(("marked_channel", "mark_label"), "it has no marks")
    takes_stimuli = any(analysis.takes("stimuli") for analysis in chosen(settings).values())
    if not takes_stimuli and not settings["stimuli"]["masked_s"]:
        unused["stimulus_file"] = "no analysis takes stimuli"
    if not uses_scalp(settings):
        unused["positions_file"] = "no analysis takes positions"
    for column, reason in unused.items():
        if getattr(entry, column):
            yield f"The sheet's {column} is ignored: {reason}."
    for scorer in entry.scored.keys() - entry.marks.keys():
        yield f"The sheet's scored_{scorer} is ignored: marks_{scorer} is empty."


def channels_may_differ(settings: Settings, entries: list[Entry]) -> bool:
    return not settings["channels"] or any(entry.channel for entry in entries)
