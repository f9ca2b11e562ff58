"""One recording in memory, and every analysis on it."""

import contextlib
import copy
import shutil
import sys
import tempfile
import traceback
import warnings
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spindleflow.analyses import registry
from spindleflow.analyses.base import Settings
from spindleflow.core.data.recording import UNSTAGED, Marks, Trace
from spindleflow.core.messages.errors import InputError, InputErrors, Notes, ResultWarning, nearest
from spindleflow.core.params import build
from spindleflow.core.system.paths import PACKAGE
from spindleflow.init.study_file import new_study_settings
from spindleflow.library.outputs import channel_among
from spindleflow.library.runner import Held, HeldGraph, Runner
from spindleflow.prepare.acquisition import filter_warnings
from spindleflow.read.common.channels import label_of, select_channels
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Source
from spindleflow.read.in_memory.given_marks import given_marks, given_stimuli
from spindleflow.read.in_memory.given_signals import (
    in_terms_of_arguments,
    is_raw,
    source_of,
    timeline_for,
)
from spindleflow.read.in_memory.given_stages import codes_as_text, stage_names, with_stages
from spindleflow.read.scoring.marks import picks_for
from spindleflow.read.scoring.stimuli import StimulusParams, without_stimuli
from spindleflow.report.section import Section
from spindleflow.store.arrays import SignalFile
from spindleflow.store.tables import read_table
from spindleflow.study.cautions import measured_bands, study_warnings
from spindleflow.study.schema import defaults, study_schema
from spindleflow.study.settings import canonical, merged
from spindleflow.study.sheet import SAFE_NAME
from spindleflow.study.study import Study
from spindleflow.study.validation import analysis_errors, setting_errors
from spindleflow.workflow.cohort import add_analysis
from spindleflow.workflow.publish import of_every_section, page_job

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Figures(Section):
    """Keeps the figures, and writes no file."""

    def figure(self, name: str, figure: "Figure", caption: str) -> None:
        self.blocks.append({"name": name, "figure": figure})


def _settings(start: Settings, given: dict[str, Any]) -> Settings:
    if "detector" in given:
        given["detectors"] = given.pop("detector")
    if "stages" in given:
        stages = given["stages"]
        given["stages"] = stage_names([stages] if isinstance(stages, str | int) else stages)
    return merged(start, canonical(given, "spindleflow", Path.cwd())) | {"analyses": []}


