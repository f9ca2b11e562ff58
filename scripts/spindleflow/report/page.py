"""The report as one self-contained page."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import pandas as pd

from spindleflow.detect.registry import title_of
from spindleflow.report.section import FIRST, LEAD, MORE, PAPER, embedded, table_block

FOLDER = Path(__file__).parent
QC_BUDGET_BYTES = 4_000_000
"""Once the QC figures take this much of the page, the rest are links."""
QC_WEBP_QUALITY = 60
MOST_LISTED = 200


def _recordings(
    analysed: pd.DataFrame, notes: pd.DataFrame, outlying: Mapping[str, list[str]]
) -> list[dict[str, Any]]:
    """The page's entry for each recording. Those that need attention come first."""
    by_recording = dict(list(notes.groupby("recording")))
    used = 0
    entries = []
    for row in analysed.itertuples():
        its_notes = by_recording.get(row.recording, notes.iloc[:0])
        warnings = its_notes["text"][its_notes["level"] == "warning"].tolist()
        about = {"row": row, "path": f"recordings/{row.recording}/qc.png", "warnings": warnings}
        about["outlying"] = outlying.get(row.recording, [])
        entries.append(about | {"notes": its_notes.to_dict("records")})
    entries.sort(key=lambda entry: (not entry["outlying"], not entry["warnings"]))
    for entry in entries[MOST_LISTED:]:
        entry["link"] = quote(entry["path"])
    for entry in entries[:MOST_LISTED]:
        entry["link"] = f"#recording-{entry['row'].recording}"
        entry["data"] = embedded(entry["path"], QC_WEBP_QUALITY) if used < QC_BUDGET_BYTES else ""
        used += len(entry["data"])
    return entries


def _by_level(section: Mapping[str, Any]) -> dict[str, Any]:
    blocks = section["blocks"]
    levels = {
        level: [block for block in blocks if block.get("level", LEAD) == level]
        for level in (LEAD, MORE, PAPER)
    }
    return {**section, **levels, "exhibit": len(levels[PAPER]) == len(blocks)}


def render(
    name: str,
    sections: Sequence[Mapping[str, Any]],
    recordings: pd.DataFrame,
    notes: pd.DataFrame,
    provenance: Mapping[str, Any],
    warnings: Sequence[str] = (),
    outlying: Mapping[str, list[str]] | None = None,
) -> str:
    """The HTML of the report.

    `warnings` are on the study as a whole, and weigh more than the notes without a recording.
    """
    loader = jinja2.FileSystemLoader(FOLDER)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    analysed = recordings[recordings["status"] == "analysed"]
    shown = analysed.drop(columns=["status", "reason", "simulated"]).dropna(axis=1, how="all")
    script = (FOLDER / "page.js").read_text(encoding="utf-8")
    settings = provenance["parameters"]
    present = [stage for stage in settings["stages"] if any(analysed.get(f"{stage}_min", ()))]
    blocks = [block for section in sections for block in section["blocks"]]
    return environment.get_template("page.html").render(
        name=name,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        sections=[_by_level(section) for section in sections],
        first={block["path"]: block for block in blocks if block.get("level") == FIRST},
        reproduces=settings["layout"] not in ("", "demo"),
        view_command=f"spindleflow view {settings['layout']}".strip(),
        n_subjects=analysed["subject"].nunique(),
        minutes=analysed["analysed_min"].sum(),
        stages=present or settings["stages"],
        channels=list(dict.fromkeys(" ".join(analysed["channels"]).split())),
        detectors=[title_of(detector) for detector in settings["detectors"]],
        simulated=analysed["simulated"].astype(bool).any(),
        automatic=analysed["recording"][analysed["staging"] == "automatic"].tolist(),
        warnings=[*warnings, *notes["text"][notes["recording"].isna()]],
        excluded=recordings[recordings["status"] != "analysed"].to_dict("records"),
        overview=table_block(
            shown,
            "The recordings. Masked and analysed time are those of the first channel.",
            "tables/recordings.tsv",
        ),
        recordings=_recordings(analysed, notes, outlying or {}),
        most_listed=MOST_LISTED,
        provenance=provenance,
    )
