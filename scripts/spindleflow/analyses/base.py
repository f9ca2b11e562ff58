"""What an analysis declares. The schema, the rules, the report and the manual follow from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Protocol

from spindleflow.analyses.hooks import Hooks
from spindleflow.core.system.references import Reference
from spindleflow.core.tabular.tables import Columns, Table
from spindleflow.read.common.entry import Entry

Settings = dict[str, Any]
Inputs = dict[str, str | list[str]]
Needs = Mapping[str, str]
"""For each input, the product that it takes. `Stage` lists the products."""

NIGHT: Needs = {"signal": "signal", "scoring": "scoring"}
EVENTS: Needs = {**NIGHT, "events": "events"}
HELD_OUT: Needs = {**NIGHT, "events": "held_out_events"}
"""For comparisons with marks, and for nothing else."""
ON_SCALP: Needs = {"signal": "scalp", "scoring": "stages"}
_ONE_TABLE = {"table": ".parquet"}


@dataclass(frozen=True)
class Job:
    settings: Settings = field(default_factory=dict)
    inputs: Inputs = field(default_factory=dict)


class Cost(NamedTuple):
    """What a job takes on one slow core. It sets the forecast, and the requests on a cluster.

    Attributes
    ----------
    mb : float
        The memory for each hour of recording, in MB, in addition to `base_mb`.
    minutes : float
        The time for each unit of `per`.
    max_threads : int
        The number of threads that the job can use.
    base_mb, base_minutes : int
        What is requested from a cluster in any case.
    scale : callable
        From the job's settings to how many times longer it takes than with the defaults.
    per : {"hour", "channel hour", "analysed hour", "analysed channel hour"}
        The unit of work.
    stored_mb : float
        The size of the output for each unit of `per`, in MB.
    fixed_s : float
        The time that does not depend on the work, in seconds.

    Examples
    --------
    >>> cost = plugin.Cost(mb=50, minutes=0.01, per="channel hour")
    """

    mb: float = 0
    minutes: float = 0
    max_threads: int = 1
    base_mb: int = 500
    base_minutes: int = 10
    scale: Callable[[Settings], float] = lambda _: 1.0
    per: Literal["hour", "channel hour", "analysed hour", "analysed channel hour"] = "hour"
    stored_mb: float = 0.01
    fixed_s: float = 0.3


OF_A_COHORT = Cost(mb=0.3, minutes=0.0005, base_mb=800, stored_mb=0.03, fixed_s=1)


class Planner(Protocol):
    """What a declaration can ask of a study. Asking for a file plans the job that makes it."""

    settings: Settings

    @property
    def entries(self) -> list[Entry]: ...

    @property
    def marked(self) -> list[Entry]: ...

    def nights_of(self, subject: str) -> list[Entry]: ...

    def take(self, *keys: str) -> Settings: ...

    def inputs(self, needs: Needs, entry: Entry) -> Inputs: ...

    def gathered(self, needs: Needs, entries: list[Entry]) -> Inputs: ...

    def tables(self, *names: str) -> Inputs: ...

    def files(self, step: str) -> dict[str, str]: ...

    def variant(self, name: str) -> Planner: ...

    def detect(self, entry: Entry, detector: str, signal: str | None = None) -> str: ...

    def detect_in_sigma(self, entry: Entry, detector: str, band: Sequence[float]) -> str: ...

    def detection(self, entry: Entry, detector: str) -> Job: ...

    def trains(self, detector: str) -> bool: ...

    def model(self, detector: str) -> str: ...

    def with_marks(self, detector: str) -> Job: ...

    def own_head(self, entry: Entry, head: Settings | None = None) -> str: ...


Further = Callable[[Planner, Entry], Job]
"""Settings and inputs that depend on the study. A cohort's job is given the example recording."""


def nothing_further(_study: Planner, _entry: Entry) -> Job:
    return Job()


