"""A section under construction: text, captioned figures and tables, in order."""

import base64
import io
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from PIL import Image

from spindleflow.core.data.recording import Night, Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.words import as_phrase, in_words
from spindleflow.core.tabular.pooling import EvenSample
from spindleflow.detect.base import event_spans
from spindleflow.detect.registry import all_detectors, title_of
from spindleflow.detect.sources import source_words
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import atomic, read_json
from spindleflow.store.scoring import read_scoring
from spindleflow.store.stored_names import published_as, stored_as
from spindleflow.store.tables import read_batches, read_table, write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DPI = 130
MAX_ROWS = 200
FIRST = "first"
LEAD = "lead"
MORE = "more"
PAPER = "paper"
MOST_DRAWN = 40_000
_CELL_WORDS: dict[str, Callable[[str], str]] = {
    **dict.fromkeys(("source", "detector"), source_words),
    **dict.fromkeys(("measure", "effect", "statistic", "parameter", "error"), in_words),
    **dict.fromkeys(
        ("status", "protocol", "start", "run", "family", "experiment", "non_spindles"), as_phrase
    ),
}
"""By column, what puts its cells into words."""


def save_figure(figure: "Figure", path: str | Path, dpi: int = DPI) -> None:
    """Save a figure without a date, so that the same results give the same file."""
    if engine := figure.get_layout_engine():
        # While it has an engine, each format would draw the figure once more to lay it out.
        figure.set_dpi(DPI)
        engine.execute(figure)
        figure.set_layout_engine(None)
    kind = Path(path).suffix[1:]
    dates = {"svg": "Date", "pdf": "CreationDate"}
    options: dict[str, Any] = {"metadata": {dates[kind]: None}} if kind in dates else {}
    if kind == "png":
        options["pil_kwargs"] = {"compress_level": 3}
    with atomic(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=dpi, **options)


def _for_journal(
    name: str, figure: "Figure", engine: Any, widths_mm: Any, stored: Callable[[str], str]
) -> list[str]:
    """Save a figure and its data for a journal, and return the fixed names of the files."""
    from spindleflow.report import journal

    paths = [f"figures/journal/{name}.{kind}" for kind in ("tsv", "pdf", "svg", "png")]
    write_table(stored(paths[0]), journal.data_of(figure))
    journal.prepare(figure, engine, widths_mm)
    for path in paths[1:]:
        save_figure(figure, stored(path), journal.DPI)
    return paths


def embedded(path: str | Path, quality: int = 85) -> str:
    """A picture as a data URL."""
    buffer = io.BytesIO()
    with Image.open(path) as picture:
        picture.convert("RGB").save(buffer, "WEBP", quality=quality, method=2)
    return "data:image/webp;base64," + base64.b64encode(buffer.getvalue()).decode()


def cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float | np.floating):
        return str(value)
    size = abs(float(value))
    if size >= 1000:
        return format(value, ",.0f")
    return format(value, ".4g" if size >= 10 else ".3g")


def heading(column: str) -> str:
    return title_of(column) if column in all_detectors() else in_words(column)


def _named(table: pd.DataFrame) -> pd.DataFrame:
    """The table with words for the identifiers in its cells."""
    words = _CELL_WORDS | ({"other": source_words} if "detector" in table else {})
    texts = [
        name for name in words if name in table and not pd.api.types.is_numeric_dtype(table[name])
    ]
    return table.assign(
        **{name: table[name].map(words[name], na_action="ignore") for name in texts}
    )


def table_block(
    table: pd.DataFrame, caption: str, path: str, limit: int = MAX_ROWS
) -> dict[str, Any]:
    return {
        "kind": "table",
        "caption": caption,
        "path": path,
        "columns": [heading(str(name)) for name in table.columns],
        "numeric": [kind.kind in "iuf" for kind in table.dtypes],
        "rows": [
            [cell(value) for value in row]
            for row in _named(table.head(limit)).itertuples(index=False)
        ],
        "n_rows": len(table),
    }


