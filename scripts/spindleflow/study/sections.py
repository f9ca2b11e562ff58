"""The top-level settings of a study, and the parameter object behind each of its sections."""

from dataclasses import dataclass
from typing import Any, Literal

from spindleflow.analyses.base import Analysis
from spindleflow.analyses.registry import BUILT_IN, DEFAULT, all_analyses
from spindleflow.core.params import setting
from spindleflow.core.system.references import load, name_of
from spindleflow.detect.registry import DETECTORS, load_detector, section_of


@dataclass(frozen=True)
class StudyParams:
    """The settings of the whole study."""

    name: str = setting("", "The name of the study. The default is the name of the study file.")
    recordings: tuple[str, ...] = setting(
        (), "The recordings sheet, or one sheet for each cohort.", format="path"
    )
    layout: Literal["", "demo", "dreams", "mass-ss2", "mass-moda", "folder"] = setting(
        "",
        "Use this instead of a sheet. It names a public cohort or any `folder` under `data`, or"
        " the simulated `demo`.",
    )
    data: str = setting("", "The folder of that cohort. `--data` also sets it.", format="path")
    out: str = setting(
        "",
        "The output folder. The default is `results/<name>`, and `--out` also sets it.",
        format="path",
    )
    marks_folder: str = setting(
        "",
        "The folder in which the viewer keeps marks. The default is `<study>_marks`, beside the"
        " study file.",
        format="path",
    )
    channels: tuple[str, ...] = setting(
        (),
        "The channels of the single-channel analyses: electrodes, or derivations such as `C3-M2`."
        " If it is empty, the first good one of C3, Cz and C4 is used. `[all]` means all 10-20"
        " electrodes, or all electrodes of a net.",
    )
    reference: tuple[str, ...] = setting(
        (),
        "The channels whose mean is subtracted. `[average]` is the common average of the good"
        " channels, and `[laplacian]` is the surface Laplacian.",
    )
    stages: tuple[Literal["W", "N1", "N2", "N3", "REM"], ...] = setting(
        ("N2",), "The sleep stages that are analysed.", minItems=1
    )
    detectors: tuple[str, ...] = setting(
        ("fusion",), "The detectors to run. The first is the main detector.", minItems=1
    )
    analyses: tuple[str, ...] = setting(DEFAULT, "The analyses to run.")
    models: dict[str, str] = setting(
        {},
        "For each detector, the path of a stored model, or `default` for the shipped one. That"
        " detector is then not trained on the marks.",
        format="path",
    )
    seed: int = setting(
        0, "The seed of all random numbers, except those of the ConceFT tapers.", minimum=0
    )
    on_bad_recording: Literal["skip", "stop"] = setting(
        "skip",
        "Whether a run continues without a recording that fails, or stops. The exit status"
        " reports the failure in both cases.",
    )
    exclude: dict[str, str] = setting({}, "The recordings to leave out, each with its reason.")
    variants: dict[str, Any] = setting(
        {}, "Further versions of the study. Each has a name, and the settings that differ."
    )
    sweep: dict[str, Any] = setting(
        {}, "A list of values for each key. Every combination becomes a variant."
    )


@dataclass(frozen=True)
class ReportParams:
    """The figures and the examples of the report."""

    recording: str = setting(
        "",
        "The recording that examples come from. The default is the first with marks, or a typical"
        " night.",
    )
    times_s: tuple[float, ...] = setting(
        (),
        "The start times of the ConceFT paper's Figures 1, 2, 3a and 3b, in seconds. By default,"
        " times with spindles are chosen.",
        maxItems=4,
    )
    formats: tuple[Literal["png", "svg", "pdf"], ...] = setting(
        ("png", "svg"), "The formats of the files in `figures/`. PNG is always written."
    )
    journal: bool = setting(
        False,
        "Whether to write each figure to `figures/journal/` too, as PDF, SVG and 300 dpi PNG,"
        " with its data.",
    )
    journal_widths_mm: tuple[float, float] = setting(
        (89.0, 183.0), "The widths of figures with one panel and with several panels, in mm."
    )


_SECTIONS = {
    "limits": ".read.common.source:Limits",
    "artefacts": ".prepare.artefacts:ArtefactParams",
    "stimuli": ".read.scoring.stimuli:StimulusParams",
    "scalp": ".prepare.montage:ScalpParams",
    "head": ".prepare.head_surfaces:HeadParams",
    "conceft": ".transform.conceft:ConceftParams",
    "tfr_file": ".transform.tfr_image:TfrFileParams",
    "measures": ".detect.measures:MeasureParams",
    "statistics": ".aggregate.statistics:StatisticsParams",
    "report": ".study.sections:ReportParams",
    "demo": ".simulate.eeg:DemoParams",
    "download": ".read.published.download:DownloadParams",
}


def sections_of(analysis: Analysis) -> dict[str, type]:
    return {name: load(name_of(cls, analysis.package)) for name, cls in analysis.params.items()}


def section_classes() -> dict[str, type]:
    """The parameter class of each built-in section.

    This imports the whole library, so planning reads the stored schema instead.
    """
    built_in = [name for name, listing in DETECTORS.items() if not listing.module]
    found = {section_of(name): load_detector(name).params for name in built_in}
    found |= {name: load(name_of(cls, "spindleflow")) for name, cls in _SECTIONS.items()}
    for name in BUILT_IN:
        found |= sections_of(all_analyses()[name])
    return found
