"""Counts, densities and mean measures per recording, channel and stage."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from spindleflow.aggregate.spindle_tables import PEAK_FREQUENCIES
from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, Night, stages_in
from spindleflow.core.messages.bands import Band, covers, hertz
from spindleflow.core.messages.words import counted
from spindleflow.core.tabular.frames import unpooled
from spindleflow.detect.base import FAST_FROM
from spindleflow.detect.event_columns import MEANS
from spindleflow.detect.registry import title_of

LEAST_MARGIN_HZ = 0.5
"""An analysed band must reach this far beyond a frequency at which spindles were searched."""


def summary_rows(night: Night, source: str, events: pd.DataFrame) -> Iterator[dict]:
    """A row for each channel and stage. Masked time does not count towards a density."""
    hypnogram = night.scoring.hypnogram
    values = events.rename(columns={"duration": "duration_s"}).reindex(columns=list(MEANS))
    measures = values.to_numpy(float)
    is_fast = (events["kind"] == "fast").to_numpy()
    members = events.groupby(["channel", "stage"]).indices
    nothing = np.empty(0, int)
    for channel, clean in night.clean.items():
        of_channel = events.attrs.get("channels", {}).get(channel, {})
        for stage in night.stages_measured:
            minutes = spans.total(hypnogram.analysed([stage], clean)) / 60
            chosen = np.concatenate([members.get((channel, x), nothing) for x in stages_in(stage)])
            yield {
                "recording": night.recording,
                "subject": night.subject,
                "source": source,
                "channel": channel,
                "stage": stage,
                "staging": hypnogram.staging,
                "minutes": minutes,
                **_counted(measures[chosen], minutes),
                **_counted(measures[chosen[~is_fast[chosen]]], minutes, "slow_"),
                **_counted(measures[chosen[is_fast[chosen]]], minutes, "fast_"),
                **{name: of_channel.get(name, np.nan) for name in (*PEAK_FREQUENCIES, FAST_FROM)},
            }


def _counted(measures: np.ndarray, minutes: float, prefix: str = "") -> dict[str, float]:
    """The count, the density and the `MEANS` of the events with these rows of measures."""
    means = measures.mean(axis=0) if len(measures) else np.full(len(MEANS), np.nan)
    row = {"count": len(measures), "density_per_min": len(measures) / (minutes or np.nan)}
    row |= zip(MEANS, means, strict=True)
    return {prefix + name: value for name, value in row.items()}


def rows_by_centre(night: Night, source: str, events: pd.DataFrame) -> Iterator[dict]:
    """The rows of each centre frequency, for a detector that was run at several."""
    searched = (about["searched_hz"] for about in events.attrs.get("channels", {}).values())
    centres: list[float] = next(searched, []) if "centre_hz" in events else []
    if len(centres) > 1:
        for hz in centres:
            yield from summary_rows(night, f"{source}_{hz:g}hz", events[events["centre_hz"] == hz])


def outside_bands(events: pd.DataFrame, bands: Mapping[str, Band]) -> Iterator[str]:
    """Warnings where events were searched for at a frequency that an analysis cuts off."""
    for channel, about in events.attrs.get("channels", {}).items():
        for key, band in bands.items():
            for hz in about["searched_hz"]:
                if not covers(band, (hz, hz), slack_hz=-LEAST_MARGIN_HZ):
                    yield (
                        f"{channel} has spindles around {hz:.1f} Hz, but {key} is {hertz(band)}."
                        " Widen that band."
                    )


def recording_row(night: Night, duration_s: float) -> dict:
    hypnogram = night.scoring.hypnogram
    channels = list(night.clean)

    return {
        "channels": " ".join(channels),
        "staging": hypnogram.staging,
        "duration_min": duration_s / 60,
        **{f"{stage}_min": spans.total(hypnogram.during([stage])) / 60 for stage in STAGES},
        "masked_min": (duration_s - spans.total(night.clean[channels[0]])) / 60,
        "analysed_min": spans.total(night.analysed(channels[0])) / 60,
        "scorers": " ".join(night.scoring.scorers),
    }


def _percent_in(part: spans.Spans, time: spans.Spans) -> float:
    return 100 * spans.total(spans.intersect(time, part)) / spans.total(time)


def masking_rows(night: Night, outlying: Mapping[str, spans.Spans]) -> Iterator[dict]:
    hypnogram = night.scoring.hypnogram
    stages = (hypnogram.with_artefacts or hypnogram).by_stage(spans.as_spans([0, np.inf]))
    for channel, clean in night.clean.items():
        for stage, time in stages.items():
            row = {"recording": night.recording, "subject": night.subject, "channel": channel}
            yield row | {
                "stage": stage,
                "minutes": spans.total(time) / 60,
                "masked_percent": round(100 - _percent_in(clean, time), 6),
                "outlying_percent": _percent_in(outlying[channel], time),
            }


def outlying_statements(masking: pd.DataFrame) -> Iterator[str]:
    if masking["outlying_percent"].any():
        shares = masking.groupby(["stage", "subject"], sort=False)["outlying_percent"].mean()
        means = shares.groupby("stage", sort=False).mean().items()
        listed = ", ".join(f"{share:.1f}% of {stage}" for stage, share in means)
        yield (
            "In addition to the other artefact rules, the rule for outlying epochs removes on"
            f" average {listed}."
        )


def headline(
    summary: pd.DataFrame, detectors: list[str], stages: list[str]
) -> tuple[dict[str, float], list[str]]:
    findings: dict[str, float] = {}
    statements = []
    for name in detectors:
        of_detector = unpooled(summary[summary["source"] == name])
        each = of_detector.groupby("recording")[["count", "minutes"]].sum().query("minutes > 0")
        count = each["count"].sum()
        density = (each["count"] / each["minutes"]).mean()
        findings |= {f"spindles.{name}.count": count, f"spindles.{name}.density_per_min": density}
        if count:
            filled = of_detector[of_detector["count"] > 0]
            means = filled[["frequency_hz", "duration_s"]]
            frequency_hz, duration_s = np.average(means, axis=0, weights=filled["count"])
            findings |= {
                f"spindles.{name}.frequency_hz": frequency_hz,
                f"spindles.{name}.duration_s": duration_s,
            }
            statements.append(
                f"{title_of(name)} found {counted(count, 'spindle')} in"
                f" {counted(len(each), 'recording')}: {density:.2f} a minute per channel,"
                f" {frequency_hz:.1f} Hz and {duration_s:.2f} s{' on average' * int(count > 1)}."
            )
        else:
            reason = "" if len(each) else f": no recording has clean {' or '.join(stages)}"
            statements.append(f"{title_of(name)} found no spindles{reason}.")
    return findings, statements
