"""Automatic sleep stages, by YASA's classifier."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import net_name
from spindleflow.core.data.recording import UNSCORED, Hypnogram, Trace
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.messages.foreign import heeding
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.electrode import MIN_SFREQ, load
from spindleflow.prepare.levelling import levelled
from spindleflow.prepare.signal import prepare_channels
from spindleflow.read.common.channels import (
    CENTRAL,
    Lead,
    candidates,
    derived,
    is_bad,
    label_of,
    named_sites,
)
from spindleflow.read.common.source import Source

SFREQ = 100
EPOCH_S = 30
MIN_STAGING_S = 300
PERSON = ("age", "sex", "gender")
"""The columns of the sheet that the classifier takes."""
_EOG = r"EOG|EYE|AUGE|OEIL|YEUX|^[LR]OC|^E[12](\b|_|[AM][12])|^[LR]E\b"
_CHIN = r"CHIN|(?<![A-Z])MENT|KINN|SUBM|^EMG|\bEMG$"
_LIMB = r"LEG|TIB|ARM|\b[LR]AT\b|JAMBE|BEIN|IMP|^[LR][ _-]?EMG|FDS"
_SEXES = {"m": True, "male": True, "man": True, "f": False, "female": False, "woman": False}
MAX_MASKED_SHARE = 0.5
"""An epoch of which this much is masked is unscored."""
MAX_AGE_YEARS = 120


def central_leads(source: Source, reference: tuple[str, ...]) -> list[Lead]:
    """The central leads, in order of preference.

    Without a reference, a single electrode gets the contralateral mastoid.
    """
    leads: list[Lead] = []
    for name in named_sites(source, CENTRAL):
        far = "M1" if name == "C4" else "M2"
        stored = candidates(source, f"{name}-{far}")
        leads += (
            candidates(source, name) if reference else stored or derived(source, f"{name}-{far}")
        )
        leads += candidates(source, name)
    return [lead for lead in dict.fromkeys(leads) if not is_bad(source, lead)]


def stage_recording(
    source: Source,
    analysed: Mapping[str, Lead],
    reference: tuple[str, ...],
    unit: str,
    params: ArtefactParams,
    person: Mapping[str, Any],
    notes: Notes,
) -> Hypnogram:
    """Automatic stages from a central channel, or from one of `analysed` if the file has none."""
    central = central_leads(source, reference)
    for lead in [*central, *analysed.values()]:
        label = label_of(source, lead)
        leads = {label: lead}
        with suppress(InputError, StopIteration):
            eeg = next(prepare_channels(source, leads, reference, unit, params, Notes()))
            break
    else:
        cause = "it has no usable channel for automatic staging"
        raise InputError(source.path, cause, "Give a hypnogram file or a stage name in the sheet")
    if lead not in central:
        notes.warn(
            f"It has no central channel, so stages come from '{label}' and are less reliable."
        )
    others = {
        kind: trace
        for kind in ("eog", "emg")
        if (trace := _auxiliary(source, kind, eeg, unit, notes))
    }
    about = _metadata(person, notes)
    used = [f"'{trace.name}'" for trace in (eeg, *others.values())]
    if about:
        used.append("age and sex")
    notes.info(f"Automatic staging uses {', '.join(used)}.")
    try:
        return classify(eeg, others, about, notes)
    except ValueError as error:
        raise InputError(source.path, str(error), "Give a hypnogram in the sheet") from None


def _is_of_kind(source: Source, index: int, kind: str) -> bool:
    label = source.labels[index].upper().removeprefix("PSG_")
    if source.net and net_name(label):
        return False
    named = source.types.get(index) == kind or re.search(_EOG if kind == "eog" else _CHIN, label)
    # A slow channel is an envelope, as Sleep-EDF's EMG is.
    return bool(named) and not re.search(_LIMB, label) and source.sfreqs[index] >= MIN_SFREQ


def _auxiliary(source: Source, kind: str, eeg: Trace, unit: str, notes: Notes) -> Trace | None:
    """The first live EOG or chin EMG, blanked wherever the EEG is masked."""
    for index, label in enumerate(source.labels):
        if not _is_of_kind(source, index, kind) or index in source.bads:
            continue
        try:
            trace = load(source, index, unit, ArtefactParams(enabled=False))
        except InputError as error:
            notes.warn(f"Automatic staging does without '{label}'. {error}")
            continue
        if trace:
            masked = spans.union(trace.masked, eeg.masked)
            data = levelled(trace.data, trace.sfreq, masked)[0]
            return Trace(label, data, trace.sfreq, masked)
    return None


def _metadata(person: Mapping[str, Any], notes: Notes) -> dict[str, Any] | None:
    """Age and sex for the classifier, which takes both or neither."""
    age = person.get("age")
    male = _SEXES.get(str(person.get("sex", person.get("gender"))).lower())
    if isinstance(age, float | int) and 0 < age < MAX_AGE_YEARS and male is not None:
        return {"age": age, "male": male}
    if any(name in person for name in PERSON):
        notes.info("Automatic staging needs both age, in years, and sex, as M or F, to use either.")
    return None


def _import_antropy() -> None:
    """Import antropy without compiling all its functions, which takes seconds. YASA calls few.

    Without their declared signatures, they are compiled when they are first called.
    """
    import numba

    jit = numba.jit
    numba.jit = lambda *_signatures, **options: jit(**options)
    try:
        import antropy  # noqa: F401
    finally:
        numba.jit = jit


def classify(
    eeg: Trace, others: Mapping[str, Trace], about: dict[str, Any] | None, notes: Notes
) -> Hypnogram:
    """Stage with YASA. Epochs that are mostly masked are unscored, and are cut out first.

    YASA scales its features over all that it is given, so they would change the other epochs.
    """
    import mne
    import yasa

    _import_antropy()
    traces = {"eeg": eeg, **others}
    size = SFREQ * EPOCH_S
    signals = [trace.at(SFREQ) for trace in traces.values()]
    count = min(map(len, signals)) // size
    is_masked = spans.to_mask(eeg.masked, SFREQ, count * size).reshape(count, size)
    usable = is_masked.mean(axis=1) < MAX_MASKED_SHARE
    if usable.sum() * EPOCH_S < MIN_STAGING_S - EPOCH_S:
        raise ValueError(f"{usable.sum()} clean epochs are too few for automatic staging")
    data = [x[: count * size].reshape(count, size)[usable].ravel() * 1e-6 for x in signals]
    # The classifier predates this scikit-learn; only the names of its classes come from that.
    with heeding("YASA", notes, "unpickle estimator LabelEncoder|minimum of 5 minutes"):
        info = mne.create_info(list(traces), SFREQ, list(traces))
        raw = mne.io.RawArray(data, info, verbose="warning")
        names = {f"{kind}_name": kind for kind in traces}
        labels = yasa.SleepStaging(raw, **names, metadata=about).predict().hypno
    stages = np.full(count, UNSCORED)
    stages[usable] = [{"WAKE": "W"}.get(label, label) for label in labels]
    starts = np.flatnonzero(np.r_[True, stages[1:] != stages[:-1]])
    runs = spans.from_onsets(EPOCH_S * starts, EPOCH_S * np.diff(starts, append=count))
    scored = stages[starts] != UNSCORED
    return Hypnogram(runs[scored], stages[starts][scored], automatic=True)
