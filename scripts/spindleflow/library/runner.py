"""Run a study's own steps in this process, on a recording that is in memory."""

from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from spindleflow.analyses.base import Inputs, Job
from spindleflow.core.data.recording import UNSTAGED, Hypnogram, Marks, Scoring
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.system.references import load
from spindleflow.job.process import Files
from spindleflow.job.step import Step, limit_to_one_thread
from spindleflow.prepare.acquisition import acquisition_of
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.context import NREM
from spindleflow.prepare.signal import prepare_analysed
from spindleflow.read.common.annotations import Annotations
from spindleflow.read.common.channels import select_channels
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.scoring.stimuli import Stimuli, StimulusParams, read_stimuli, stimuli_among
from spindleflow.steps.scalp import write_scalp
from spindleflow.steps.stimuli import write_stimuli
from spindleflow.store.arrays import write_signal
from spindleflow.store.scoring import write_scoring
from spindleflow.workflow.graph import Graph
from spindleflow.workflow.job_files import intermediates_of
from spindleflow.workflow.jobs import Jobs, Key, maker_of
from spindleflow.workflow.plan import code_of, function_of
from spindleflow.workflow.reading import about


class Held(NamedTuple):
    """What a study reads from a recording's files."""

    source: Source
    hypnogram: Hypnogram
    marks: dict[str, Marks]
    stimuli: Annotations | None = None
    """The given stimuli, or None if they are to come from the signal."""

    def stimuli_by(self, params: StimulusParams, notes: Notes) -> Stimuli:
        if self.stimuli is None:
            return read_stimuli(self.source, "", params, Limits(), notes)
        return stimuli_among(self.stimuli, True, params, self.source.duration_s, "cue_times", notes)

    @property
    def nrem(self) -> Spans | None:
        return None if UNSTAGED in self.hypnogram.stages else self.hypnogram.during(NREM)


class HeldGraph(Graph):
    """A graph whose reading jobs name no file of a recording."""

    def _reading(self, step: str, entry: Entry, fields: tuple, settings: dict) -> str:
        marked = {"with_marks": "marks" in fields}
        return self.jobs.keyed(step, entry.recording, settings | marked, {})


class Runner:
    """Runs jobs in this process. Intermediates stay in `folder`, so that analyses share them."""

    def __init__(self, held: Held, folder: Path) -> None:
        self.held = held
        self.folder = folder
        self.jobs = Jobs()
        self.notes = Notes()
        self.acquisition: list[dict[str, Any]] = []

    def _signal(self, step: Step) -> None:
        source = self.held.source
        leads = select_channels(source, tuple(step.settings["channels"]))
        notes = Notes()
        reference = tuple(step.settings["reference"])
        artefacts = step.params(ArtefactParams, "artefacts")
        nrem = self.held.nrem
        traces = prepare_analysed(source, leads, reference, "", artefacts, notes, nrem=nrem)
        self.acquisition = acquisition_of(source, leads, reference)
        further = {"acquisition": self.acquisition}
        write_signal(step.output[0], traces, about(source, notes) | further)
        self.notes += notes

    def _scalp(self, step: Step) -> None:
        notes = Notes()
        write_scalp(step, self.held.source, "", notes, self.held.nrem)
        self.notes += notes

    def _scoring(self, step: Step) -> None:
        source, hypnogram, marks, _ = self.held
        scoring = Scoring(hypnogram, "")
        if step.settings["with_marks"]:
            channel = next(iter(select_channels(source, tuple(step.settings["channels"]))))
            scoring = Scoring(hypnogram, channel, marks)
        write_scoring(step.output[0], scoring, {"notes": []})

    def _stimuli(self, step: Step) -> None:
        params = step.params(StimulusParams, "stimuli")
        notes = Notes()
        write_stimuli(step.output[0], self.held.stimuli_by(params, notes), notes)

    def _function(self, step: str) -> Callable[[Step], None]:
        if step in ("signal", "scalp") and not self.held.source.labels:
            raise InputError(
                "data", "this needs the EEG", "Pass an MNE Raw, or an array with sfreq"
            )
        in_memory = {
            "signal": self._signal,
            "scalp": self._scalp,
            "scoring": self._scoring,
            "stimuli": self._stimuli,
        }
        return in_memory.get(step) or load(function_of(step))

    def made(self, inputs: Inputs) -> dict[str, Any]:
        """The inputs with whole paths, after the intermediates among them have been made."""

        def whole(path: str) -> str:
            if not (self.folder / path).exists() and (key := maker_of(path)):
                self.run(key)
            return str(self.folder / path)

        return {
            name: whole(paths) if isinstance(paths, str) else list(map(whole, paths))
            for name, paths in inputs.items()
        }

    def run(self, key: Key) -> dict[str, str]:
        """Run a job, and return its files by name."""
        job: Job = self.jobs[key]
        files = {name: str(self.folder / path) for name, path in intermediates_of(key).items()}
        request = SimpleNamespace(
            rule=key[0],
            wildcards={"recording": key[2], "key": key[3]},
            input=Files([], self.made(job.inputs)),
            output=Files(list(files.values()), files),
            params=SimpleNamespace(settings=job.settings, code=code_of(key[0], job)),
            threads=1,
        )
        function = self._function(key[0])
        with limit_to_one_thread():
            function(Step(request))
        return files
