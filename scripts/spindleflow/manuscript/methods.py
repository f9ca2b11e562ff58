"""A Methods section for a manuscript. It says only what this run did."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from spindleflow.analyses.base import Settings
from spindleflow.analyses.registry import TRAIN_ON, chosen, uses_tfr, value_of
from spindleflow.core.data.electrodes import electrode_of, is_laplacian
from spindleflow.core.messages.bands import hertz
from spindleflow.core.messages.words import counted, listed, some_in_words
from spindleflow.core.system.paths import default_model_path
from spindleflow.detect.registry import (
    CURATED,
    all_detectors,
    is_curated,
    section_of,
    title_of,
    underlying,
)
from spindleflow.study.fast_limit import adaptive_version, limit_in_words
from spindleflow.study.usage import uses_scalp
from spindleflow.version import __version__

_FILTERS = {"highpass_hz": "high-pass", "lowpass_hz": "low-pass", "notch_hz": "notch"}
_STAGING = {
    "given": "Sleep stages were taken from existing scorings",
    "automatic": "Sleep stages were scored automatically by YASA (Vallat and Walker, 2021), from a"
    " central EEG channel and any EOG, chin EMG, age and sex,",
    "constant": "One given sleep stage was taken to hold from start to end",
    "none": "There were no sleep stages, and all the time was analysed,",
}
MOST_NAMED = 8
_ADAPTIVE_VERSIONS = {
    1: " That version omits the equalisation, and has 14 features.",
    3: " Its background follows the night, and it rejects events in runs of alpha activity.",
}
"""How each differs from the description in its listing."""


@dataclass
class Run:
    """What the settings do not say. The lists have rows of the tables of those names."""

    n_recordings: int
    n_subjects: int
    simulated: bool = False
    trained: list[str] = field(default_factory=list)
    staging: dict[str, int] = field(default_factory=dict)
    """The number of recordings by where their stages come from."""
    stages: list[str] = field(default_factory=list)
    """The stages of the study that some recording has."""
    acquisition: list[dict[str, Any]] = field(default_factory=list)
    corrections: list[dict[str, Any]] = field(default_factory=list)
    scorers: dict[str, str] = field(default_factory=dict)
    """Each one's `blind`, `review` or `imported`."""
    n_with_spikes: int = 0
    n_with_marked_time: int = 0
    remarks: list[str] = field(default_factory=list)
    """On what the sheet asks of single recordings."""
    changed: dict[str, Any] = field(default_factory=dict)
    """The settings that differ from their defaults."""
    without_time: list[str] = field(default_factory=list)
    """The recordings with no clean time in the analysed stages."""
    n_of_one_stage: int = 0
    """The number of recordings for which the sheet gives a stage in place of a hypnogram."""
    n_measured: dict[str, int] | None = None
    """The number of recordings that have each measure. It is None if the results are unknown."""
    tested: set[str] = field(default_factory=set)
    models: dict[str, int] | None = None
    """The number of group tests by their column `model`."""
    plug_ins: dict[str, str] = field(default_factory=dict)
    """The version of each package whose plug-ins were run."""


def _in(count: int, run: Run) -> str:
    if count == run.n_recordings:
        return "" if count == 1 else " in all recordings"
    return f" in {counted(count, 'recording')}"


def _values(rows: Iterable[dict], column: str) -> list:
    return list(dict.fromkeys(row[column] for row in rows if row[column]))


def _numbers(values: list[float]) -> str:
    return " or ".join(f"{value:g}" for value in sorted(values))


def _recordings(settings: Settings, run: Run) -> Iterator[str]:
    nights = counted(run.n_recordings, f"{'simulated ' * run.simulated}recording")
    verb = "was" if run.n_recordings == 1 else "were"
    yield f"{nights} of {counted(run.n_subjects, 'subject')} {verb} analysed."
    if empty := run.without_time:
        yield f"Of those, {listed(empty, MOST_NAMED)} had no clean time in the analysed stages."
    if reasons := [f"{name} ({why.rstrip('.')})" for name, why in settings["exclude"].items()]:
        verb = "was" if len(reasons) == 1 else "were"
        more = counted(len(reasons), "more recording")
        yield f"{more} {verb} excluded: {listed(reasons, 20)}."
    if rows := run.acquisition:
        rates = _numbers(_values(rows, "sfreq_hz"))
        yield f"The EEG of {listed(_values(rows, 'channel'), 32)} was sampled at {rates} Hz."
    if is_laplacian(settings["reference"]):
        yield "It was transformed to the surface Laplacian."
    elif settings["reference"]:
        names = ", ".join(settings["reference"]).replace("average", "all good EEG channels")
        yield f"It was re-referenced to the mean of {names}."
    elif rows:
        named = map(electrode_of, _values(rows, "reference"))
        unnamed = ["not named in the file"] * any(not row["reference"] for row in rows)
        yield f"The reference was kept as recorded: {' or '.join([*named, *unnamed])}."
    stated = {words: x for name, words in _FILTERS.items() if (x := _values(rows, name))}
    filters = [f"a {words} filter at {_numbers(values)} Hz" for words, values in stated.items()]
    if rows:
        yield f"The files' headers state {' and '.join(filters) or 'no filters'}."
    yield from run.remarks