@dataclass(frozen=True)
class Stage:
    """One step of an analysis, which becomes a Snakemake rule. It is not a sleep stage.

    Its result is cached, and is computed again only if its settings, inputs or code change.

    Parameters
    ----------
    name : str
        The name of the rule, and of its product.
    run : callable or str
        A function of a `Step` at the top of a module, or its name as `module:function`.
    needs : dict
        For each input, the product that it takes:

        - `signal` or `scalp`: the analysed channels, or all scalp channels;
        - `scoring` or `stages`: the hypnogram with the marks, or without them;
        - `events`: a table for each detector;
        - `held_out_events`: the same, from models that have not seen this subject's marks;
        - `scalp_events`: the events of one detector on every scalp channel;
        - `tfr`, `head` or `stimuli`: the ConceFT, the head model, or the cues;
        - another stage, as `<stage>`, or as `<stage>.<output>` if it makes several files.
    settings : tuple of str
        The keys of the study that the step sees.
    makes : dict
        For each output, the end of its file name. One that a `Table` gathers need not be listed.
    cost : Cost
        The time and memory that it takes.
    per_recording : bool
        If false, one job takes the inputs of all recordings.
    further, further_rules
        For built-in analyses: inputs that depend on the study, and the rules that make them.

    Examples
    --------
    >>> needs = {"signal": "signal", "scoring": "scoring", "events": "events"}
    >>> stage = plugin.Stage("theta", "mylab.theta:per_recording", needs, ("theta", "detectors"))
    """

    name: str
    run: Reference
    needs: Needs = field(default_factory=dict)
    settings: tuple[str, ...] = ()
    makes: Mapping[str, str] = field(default_factory=_ONE_TABLE.copy)
    cost: Cost = Cost(100, 0.01, per="channel hour")
    per_recording: bool = True
    further: Further = nothing_further
    further_rules: tuple[str, ...] = ()

    def with_outputs(self, products: Iterable[str]) -> Stage:
        """This stage, with an output for each of the `products` that is `<its name>.<output>`."""
        prefix = f"{self.name}."
        names = [x.removeprefix(prefix) for x in products if x.startswith(prefix)]
        outputs = {name: f".{name}.parquet" for name in names}
        given = {} if outputs and self.makes == _ONE_TABLE else self.makes
        return replace(self, makes={**outputs, **given})


@dataclass(frozen=True)
class Summary:
    """The step of an analysis that takes all recordings, and writes the cohort's tables.

    Parameters
    ----------
    run : callable or str
        A function of a `Step`, or its name. It ends with `write_results`.
    needs : dict
        For each input, the product that it takes from every recording, as for `Stage`.
    tables : tuple of Table
        The tables that it writes. The first is the main one.
    settings : tuple of str
        The keys of the study that the step sees.
    further, further_rules
        As for `Stage`.
    across_variants : bool
        Whether it runs once, after the group tests of the study and of all its variants.

    Examples
    --------
    >>> table = plugin.Table("theta.tsv", "Spindle", "recording subject channel theta_uv")
    >>> summary = plugin.Summary("mylab.theta:per_cohort", {"theta": "theta"}, (table,))
    """

    run: Reference
    needs: Needs
    tables: tuple[Table, ...]
    settings: tuple[str, ...] = ()
    further: Further = nothing_further
    further_rules: tuple[str, ...] = ()
    across_variants: bool = False


@dataclass(frozen=True)
class Export:
    """A product that is also written as a TSV file in the folder of each recording.

    Parameters
    ----------
    file : str
        The name of that file.
    product : str
        The name of a stage, or `<stage>.<output>`.
    without : tuple of str
        The columns to leave out.
    view : callable or str, optional
        A function from the table and the settings to the rows to write.
    columns : dict, optional
        The meaning of each column, for the manual, if no table of the cohort has them.

    Examples
    --------
    >>> export = plugin.Export("theta.tsv", "theta")
    """

    file: str
    product: str
    without: tuple[str, ...] = ()
    view: Reference = ""
    columns: Columns = field(default_factory=dict)


@dataclass(frozen=True)
class Measures:
    """Columns that enter the group statistics, as means by recording, source, channel and stage.

    Parameters
    ----------
    table : str
        The name of one of the summary's tables, without its suffix.
    columns : tuple of str, or dict
        The columns to test. The end of a name gives the unit, as in `theta_uv`. For those that only
        the `view` has, give the meaning of each, by its name.
    prefix : str
        It is put before each name in `measures.tsv`.
    view : callable or str, optional
        A function from the table and the settings to the rows to average. It gets whole recordings.
    family : str, optional
        The false discovery rate is controlled within each family. The default is the analysis.
    frequency : str, optional
        A column in Hz, by which the rows are also averaged for slow and for fast spindles.
    depend_on_count : tuple of str
        The columns whose expected value changes if events are lost at random. They are not tested.
    per_event : bool
        Whether the rows are events. Their mean over several sleep stages is then a measure too.
    by : str, optional
        A column whose levels are measured separately. `part` stands for parts of the night.

    Examples
    --------
    >>> measures = plugin.Measures("theta", ("theta_uv",), per_event=True)
    """

    table: str
    columns: tuple[str, ...] | Columns
    prefix: str = ""
    view: Reference = ""
    family: str = ""
    frequency: str = ""
    depend_on_count: tuple[str, ...] = ()
    per_event: bool = False
    by: str = ""


