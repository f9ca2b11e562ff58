"""The channels and the reference that `init` proposes for a cohort."""

import re
from dataclasses import dataclass, field

from spindleflow.core.data.electrodes import TEN_TWENTY
from spindleflow.core.messages.errors import Notes
from spindleflow.prepare.montage import montage_positions, nearest_to_sites
from spindleflow.prepare.placement import montage_for_net
from spindleflow.read.common.channels import (
    CENTRAL,
    CENTRAL_FIRST,
    candidates,
    derived,
    looks_like_eeg,
    named_sites,
    reference_of,
)
from spindleflow.read.common.source import Source


@dataclass(frozen=True)
class Proposal:
    channels: list[str] = field(default_factory=list)
    reference: tuple[str, ...] = ()
    n_scalp: int = 0
    montage: str = ""


def _good(source: Source, name: str) -> bool:
    found = candidates(source, name) if named_sites(source, (name,)) else []
    return len(found) == 1 and found[0] not in source.bads


def _without_central(sources: list[Source]) -> list[str]:
    """Fpz-Cz, since it has the vertex; or, as for a headband, the first EEG that all files have."""
    if sources and all(_good(source, "Fpz-Cz") for source in sources):
        return ["Fpz-Cz"]
    if not sources or any(named_sites(x, CENTRAL_FIRST) or len(x.labels) == 1 for x in sources):
        return []
    eeg = [x for x in sources[0].names if looks_like_eeg(x) and x not in ("TP9", "TP10")]
    plain = [name for name in eeg if re.fullmatch(r"\w[\w -]*", name)]
    return [name for name in plain if all(_good(source, name) for source in sources)][:1]


def propose(sources: list[Source], positions_file: str, notes: Notes) -> Proposal:
    if sources and all(source.net for source in sources):
        return _for_net(sources, positions_file, notes)

    def common(names: tuple[str, ...]) -> list[str]:
        return [name for name in names if sources and all(_good(s, name) for s in sources)]

    def references(source: Source, names: tuple[str, ...]) -> set[str]:
        return {reference_of(source, candidates(source, name)[0]) for name in names}

    n_scalp = min((len(named_sites(source, TEN_TWENTY)) for source in sources), default=0)
    channels = common(CENTRAL)[:1]
    if not channels and (channels := _without_central(sources)):
        notes.warn(f"The files have no central channel, so the study analyses {channels[0]}.")
    elif not channels:
        notes.warn("No central channel is good in every recording, so each gets its own best.")
    elif channels != ["C3"] and any(source.bads for source in sources):
        notes.info(f"The study analyses {channels[0]}: C3 is absent or marked bad in some.")
    for pair in (("M1", "M2"), ("TP9", "TP10")):
        if len(common(pair)) == 2 and all(
            len(references(s, (*pair, *channels))) == 1 for s in sources
        ):
            notes.info(f"The study re-references to the mastoids, {', '.join(pair)}.")
            return Proposal(channels, pair, n_scalp)
    for name in set(channels) & set(CENTRAL):
        lead = f"{name}-{'M1' if name == 'C4' else 'M2'}"
        stored = [_good(source, lead) for source in sources]
        made = [[k for pair in derived(s, lead) for k in pair if k not in s.bads] for s in sources]
        if not all(stored) and all(a or len(b) == 2 for a, b in zip(stored, made, strict=True)):
            notes.info(f"The study analyses {lead}, made from single electrodes where need be.")
            return Proposal([lead], (), n_scalp)
    return Proposal(channels, (), n_scalp)


def _for_net(sources: list[Source], positions_file: str, notes: Notes) -> Proposal:
    first = sources[0]
    montage = montage_for_net(sources[0].names)
    if not montage and not positions_file:
        notes.warn(f"These are {first.net} nets of an unknown layout. Name a channel in the study.")
        return Proposal()
    positions = montage_positions(positions_file or montage)
    bad = {source.names[k] for source in sources for k in source.bads}
    usable = {name: x for name, x in positions.items() if name not in bad}
    channels = list(nearest_to_sites(first, usable, ("C3",)).values())
    layout = "their own positions" if positions_file else f"the layout {montage}"
    notes.warn(
        f"These look like {first.net} nets with {layout}: check that. The study analyses"
        f" {', '.join(channels)}, which lies nearest to C3, against the average."
    )
    return Proposal(channels, ("average",), len(TEN_TWENTY), montage)
