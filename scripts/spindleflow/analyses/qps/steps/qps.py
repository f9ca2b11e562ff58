"""Fit the QPS model to every source's events, to other seconds, and to simulated spindles."""

from spindleflow.analyses.qps.method import (
    QpsParams,
    band_passed,
    delta_experiment,
    draw_seconds,
    fit_events,
)
from spindleflow.core.data import spans
from spindleflow.core.data.recording import combine
from spindleflow.core.tabular.frames import labelled, stack
from spindleflow.detect.base import event_spans
from spindleflow.detect.sources import (
    by_channel,
    gather_events,
    marks_cover,
    spindle_free,
    without_other_detectors,
)
from spindleflow.job.loading import load_detections, load_night
from spindleflow.job.step import Step
from spindleflow.store.tables import write_table


def main(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(QpsParams, "qps")
    tables = []
    events = gather_events(night, load_detections(step))
    main_channel = (
        night.scoring.channel if night.scoring.channel in signal.names else signal.names[0]
    )
    for name, of_channel in by_channel(events, signal.names):
        trace = signal.trace(name)
        sigma = band_passed(trace, params)
        starts = ["analytic", "fixed"]
        fits = fit_events(sigma, event_spans(of_channel), starts, params).drop(
            columns=["onset", "duration"]
        )
        tables.append(labelled(stack([of_channel] * len(starts)).join(fits), kind="spindle"))
        if name != main_channel:
            continue
        rng = step.rng(trace.data)
        known = without_other_detectors(of_channel, step.settings["detectors"])
        free = spindle_free(night.analysed(name), known)
        marked = spans.widen(combine(night.scoring.scorers, "union").events, 0.5)
        anywhere = spans.subtract(spindle_free(trace.clean, known), marked)
        for group, time in (("analysed_stages", free), ("all_stages", anywhere)):
            fits = fit_events(
                sigma, draw_seconds(time, params.n_non_spindles, rng), [*starts, "zero"], params
            )
            tables.append(labelled(fits, kind="non_spindle", source=group, channel=name))
        tables.append(
            labelled(
                delta_experiment(trace, free, params, rng),
                kind="delta",
                source="simulated",
                channel=name,
            )
        )
    table = stack(tables)
    table.attrs["marks_cover"] = marks_cover(night)
    write_table(step.output[0], table)
