"""List the recordings and their notes, and count and average their spindles."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from spindleflow.aggregate import acquisition, corrections
from spindleflow.aggregate.atom_counts import add_to_summary, merged_counts, reference_warning
from spindleflow.aggregate.distributions import DISTRIBUTIONS, distribution_rows
from spindleflow.aggregate.spindles import (
    FURTHER,
    SCALP_SUFFIX,
    SUMMARY_COLUMNS,
    headline,
    masking_rows,
    outlying_statements,
    outside_bands,
    recording_row,
    rows_by_centre,
    summary_rows,
)
from spindleflow.aggregate.tables import CORRECTION_COLUMNS, MASKING_COLUMNS
from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import differing_channels
from spindleflow.core.data.recording import Night
from spindleflow.core.tabular.frames import frame, labelled, stack
from spindleflow.core.tabular.pooling import Parts
from spindleflow.core.tabular.results import Results
from spindleflow.detect.base import searched_time
from spindleflow.detect.registry import CURATED
from spindleflow.job.loading import load_detections, load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import scalp_references, write_results
from spindleflow.prepare.acquisition import filter_warnings
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json
from spindleflow.store.tables import read_table


def _worth_repeating(level: str, text: str) -> bool:
    """Most notes on the scalp channels only say how each was read."""
    return level == "warning" or text.startswith(("Positions", "The scalp"))


def _notes(step: Step, index: int, night: Night, signal: SignalFile) -> list:
    """The notes of reading the recording, and of its analyses."""
    found = signal.info["notes"] + read_json(step.paths("scoring")[index])["notes"]
    found += [["warning", text] for text in step.settings["warnings"].get(night.recording, [])]
    for name in step.settings["noted"]:
        found += read_table(step.paths(name)[index], []).attrs["notes"]
    if not spans.total(night.analysed(signal.names[0])):
        found.append(["warning", f"It has no clean {' or '.join(night.stages)} to analyse."])
    return found


def _detector_notes(source: str, events: pd.DataFrame, bands: dict) -> list:
    found = [*events.attrs.get("notes", [])]
    found += [["warning", text] for text in outside_bands(events, bands)]
    if not len(searched_time(events)):
        found.append(["warning", f"{source} has no time with enough clean channels to search."])
    return found


def _of_scalp(step: Step, index: int, night: Night) -> tuple[list, list[dict]]:
    """The notes on the scalp channels, and the summary's rows for the detector on them."""
    if not step.paths("scalp"):
        return [], []
    scalp = SignalFile(step.paths("scalp")[index])
    notes = [note for note in scalp.info["notes"] if _worth_repeating(*note)]
    notes.append(["info", f"Scalp channels: {', '.join(scalp.names) or 'none'}."])
    if not (detector := step.settings["scalp_detector"]):
        return notes, []
    events = read_table(step.paths("scalp_events")[index])
    night = replace(night, clean=scalp.clean())
    return notes, list(summary_rows(night, detector + SCALP_SUFFIX, events))


def _study_notes(step: Step, channels: dict[str, list[str]], recorded: list[dict]) -> list[dict]:
    texts = [*step.settings["warnings"].get("", [])]
    texts += acquisition.between_recordings(frame(recorded, acquisition.COLUMNS))
    texts += filter_warnings(recorded, step.settings["measured_bands"])
    if step.settings["compare_channels"]:
        texts.append(differing_channels(channels))
    if step.settings["counts_atoms"]:
        texts.append(reference_warning(scalp_references(step)))
    return [{"recording": "", "level": "warning", "text": text} for text in texts if text]


def _which_events(detectors: list[str]) -> str:
    if detectors[0] == CURATED:
        return ""
    return " To make these events the main ones, name curated first among the detectors."


def _events(step: Step) -> Iterator[pd.DataFrame]:
    for index, names in enumerate(step.settings["nights"]):
        tables = load_detections(step, index).items()
        yield stack(labelled(table, **names, source=source) for source, table in tables)


def main(step: Step) -> None:
    settings = step.settings
    recordings = []
    notes = []
    channels = {}
    merged: dict[tuple, int] = {}
    rows: list[dict] = []
    recorded: list[dict] = []
    masking: list[dict] = []
    corrected: list[dict] = []
    spread: dict[str, list[pd.DataFrame]] = {name: [] for name in DISTRIBUTIONS}
    for index in range(len(settings["nights"])):
        night, signal = load_night(step, index)
        channels[night.recording] = signal.names
        names = {"recording": night.recording, "subject": night.subject}
        recorded += [names | x for x in signal.info["acquisition"] if x["channel"] in signal.names]
        state = {
            "cohort": settings["cohorts"][night.recording],
            "status": "analysed",
            "simulated": signal.info["simulated"],
        }
        recordings.append(names | state | recording_row(night, signal.info["duration_s"]))
        masking += masking_rows(night, {name: signal.outlying(name) for name in signal.names})
        found = _notes(step, index, night, signal)
        detections = load_detections(step, index)
        given = settings["corrections"].get(night.recording, {})
        corrected.append(corrections.correction_row(night, given, detections.get(CURATED)))
        for source, table in detections.items():
            rows += summary_rows(night.within(searched_time(table)), source, table)
            rows += rows_by_centre(night, source, table)
            found += _detector_notes(source, table, settings["bands"])
            if source == "mp_dip":
                merged |= merged_counts(labelled(table, **names))
        source, table = next(iter(detections.items()))
        searched = night.within(searched_time(table))
        for name, distribution in DISTRIBUTIONS.items():
            spread[name].append(distribution_rows(distribution, searched, source, table))
        scalp_notes, scalp_rows = _of_scalp(step, index, night)
        rows += scalp_rows
        for level, text in dict.fromkeys(map(tuple, found + scalp_notes)):
            notes.append(names | {"level": level, "text": text})
    for name, reason in settings["exclude"].items():
        recordings.append({"recording": name, "status": "excluded", "reason": reason})
    tables = {
        "recordings": frame(recordings, " ".join(dict.fromkeys([*recordings[0], "reason"]))),
        "acquisition": frame(recorded, acquisition.COLUMNS),
        "masking": frame(masking, MASKING_COLUMNS),
        "corrections": frame(corrected, CORRECTION_COLUMNS),
        "notes": frame(notes + _study_notes(step, channels, recorded), "recording level text"),
        "spindle_summary": frame(rows, SUMMARY_COLUMNS),
        **{name: stack(pieces) for name, pieces in spread.items()},
    }
    detectors = settings["detectors"]
    results = Results(tables, *headline(tables["spindle_summary"], detectors, settings["stages"]))
    if "mp_dip" in detectors:
        add_to_summary(results, scalp_references(step), detectors.index("mp_dip"), merged)
    for text in corrections.statements(tables["corrections"]):
        results.statements[0] += f" {text}{_which_events(detectors)}"
    results.statements += outlying_statements(tables["masking"])
    results.tables["spindle_summary"][FURTHER] = pd.DataFrame(rows, columns=FURTHER, dtype=float)
    results.streamed["events"] = Parts(lambda: _events(step))
    write_results(step, results)
