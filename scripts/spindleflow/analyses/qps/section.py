"""The QPS model: real spindles first, then the paper's simulations."""

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import correlation
from spindleflow.analyses.chirp import draw as draw_chirp
from spindleflow.analyses.qps import draw
from spindleflow.analyses.qps.experiments import TABLE_1_SPINDLE, noisy_spindle
from spindleflow.analyses.qps.method import (
    PARAMETERS,
    TABLE_2_SPINDLE,
    QpsParams,
    band_passed,
    complex_model,
    fit_in_background,
)
from spindleflow.analyses.qps.summary import KEY
from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import centred_times
from spindleflow.core.params import build as build_params
from spindleflow.detect.sources import source_words
from spindleflow.report.section import MORE, PAPER, Example, Section

TITLE = "The QPS model"
INTRO = (
    "This section follows Palliyali et al. (2015). Each spindle is fitted by the quadratic"
    " parameter sinusoid (QPS), exp(a + bt + ct²) cos(d + et + ft²). Here a is its log amplitude,"
    " b its asymmetry, c its waxing and waning, d its phase, e/2π its frequency and f/π its chirp"
    " rate."
)
UNITS = {"p_value": "segments", "subjects_p_value": "subjects"}


def _examples(
    section: Section, example: Example, of_example: pd.DataFrame, params: QpsParams
) -> None:
    cases = {}
    size = round(params.sfreq)
    if len(of_example):
        typical = of_example.sort_values("r_squared").iloc[len(of_example) // 2]
        sigma = band_passed(example.trace, params)
        ((first, last),) = spans.to_samples(
            spans.from_onsets([typical["onset"]], typical["duration"]), params.sfreq, len(sigma)
        )
        cases["A spindle with the median R²"] = (
            sigma[first:last],
            typical[PARAMETERS].to_numpy(float),
        )
    eeg = example.trace.at(params.sfreq)
    simulated = {
        "Simulated, in white noise at 10 dB": noisy_spindle(
            TABLE_1_SPINDLE, 10, params.sfreq, np.random.default_rng(0)
        ),
        "Simulated, in amplified EEG": (
            complex_model(TABLE_2_SPINDLE, centred_times(size, params.sfreq)).real
            + params.delta_gain * eeg[len(eeg) // 2 :][:size]
        ),
    }
    cases |= {title: (y, fit_in_background(y, params)[:6]) for title, y in simulated.items()}
    section.figure(
        "qps_examples",
        draw.examples(cases, params.sfreq),
        f"The paper's Figures 2, 4 and 7 ({example.label}).",
    )


def _real(section: Section, sound: pd.DataFrame, of_example: pd.DataFrame, source: str) -> None:
    main = sound[sound["source"] == source]
    errors = section.read("qps_errors")
    section.table(
        "qps_errors",
        "The paper's Table 3, pooled; the file has each subject.",
        errors[errors["subject"] == "pooled"].drop(columns="subject"),
    )
    section.figure(
        "qps_sources",
        draw.by_source(sound),
        "The paper's Figures 9 and 10: parameters and errors per scorer and detector.",
    )
    section.table(
        "qps_variances",
        "The paper's Table 4: variances. Here d is wrapped to (-π, π], so its variance is about"
        " π²/3.",
    )
    section.level = MORE
    subjects = section.read("qps_subjects")
    section.figure(
        "qps_subjects",
        draw.by_subject(subjects[subjects["source"] == source]),
        f"The paper's Figure 11 ({source_words(source)}): mean ± 2 SD per subject.",
    )
    section.level = PAPER
    section.figure(
        "qps_effects",
        draw.effects(main),
        "The paper's Figure 12: the mean spindle, with one parameter at its 10th, 50th and 90th"
        " percentile.",
    )
    if len(of_example):
        section.figure(
            "qps_overnight",
            draw.overnight(of_example),
            f"The paper's Figure 13 ({section.settings['example']}): each spindle, and a running"
            " median.",
        )
    starts = section.read("qps_starts")
    tests = section.read("qps_non_spindles")
    section.table(
        "qps_starts",
        "The analytic start against the paper's fixed one. A fit counts as worse if its sum of"
        " squared errors (SSE) exceeds the other's by more than 1%.",
        starts[starts["source"] == source],
    )
    tests = tests[tests["source"] == source].rename(columns=UNITS)
    tests = tests.melt(["table", "non_spindles", "parameter"], list(UNITS.values()), "unit")
    tests = tests.pivot(
        index=["unit", "table", "non_spindles"], columns="parameter", values="value"
    )
    caption = (
        "The paper's Tables 5 and 6: p-values, spindles against segments without spindles. Its"
        " rank-sum test counts segments, so it also finds differences between people. Use the"
        " test over subjects. In Table 6 the fits without spindles start from zero and stay"
        " there, so that table shows an effect of the starting values."
    )
    section.table("qps_non_spindles", caption, tests.reset_index())
    if "chirp" in section.inputs:
        rates = main[[*KEY, "chirp_hz_per_s"]]
        both = section.sample("chirp", lambda x: rates.merge(x.dropna(subset="beta1_hz_per_s")))
        rho = correlation(both["beta1_hz_per_s"], both["chirp_hz_per_s"], ranks=True)[0]
        if len(both) > 2:
            caption = (
                f"The two methods' chirp rates on the same {len(both):,} spindles"
                f" ({source_words(source)});"
                f" Spearman {rho:.2f}."
            )
            section.figure(
                "chirp_methods",
                draw_chirp.both_methods(both["beta1_hz_per_s"], both["chirp_hz_per_s"]),
                caption,
            )


def build(section: Section) -> None:
    section.state()
    section.level = PAPER
    params = build_params(QpsParams, section.settings["qps"])
    example = Example(section)
    source = section.findings["source"]

    def of_example(fits: pd.DataFrame) -> pd.DataFrame:
        here = (fits["recording"] == example.name) & (fits["channel"] == example.trace.name)
        return fits[here & (fits["source"] == source) & (fits["flag"] == "ok")]

    sound = section.sample("qps", lambda fits: fits[fits["flag"] == "ok"])
    of_example_recording = section.sample("qps", of_example)
    _examples(section, example, of_example_recording, params)
    if source in set(sound["source"]):
        _real(section, sound, of_example_recording, source)
    section.table(
        "qps_simulation",
        "The paper's Table 1 (simulated): one fit at 10 dB, and how often the bounds of repeats"
        " cover the truth.",
    )
    section.figure(
        "qps_sweeps",
        draw.sweeps(section.read("qps_sweeps")),
        "The paper's Figures 5 and 6 (simulated): median goodness of fit for five spindles, and for"
        " one from several starts.",
    )
    delta = section.read("qps_delta").dropna()
    if len(delta):
        section.table(
            "qps_delta",
            "The paper's Table 2: a simulated spindle in this study's amplified, unfiltered EEG.",
        )
        section.figure(
            "qps_delta",
            draw.delta(delta),
            "The paper's Figure 8: quartiles and range of those estimates; the square is the"
            " truth.",
        )