def _total(run: Run, column: str) -> tuple[float, int]:
    amounts = [row[column] for row in run.corrections if row[column]]
    return sum(amounts), len(amounts)


def _staging(settings: Settings, run: Run) -> Iterator[str]:
    origins = Counter(run.staging) - Counter(given=run.n_of_one_stage)
    for origin, count in (origins + Counter(constant=run.n_of_one_stage)).items():
        yield f"{_STAGING[origin]}{_in(count, run)}".rstrip(",") + "."
    minutes, count = _total(run, "restaged_min")
    if count:
        yield f"The stages of {minutes:.1f} min were corrected by eye{_in(count, run)}."
    if set(run.staging) != {"none"}:
        yield f"Spindles were analysed in {' and '.join(run.stages or settings['stages'])}."


def _masking(settings: Settings, run: Run) -> Iterator[str]:
    artefacts = settings["artefacts"]
    if artefacts["enabled"]:
        yield (
            "Flat and clipped stretches and movement artefacts were masked automatically, with a"
            f" margin of {artefacts['margin_s']:g} s."
        )
    else:
        yield "Artefacts were not searched for."
    if run.n_with_spikes:
        yield f"Sharp transients, such as spikes, were masked{_in(run.n_with_spikes, run)}."
    if artefacts["enabled"] and artefacts["outlying_epochs"]:
        yield "Outlying epochs were masked per channel (Buckelmüller et al., 2006)."
    if run.n_with_marked_time:
        yield f"Time that was marked as unusable was left out{_in(run.n_with_marked_time, run)}."
    minutes, count = _total(run, "marked_artefact_min")
    if count:
        yield f"Of that time, {minutes:.1f} min were marked by eye in spindleflow's viewer."
    bad = [f"{x['bad_channels']} in {x['recording']}" for x in run.corrections if x["bad_channels"]]
    if bad:
        yield f"These channels were marked as bad by eye: {listed(bad, MOST_NAMED)}."
    yield "Masked time did not count towards any density."


def with_shipped_model(s: Settings) -> list[str]:
    """The detectors that have a shipped model, unless the study names another."""
    shipped = (name for name in s["detectors"] if default_model_path(name).exists())
    return [name for name in shipped if s["models"].get(name, "default") == "default"]


def _shipped_data(detector: str, settings: Settings) -> str:
    dreams = "six subjects of the DREAMS database"
    if detector == "adaptive" and settings["adaptive"]["version"] > 1:
        return f"{dreams} and to two further people whose spindles were model-labelled by SUMOv2"
    return dreams


def _transform(conceft: Settings) -> str:
    name = {"conceft": "ConceFT", "sst": "The SST", "stft": "The STFT"}[conceft["method"]]
    return (
        f"{name}{' (second order)' * conceft['second_order']} was computed at"
        f" {conceft['sfreq']:g} Hz with"
        f" J = {conceft['n_hermite']}, Q = {conceft['n_tapers']} (taper seed {conceft['seed']})"
        " and M ="
        f" {conceft['n_bins']}."
    )


def _detection(settings: Settings, run: Run) -> Iterator[str]:
    if uses_tfr(settings):
        yield _transform(settings["conceft"])
    main, *others = dict.fromkeys(underlying(name, settings) for name in settings["detectors"])
    also = f", and also with {', '.join(map(title_of, others))}" if others else ""
    yield f"Spindles were detected with {title_of(main)}{also}."
    described = dict.fromkeys(map(section_of, (main, *others)))
    for name in described:
        yield all_detectors()[name].description or f"[Describe the detector {title_of(name)}.]"
    if "adaptive" in described:
        version = adaptive_version(settings)
        yield f"Version {version} of Adaptive was used.{_ADAPTIVE_VERSIONS.get(version, '')}"
    if run.trained:
        yield (
            f"{', '.join(map(title_of, run.trained))} learned from the marks"
            f" ({value_of(settings, TRAIN_ON)}). One model was applied to all recordings, and its"
            " accuracy"
            " was estimated by leave-one-subject-out cross-validation."
        )
    for name in (x for x in with_shipped_model(settings) if x not in run.trained):
        data = _shipped_data(name, settings)
        yield f"{title_of(name)} used its shipped coefficients, fitted to {data}."
    if "adaptive" in run.trained and settings["adaptive"]["training"] == "calibrate":
        yield (
            "For Adaptive that was a calibration of its shipped coefficients; a single marked"
            " subject's blocks of time were left out instead."
        )


