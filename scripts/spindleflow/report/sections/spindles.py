"""What each detector found."""

import numpy as np

from spindleflow.aggregate.spindle_tables import DETAILED_MEASURES, PEAK_FREQUENCIES
from spindleflow.core.data import spans
from spindleflow.core.numeric.matching import match
from spindleflow.core.tabular.common_columns import KINDS
from spindleflow.core.tabular.frames import unpooled
from spindleflow.detect.base import event_spans
from spindleflow.detect.event_columns import RELATIVE
from spindleflow.detect.registry import title_of
from spindleflow.draw import spindles as draw
from spindleflow.report.section import MORE, Example, Section

TITLE = "Spindles"
_HIDDEN = [*PEAK_FREQUENCIES, *(x for x in DETAILED_MEASURES if x != RELATIVE), "fast_from_hz"]
"""The main table leaves these out."""
SHOWN_BY_KIND = ("density_per_min", "duration_s", "frequency_hz", "sigma_ptp_uv")


def _gallery(section: Section, example: Example, name: str) -> None:
    detected = event_spans(example.detections[name])
    marks = example.marks
    weakest_first = detected[np.argsort(example.detections[name]["sigma_ptp_uv"].to_numpy())]
    rows = dict(zip(("Small", "Medium", "Large"), np.array_split(weakest_first, 3), strict=True))
    if len(marks.events):
        detected = detected[spans.starting_in(detected, marks.scored)]
        pairs = match(marks.events, detected)
        rows = {
            "Hits": detected[pairs.detected],
            "Misses": np.delete(marks.events, pairs.truth, axis=0),
            "False alarms": np.delete(detected, pairs.detected, axis=0),
        }
    if any(map(len, rows.values())):
        caption = (
            f"{title_of(name)} on the raw trace ({example.label}). Each row is an even sample of"
            " its kind."
        )
        section.figure(
            f"gallery_{name}", draw.gallery(example.trace, rows, detected, marks.events), caption
        )


def build(section: Section) -> None:
    section.state(1)
    detectors = section.settings["detectors"]
    example = Example(section, "example_")
    summary = section.read("spindle_summary")
    events = section.sample("events")
    summary = summary[summary["source"].isin(detectors)]
    if len(events):
        caption = (
            "Each subject's density, averaged over channels and stages, and the measures of all"
            " spindles."
        )
        section.figure("spindles", draw.distributions(unpooled(summary), events), caption)
    section.level = MORE
    main = summary[summary["source"] == detectors[0]].drop(
        columns=["source", "subject", "slow_density_per_min", "fast_density_per_min", "rms_uv"]
    )
    section.table(
        "spindle_summary",
        f"{title_of(detectors[0])} per recording, channel and stage; masked time is not counted.",
        main.drop(columns=_HIDDEN),
    )
    of_kinds = (f"{kind}_{name}" for name in SHOWN_BY_KIND for kind in KINDS)
    section.table(
        "spindle_summary",
        "Slow and fast spindles separately. The file has every measure for both.",
        summary[summary["source"] == detectors[0]][["recording", "channel", "stage", *of_kinds]],
    )
    with_peak = summary.dropna(subset="own_frequency_hz").drop_duplicates(["recording", "channel"])
    section.table(
        "spindle_summary",
        "Each channel's individual spindle peak frequencies, and the limit between slow and fast"
        " spindles. A channel without a sigma peak has no row.",
        with_peak[["recording", "channel", "own_slow_hz", "own_fast_hz", "fast_from_hz"]],
    )
    for name in detectors[:2]:
        _gallery(section, example, name)
    fusion_events = example.detections.get("fusion", [])
    if len(fusion_events):
        typical = fusion_events.sort_values("probability").iloc[len(fusion_events) // 2]
        caption = (
            "The evidence behind Fusion's events: each feature's share of the log odds at an"
            f" event's peak, for all events and for a typical one ({example.label}). The features"
            " are correlated, so read related ones together."
        )
        section.figure(
            "fusion_drivers",
            draw.drivers(events[events["source"] == "fusion"], example.trace, typical),
            caption,
        )
