"""Turn a job's stored inputs into the objects that methods take."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from spindleflow.core.data.recording import Night
from spindleflow.detect.base import Channel
from spindleflow.detect.curated import COLUMN, UNREVIEWED
from spindleflow.detect.measures import MeasureParams
from spindleflow.detect.registry import CURATED, all_detectors
from spindleflow.job.nights import detectors_trace, load_night, load_nights
from spindleflow.job.step import Step
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json
from spindleflow.store.tables import read_table
from spindleflow.transform.partial_tfr import read_tfr, time_for

__all__ = ["load_channel", "load_detections", "load_night", "load_nights"]


def load_detections(step: Step, index: int = 0, prefix: str = "") -> dict[str, pd.DataFrame]:
    """Return the events of each detector in one recording, by the name of the detector.

    The stage must need `events`, and must see the setting `detectors`.

    Parameters
    ----------
    step : Step
        The running job.
    index : int
        In a job that takes all recordings, the number of the recording.
    prefix : str
        The start of the input's name, if that is not `events`.

    Returns
    -------
    dict of pandas.DataFrame
        The main detector comes first. `onset` and `duration` are in seconds.

    Examples
    --------
    >>> def per_recording(step):
    ...     source, events = next(iter(plugin.load_detections(step).items()))
    """
    names = step.settings["detectors"]
    paths = step.paths(f"{prefix}events")[index * len(names) :]
    tables = {name: read_table(path) for name, path in zip(names, paths, strict=False)}
    if CURATED in tables and COLUMN not in tables[CURATED]:  # without a review, it has no job
        tables[CURATED][COLUMN] = UNREVIEWED
    return tables


def measure_params(step: Step) -> MeasureParams:
    """The settings of the measures, with any individual limit between slow and fast spindles."""
    params = step.params(MeasureParams, "measures")
    for path in step.paths("limit"):
        params = replace(params, fast_hz=read_json(path)["fast_hz"] or params.fast_hz)
    return params


def needed_tables(step: Step, index: int = 0) -> dict[str, pd.DataFrame]:
    """The analyses' products that the job's detector is built on."""
    listing = all_detectors().get(step.settings.get("detector", ""))
    names = [name for name in listing.needs if name != "tfr"] if listing else []
    return {name: read_table(step.paths(name)[index]) for name in names}


def load_channel(
    step: Step, night: Night, signal: SignalFile, name: str, index: int = 0
) -> Channel:
    tfr = None
    analysed = night.analysed(name)
    if step.paths("tfr"):
        detector = step.settings["detector"]
        is_ours = not all_detectors()[detector].module
        time = time_for(step.settings[detector], analysed) if is_ours else None
        tfr = read_tfr(step.paths("tfr")[index], name, time)
    stages = night.scoring.hypnogram.by_stage(night.clean[name])
    trace = detectors_trace(step, night, signal, name)
    return Channel(trace, analysed, tfr, stages=stages, **needed_tables(step, index))


def marked_channels(step: Step) -> Iterator[tuple[Night, Channel]]:
    """The channel that the scorers saw, of each recording in which it is alive."""
    for index in range(len(step.settings["nights"])):
        night, signal = load_night(step, index)
        if night.scoring.channel in signal.names:
            yield night, load_channel(step, night, signal, night.scoring.channel, index)