def _callers_level() -> int:
    """The `stacklevel` of the line that called the library."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe(1)))
    ours = takewhile(
        lambda file: file.startswith(str(PACKAGE)) or file == contextlib.__file__, files
    )
    return len(list(ours)) + 1


def _scorers(
    marks: Mapping[str, Any], mark_label: str, source: Source, channels: list[str], notes: Notes
) -> dict[str, Marks]:
    """The marks of each scorer. Marks are compared with the detections on the first channel."""
    ours = "", ""
    if marks and source.labels:
        channel, lead = next(iter(select_channels(source, tuple(channels)).items()))
        ours = channel, label_of(source, lead)
    names = [name.lower() for name in marks]
    scorers = {}
    for name, given in marks.items():
        picks = picks_for(name.lower(), mark_label, names, shared=True)
        scorers[name] = given_marks(name, given, ours, source, picks, notes)
    return scorers


class Recording:
    """One recording in memory, on which every analysis of a study can be run.

    It runs the same code as a study, so it gives the same numbers. Prepared signals and detections
    are computed once, and are shared between calls. The data are copied.

    Parameters
    ----------
    data : mne.io.Raw or array, optional
        The EEG. An array has the shape (channels, samples), in µV. Without data, only the sleep
        statistics of the hypnogram are available.
    sfreq : float, optional
        The sampling rate of an array, in Hz.
    hypnogram : optional
        The sleep stages: a file, one label for each epoch or sample, `mne.Annotations`, a
        `yasa.Hypnogram`, or the name of one stage. Without it, the whole recording is analysed.
    epoch_s : float, optional
        The length of an epoch of the hypnogram, in seconds. The default is 30.
    stage_codes : str or dict, optional
        The meaning of numeric stages: a preset such as `yasa`, or a dictionary such as `{2: "N2"}`.
    ch_names : list of str, optional
        The names of the rows of an array.
    unit : {"V", "mV", "uV", "nV"}, optional
        The unit of the data, if it is not µV for an array or volts for a `Raw`.
    invert : bool
        Whether the EEG has inverted polarity.
    marks : dict, optional
        Each scorer's spindles on the first channel: a file, `mne.Annotations`, or a table with
        `onset` and `duration` in seconds. The scorer must have seen the whole recording.
    name : str
        The name of the recording in the tables. No number depends on it.
    stage_column : str, optional
        The column or the scorer to read, if the hypnogram has several.
    mark_label : str, optional
        The label of the spindles among the marks, if it does not say "spindle".
    cue_times : optional
        The times of stimuli: seconds, `mne.Annotations`, or a table with `onset` and `condition`.
    **settings
        Any key of a study file, such as `channels`, `reference`, `stages` or `detector`, and also
        `lights_off` and `lights_on`. The defaults are those that `spindleflow init` writes, except
        that only N2 is analysed, slow oscillations have fixed thresholds, and no simulation is run.

    Examples
    --------
    >>> night = sf.Recording(raw, hypnogram=stages, channels=["C3"])
    >>> spindles = night.spindles()
    >>> spindles["stage"].unique().tolist()
    ['N2']
    """

    @in_terms_of_arguments()
    def __init__(
        self,
        data: Any = None,
        sfreq: float | None = None,
        *,
        hypnogram: Any = None,
        epoch_s: float | None = None,
        stage_codes: str | Mapping[Any, str] = "",
        ch_names: Sequence[str] = (),
        unit: str = "",
        invert: bool = False,
        marks: Mapping[str, Any] | None = None,
        name: str = "recording",
        stage_column: str = "",
        mark_label: str = "",
        cue_times: Any = None,
        **settings: Any,
    ) -> None:
        if not SAFE_NAME.fullmatch(name) or ".." in name:
            raise InputError("name", f"it cannot be '{name}'", "Use letters, digits, _ and -")
        columns = [x for analysis in registry.all_analyses().values() for x in analysis.columns]
        cells = {column: settings.pop(column) for column in columns if column in settings}
        self.settings = _settings(self._defaults(), settings)
        codes = codes_as_text(stage_codes)
        notes = Notes()
        if data is None:
            source = timeline_for(hypnogram, epoch_s, codes, stage_column)
        else:
            source = replace(self._source(data, sfreq, ch_names, unit), inverted=invert)
            if not (is_raw(data) or len(ch_names) or self.settings["channels"]):
                self.settings["channels"] = source.labels
        if hypnogram is None:
            self._note_lack_of_stages(source, notes)
        leave_out = tuple(self.settings["artefacts"]["exclude_labels"])
        source, stages = with_stages(
            source, hypnogram, epoch_s, codes, leave_out, notes, stage_column
        )
        if data is not None and not len(stages.during([*self.settings["stages"], UNSTAGED])):
            wanted = " or ".join(self.settings["stages"])
            notes.warn(f"The hypnogram has no {wanted}, so it gives no spindles.")
        scorers = _scorers(marks or {}, mark_label, source, self.settings["channels"], notes)
        self._entry = Entry(name, subject=name, marks=dict.fromkeys(scorers, ""), covariates=cells)
        if errors := list(setting_errors(self.settings, [self._entry], Path("spindleflow"))):
            raise InputErrors(errors)
        folder = tempfile.mkdtemp(prefix="spindleflow-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        held = Held(source, stages, scorers, given_stimuli(cue_times, source, notes))
        params = build(StimulusParams, self.settings["stimuli"])
        if params.masked_s:
            masked = without_stimuli(source, held.stimuli_by(params, notes), params)
            held = held._replace(source=masked)
        self._runner = Runner(held, Path(folder))
        self._runner.notes += notes
        self._summaries: dict[str, tuple[HeldGraph, dict[str, str]]] = {}
        self._warned: set[str] = set()

    def _defaults(self) -> Settings:
        settings = merged(defaults(study_schema()), new_study_settings())
        for analysis in registry.all_analyses().values():
            settings = merged(settings, analysis.in_library)
        return settings

    def _source(self, data: Any, sfreq: float | None, ch_names: Sequence[str], unit: str) -> Source:
        """A copy of the data as a source: it is read later, and MNE changes a Raw in place."""
        return source_of(copy.deepcopy(data), sfreq, ch_names, unit)

    def _note_lack_of_stages(self, source: Source, notes: Notes) -> None:
        notes.warn("Without a hypnogram the whole recording is analysed, whatever its stages.")

    @property
    def notes(self) -> Notes:
        """Every note so far on how the input was interpreted, as pairs of a level and a text."""
        return Notes(dict.fromkeys((level, text) for level, text in self._runner.notes))

    def _graph(self, *analyses: str) -> HeldGraph:
        settings = self.settings | {"analyses": list(analyses)}
        for error in analysis_errors(settings, [self._entry], Path("spindleflow")):
            raise error
        self._runner.notes += [("warning", x) for x in study_warnings(settings, [self._entry])]
        return HeldGraph(Study({}, settings, {}, [self._entry]), settings, self._runner.jobs)

    def _warn(self) -> None:
        for path in self._runner.folder.glob("recordings/*/*/*.parquet"):
            self._runner.notes += read_table(path, []).attrs.get("notes", [])
        bands = measured_bands(self.settings | {"analyses": list(self._summaries)})
        for text in filter_warnings(self._runner.acquisition, bands):
            self._runner.notes.warn(text)
        for text in [text for text in self.notes.warnings if text not in self._warned]:
            self._warned.add(text)
            warnings.warn(text, ResultWarning, stacklevel=_callers_level())

    @in_terms_of_arguments()
    def signal(self, channel: str = "") -> Trace:
        """Return one channel as it is analysed: re-referenced, in µV, with its masked time.

        Parameters
        ----------
        channel : str, optional
            One of the analysed channels. The default is the first.
        """
        file = SignalFile(self._runner.made({"file": self._graph().signal(self._entry)})["file"])
        self._warn()
        return file.trace(channel_among(channel, file.names, Path(self._entry.recording)))

    @in_terms_of_arguments()
    def spindles(self) -> pd.DataFrame:
        """Return one row for each spindle of the main detector. Times are in seconds."""
        path = self._graph().product("events", self._entry)[0]
        events = read_table(self._runner.made({"events": path})["events"])
        self._warn()
        return events

    def _summary(self, name: str) -> tuple[HeldGraph, dict[str, str]]:
        analyses = registry.all_analyses()
        if name not in analyses:
            raise InputError(
                "spindleflow", f"there is no analysis '{name}'", nearest(name, analyses)
            )
        if name not in self._summaries:
            graph = self._graph(name)
            add_analysis(graph, name, analyses[name])
            self._summaries[name] = graph, self._runner.run(graph.summaries[graph.steps[-1]])
        return self._summaries[name]

    @in_terms_of_arguments()
    def tables(self, analysis: str) -> dict[str, pd.DataFrame]:
        """Return all tables of an analysis by name, with the main table first.

        Parameters
        ----------
        analysis : str
            The name of the analysis, as in a study file.
        """
        files = self._summary(analysis)[1]
        by_name = {name: read_table(path) for name, path in files.items() if name != "findings"}
        self._warn()
        return by_name

    @in_terms_of_arguments()
    def figures(self, analysis: str) -> dict[str, "Figure"]:
        """Return the figures that the report has for an analysis, by name.

        Parameters
        ----------
        analysis : str
            The name of the analysis, as in a study file.
        """
        graph = self._summary(analysis)[0]
        declared = registry.all_analyses()[analysis]
        by_name: dict[str, Figure] = {}
        for page in declared.pages:
            if page.exhibit:
                continue
            job = page_job(graph, analysis, declared, page)
            section = _Figures(
                self._runner.made(job.inputs), of_every_section(graph) | job.settings
            )
            import_module(job.settings["code"][0]).build(section)
            by_name |= {
                block["name"]: block["figure"] for block in section.blocks if "figure" in block
            }
        self._warn()
        return by_name
