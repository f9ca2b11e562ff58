"""Find the channels that a study names among a file's labels."""

import re
from collections import Counter

from spindleflow.core.data.electrodes import (
    MASTOIDS,
    TEN_TWENTY,
    Derivation,
    electrode_of,
    is_scalp_site,
    net_name,
    parse_label,
)
from spindleflow.core.messages.errors import InputError
from spindleflow.read.common.source import Source

ALL = "all"
CENTRAL = ("C3", "Cz", "C4")
CENTRAL_FIRST = (*CENTRAL, "Fz", "F3", "F4", "Pz", "Fpz")
_NOT_EEG = re.compile(r"EOG|EYE|EMG|E[CK]G|^[LR]OC|CHIN|RESP|STATUS|TRIG|EXG|IMP", re.IGNORECASE)

Lead = int | tuple[int, int]
"""A channel's index in the file, or the indices of two electrodes to subtract."""
MIN_NUMBERED_CHANNELS = 8
"""So many labels such as `EEG 12` are taken for the electrodes of a cap."""


def signals_of(lead: Lead) -> tuple[int, ...]:
    return lead if isinstance(lead, tuple) else (lead,)


def label_of(source: Source, lead: Lead) -> str:
    """The file's label, or `C3-M2` for a lead that is made from two channels."""
    if isinstance(lead, tuple):
        return "-".join(source.names[k] for k in lead)
    return source.labels[lead]


def is_bad(source: Source, lead: Lead) -> bool:
    return not source.bads.isdisjoint(signals_of(lead))


def candidates(source: Source, name: str) -> list[int]:
    """A whole label, whatever its case; or else every label that names the same derivation."""
    name = source.aliases.get(name.strip().lower(), name).strip()
    exact = [k for k, label in enumerate(source.labels) if label.lower() == name.lower()]
    if not exact and source.net and net_name(name):
        return [k for k, electrode in enumerate(source.names) if electrode == net_name(name)]
    wanted = parse_label(name)
    if exact or wanted is None:
        return exact
    return [
        k
        for k, derivation in enumerate(source.derivations)
        if derivation
        and derivation.electrode == wanted.electrode
        and wanted.reference in ("", derivation.reference)
    ]


def named_sites(source: Source, names: tuple[str, ...]) -> tuple[str, ...]:
    """The 10-20 `names` that the file has. A net's C3 is not one of them."""
    return tuple(
        name
        for name in names
        if name.lower() in source.aliases
        or (_on_scalp(source, name) and not (source.net and net_name(name)))
    )


def _on_scalp(source: Source, name: str) -> bool:
    return not all(map(source.is_intracranial, candidates(source, name)))


def name_of(source: Source, lead: Lead) -> str:
    """Its electrode; or `Fpz-Cz` if it lies between two scalp sites, and Cz is not the cap's."""
    first = signals_of(lead)[0]
    against = source.names[lead[1]] if isinstance(lead, tuple) else reference_of(source, first)
    is_shared = sum(reference_of(source, k) == against for k in range(len(source.labels))) > 2
    is_bipolar = Derivation(source.names[first], against).bipolar and not source.net
    if is_bipolar and not is_shared and electrode_of(against) not in ("TP9", "TP10"):
        return f"{source.names[first]}-{electrode_of(against)}"
    return source.names[first]


def find_channel(source: Source, name: str) -> int:
    indices = candidates(source, name)
    if not indices:
        labels = source.labels if len(source.labels) <= 40 else [*source.labels[:40], "..."]
        cause = f"it has no channel '{name}', only {', '.join(labels)}"
        fix = "Correct the name in the study, or give this file's under channel in the sheet"
        raise InputError(source.path, cause, fix)
    if len(indices) > 1:
        listed = " and ".join(f"'{source.labels[k]}' (signal {k + 1})" for k in indices)
        fix = "Give the whole label in the study, or export the file with distinct labels"
        raise InputError(source.path, f"'{name}' could be {listed}", fix)
    return indices[0]


def reference_of(source: Source, index: int) -> str:
    """What a channel's label says that it was recorded against."""
    derivation = source.derivations[index]
    return derivation.reference if derivation else ""


def derived(source: Source, name: str) -> list[tuple[int, int]]:
    """The ways to make `C3-M2` from two channels that share a reference."""
    wanted = None if source.net else parse_label(name)
    active, against = wanted or re.split("[-:]|$", name, maxsplit=1)
    if not against:
        return []
    pairs = [(a, b) for a in candidates(source, active) for b in candidates(source, against)]
    return [
        (a, b) for a, b in pairs if a != b and reference_of(source, a) == reference_of(source, b)
    ]


def find_lead(source: Source, name: str) -> Lead:
    """The lead with that name, as the file stores it or else made from single electrodes."""
    meant = source.aliases.get(name.strip().lower(), name)
    pairs = [] if candidates(source, name) else derived(source, meant)
    return pairs[0] if len(pairs) == 1 else find_channel(source, name)