def _scorers(settings: Settings, run: Run) -> Iterator[str]:
    kinds = list(run.scorers.values())
    if count := kinds.count("imported"):
        yield f"The spindle marks of {counted(count, 'scorer')} were imported."
    if count := kinds.count("blind"):
        yield f"{counted(count, 'scorer')} marked spindles without seeing any detection."
    if reviewed := [row for row in run.corrections if row["reviewed_channel"]]:
        accepted, rejected, added = (
            sum(row[f"n_{name}"] for row in reviewed) for name in ("accepted", "rejected", "added")
        )
        is_main = is_curated(settings)
        yield (
            f"The detections of {title_of(underlying(CURATED, settings))} were reviewed by eye on"
            " one"
            f" channel{_in(len(reviewed), run)}. The review accepted {counted(accepted, 'event')},"
            f" rejected {rejected} and added {added}. The main results use the events"
            f" {'after' if is_main else 'without'} this review."
        )
        if is_main and uses_scalp(settings):
            yield "In the analyses of the scalp, the review applied to that channel's electrode."
    if (reviewed or "blind" in kinds) and settings["statistics"]["formula"]:
        yield "[State whether the scorers knew the subjects' groups.]"


def _measures(settings: Settings, run: Run) -> Iterator[str]:
    yield (
        "Density was the number of spindles per minute of unmasked time in a stage. Each spindle's"
        " peak-to-peak amplitude and frequency were measured after a band-pass filter of"
        f" {hertz(settings['measures']['sigma_hz'])}."
    )
    if "measures.sigma_hz" not in run.changed:
        yield "Where a detector searched other frequencies, that band was adapted to cover them."
    yield limit_in_words(settings)
    outcome: dict[str, Any] = {"n_recordings": run.n_recordings}
    if run.n_measured is not None:
        outcome |= {"n_measured": run.n_measured, "tested": run.tested}
    for analysis in chosen(settings).values():
        if analysis.methods and (run.scorers or not analysis.takes("held_out_events")):
            yield analysis.methods(settings | outcome)


def _models(formula: str, run: Run) -> Iterator[str]:
    counts = Counter(run.models or {"mixed": run.n_subjects < run.n_recordings})
    repeated = ", with a random intercept per subject" if counts["mixed"] else ""
    yield f"Each measure was fitted by a linear model of {formula}{repeated}."
    if counts["mixed"] and counts["ordinary"]:
        yield (
            f"In {counted(counts['ordinary'], 'test')} no subject had more than one value, and"
            " ordinary least squares were used."
        )
    if simpler := counts["subject means"] + counts["within subjects"]:
        yield (
            f"In {counted(simpler, 'test')} a mixed model of the repeated recordings was singular"
            " or did not converge, and subjects' means or differences within subjects were used."
        )


def _statistics(settings: Settings, run: Run) -> Iterator[str]:
    statistics = settings["statistics"]
    if not statistics["formula"]:
        return
    if run.models is not None and not run.models:
        yield f"The linear model of {statistics['formula']} could not be fitted to any measure."
        return
    yield from _models(statistics["formula"], run)
    yield (
        f"Tests were two-sided. The false discovery rate was controlled at {statistics['fdr']:g}"
        " over each"
        " term's tests in a family of measures (Benjamini and Hochberg, 1995)."
    )
    if statistics["primary"]:
        yield f"The main table gives {some_in_words(statistics['primary'], MOST_NAMED)}."


def _software(settings: Settings, run: Run) -> Iterator[str]:
    yield f"The analyses were run with spindleflow {__version__} (seed {settings['seed']})."
    if packages := [f"{name} {version}" for name, version in run.plug_ins.items()]:
        yield f"It was extended by plug-ins from {listed(packages, len(packages))}."
    if run.changed:
        changed = (f"{key}: {json.dumps(x, ensure_ascii=False)}" for key, x in run.changed.items())
        yield f"All settings had their defaults, except these: {'; '.join(changed)}."


_PARAGRAPHS = {
    "Recordings": (_recordings,),
    "Sleep stages and artefacts": (_staging, _masking),
    "Spindle detection": (_detection, _scorers),
    "Measures": (_measures,),
    "Statistics": (_statistics,),
    "Software": (_software,),
}


def methods_section(settings: Settings, run: Run) -> dict[str, str]:
    """The paragraphs of the Methods section, by heading."""
    texts = {
        heading: " ".join(sentence for part in parts for sentence in part(settings, run))
        for heading, parts in _PARAGRAPHS.items()
    }
    return {heading: text for heading, text in texts.items() if text}