class Section:
    """A section of the report, as the `build` function of a `Page` is given it.

    Attributes
    ----------
    settings : dict
        The keys of the study that the page has declared.
    findings : dict
        What the summary has written beside its tables.

    Examples
    --------
    >>> def build(section):
    ...     section.state()
    ...     figure, (axis,) = plugin.panels()
    ...     axis.hist(section.read("theta")["theta_uv"])
    ...     section.figure("theta", figure, "Theta during spindles.")
    """

    def __init__(self, inputs: Mapping[str, Any], settings: dict[str, Any], stem: str = "") -> None:
        self.inputs = inputs
        self.settings = settings
        self._stored: Callable[[str], str] = partial(stored_as, stem) if stem else str
        self.findings = read_json(inputs["findings"]) if "findings" in inputs else {}
        self.statements = self.findings.get("statements", [])
        self.blocks: list[dict[str, Any]] = []
        self.in_summary = bool(self.statements)
        self.level = LEAD
        """The level of the blocks that follow: shown at once, or folded as `MORE` or `PAPER`."""

    def read(self, name: str) -> pd.DataFrame:
        """Return one of the tables of the summary."""
        return read_table(self.inputs[name])

    def sample(
        self, name: str, chosen: Callable[[pd.DataFrame], pd.DataFrame] = lambda rows: rows
    ) -> pd.DataFrame:
        """The `chosen` rows of a table of events: all, or an even sample of very many."""
        sample = EvenSample(MOST_DRAWN)
        for batch in read_batches(self.inputs[name]):
            sample.add(chosen(batch))
        return sample.rows

    def state(self, shown: int | None = None) -> None:
        """Add the analysis's own statements. All but the first `shown` are folded away."""
        if first := self.statements[:shown]:
            self.text(" ".join(first))
        for statement in self.statements[len(first) :]:
            self.blocks.append({"kind": "text", "text": statement, "level": MORE})

    def _add(self, block: dict[str, Any]) -> None:
        self.blocks.append(block | {"level": self.level})

    def text(self, text: str) -> None:
        """Add a paragraph."""
        self._add({"kind": "text", "text": text})

    def figure(self, name: str, figure: "Figure", caption: str) -> None:
        """Add a figure. It is also saved under that name in `figures/`."""
        formats = self.settings.get("formats", ["png", "svg"])
        engine = figure.get_layout_engine()
        widths_mm = self.settings.get("journal_widths_mm")
        for kind in formats:
            save_figure(figure, self._stored(f"figures/{name}.{kind}"))
        journal = _for_journal(name, figure, engine, widths_mm, self._stored) if widths_mm else []
        self._add(
            {
                "kind": "figure",
                "caption": caption,
                "path": f"figures/{name}",
                "formats": formats,
                "journal_files": journal,
                "data": embedded(self._stored(f"figures/{name}.png")),
            }
        )

    def table(
        self, name: str, caption: str, shown: pd.DataFrame | None = None, limit: int = MAX_ROWS
    ) -> None:
        """Add a table of the summary, or the rows `shown` of it. An empty table is left out."""
        table = self.read(name) if shown is None else shown
        if len(table):
            self._add(table_block(table, caption, published_as(self.inputs[name]), limit))

    def manuscript_table(self, name: str, title: str, caption: str, level: str) -> None:
        """A stored table of text, shown as it is, to be copied."""
        table = self.read(name)
        if len(table):
            rows = [[cell(x).removeprefix("'") for x in row] for row in table.to_numpy(object)]
            block = {"kind": "manuscript", "title": title, "caption": caption, "rows": rows}
            block |= {
                "columns": list(table),
                "path": published_as(self.inputs[name]),
                "level": level,
            }
            self.blocks.append(block)


class Example:
    """The recording that a section draws: its marked channel, marks and detections."""

    def __init__(self, section: Section, prefix: str = "") -> None:
        inputs = section.inputs
        settings = section.settings
        signal = SignalFile(inputs[f"{prefix}signal"])
        scoring = read_scoring(inputs[f"{prefix}scoring"])
        self.name = settings["example"]
        self.night = Night(
            self.name, settings["subject"], scoring, tuple(settings["stages"]), signal.clean()
        )
        self.trace: Trace = signal.trace(
            scoring.channel if scoring.channel in signal.names else signal.names[0]
        )
        self.marks = self.night.marks("union")
        tables = zip(settings["detectors"], map(read_table, inputs[f"{prefix}events"]), strict=True)
        self.detections = {
            name: table[table["channel"] == self.trace.name] for name, table in tables
        }
        self.label = f"{self.name}, {self.trace.name}"
        if signal.info["simulated"]:
            self.label += ", simulated"

    @property
    def events(self) -> Spans:
        """The marks, or without any the main detector's events."""
        return (
            self.marks.events
            if len(self.marks.events)
            else event_spans(next(iter(self.detections.values())))
        )
