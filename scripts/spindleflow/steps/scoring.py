"""Read a recording's hypnogram and marks, or stage it automatically."""

from dataclasses import replace

from spindleflow.core.messages.errors import Notes
from spindleflow.job.step import Step
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.scoring import gather_scoring
from spindleflow.prepare.staging import stage_recording
from spindleflow.read.common.channels import select_channels
from spindleflow.read.common.entry import AUTO, files_of, split_paths
from spindleflow.read.common.source import Limits
from spindleflow.read.scoring.corrections import with_corrected_stages
from spindleflow.read.scoring.hypnograms import with_lights
from spindleflow.store.scoring import write_scoring
from spindleflow.workflow.reading import checksums, open_source


def main(step: Step) -> None:
    entry, source, _ = open_source(step)
    settings = step.settings
    notes = Notes()
    named = "channels" in settings
    channels = select_channels(source, tuple(settings["channels"])) if named else {"": 0}
    scoring = gather_scoring(entry, source, channels, step.params(Limits, "limits"), notes)
    if entry.hypnogram == AUTO:
        reference = tuple(settings["reference"])
        artefacts = step.params(ArtefactParams, "artefacts")
        how = reference, entry.unit, artefacts, settings["person"]
        hypnogram = stage_recording(source, channels, *how, notes)
        hypnogram = with_corrected_stages(hypnogram, entry, source.duration_s, notes)
        scoring = replace(scoring, hypnogram=with_lights(hypnogram, source))
    sums = checksums(files_of(entry)[len(split_paths(entry.signal)) :], settings["sha256"])
    write_scoring(step.output[0], scoring, {"notes": notes, "checksums": sums})
