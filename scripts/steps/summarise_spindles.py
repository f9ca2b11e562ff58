"""List the recordings and their notes, and count and average their spindles."""

from dataclasses import replace

from spindleflow.aggregate.atom_counts import add_to_summary, reference_warning
from spindleflow.aggregate.spindles import (
    SCALP_SUFFIX,
    SUMMARY_COLUMNS,
    headline,
    outside_bands,
    recording_row,
    rows_by_centre,
    summary_rows,
)
from spindleflow.core.electrodes import differing_channels
from spindleflow.core.frames import frame, labelled, stack
from spindleflow.core.results import Results
from spindleflow.detect.base import searched_time
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json
from spindleflow.store.tables import read_table
from spindleflow.workflow.loading import load_detections, load_night
from spindleflow.workflow.step import Step, run
from spindleflow.workflow.summaries import scalp_references, write_results


def _worth_repeating(level: str, text: str) -> bool:
    """Of the notes on the scalp channels, most only say how each was read."""
    return level == "warning" or text.startswith(("Positions", "The scalp"))


def main(step: Step) -> None:
    settings, recordings, notes, events = step.settings, [], [], []
    rows: list[dict] = []
    channels = {}
    for index in range(len(settings["nights"])):
        night, signal = load_night(step, index)
        names = {"recording": night.recording, "subject": night.subject}
        state = {
            "cohort": settings["cohorts"][night.recording],
            "status": "analysed",
            "simulated": signal.info["simulated"],
        }
        recordings.append(names | state | recording_row(night, signal.info["duration_s"]))
        found = signal.info["notes"] + read_json(step.paths("scoring")[index])["notes"]
        found += [["warning", text] for text in settings["warnings"].get(night.recording, [])]
        for path in step.paths("noted")[index : index + 1]:
            found += read_table(path).attrs["notes"]
        channels[night.recording] = signal.names
        if not recordings[-1]["analysed_min"]:
            found.append(["warning", f"It has no clean {' or '.join(night.stages)} to analyse."])
        for source, table in load_detections(step, index).items():
            rows += summary_rows(night.within(searched_time(table)), source, table)
            rows += rows_by_centre(night, source, table)
            found += table.attrs.get("notes", [])
            found += [["warning", text] for text in outside_bands(table, settings["bands"])]
            if not len(searched_time(table)):
                found.append(
                    ["warning", f"{source} has no time with enough clean channels to search."]
                )
            events.append(labelled(table, **names, source=source))
        for path in step.paths("scalp")[index : index + 1]:
            scalp = SignalFile(path)
            found += [note for note in scalp.info["notes"] if _worth_repeating(*note)]
            found.append(["info", f"Scalp channels: {', '.join(scalp.names) or 'none'}."])
            for path in step.paths("scalp_events")[index : index + 1]:
                source = settings["scalp_detector"] + SCALP_SUFFIX
                rows += summary_rows(replace(night, clean=scalp.clean()), source, read_table(path))
        notes += [
            names | {"level": level, "text": text}
            for level, text in dict.fromkeys(map(tuple, found))
        ]
    overall = settings["warnings"].get("", [])
    overall += [differing_channels(channels)] if settings["compare_channels"] else []
    overall += [reference_warning(scalp_references(step))] if settings["counts_atoms"] else []
    notes += [{"recording": "", "level": "warning", "text": text} for text in overall if text]
    recordings += [
        {"recording": k, "status": "excluded", "reason": why}
        for k, why in settings["exclude"].items()
    ]
    tables = {
        "recordings": frame(recordings, " ".join(dict.fromkeys([*recordings[0], "reason"]))),
        "notes": frame(notes, "recording level text"),
        "spindle_summary": frame(rows, SUMMARY_COLUMNS),
        "events": stack(events),
    }
    detectors = settings["detectors"]
    results = Results(tables, *headline(tables["spindle_summary"], detectors, settings["stages"]))
    if "mp_dip" in detectors:
        add_to_summary(results, scalp_references(step), detectors.index("mp_dip"))
    write_results(step, results)


run(main, globals())
