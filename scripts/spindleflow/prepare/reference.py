"""The study's reference, in one recording."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from spindleflow.core.data.electrodes import LINKED, electrode_of, is_laplacian, parse_label
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.prepare import quality
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.electrode import combined, load
from spindleflow.prepare.laplacian import Laplacian, placed_electrodes
from spindleflow.prepare.units import ImplausibleChannel
from spindleflow.read.common.channels import (
    Lead,
    candidates,
    eeg_electrodes,
    find_channel,
    reference_of,
)
from spindleflow.read.common.source import Source

AVERAGE = "average"
_BOTH_SIDES = ({"M1", "M2"}, {"TP9", "TP10"})
_LINKED_LABELS = ("CLE", "LER", "LE", "LM", "A1A2", "M1M2", "A12", "M12")


def is_average(names: tuple[str, ...]) -> bool:
    return [name.lower() for name in names] == [AVERAGE]


def _implicit(source: Source, names: tuple[str, ...]) -> list[str]:
    """Electrodes that have no channel because other channels are recorded against them."""
    against = {reference_of(source, k) for k in range(len(source.labels))}
    absent = [electrode_of(name) for name in names if not candidates(source, name)]
    return [name for name in absent if name in against]


def reference_channels(source: Source, reference: tuple[str, ...]) -> list[int]:
    """The indices of the reference's channels, without those that are marked bad."""
    if is_laplacian(reference):
        return list(placed_electrodes(source))
    if is_average(reference):
        good = [k for k in eeg_electrodes(source) if k not in source.bads]
        if len(good) < 2:
            cause = "an average reference needs several good EEG electrodes"
            raise InputError(source.path, cause, "Remove reference from the study")
        return good
    implicit = _implicit(source, reference)
    named = [find_channel(source, x) for x in reference if electrode_of(x) not in implicit]
    if named and source.bads.issuperset(named) and not implicit:
        cause = f"the reference, {', '.join(reference)}, is marked bad"
        fix = "Choose another in the study, or give a derivation under channel in the sheet"
        raise InputError(source.path, cause, fix)
    return [k for k in named if k not in source.bads]


@dataclass(frozen=True)
class Reference:
    names: tuple[str, ...]
    mean: Trace | None
    """None if there is nothing to subtract."""
    implicit: list[str]
    against: set[str]
    """What its own channels are recorded against."""
    laplacian: Laplacian | None = None

    def applied(self, trace: Trace, source: Source, index: int, notes: Notes) -> Trace:
        if self.laplacian:
            return self.laplacian.at(trace, source, index)
        recorded = reference_of(source, index)
        references = {recorded, *self.against}
        label = source.labels[index]
        if not self.names or [recorded] == [electrode_of(name) for name in self.names]:
            return trace
        if self.implicit and (references != set(self.implicit) or len(self.implicit) > 1):
            cause = f"'{label}' cannot be re-referenced to {', '.join(self.names)}:"
            cause += f" there is no channel {' or '.join(self.implicit)}"
            raise InputError(source.path, cause, "Name each derivation instead, as in C3-M2")
        if parse_label(recorded) and self.against and recorded not in self.against:
            notes.warn(
                f"'{label}' keeps its reference: the study's is not recorded against {recorded}."
            )
            return trace
        if len(references) > 1 and source.derivations[index]:
            named = ", ".join(sorted(x or "none" for x in references))
            notes.warn(f"Re-referenced, though the labels name different references: {named}.")
        return combined(trace, self.mean, -1) if self.mean else trace


def load_reference(
    source: Source, names: tuple[str, ...], unit: str, params: ArtefactParams, notes: Notes
) -> Reference:
    if is_laplacian(names):
        return Reference(names, None, [], set(), _load_laplacian(source, unit, params, notes))
    total = None
    used = []
    implicit = _implicit(source, names)
    for index in reference_channels(source, names):
        if (trace := _member(source, index, is_average(names), unit, params, notes)) is not None:
            used.append(index)
            total = trace if total is None else combined(total, trace, 1)
    bad = [x for x in names if not source.bads.isdisjoint(candidates(source, x))]
    if bad:
        notes.warn(f"{', '.join(bad)} is marked bad, and is left out of the reference.")
    if total is not None:
        labels = [*(source.labels[k] for k in used), *implicit]
        shown = ", ".join(labels) if len(labels) <= 32 else f"{len(labels)} electrodes"
        notes.info(f"The reference is the mean of {shown}.")
        total = replace(total, data=total.data / len(labels))
    against = {reference_of(source, k) for k in used if source.derivations[k]}
    return Reference(names, total, implicit, against)


def _load_laplacian(source: Source, unit: str, params: ArtefactParams, notes: Notes) -> Laplacian:
    members = {}
    places = placed_electrodes(source)
    for index in places:
        if (trace := _member(source, index, True, unit, params, notes)) is not None:
            members[index] = replace(trace, data=trace.data.astype("float32"))
    notes.info(f"The reference is the surface Laplacian of {len(members)} electrodes.")
    return Laplacian.of(source, members, places)


def _member(
    source: Source, index: int, average: bool, unit: str, params: ArtefactParams, notes: Notes
) -> Trace | None:
    """One electrode of the reference. An average does without one that is dead or is not EEG."""
    label = source.labels[index]
    try:
        trace = load(source, index, unit, params)
    except ImplausibleChannel as error:
        if not average:
            raise
        notes.warn(f"'{label}' is left out of the average. {error}")
        return None
    if trace is None and not average:
        cause = f"the reference '{label}' is flat or missing throughout"
        raise InputError(source.path, cause, "Choose another reference in the study")
    if trace is None:
        notes.info(f"'{label}' is flat or missing, and is left out of the average.")
    elif quality.is_noise(trace, least_uv=quality.LOUD_UV):
        notes.warn(f"'{label}' looks like noise, and is in the reference. {quality.MARK_IT_BAD}")
    return trace


def reference_name(source: Source, names: tuple[str, ...], channels: Iterable[Lead]) -> str:
    """What the channels are measured against, in a few words."""
    if is_average(names):
        return AVERAGE
    if names:
        sites = {electrode_of(name) for name in names}
        return LINKED if sites in _BOTH_SIDES else "+".join(names)
    stored = {
        source.names[lead[1]] if isinstance(lead, tuple) else reference_of(source, lead)
        for lead in channels
    }
    if stored and all(re.sub(r"\W", "", name) in _LINKED_LABELS for name in stored):
        return LINKED
    return " and ".join(sorted(stored - {"", "REF"})) or "unnamed"
