"""The rules of this analysis."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.analyses.sensitivity.common_level import common_spectra, matched_rows
from spindleflow.analyses.sensitivity.common_size import size_matched
from spindleflow.analyses.sensitivity.injection import Detect
from spindleflow.analyses.sensitivity.method import Assessed, assess
from spindleflow.analyses.sensitivity.params import CommonLevelParams, SensitivityParams
from spindleflow.analyses.sensitivity.shrinking import Standardised, size_curves
from spindleflow.analyses.sensitivity.summary import summarise, unmatched_statements
from spindleflow.analyses.sensitivity.tables import (
    CURVES,
    OF_INJECTION,
    OF_MATCHING,
    OF_STEP,
    SIZE_CURVES,
)
from spindleflow.analyses.timing.course import periods_of
from spindleflow.analyses.timing.tables import LEAST_MINUTES
from spindleflow.core.data import spans
from spindleflow.core.data.recording import POOLED
from spindleflow.core.data.spans import Spans
from spindleflow.core.numeric.parallel import ordered_map
from spindleflow.core.tabular.common_columns import PLACE
from spindleflow.core.tabular.formula import PERIOD_OF_PARTS
from spindleflow.core.tabular.frames import empty, from_rows, labelled, stack
from spindleflow.detect.base import Channel, event_spans
from spindleflow.detect.curated import is_dropped
from spindleflow.detect.registry import CURATED, all_detectors
from spindleflow.job.detecting import Detecting
from spindleflow.job.loading import load_channel, load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import in_parts, stacked, write_for, write_results
from spindleflow.store.scoring import read_scoring
from spindleflow.store.tables import read_table, write_table

type Work[T] = Callable[[Channel, dict[str, Spans], Detecting, np.random.Generator], T]
"""It is given a channel, and the analysed time of each stage."""


def _on_each_channel[T](step: Step, work: Work[T]) -> Iterable[tuple[dict[str, str], T]]:
    """The result of `work` on each channel, after its source and channel."""
    night, signal = load_night(step)
    detecting = Detecting(step, night.scoring.hypnogram)
    source = CURATED if "curated_by" in step.settings else detecting.name

    def on(name: str) -> tuple[dict[str, str], T]:
        channel = load_channel(step, night, signal, name)
        hypnogram = night.scoring.hypnogram
        clean = night.clean[name]
        times = {x: hypnogram.analysed([x], clean) for x in night.stages_measured}
        times = {stage: time for stage, time in times.items() if len(time)}
        rng = step.rng(channel.trace.data)
        return {"source": source, "channel": name}, work(channel, times, detecting, rng)

    threads = step.threads if all_detectors()[detecting.name].threaded else 1
    return ordered_map(on, signal.names, threads, step.name)


def _review_of(step: Step, channel: Channel) -> dict[str, Any]:
    """The review of this channel. It is empty unless the main source is curated."""
    review = step.settings.get("curated_by", {})
    return review if review.get("channel") == channel.trace.name else {}


def _after_review(step: Step, detecting: Detecting) -> Detect:
    def detect(changed: Channel) -> pd.DataFrame:
        events = detecting.again(changed)
        return events[~is_dropped(event_spans(events), _review_of(step, changed))]

    return detect


def injection(step: Step) -> None:
    events = read_table(step.input.events)
    params = step.params(SensitivityParams, "sensitivity")

    def work(
        channel: Channel, times: dict[str, Spans], detecting: Detecting, rng: np.random.Generator
    ) -> Assessed:
        of_channel = events[events["channel"] == channel.trace.name]
        band = detecting.measures.sigma_hz
        review = _review_of(step, channel)
        return assess(channel, of_channel, times, band, detecting.again, params, rng, review)

    rows: list[dict] = []
    curves = [empty(CURVES.names_in_recording)]
    spectra = [empty(["channel", "stage", "background_uv", "frequency_hz", "power"])]
    for names, found in _on_each_channel(step, work):
        rows += [names | row for row in found.rows]
        curves += [labelled(curve, **names) for curve in found.curves]
        spectra += [labelled(spectrum, channel=names["channel"]) for spectrum in found.spectra]
    write_table(step.output.rows, from_rows(rows, OF_INJECTION))
    write_for(step, CURVES, stack(curves))
    write_table(step.output.spectra, stack(spectra))


def common_background(step: Step) -> None:
    params = step.params(CommonLevelParams, "common_level")
    write_table(step.output[0], common_spectra(stacked(step, "spectra"), params))


def noise_matching(step: Step) -> None:
    targets = read_table(step.input.target)

    def work(
        channel: Channel, times: dict[str, Spans], detecting: Detecting, rng: np.random.Generator
    ) -> list[dict]:
        of_channel = targets[targets["channel"] == channel.trace.name]
        band = detecting.measures.sigma_hz
        return list(
            matched_rows(channel, times, of_channel, band, _after_review(step, detecting), rng)
        )

    rows = (names | row for names, found in _on_each_channel(step, work) for row in found)
    write_table(step.output[0], from_rows(rows, [*PLACE, *OF_MATCHING]))


def _parts_of_night(step: Step) -> dict[str, Spans]:
    """The parts of the night that the model has, by their names in the measures."""
    if "parts" not in step.settings:
        return {}
    hypnogram = read_scoring(step.input.scoring).hypnogram
    wanted = PERIOD_OF_PARTS[step.settings["parts"]]
    return {
        f"{period}_{number}": spans.as_spans([start_s, end_s])
        for period, number, start_s, end_s in periods_of(hypnogram, read_table(step.input.cycles))
        if period == wanted
    }


def size_matching(step: Step) -> None:
    divisions = [{"": spans.as_spans([0, np.inf])}, _parts_of_night(step)]

    def work(
        channel: Channel, times: dict[str, Spans], detecting: Detecting, rng: np.random.Generator
    ) -> list[dict]:
        rows: list[dict] = []
        for parts in filter(None, divisions):
            places = {
                (stage, part): spans.intersect(time, period)
                for stage, time in times.items()
                for part, period in parts.items()
            }
            segments = {name: time for name, time in places.items() if POOLED not in name[0]}
            least_s = 0 if "" in parts else 60 * LEAST_MINUTES
            places = {name: time for name, time in places.items() if spans.total(time) >= least_s}
            detect = _after_review(step, detecting)
            rows += size_curves(Standardised(channel, segments, rng), places, detect)
        return rows

    rows = (names | row for names, found in _on_each_channel(step, work) for row in found)
    write_table(step.output[0], from_rows(rows, OF_STEP))


def of_cohort(step: Step) -> None:
    matched: pd.DataFrame | None = stacked(step, "matched") if step.paths("matched") else None
    params = step.params(CommonLevelParams, "common_level")
    curves = in_parts(step, CURVES.name)
    results = summarise(stacked(step, "rows"), curves, matched, params)
    sizes = stacked(step, "sizes") if step.paths("sizes") else empty(SIZE_CURVES.names)
    results.tables |= {"size_curves": sizes, "size_matching": size_matched(sizes)}
    if step.paths("sizes"):
        rows = results.tables["sensitivity"]
        results.statements += unmatched_statements(rows, results.tables["size_matching"])
    write_results(step, results)
