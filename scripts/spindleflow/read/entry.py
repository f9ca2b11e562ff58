"""One row of the recordings sheet."""

from dataclasses import dataclass, field

from spindleflow.core.params import setting


@dataclass(frozen=True)
class Entry:
    """A recording and its files. Paths are relative to the sheet."""

    recording: str = setting("", "Its name: letters, digits, `_`, `-`, `+` and `.`. Required.")
    signal: str = setting("", "The EEG file. Required.")
    subject: str = setting("", "The person, if there are several nights. Default: the recording.")
    cohort: str = setting("", "The cohort. Default: the sheet's name, if there are several sheets.")
    hypnogram: str = setting("", "A file, one stage name for the whole recording, or `auto`.")
    stage_codes: str = setting("", "A preset, or a mapping such as `0=W 1=N1 2=N2 3=N3 4=REM`.")
    stage_column: str = setting("", "The hypnogram's column to use, if it has several.")
    epoch_s: float | None = setting(None, "Epoch of a hypnogram without times. Default: 30 s.")
    sfreq: float | None = setting(None, "Sampling rate of a text signal, Hz.")
    unit: str = setting("", "V, mV, uV or nV. It overrides the file's own.")
    channel: str = setting("", "Name of a text signal's channel.")
    start_time: str = setting("", "Clock time of the first sample, if the file does not say.")
    duration_s: float | None = setting(None, "Read only this much of the signal, s.")
    marked_channel: str = setting("", "The channel that scorers saw. Default: the first analysed.")
    marks: dict[str, str] = setting({}, "`marks_<scorer>`: a scorer's spindles.")
    scored: dict[str, str] = setting({}, "`scored_<scorer>`: the seconds seen, such as `0-1000`.")
    detections: dict[str, str] = setting({}, "`detections_<name>`: another program's events.")
    covariates: dict[str, str | float] = field(default_factory=dict)
