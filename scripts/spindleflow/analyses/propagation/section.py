"""Propagation across the scalp."""

import numpy as np
import pandas as pd

from spindleflow.analyses.propagation import draw
from spindleflow.analyses.propagation.comparisons import Comparer, ComparisonParams
from spindleflow.core.data import spans
from spindleflow.core.params import build as build_params
from spindleflow.detect.sources import at_most
from spindleflow.draw.head import Flat, flat_positions
from spindleflow.prepare.montage import neighbours
from spindleflow.report.section import MORE, PAPER, Section
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json
from spindleflow.transform.stockwell import Stockwell

TITLE = "Propagation"
INTRO = (
    "This section follows O'Reilly and Nielsen (2013). Each spindle is cross-correlated with"
    " every other channel to find its delay. A comparison is rejected if it is no more similar"
    " than the threshold λ, set from unrelated EEG (C1), or is an outlier (C2). A pair of"
    " channels is rejected if its delays are too variable (C3) or too few (C4)."
)
FEW = 10
"""The least number of propagations for an arrow that C4 has not accepted."""


def _directed(pairs: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The pairs whose interval of that kind excludes zero, turned so that the delay is positive."""
    clear = pairs[(pairs[f"{kind}_low_ms"] > 0) | (pairs[f"{kind}_high_ms"] < 0)]
    means = clear.groupby(["reference", "test"], as_index=False)[f"{kind}_delay_ms"].mean()
    forwards = means[f"{kind}_delay_ms"] > 0
    turned = means.assign(
        reference=means["reference"].where(forwards, means["test"]),
        test=means["test"].where(forwards, means["reference"]),
        delay_ms=means[f"{kind}_delay_ms"].abs(),
    )
    return turned.groupby(["reference", "test"], as_index=False)["delay_ms"].mean()


def _maps(section: Section, pairs: pd.DataFrame, flat: Flat) -> None:
    pool = section.settings["propagation"]["pool"]
    cohort = section.read("propagation_cohort")
    near = pairs[pairs["adjacent"] & ((pairs["subject"] == "pooled") == pool)]
    criteria = section.settings["propagation"]
    steady = near[
        (near["n"] >= min(FEW, criteria["min_count"])) & (near["sd_ms"] <= criteria["max_sd_ms"])
    ]
    accepted = near[near["status"] == "accepted"]
    title = "Accepted delays"
    main = accepted if pool else cohort[cohort["adjacent"]].dropna(subset="delay_ms")
    if accepted.empty:
        accepted = steady
        title = f"Provisional: {FEW}+ spindles, below C4"
        main = steady.groupby(["reference", "test"], as_index=False)["delay_ms"].mean()
    control = (
        accepted.groupby(["reference", "test"], as_index=False)["control_delay_ms"].mean().dropna()
    )
    maps = {
        title: main,
        "Zero-delay control (simulated)": control.rename(columns={"control_delay_ms": "delay_ms"}),
        "Signed delays that exclude zero": _directed(steady, "signed"),
        "Phase delays that exclude zero": _directed(near, "phase"),
    }
    who = "pooled over the cohort" if pool else "averaged over nights"
    caption = (
        f"From the left: the paper's Figure 7, {who}; what its method reports for spindles with no"
        " delay; and the signed delays and the phase delays whose 95% interval excludes zero, not"
        " corrected for the number of pairs."
    )
    section.figure("propagation_map", draw.delay_maps(maps, flat, 2.9), caption)
    section.level = PAPER
    of_subjects = pairs[
        pairs["adjacent"] & (pairs["status"] == "accepted") & (pairs["subject"] != "pooled")
    ]
    if len(of_subjects):
        subjects = dict(list(of_subjects.groupby("subject", sort=False))[:4])
        section.figure(
            "propagation_subjects",
            draw.delay_maps(subjects, flat, 2.7),
            "The paper's Figure 8: the first subjects with accepted pairs.",
        )
    bounds = pairs[pairs["subject"] == "pooled"] if pool else cohort
    section.figure(
        "propagation_fdr",
        draw.fdr_matrix(bounds, list(flat)),
        f"The paper's Table 2, {who}: the upper bound on the false detection rate. Adjacent pairs"
        " are bold.",
    )
    section.level = MORE
    columns = (
        "subject reference test n delay_ms sd_ms fdr_bound status signed_delay_ms signed_low_ms"
        " signed_high_ms control_delay_ms phase_delay_ms phase_low_ms phase_high_ms"
    )
    section.table(
        "propagation_pairs",
        "Adjacent pairs, by FDR bound. The delay is a robust mean over the fields in which the test"
        " channel follows. The signed delay is a plain mean over all valid spindles of the"
        " reference channel, and is positive if the test channel follows, as the phase delay is.",
        near.sort_values("fdr_bound")[columns.split()],
    )


def _comparison(section: Section, scalp: SignalFile, comparisons: pd.DataFrame, flat: Flat) -> None:
    params = build_params(ComparisonParams, section.settings["comparisons"])
    name = section.settings["example"]
    reference = comparisons["reference"].value_counts().idxmax()
    of_reference = comparisons[comparisons["reference"] == reference]
    ranked = of_reference.groupby("test", observed=True)["similarity"].median().sort_values().index
    pairs = {
        f"{reference} with {test}": of_reference[of_reference["test"] == test]
        for test in (ranked[-1], ranked[0])
    }
    best = of_reference[of_reference["test"] == ranked[-1]].sort_values("similarity").iloc[-1]
    sfreq = scalp.sfreq(reference)
    rows = [scalp.names.index(c) for c in (reference, ranked[-1])]
    comparer = Comparer(sfreq, params)
    windows = comparer.windows(spans.from_onsets([best["onset"]], best["duration"]))
    curve = comparer.curves(lambda a, b: scalp.window(a, b)[rows], windows, np.array([0]))[0, 0, 1]
    hz = np.arange(6, 20.1, 0.25)
    stockwell = Stockwell(sfreq, hz)
    first, last = windows[0] + [-comparer.reach, comparer.reach]
    data = scalp.window(first - stockwell.margin, last + stockwell.margin)[rows]
    raw = data[:, stockwell.margin : -stockwell.margin]
    moduli = stockwell.modulus(data)[..., : last - first]
    lags_ms = 1000 * np.arange(-comparer.reach, comparer.reach + 1) / sfreq
    figure = draw.comparison(
        np.arange(first, last) / sfreq,
        raw,
        moduli,
        hz,
        [reference, ranked[-1]],
        windows[0] / sfreq,
        lags_ms,
        curve,
    )
    section.figure(
        "propagation_comparison",
        figure,
        f"The paper's Figures 2 and 3 ({name}): the window between the blue lines slides along the"
        " test channel.",
    )
    figure = draw.thresholds(pairs, section.settings["propagation"]["alpha"])
    section.figure(
        "propagation_threshold",
        figure,
        f"The paper's Figure 4 ({name}): the threshold of the most and the least similar pair.",
    )


def _fields(section: Section, flat: Flat, adjacent: set[tuple[str, str]]) -> None:
    fields = section.read("fields")
    links = section.read("links")
    fields = fields[fields["members"].str.contains(" ")] if len(fields) else fields
    stated = fields[fields["origin"] != ""]
    if len(stated):
        fields = stated
    examples = {}
    for field in fields.iloc[at_most(len(fields), 3)].itertuples():
        of_field = links[links["field"] == field.field]
        of_field = of_field[
            np.array(
                [
                    pair in adjacent
                    for pair in zip(of_field["reference"], of_field["test"], strict=True)
                ],
                bool,
            )
        ]
        detected = list(
            zip(field.members.split(), field.member_onsets, field.member_durations, strict=True)
        )
        origin = f"origin {field.origin} ({field.origin_confidence:.0%})"
        title = f"{origin if field.origin else 'no origin'}, {field.n_channels} channels"
        examples[f"Field {field.field}: {title}"] = of_field, detected
    if examples:
        caption = (
            f"Single fields, as in the paper's Figure 5 ({section.settings['example']}): the"
            " channels with a detected spindle are coloured, and arrows join adjacent channels."
            " The arrows are the paper's single delays, which are mostly noise; an origin and its"
            " confidence come from the phases."
        )
        section.figure("propagation_fields", draw.fields(examples, flat), caption)


def _waves(section: Section) -> None:
    waves = section.read("propagation_waves").dropna(subset="direction_deg")
    if len(waves):
        groups = waves["recording"].astype(str).map(section.settings["groups"]).replace("", "All")
        caption = (
            "The spindles that fit a travelling wave. Left: where they go, seen from above; each"
            " subject has the same weight. Right: each subject's median speed, on the band of"
            " 2.3-7.0 m/s that O'Reilly and Nielsen found."
        )
        section.figure("propagation_waves", draw.waves(waves.assign(group=groups)), caption)


def build(section: Section) -> None:
    section.state(4)
    pairs = section.read("propagation_pairs")
    if pairs.empty:
        return
    positions = read_json(section.inputs["findings"])["positions"]
    flat = flat_positions(positions)
    _waves(section)
    _maps(section, pairs, flat)
    section.level = PAPER
    comparisons = section.read("comparisons")
    comparisons = comparisons[~comparisons["control"]].dropna(
        subset=["similarity", "offset_similarity"]
    )
    if len(comparisons):
        _comparison(section, SignalFile(section.inputs["scalp"]), comparisons, flat)
    _fields(section, flat, neighbours(positions))
    section.table(
        "propagation_rejections",
        "Comparisons rejected by C1 and C2, and pairs by C3 and C4, per night.",
    )
    section.table(
        "propagation_threshold_variance",
        "The paper's Table 1: the share of λ's variance that each factor explains on its own. The"
        " interaction holds both channels' shares, so the sum exceeds 100%.",
    )
    fitted = section.read("propagation_regressions")
    if len(fitted):
        nights = section.read("propagation_nights")
        points = {
            "delay_sd_on_mean": nights[nights["status"] != "too_few"][["delay_ms", "sd_ms"]],
            "fdr_sd_on_mean": section.read("propagation_cohort")[["fdr_bound", "fdr_bound_sd"]],
        }
        section.figure(
            "propagation_regressions",
            draw.regressions(points, fitted),
            "The regressions of sections 4.2 and 4.4 (Figure 6), where there are enough pairs.",
        )
    section.table(
        "propagation_correlations",
        "The paper's Table 3: delays of adjacent pairs, correlated between subjects.",
    )
