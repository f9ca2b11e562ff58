"""Spindles of an MNE `Raw`, without the workflow."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from spindleflow.core.errors import Notes
from spindleflow.core.frames import stack
from spindleflow.core.recording import UNSTAGED, Hypnogram
from spindleflow.describe.measures import MeasureParams, describe_events
from spindleflow.detect.base import Channel
from spindleflow.detect.models import stored_model
from spindleflow.detect.registry import DETECTORS, load_detector
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.signal import prepare_analysed
from spindleflow.read.channels import select_channels
from spindleflow.read.signals import source_from_raw
from spindleflow.transform.conceft import ConceftParams
from spindleflow.transform.tfr_summary import compute_tfr


def detect_spindles(
    raw: Any,
    channels: Sequence[str] = (),
    detector: str = "fusion",
    *,
    reference: Sequence[str] = (),
    hypnogram: Hypnogram | None = None,
    stages: Sequence[str] = ("N2",),
    model: str = "default",
    **params: Any,
) -> pd.DataFrame:
    """The table that a study writes to `events/<detector>.tsv`. `params` are the detector's.

    Without a hypnogram the whole recording is analysed. MP-dip needs the workflow.
    """
    usable = [name for name, listing in DETECTORS.items() if "dipoles" not in listing.needs]
    if detector not in usable:
        raise ValueError(f"The detector must be one of {', '.join(usable)}.")
    if DETECTORS[detector].training == "required" and model == "default":
        raise ValueError(f"{detector} has no default model: pass the path of one as model.")
    source, chosen, conceft = source_from_raw(raw), load_detector(detector), ConceftParams()
    settings = chosen.params(**params)
    hypnogram = hypnogram or Hypnogram.constant(UNSTAGED, source.duration_s)
    fitted, wanted, tables = (
        stored_model(detector, model, settings),
        select_channels(source, tuple(channels)),
        [],
    )
    for trace in prepare_analysed(source, wanted, tuple(reference), "", ArtefactParams(), Notes()):
        tfr = (
            compute_tfr(trace.at(conceft.sfreq), conceft)
            if "tfr" in DETECTORS[detector].needs
            else None
        )
        events = chosen.run(
            Channel(trace, hypnogram.analysed(stages, trace.clean), tfr), fitted, settings
        )
        tables.append(describe_events(trace, events, hypnogram, MeasureParams()))
    return stack(tables)
