"""Released functions that the workflow no longer calls."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.analyses.base import Settings
from spindleflow.analyses.chirp.method import fit_polynomials
from spindleflow.analyses.coupling.draw import _phases
from spindleflow.core.data.recording import Hypnogram, Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.errors import Notes
from spindleflow.detect.base import Example, Model
from spindleflow.detect.models import applicable_content, stored_content
from spindleflow.detect.registry import load_detector
from spindleflow.draw.style import panels
from spindleflow.draw.subjects import beside_chance
from spindleflow.job.loading import marked_channels
from spindleflow.job.step import Step
from spindleflow.manuscript.methods import Run, methods_section
from spindleflow.prepare.artefacts import MOVEMENT_SFREQ, ArtefactParams, find_movement
from spindleflow.prepare.levelling import resample_raw
from spindleflow.prepare.staging import classify
from spindleflow.read.recordings.companions import with_companions
from spindleflow.store.arrays import write_arrays
from spindleflow.store.tfr import Blocks, _append
from spindleflow.workflow.contents import stamp_of


def frame(rows: Iterable[dict], columns: str) -> pd.DataFrame:
    """A table with the space-separated `columns`. Other names in the rows are dropped."""
    return pd.DataFrame(list(rows), columns=columns.split())


def polynomial_fits(curve: np.ndarray, sfreq: float) -> list[float]:
    return list(fit_polynomials(curve, sfreq).values())


def load_examples(step: Step, params: Any, rule: str) -> list[Example]:
    features = load_detector(step.settings["detector"]).features
    return [
        Example(night.recording, night.subject, features(channel, params), night.marks(rule))
        for night, channel in marked_channels(step)
    ]


def main_source(sources: Collection[str], detectors: Sequence[str]) -> str:
    """The source that figures and controls use, among those that cover every recording."""
    return "union" if "union" in sources else detectors[0]


def stored_model(detector: str, source: str, params: Any) -> Model:
    return stored_content(detector, source, params)["model"]


def applicable_model(settings: dict[str, Any], trained: list[str], params: Any) -> Model:
    return applicable_content(settings, trained, params)["model"]


def write_tfr(
    path: str | Path, channels: Iterable[tuple[str, Blocks]], sfreq: float, band_hz: np.ndarray
) -> None:
    with write_arrays(path) as writer:
        writer.info = {"sfreq": sfreq, "band_hz": band_hz, "channels": []}
        for group, (channel, blocks) in enumerate(channels):
            writer.info["channels"].append(channel)
            _append(writer, group, blocks)


def movement(data: np.ndarray, sfreq: float, masked: Spans, params: ArtefactParams) -> Spans:
    """The spans of `find_movement`, for a signal at any rate."""
    return find_movement(resample_raw(data, sfreq, MOVEMENT_SFREQ), masked, params).spans


def stage_automatically(trace: Trace) -> Hypnogram:
    """YASA's classifier on one EEG channel, in 30 s epochs."""
    return classify(trace, {}, None, Notes())


def coupling(phases_deg: pd.Series, summary: pd.DataFrame) -> Figure:
    figure, (phases, strength) = panels(1, 2, 3, width_ratios=(2, 1))
    _phases(phases, {"Spindles": phases_deg})
    rows = summary.assign(subject=summary.get("subject", summary.index))
    beside_chance(strength, rows, "strength", "null_strength", "Strength (vector length)")
    return figure


def methods_paragraph(
    s: Settings, count: int, trained: list[str], automatic: bool, simulated: bool
) -> str:
    """The Methods section, as far as the settings alone give it."""
    staging = {"automatic" if automatic else "given": count}
    return " ".join(methods_section(s, Run(count, count, simulated, trained, staging)).values())


def stamps(files: list[str]) -> list[list[int]]:
    """Size and time of each file and its companions."""
    return [stamp_of(str(path))[:2] for path in with_companions(files)]
