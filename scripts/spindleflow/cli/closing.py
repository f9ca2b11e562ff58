"""What the terminal says at the end of a run: the main result, the warnings and the next step."""

import csv
import shlex
from contextlib import suppress
from pathlib import Path

from spindleflow.core.messages.errors import DamagedFile
from spindleflow.core.messages.words import counted
from spindleflow.store.files import read_json

MOST_WARNINGS = 3


def _findings(out: Path, step: str) -> dict:
    with suppress(OSError, DamagedFile):
        return read_json(out / "findings" / f"{step}.json")
    return {}


def _notes(out: Path) -> list[str]:
    """The warnings among the notes. Those on the whole study come first."""
    path = out / "tables" / "notes.tsv"
    with suppress(OSError), path.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["level"] == "warning"]
        rows.sort(key=lambda row: bool(row["recording"]))
        return [": ".join(filter(None, (row["recording"], row["text"]))) for row in rows]
    return []


def closing_lines(out: Path, study_words: list[str]) -> list[str]:
    """The last lines of a run. `study_words` name the study on the command line."""
    tests = _findings(out, "statistics")
    spindles = _findings(out, "summarise_spindles").get("statements", [])
    lines = [f"Result: {text}" for text in tests.get("main_result") or spindles[:1]]
    warnings = [*tests.get("warnings", ()), *_notes(out)]
    lines += [f"Warning: {text}" for text in warnings[:MOST_WARNINGS]]
    if more := len(warnings[MOST_WARNINGS:]):
        lines.append(f"The report has {counted(more, 'more warning')}.")
    command = shlex.join(["spindleflow", "view", *study_words])
    return [*lines, f"Report: {out / 'report.html'}", f"Next, check the events by eye: {command}"]
