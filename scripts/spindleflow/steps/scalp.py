"""Prepare every scalp channel that has a position, at one rate."""

from collections.abc import Iterator

from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.errors import Notes
from spindleflow.job.step import Step
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.context import nrem_time
from spindleflow.prepare.head_surfaces import HeadParams, scalp_outline
from spindleflow.prepare.montage import ScalpParams, montage_positions, scalp_channels
from spindleflow.prepare.reference import reference_name
from spindleflow.prepare.signal import prepare_channels
from spindleflow.read.common.source import Limits, Source
from spindleflow.store.arrays import write_signal
from spindleflow.workflow.reading import about, open_source

MOST_SHARED = 10
"""So few channels are often the analysed ones too. They are stored once, at their own rate, and a
job that reads them resamples them into memory."""


def main(step: Step) -> None:
    entry, source, notes = open_source(step)
    nrem = nrem_time(entry, source, step.params(Limits, "limits"))
    write_scalp(step, source, entry.unit, notes, nrem)


def write_scalp(
    step: Step, source: Source, unit: str, notes: Notes, nrem: Spans | None = None
) -> None:
    params = step.params(ScalpParams, "scalp")
    artefacts = step.params(ArtefactParams, "artefacts")
    head = step.params(HeadParams, "head")
    known = montage_positions(params.montage, head, notes)
    positions = {}
    channels = scalp_channels(source, params, known, notes)
    reference = tuple(step.settings["reference"])

    def traces() -> Iterator[Trace]:
        for trace in prepare_channels(
            source, channels, reference, unit, artefacts, notes, drop_implausible=True, nrem=nrem
        ):
            positions[trace.name] = known[trace.name]
            yield trace

    where = {"positions": positions, "outline": scalp_outline(head), "sfreq": params.sfreq}
    against = {"reference": reference_name(source, reference, channels.values())}
    info = about(source, notes) | where | against
    shared = len(channels) <= MOST_SHARED
    write_signal(step.output[0], traces(), info, shared=shared, sfreq=params.sfreq)
