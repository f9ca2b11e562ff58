"""Spindle detection in one call."""

import inspect
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from spindleflow.analyses.base import Settings
from spindleflow.core.messages.errors import Notes, UnknownArgument, nearest
from spindleflow.detect.measures import MeasureParams
from spindleflow.detect.registry import CURATED, all_detectors, load_detector, section_of
from spindleflow.library.recording import Recording
from spindleflow.read.common.channels import ALL
from spindleflow.read.common.meaning import has_sleep
from spindleflow.read.common.source import Source
from spindleflow.read.in_memory.given_signals import is_raw, source_of
from spindleflow.read.in_memory.given_stages import stage_names
from spindleflow.store.files import to_json
from spindleflow.study.schema import defaults, study_schema
from spindleflow.study.settings import merged


class _AsReleased(Recording):
    """A `Recording` that starts from the defaults of a study file, not from those of `init`."""

    def __init__(self, data: Any, sfreq: float | None, changes: Settings, **more: Any) -> None:
        self._changes = json.loads(to_json(changes))
        super().__init__(data, sfreq, **more)

    def _defaults(self) -> Settings:
        return merged(defaults(study_schema()), self._changes)

    def _source(self, data: Any, sfreq: float | None, ch_names: Sequence[str], unit: str) -> Source:
        """The data as a source. It is read at once, so nothing is copied.

        A named channel is used even if it is bad.
        """
        names = self.settings["channels"]
        chosen = () if [name.lower() for name in names] == [ALL] else tuple(names)
        return replace(source_of(data, sfreq, ch_names, unit), chosen=chosen)

    def _note_lack_of_stages(self, source: Source, notes: Notes) -> None:
        if self.settings["stages"] != ["N2"] or has_sleep(source.annotations(Notes())):
            notes.warn(
                "Without a hypnogram the whole recording is analysed, whatever its stages. Pass"
                " hypnogram=raw.annotations to use those of the Raw."
            )


def detect_spindles(
    raw: Any,
    channels: Sequence[str] = (),
    detector: str = "fusion",
    *,
    reference: Sequence[str] = (),
    hypnogram: Any = None,
    stages: Sequence[str] = ("N2",),
    model: str = "default",
    epoch_s: float | None = None,
    stage_codes: str | Mapping[Any, str] = "",
    exclude_labels: Sequence[str] = (),
    invert: bool = False,
    measures: MeasureParams | None = None,
    ch_names: Sequence[str] = (),
    unit: str = "",
    stage_column: str = "",
    **params: Any,
) -> pd.DataFrame:
    """Detect the spindles of one recording.

    This is `Recording(...).spindles()` with the defaults of the first release. For new work, pass
    `detector="adaptive"`, which is the default of `Recording` and of new studies.

    Parameters
    ----------
    raw : mne.io.Raw or array
        The EEG. An array has the shape (channels, samples), in µV, and needs `sfreq`, in Hz.
    channels : str or list of str, optional
        Electrodes, or derivations such as `C3-M2`. The default is one central channel of a `Raw`,
        and every row of an array.
    detector : str
        Any detector that works on single channels.
    reference, hypnogram, stages, epoch_s, stage_codes, invert, ch_names, unit, stage_column
        As for `Recording`.
    model : str
        The path of a stored model, or `default` for the shipped one.
    exclude_labels : list of str, optional
        Annotations with one of these words are masked, as artefacts are.
    measures : MeasureParams, optional
        The frequency bands in which the events are measured.
    **params
        The parameters of the detector, such as `threshold`.

    Returns
    -------
    pandas.DataFrame
        One row for each spindle, with `onset` and `duration` in seconds, amplitudes in µV and
        frequencies in Hz. `attrs["notes"]` has every note on the input, and `attrs["channels"]`
        has the individual spindle peak frequencies.

    Examples
    --------
    >>> spindles = sf.detect_spindles(raw, "C3", "adaptive", hypnogram=stages)
    >>> round(spindles["frequency_hz"].median())
    13
    """
    _refuse_detector(detector, model)
    sfreq = None if is_raw(raw) else params.pop("sfreq", None)
    changes = {
        "channels": _listed(channels),
        "reference": _listed(reference),
        "stages": stage_names(_listed(stages)),
        "detectors": [detector],
        "models": {} if model == "default" else {detector: str(Path(model).absolute())},
        "artefacts": {"exclude_labels": _listed(exclude_labels)},
        "measures": asdict(measures or MeasureParams()),
        section_of(detector): _parameters(detector, params),
    }
    night = _AsReleased(
        raw,
        sfreq,
        changes,
        hypnogram=hypnogram,
        epoch_s=epoch_s,
        stage_codes=stage_codes,
        stage_column=stage_column,
        ch_names=ch_names,
        unit=unit,
        invert=invert,
    )
    events = night.spindles()
    events.attrs["notes"] = list(night.notes)
    return events


def _refuse_detector(detector: str, model: str) -> None:
    usable = [name for name, listing in all_detectors().items() if set(listing.needs) <= {"tfr"}]
    usable.remove(CURATED)
    if detector not in usable:
        raise ValueError(f"The detector must be one of {', '.join(usable)}.")
    if all_detectors()[detector].training == "required" and model == "default":
        raise ValueError(f"{detector} has no default model: pass the path of one as model.")


def _parameters(detector: str, given: Mapping[str, Any]) -> Settings:
    parameters = load_detector(detector).params
    known = [field.name for field in fields(parameters)]
    for name in given.keys() - set(known):
        arguments = [x for x in inspect.signature(detect_spindles).parameters if x != "params"]
        raise UnknownArgument(
            "detect_spindles", f"it takes no '{name}'", nearest(name, known + arguments)
        )
    return asdict(parameters(**given))


def _listed(names: Any) -> tuple[Any, ...]:
    """The names as a tuple. One name is not a sequence of letters."""
    return (names,) if isinstance(names, str | int) else tuple(names)
