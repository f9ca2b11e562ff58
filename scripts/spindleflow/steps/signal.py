"""Prepare the channels of the single-channel analyses, at their own rates."""

from dataclasses import replace

from spindleflow.job.step import Step
from spindleflow.prepare.acquisition import acquisition_of
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.context import nrem_time
from spindleflow.prepare.signal import prepare_analysed
from spindleflow.read.common.channels import select_channels
from spindleflow.read.common.entry import files_of
from spindleflow.read.common.source import Limits
from spindleflow.store.arrays import write_signal
from spindleflow.workflow.reading import about, checksums, open_source


def main(step: Step) -> None:
    entry, source, notes = open_source(step)
    channels = select_channels(source, tuple(step.settings["channels"]))
    reference = tuple(step.settings["reference"])
    artefacts = step.params(ArtefactParams, "artefacts")
    nrem = nrem_time(entry, source, step.params(Limits, "limits"))
    traces = prepare_analysed(source, channels, reference, entry.unit, artefacts, notes, nrem=nrem)
    sums = checksums(files_of(replace(entry, hypnogram="")), step.settings["sha256"])
    further = {"checksums": sums, "acquisition": acquisition_of(source, channels, reference)}
    write_signal(step.output[0], traces, about(source, notes) | further, shared=True)