def looks_like_eeg(label: str) -> bool:
    return (is_scalp_site(label) or "EEG" in label.upper()) and not _NOT_EEG.search(label)


def default_channel(source: Source) -> str:
    """The most central channel that is not marked bad."""
    only_label = source.labels if len(source.labels) == 1 else []
    present = named_sites(source, CENTRAL_FIRST) or only_label
    for name in present:
        if not source.bads.issuperset(candidates(source, name) or [-1]):
            return name
    cause = f"none of its channels ({', '.join(source.labels[:40])}) is a central one"
    if present:
        cause = f"its central channels ({', '.join(present)}) are marked bad"
    elif source.net:
        cause = f"its labels number the electrodes of a {source.net} net, and are not 10-20 names"
    raise InputError(source.path, cause, "Name one under channels in the study")


def select_channels(source: Source, names: tuple[str, ...]) -> dict[str, Lead]:
    """Output name to lead. With no names, the most central channel; with `all`, the 10-20 set.

    Channels that are `chosen` for this recording take the place of the study's.
    """
    if [name.lower() for name in names] == [ALL]:
        names = named_sites(source, TEN_TWENTY)
        if source.net:
            names = tuple(source.labels[k] for k in eeg_electrodes(source))
    wanted = source.chosen or names or (default_channel(source),)
    stands_for = names if len(names) == len(wanted) else wanted
    leads: dict[Lead, tuple[str, str]] = {}
    for name, meant in zip(wanted, stands_for, strict=True):
        lead = find_lead(source, name)
        short = name_of(source, lead)
        unnamed = not source.derivations[signals_of(lead)[0]]
        if name.lower() in source.aliases or (unnamed and meant != name):
            short = electrode_of(meant)
        leads.setdefault(
            lead, (short, name if re.search(r"\w\W\w", name) else label_of(source, lead))
        )
    counts = Counter(short for short, _ in leads.values())
    return {short if counts[short] == 1 else long: lead for lead, (short, long) in leads.items()}


def eeg_electrodes(source: Source) -> list[int]:
    """Every channel on the scalp, bad ones included; not the mastoids, EOG or other sensors."""
    possible = [
        k
        for k, label in enumerate(source.labels)
        if source.types.get(k, "eeg") == "eeg" and not _NOT_EEG.search(label)
    ]
    if source.net:
        numbered = [k for k in possible if net_name(source.labels[k])]
        return sorted({*numbered, *(k for k in possible if is_scalp_site(source.labels[k]))})
    indices = {find_channel(source, name) for name in named_sites(source, TEN_TWENTY)}
    shared = {reference_of(source, k) for k in indices}
    for k in possible:
        is_usual = source.names[k] in (*TEN_TWENTY, *MASTOIDS)
        further = not is_usual and is_scalp_site(source.labels[k])
        if further and (not shared or reference_of(source, k) in shared):
            indices.add(k)
    counted = [k for k in possible if re.fullmatch(r"(?i)(EEG|CH)?[ _]?\d+", source.labels[k])]
    return sorted(indices.union(counted) if len(counted) >= MIN_NUMBERED_CHANNELS else indices)


def names_channel(name: str, label: str, source: Source) -> bool:
    """Whether an annotation's channel is the electrode, or the very label, of a channel."""
    label = source.aliases.get(label.lower(), label)
    if source.net and net_name(label):
        return net_name(name.partition("-")[0]) == net_name(label)

    def bare(text: str) -> str:
        return re.sub(r"[\W_]", "", electrode_of(text).casefold())

    return bare(name) == bare(label)


def names_some_channel(name: str, source: Source) -> bool:
    """Whether it names a channel, rather than a kind of signal as `EEG` does."""
    return bool(parse_label(name)) or any(names_channel(name, x, source) for x in source.labels)


def channel_in_label(label: str, source: Source) -> tuple[str, ...]:
    """A channel that an event's label names, as in `Spindle C4-M1`, `spindle:C4` or `SpindleC4`."""
    apart = re.sub(r"(?i)(spindles?|spindeln?|fuseaux?|art[ei]fa[ck]t[es]?)[-:.]?", " ", label)
    words = re.findall(r"[^\W_][^\s_/(),]*", apart)
    named = [x for x in words if parse_label(x) and electrode_of(x) in (*TEN_TWENTY, *source.names)]
    return tuple(named[-1:])


def recorded_against(source: Source, name: str) -> set[int]:
    """The channels whose label gives this electrode as their reference."""
    derivation = parse_label(name)
    if derivation is None or parse_label(derivation.reference):
        return set()
    return {k for k in range(len(source.labels)) if reference_of(source, k) == derivation.electrode}
