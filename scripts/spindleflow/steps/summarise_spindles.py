"""List the recordings and their notes, and count and average their spindles."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from spindleflow.aggregate import acquisition, corrections
from spindleflow.aggregate.atom_counts import add_to_summary, merged_counts, reference_warning
from spindleflow.aggregate.distributions import DISTRIBUTIONS, distribution_rows
from spindleflow.aggregate.spindle_tables import (
    ACQUISITION,
    CORRECTIONS,
    MASKING,
    NOTES,
    OF_ATOMS,
    RECORDINGS,
    SPINDLE_SUMMARY,
)
from spindleflow.aggregate.spindles import (
    headline,
    masking_rows,
    outlying_statements,
    outside_bands,
    recording_row,
    rows_by_centre,
    summary_rows,
)
from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import differing_channels
from spindleflow.core.data.recording import Night
from spindleflow.core.tabular.frames import from_rows, labelled, stack
from spindleflow.core.tabular.pooling import Parts
from spindleflow.core.tabular.results import Results
from spindleflow.detect.base import searched_time
from spindleflow.detect.registry import CURATED
from spindleflow.detect.sources import SCALP_SUFFIX
from spindleflow.job.loading import load_detections, load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import scalp_references, write_results
from spindleflow.prepare.acquisition import filter_warnings
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json
from spindleflow.store.tables import read_table


def _worth_repeating(level: str, text: str) -> bool:
    """Whether to keep a note on the scalp channels. Most only say how each was read."""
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
    texts += acquisition.between_recordings(from_rows(recorded, ACQUISITION.names))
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


class _Cohort:
    """The rows of each table, which it gathers one recording at a time."""

    def __init__(self, step: Step) -> None:
        self.step = step
        self.rows: dict[str, list[dict]] = defaultdict(list)
        self.distributions: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self.channels: dict[str, list[str]] = {}
        self.merged_counts: dict[tuple, int] = {}

    def add(self, index: int) -> None:
        night, signal = load_night(self.step, index)
        detections = load_detections(self.step, index)
        self._add_recording(night, signal, detections)
        self._add_spindles(night, detections)
        notes = _notes(self.step, index, night, signal)
        for source, events in detections.items():
            notes += _detector_notes(source, events, self.step.settings["bands"])
        scalp_notes, scalp_rows = _of_scalp(self.step, index, night)
        self.rows[SPINDLE_SUMMARY.name] += scalp_rows
        for level, text in dict.fromkeys(map(tuple, notes + scalp_notes)):
            note = {"recording": night.recording, "level": level, "text": text}
            self.rows[NOTES.name].append(note)

    def _add_recording(
        self, night: Night, signal: SignalFile, detections: dict[str, pd.DataFrame]
    ) -> None:
        settings = self.step.settings
        self.channels[night.recording] = signal.names
        for row in signal.info["acquisition"]:
            if row["channel"] in signal.names:
                self.rows[ACQUISITION.name].append({"recording": night.recording} | row)
        about = {
            "recording": night.recording,
            "subject": night.subject,
            "cohort": settings["cohorts"][night.recording],
            "status": "analysed",
            "simulated": signal.info["simulated"],
        }
        self.rows[RECORDINGS.name].append(about | recording_row(night, signal.info["duration_s"]))
        outlying = {name: signal.outlying(name) for name in signal.names}
        self.rows[MASKING.name] += masking_rows(night, outlying)
        given = settings["corrections"].get(night.recording, {})
        corrected = corrections.correction_row(night, given, detections.get(CURATED))
        self.rows[CORRECTIONS.name].append(corrected)

    def _add_spindles(self, night: Night, detections: dict[str, pd.DataFrame]) -> None:
        rows = self.rows[SPINDLE_SUMMARY.name]
        for source, events in detections.items():
            rows += summary_rows(night.within(searched_time(events)), source, events)
            rows += rows_by_centre(night, source, events)
            if source == "mp_dip":
                self.merged_counts |= merged_counts(labelled(events, recording=night.recording))
        source, events = next(iter(detections.items()))
        searched = night.within(searched_time(events))
        for name, distribution in DISTRIBUTIONS.items():
            self.distributions[name].append(
                distribution_rows(distribution, searched, source, events)
            )

    def tables(self) -> dict[str, pd.DataFrame]:
        for name, reason in self.step.settings["exclude"].items():
            excluded = {"recording": name, "status": "excluded", "reason": reason}
            self.rows[RECORDINGS.name].append(excluded)
        self.rows[NOTES.name] += _study_notes(self.step, self.channels, self.rows[ACQUISITION.name])
        declared = (RECORDINGS, ACQUISITION, MASKING, CORRECTIONS, NOTES, SPINDLE_SUMMARY)
        tables = {table.name: from_rows(self.rows[table.name], table.names) for table in declared}
        return tables | {name: stack(parts) for name, parts in self.distributions.items()}


def main(step: Step) -> None:
    cohort = _Cohort(step)
    for index in range(len(step.settings["nights"])):
        cohort.add(index)
    tables = cohort.tables()
    detectors = step.settings["detectors"]
    findings, statements = headline(tables["spindle_summary"], detectors, step.settings["stages"])
    results = Results(tables, findings, statements)
    if "mp_dip" in detectors:
        references = scalp_references(step)
        add_to_summary(results, references, detectors.index("mp_dip"), cohort.merged_counts)
    else:
        tables["spindle_summary"] = tables["spindle_summary"].drop(columns=list(OF_ATOMS))
    for text in corrections.statements(tables["corrections"]):
        results.statements[0] += f" {text}{_which_events(detectors)}"
    results.statements += outlying_statements(tables["masking"])
    results.streamed["events"] = Parts(lambda: _events(step))
    write_results(step, results)
