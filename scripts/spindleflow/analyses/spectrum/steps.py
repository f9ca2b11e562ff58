"""The rules of this analysis."""

from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import of_how_many, subject_means
from spindleflow.aggregate.measures import OF_EEG
from spindleflow.analyses.spectrum.method import Spectrum, SpectrumParams, measure, welch
from spindleflow.analyses.spectrum.tables import DENSITY, POWERS, SPECTRUM
from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, UNSTAGED, pooled_name, stages_in
from spindleflow.core.messages.errors import Notes
from spindleflow.core.tabular.frames import empty, from_rows, labelled, stack
from spindleflow.core.tabular.results import Results
from spindleflow.detect.adaptive.rhythms import frame_centres
from spindleflow.detect.adaptive.spectra import SFREQ, steady_lines
from spindleflow.job.nights import load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_for, write_results

WITH_SPINDLES = ("N2", "N3", UNSTAGED)
"""In other stages, a peak there is alpha."""


def _steady_lines_hz(data: np.ndarray, time: spans.Spans) -> list[float]:
    return list(steady_lines(data, frame_centres(spans.to_mask(time, SFREQ, len(data)))))


def _densities(spectrum: Spectrum, aperiodic_fit: np.ndarray) -> pd.DataFrame:
    columns = {
        "frequency_hz": spectrum.hz,
        "mean_uv2_per_hz": spectrum.mean,
        "median_uv2_per_hz": spectrum.median,
        "aperiodic_uv2_per_hz": aperiodic_fit,
    }
    return pd.DataFrame(columns)


def of_recording(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(SpectrumParams, "spectrum")
    hypnogram = night.scoring.hypnogram
    notes = Notes()
    rows = []
    spectra = [empty(DENSITY.names_in_recording)]
    for channel, clean in night.clean.items():
        trace = signal.trace(channel)
        resampled = trace.at(SFREQ).astype(np.float32)
        if trace.sfreq < 2 * params.gamma_hz[1]:
            notes.warn(
                f"{channel} reaches only {trace.sfreq / 2:g} Hz, so its total and relative power"
                " differ from those of faster recordings. To compare them, lower the top bands."
            )
        for stage in filter(None, (*STAGES, UNSTAGED, pooled_name(night.stages_present))):
            has_spindles = set(stages_in(stage)) <= set(WITH_SPINDLES)
            time = spans.intersect(hypnogram.during([stage]), clean)
            if not (spectrum := welch(trace, time, params)):
                continue
            lines_hz = _steady_lines_hz(resampled, time) if has_spindles else []
            for hz in lines_hz:
                notes.warn(
                    f"{channel} has a steady line at {hz:.1f} Hz, which is probably interference"
                    " from equipment. It does not count as a sigma peak and is left out of the"
                    " aperiodic fit, but it adds to the band power."
                )
            measures, line = measure(spectrum, lines_hz, has_spindles, params)
            about = {"channel": channel, "stage": stage, "staging": hypnogram.staging}
            rows.append(about | {"minutes": spans.total(time) / 60} | measures)
            spectra.append(labelled(_densities(spectrum, line), channel=channel, stage=stage))
    table = from_rows(rows, SPECTRUM.names_in_recording)
    table.attrs["notes"] = notes
    write_for(step, SPECTRUM, table)
    write_for(step, DENSITY, stack(spectra))


def as_measures(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    """The rows with power in dB, since power differs between people by factors."""
    powers = {name: table[f"{name}_uv2"].astype(float) for name in POWERS}
    levels = {f"{name}_db": 10 * np.log10(x.where(x > 0)) for name, x in powers.items()}
    return table.assign(source=OF_EEG, **levels)


def of_cohort(step: Step) -> None:
    table = stacked(step, SPECTRUM.name)
    results = Results()
    analysed = table[table["stage"].isin([*step.settings["stages"], UNSTAGED])]
    if analysed.empty:
        results.statements = ["The analysed stages have too little clean time for a spectrum."]
    else:
        slope, sigma = subject_means(analysed, "aperiodic_slope", "sigma_percent")
        results.findings = {"spectrum.aperiodic_slope": slope, "spectrum.sigma_percent": sigma}
        stages = " and ".join(analysed["stage"].unique()).replace(UNSTAGED, "unstaged time")
        results.statements = [
            f"In {stages}, sigma holds {sigma:.1f}% of the power, and the aperiodic slope is"
            f" {slope:.2f}, {of_how_many(analysed)}."
        ]
    searched = analysed[analysed["stage"].isin(WITH_SPINDLES)]
    if len(searched):
        for kind in ("fast", "slow"):
            peaks = searched[f"{kind}_peak_hz"].dropna()
            at = f", at a median of {peaks.median():.1f} Hz" if len(peaks) else ""
            results.statements.append(
                f"{len(peaks)} of {len(searched)} spectra have a {kind} sigma peak{at}."
            )
    write_results(step, results)