@dataclass(frozen=True)
class Page:
    """A section of the report. It is given the tables of the summary.

    Parameters
    ----------
    name : str
        A name that no other section has.
    module : str
        A module with a `TITLE`, a function `build` of a `Section`, and optionally an `INTRO`.
    needs : dict
        Further inputs from the example recording, as for `Stage`.
    settings : tuple of str
        The keys of the study that it sees.
    further, shown
        For built-in analyses: inputs that depend on the study, and when the section is shown.
    exhibit : bool
        Whether it only illustrates a paper. The report then folds it away.
    whole_night : bool
        Whether its example should be a whole night, even if another recording has marks.

    Examples
    --------
    >>> page = plugin.Page("theta", "mylab.theta")
    """

    name: str
    module: str
    needs: Needs = field(default_factory=dict)
    settings: tuple[str, ...] = ()
    further: Further = nothing_further
    shown: Callable[[Settings], bool] | None = None
    exhibit: bool = False
    whole_night: bool = False


class Survey(NamedTuple):
    """What `init` has found in a folder."""

    has_marks: bool
    n_scalp_channels: int
    longest_s: float
    has_night: bool = False
    """Whether a recording has a hypnogram and is longer than an excerpt."""


@dataclass(frozen=True)
class Analysis(Hooks):
    """The declaration of an analysis. A plug-in's module names it `ANALYSIS`.

    Parameters
    ----------
    summary : Summary
        The step that writes the cohort's tables.
    stages : tuple of Stage
        The steps before it.
    params : dict
        For each new section of the study file, a frozen dataclass whose fields come from `setting`.
    exports : tuple of Export
        The files that each recording gets.
    measures : tuple of Measures
        The columns that enter the group statistics.
    pages : tuple of Page
        Its sections of the report.
    headlines : str
        A regular expression for the findings by which variants are compared.
    methods : callable, optional
        A function from the study's settings to its sentences in the Methods section.
    paper : str
        The citation that the report asks for.
    band : str
        The setting with the band in which it takes events. A detector outside it gets a warning.
    measured_bands : tuple of str
        The settings with the bands that it measures. A filter that cuts into one gets a warning.
    errors : callable
        A function from the settings and the recordings to the cause and the fix of each mistake.

    Examples
    --------
    >>> table = plugin.Table("theta.tsv", "Spindle", "recording subject channel theta_uv")
    >>> summary = plugin.Summary("mylab.theta:per_cohort", {"events": "events"}, (table,))
    >>> ANALYSIS = plugin.Analysis(summary)
    """

    summary: Summary
    stages: tuple[Stage, ...] = ()
    params: Mapping[str, Reference] = field(default_factory=dict)
    exports: tuple[Export, ...] = ()
    measures: tuple[Measures, ...] = ()
    pages: tuple[Page, ...] = ()
    headlines: str = ""
    methods: Callable[[Settings], str] | None = None
    paper: str = ""
    uses: tuple[str, ...] = ()
    """Other analyses whose code or tables it takes."""
    band: str = ""
    notes: str = ""
    """A product whose `attrs["notes"]` join the recording's."""
    free_settings: tuple[str, ...] = ()
    """Starts of keys that its paper leaves open, or that change no published figure."""
    suggested: Callable[[Survey], str | None] = lambda _: None
    """What `init` adds to a study file beside its name, or None if it leaves the analysis out."""
    package: str = ""
    """Where its references that start with a dot lie. The registry fills this in."""

    def takes(self, product: str) -> bool:
        needs = [self.summary.needs, *(stage.needs for stage in self.stages)]
        return any(product in each.values() for each in needs)


def with_model(settings: Settings, sentence: str, measure: str = "") -> str:
    """A further sentence of `methods` that holds only with group tests, or one of `measure`."""
    is_tested = not measure or measure in settings.get("tested", [measure])
    return f" {sentence}" if settings["statistics"]["formula"] and is_tested else ""


def roster(entries: list[Entry]) -> list[dict[str, str]]:
    """The setting `nights` of a job that takes several recordings."""
    return [{"recording": entry.recording, "subject": entry.subject} for entry in entries]
