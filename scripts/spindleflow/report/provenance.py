"""What was run, on what, and a paragraph of methods to start a paper from."""

import platform
import re
from collections.abc import Mapping
from importlib import metadata
from typing import Any

from spindleflow import __version__
from spindleflow.core.paths import default_model_path
from spindleflow.detect.registry import DETECTORS, title_of

PACKAGES = (
    "snakemake numpy scipy numba pandas pyarrow h5py soxr pyedflib mne nilearn scikit-learn"
    " statsmodels yasa matplotlib"
)
_PAPER_OF = {
    "chirp": "conceft",
    "qps": "qps",
    "propagation": "propagation",
    "dipoles": "mp_dip",
    "coupling": "yasa",
}


def versions(settings: Mapping[str, Any]) -> dict[str, str]:
    names = PACKAGES.split() + ["torch"] * ("sumo" in settings["detectors"])
    return {
        "spindleflow": __version__,
        "python": platform.python_version(),
        **{n: metadata.version(n) for n in names},
    }


def _uses_conceft(settings: Mapping[str, Any]) -> bool:
    return "chirp" in settings["analyses"] or any(
        "tfr" in DETECTORS[name].needs for name in settings["detectors"]
    )


def _from_dreams(settings: Mapping[str, Any]) -> list[str]:
    """The detectors that have a shipped model, unless the study names another."""
    return [
        name
        for name in settings["detectors"]
        if default_model_path(name).exists()
        and settings["models"].get(name, "default") == "default"
    ]


def cited(settings: Mapping[str, Any], automatic: bool) -> list[str]:
    """Keys of config/papers.yaml."""
    keys = ["conceft"] * _uses_conceft(settings) + [
        DETECTORS[name].paper for name in settings["detectors"]
    ]
    keys += [_PAPER_OF.get(name, "") for name in settings["analyses"]] + ["yasa"] * automatic
    shipped = bool(_from_dreams(settings))
    keys += ["dreams"] * (settings["layout"] == "dreams" or shipped) + re.findall(
        "mass|moda", settings["layout"]
    )
    return list(dict.fromkeys(filter(None, keys)))


def _band(limits: list[float]) -> str:
    return f"{limits[0]:g}-{limits[1]:g}"


def _analyses(s: Mapping[str, Any]) -> dict[str, str]:
    comparisons, criteria, pursuit = s["comparisons"], s["propagation"], s["pursuit"]
    return {
        "evaluation": (
            "Where there were marks, events were matched to them one to one at an intersection"
            f" over union above {s['evaluation']['min_overlap']:g}."
        ),
        "chirp": (
            "Instantaneous frequency was the ridge of the ConceFT in"
            f" {_band(s['conceft']['ridge_hz'])} Hz (penalty {s['chirp']['penalty']:g} per Hz²),"
            " fitted by a quadratic and compared with simulated constant-frequency bursts in each"
            " recording's own background."
        ),
        "qps": (
            f"The quadratic parameter sinusoid was fitted to the {_band(s['qps']['band_hz'])} Hz"
            f" signal by Levenberg-Marquardt from the {s['qps']['start']} start."
        ),
        "propagation": (
            "Delays between channels came from cross-correlated S-transforms"
            f" ({_band(comparisons['band_hz'])} Hz, {comparisons['norm']} norm) of"
            f" {title_of(criteria['detector'])} spindles, with α = {criteria['alpha']:g}"
            + ", pooled over subjects." * criteria["pool"]
            + "." * (not criteria["pool"])
        ),
        "dipoles": (
            f"Multivariate matching pursuit took {pursuit['n_atoms']} Gabor atoms from each"
            f" {pursuit['epoch_s']:g} s epoch; a dipole was fitted to each spindle-like atom in "
            + (
                "the given head model."
                if s["head"]["bem"]
                else "a three-layer fsaverage model with an approximate outer skull."
            )
        ),
        "coupling": (
            f"Slow oscillations ({_band(s['coupling']['slow_hz'])} Hz) were detected with YASA, and"
            " the mean vector length of their phase at spindle peaks was compared with"
            f" {s['coupling']['n_shuffles']} shuffles."
        ),
    }


def methods_paragraph(
    s: Mapping[str, Any], count: int, trained: list[str], automatic: bool, simulated: bool
) -> str:
    sentences = [
        f"{count} {'simulated ' * simulated}recording{'s were' if count > 1 else ' was'} analysed,"
        f" wherever there was {' or '.join(s['stages'])}, with spindleflow {__version__} (seed"
        f" {s['seed']})."
    ]
    if automatic:
        sentences.append(
            "Where no hypnogram was given, stages were scored automatically by YASA from a"
            " central EEG channel, with the EOG, chin EMG, age and sex where there were any."
        )
    if s["reference"]:
        sentences.append(
            f"Signals were re-referenced to the mean of {', '.join(s['reference'])}.".replace(
                "mean of average", "average"
            )
        )
    sentences.append(
        "Flat, clipped and movement stretches were masked."
        if s["artefacts"]["enabled"]
        else "Artefacts were not searched for."
    )
    further = "".join(f", or as {label}" for label in s["artefacts"]["exclude_labels"])
    sentences.append(f"Any time that the recordings' files marked as bad{further} was left out.")
    if _uses_conceft(s):
        c = s["conceft"]
        name = {"conceft": "ConceFT", "sst": "The SST", "stft": "The STFT"}[
            c["method"]
        ] + " (second order)" * c["second_order"]
        sentences.append(
            f"{name} was computed at {c['sfreq']:g} Hz with J = {c['n_hermite']}, Q ="
            f" {c['n_tapers']} (taper seed {c['seed']}) and M = {c['n_bins']}."
        )
    sentences.append(f"Spindles were detected with {', '.join(map(title_of, s['detectors']))}.")
    if trained:
        sentences.append(
            f"{', '.join(map(title_of, trained))} learned from the marks"
            f" ({s['evaluation']['train_on']}), leaving each marked subject out in turn."
        )
    sentences += [
        f"{title_of(name)} used its shipped coefficients, fitted to six subjects of the DREAMS"
        " database."
        for name in _from_dreams(s)
        if name not in trained
    ]
    if "adaptive" in trained and s["adaptive"]["training"] == "calibrate":
        sentences.append(
            "For Adaptive that was a calibration of its shipped coefficients; a single marked"
            " subject's blocks of time were left out instead."
        )
    sentences += [_analyses(s)[name] for name in s["analyses"]]
    if formula := s["statistics"]["formula"]:
        sentences.append(
            f"Each measure was modelled by {formula}, with a random intercept per subject where"
            " nights were repeated, and the Benjamini-Hochberg correction over each term's tests."
        )
    return " ".join(sentences)
