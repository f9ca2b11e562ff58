"""Channels as methods take them: microvolts, re-referenced, with their unusable time masked."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import MASTOIDS, TEN_TWENTY, electrode_of, parse_label
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.prepare import quality
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.electrode import check_usable, combined, load
from spindleflow.prepare.levelling import find_levelling
from spindleflow.prepare.masking import with_masks
from spindleflow.prepare.reference import Reference, load_reference, reference_channels
from spindleflow.prepare.units import ImplausibleChannel
from spindleflow.read.common.channels import Lead, is_bad, label_of, signals_of
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.scoring.exclusions import with_exclusions

__all__ = ["check_usable", "prepare_analysed", "prepare_channels", "reference_channels"]


def prepare_channels(
    source: Source,
    channels: Mapping[str, Lead],
    reference: tuple[str, ...],
    unit: str,
    params: ArtefactParams,
    notes: Notes,
    *,
    drop_implausible: bool = False,
    nrem: spans.Spans | None = None,
) -> Iterator[Trace]:
    """The live channels, one at a time, each at its own rate.

    One that is marked bad is dropped, unless it was named for this very recording.
    """
    if source.excluded is None:
        source = with_exclusions(source, Entry(), params.exclude_labels, Limits(), notes)
    if all(isinstance(lead, tuple) for lead in channels.values()):
        reference = ()
    common = load_reference(source, reference, unit, params, notes)
    for name, lead in channels.items():
        label = label_of(source, lead)
        if is_bad(source, lead) and (drop_implausible or not source.chosen):
            notes.warn(f"{name} is dropped: '{label}' is marked bad.")
            continue
        if is_bad(source, lead):
            notes.warn(f"'{label}' is marked bad, and is analysed because it was asked for.")
        try:
            trace = _referenced(source, lead, common, unit, params, notes)
        except ImplausibleChannel as error:
            if not drop_implausible:
                raise
            notes.warn(f"{name} is dropped. {error}")
            continue
        if trace is None or not np.ptp(trace.data):
            notes.warn(f"{name} is dropped: '{label}' is flat or missing nearly throughout.")
            continue
        trace = with_masks(replace(trace, name=name), source.duration_s, nrem, params, notes)
        trace = _levelled(trace, source, notes)
        units = unit or source.units[signals_of(lead)[0]]
        read_as = " less ".join(f"'{source.labels[k]}'" for k in signals_of(lead))
        notes.info(
            f"{name} is {read_as} at {trace.sfreq:.6g} Hz, in {units};"
            f" {spans.total(trace.masked):.4g} s are masked."
        )
        if quality.is_noise(trace):
            notes.warn(f"{name} looks like noise: its spectrum is flat. {quality.MARK_IT_BAD}")
        yield trace


def _referenced(
    source: Source, lead: Lead, common: Reference, unit: str, params: ArtefactParams, notes: Notes
) -> Trace | None:
    """The lead against the reference. One that is made from two electrodes has its own already."""
    traces = [load(source, index, unit, params) for index in signals_of(lead)]
    trace = traces[0]
    if trace is None:
        return None
    if not isinstance(lead, tuple):
        return common.applied(trace, source, lead, notes)
    against = traces[1]
    return None if against is None else combined(trace, against, -1)


def _levelled(trace: Trace, source: Source, notes: Notes) -> Trace:
    levelling, drift_uv = find_levelling(trace.data, trace.sfreq, trace.masked)
    if drift_uv:
        notes.info(f"{trace.name}: a slow drift of {drift_uv:.0f} µV is removed.")
    levelling = levelling._replace(sign=-1.0 if source.inverted else 1.0)
    origin = trace.data, levelling
    return replace(trace, data=levelling.applied(trace.data), origin=origin)


def prepare_analysed(
    source: Source,
    channels: Mapping[str, Lead],
    reference: tuple[str, ...],
    unit: str,
    params: ArtefactParams,
    notes: Notes,
    *,
    nrem: spans.Spans | None = None,
) -> Iterator[Trace]:
    """The prepared channels, of which at least one must be alive. `nrem` is N2 and N3, if known."""
    _warn_of_bank_names(source, channels, reference, notes)
    if source.projectors:
        notes.warn(
            f"The signal has projectors that are not applied: {', '.join(source.projectors)}. It is"
            " analysed without them. To use them, call MNE's apply_proj() first."
        )
    alive = False
    for trace in prepare_channels(source, channels, reference, unit, params, notes, nrem=nrem):
        alive = True
        derivation = parse_label(label_of(source, channels[trace.name]))
        is_depth = source.is_intracranial(signals_of(channels[trace.name])[0])
        no_sign = bool(is_depth or source.net or (derivation and derivation.bipolar))
        quality.warn_of_faults(trace, nrem, no_sign, notes)
        yield trace
    if alive:
        return
    if all(is_bad(source, lead) for lead in channels.values()) and not source.chosen:
        fix = "Name another under channel in the sheet, or this one to analyse it all the same"
        raise InputError(source.path, f"{', '.join(channels)} is marked bad", fix)
    cause = f"{', '.join(channels)} is flat or missing nearly throughout, or marked bad"
    raise InputError(source.path, cause, "Choose another channel in the study")


def _warn_of_bank_names(
    source: Source, channels: Mapping[str, Lead], reference: tuple[str, ...], notes: Notes
) -> None:
    """Warn of BioSemi names that a user probably meant in the 10-20 sense."""
    if source.net != "BioSemi":
        return
    doubtful = [source.names[k] for lead in channels.values() for k in signals_of(lead)]
    doubtful = [name for name in doubtful if name in TEN_TWENTY]
    doubtful += [x for x in reference if x in source.names and electrode_of(x) in MASTOIDS]
    if doubtful := [name for name in doubtful if name[0] in "ABCDEFGH" and name[1].isdigit()]:
        notes.warn(f"{', '.join(doubtful)} here is BioSemi's numbering, not the 10-20 system's.")
