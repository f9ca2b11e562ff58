"""Counts, densities and mean measures per recording, channel and stage."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, Night, stages_in
from spindleflow.core.messages.bands import Band, covers, hertz
from spindleflow.core.messages.words import counted
from spindleflow.core.tabular.frames import unpooled
from spindleflow.detect.base import FAST_FROM
from spindleflow.detect.measures import KINDS, MEASURES, RELATIVE
from spindleflow.detect.registry import title_of

SUMMARY_MEASURES = [
    *("density_per_min", "slow_density_per_min", "fast_density_per_min", "duration_s", *MEASURES)
]
OWN_FREQUENCIES = ("own_frequency_hz", "own_slow_hz", "own_fast_hz")
SUMMARY_COLUMNS = (
    "recording subject source channel stage staging minutes count slow_count fast_count "
    + " ".join([*SUMMARY_MEASURES, *OWN_FREQUENCIES])
)
EVENT_MEASURES = ("duration_s", *MEASURES, RELATIVE)
BY_KIND = [RELATIVE, *(f"{kind}_{name}" for kind in KINDS for name in EVENT_MEASURES)]
FURTHER = [*BY_KIND, FAST_FROM]
"""Further columns of the summary."""


def summary_rows(night: Night, source: str, events: pd.DataFrame) -> Iterator[dict]:
    """Masked time does not count under a density. A stage that is absent has zero minutes."""
    hypnogram = night.scoring.hypnogram
    values = events.reindex(columns=["duration", *EVENT_MEASURES[1:]]).to_numpy(float)
    fast = (events["kind"] == "fast").to_numpy()

    def mean(rows: np.ndarray) -> np.ndarray:
        return values[rows].mean(axis=0) if len(rows) else np.full(values.shape[1], np.nan)

    members = events.groupby(["channel", "stage"]).indices
    nothing = np.empty(0, int)
    for channel, clean in night.clean.items():
        measured = events.attrs.get("channels", {}).get(channel, {})
        frequencies = [measured.get(name, np.nan) for name in OWN_FREQUENCIES]
        for stage in night.stages_measured:
            minutes = spans.total(hypnogram.analysed([stage], clean)) / 60
            own = np.concatenate([members.get((channel, x), nothing) for x in stages_in(stage)])
            counts = np.array([len(own), np.sum(~fast[own]), np.sum(fast[own])])
            *means, relative = mean(own)
            by_kind = relative, *mean(own[~fast[own]]), *mean(own[fast[own]])
            names = night.recording, night.subject, source, channel, stage, hypnogram.staging
            row = *names, minutes, *counts, *counts / (minutes or np.nan), *means, *frequencies
            further = *by_kind, measured.get(FAST_FROM, np.nan)
            yield dict(zip([*SUMMARY_COLUMNS.split(), *FURTHER], [*row, *further], strict=True))


def rows_by_centre(night: Night, source: str, events: pd.DataFrame) -> Iterator[dict]:
    """For a detector that was run at several centre frequencies, the rows of each."""
    searched = (own["searched_hz"] for own in events.attrs.get("channels", {}).values())
    centres: list[float] = next(searched, []) if "centre_hz" in events else []
    for hz in centres if len(centres) > 1 else ():
        yield from summary_rows(night, f"{source}_{hz:g}hz", events[events["centre_hz"] == hz])


def outside_bands(events: pd.DataFrame, bands: Mapping[str, Band]) -> Iterator[str]:
    """Warnings where events were searched for at a frequency that an analysis cuts off."""
    for channel, own in events.attrs.get("channels", {}).items():
        for key, band in bands.items():
            for hz in own["searched_hz"]:
                if not covers(band, (hz, hz), slack_hz=-0.5):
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


def masking_rows(night: Night, outlying: Mapping[str, spans.Spans]) -> Iterator[dict]:
    hypnogram = night.scoring.hypnogram
    stages = (hypnogram.with_artefacts or hypnogram).by_stage(spans.as_spans([0, np.inf]))
    for channel, clean in night.clean.items():
        for stage, time in stages.items():
            row = {"recording": night.recording, "subject": night.subject, "channel": channel}
            kept, removed = (
                100 * spans.total(spans.intersect(time, own)) / spans.total(time)
                for own in (clean, outlying[channel])
            )
            row |= {"stage": stage}
            yield row | {
                "minutes": spans.total(time) / 60,
                "masked_percent": round(100 - kept, 6),
                "outlying_percent": removed,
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
        own = unpooled(summary[summary["source"] == name])
        each = own.groupby("recording")[["count", "minutes"]].sum().query("minutes > 0")
        count = each["count"].sum()
        density = (each["count"] / each["minutes"]).mean()
        findings |= {f"spindles.{name}.count": count, f"spindles.{name}.density_per_min": density}
        if count:
            means = np.average(
                own[own["count"] > 0][["frequency_hz", "duration_s"]],
                0,
                own["count"][own["count"] > 0],
            )
            findings |= {
                f"spindles.{name}.frequency_hz": means[0],
                f"spindles.{name}.duration_s": means[1],
            }
            statements.append(
                f"{title_of(name)} found {counted(count, 'spindle')} in"
                f" {counted(len(each), 'recording')}: {density:.2f} a minute per channel,"
                f" {means[0]:.1f} Hz and {means[1]:.2f} s{' on average' * int(count > 1)}."
            )
        else:
            reason = "" if len(each) else f": no recording has clean {' or '.join(stages)}"
            statements.append(f"{title_of(name)} found no spindles{reason}.")
    return findings, statements
