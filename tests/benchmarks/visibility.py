"""What the analysis `sensitivity` corrects, on simulated spindles and real backgrounds."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import seconds
from tests.confounds import signals, visibility
from tests.confounds.visibility import CHANGES, N_REAL, Change
from tests.helpers import spindleflow

N_STUDIES = 500


def corrections():
    runs = [("adaptive", visibility.flat_topped), ("adaptive", visibility.skewed)]
    runs += [(name, visibility.flat_topped) for name in ("a7", "wavelet")]
    for detector, shape in runs:
        for name, change in CHANGES.items():
            found, counts = visibility.changes_percent(
                change, range(N_REAL), (1, 2), shape=shape, detector=detector
            )
            figures = ", ".join(f"{measure} {value:+.1f}%" for measure, value in found.items())
            yield f"{detector}, {shape.__name__}, {name}: {figures}; {counts.min()} pairs"


def noise_matching():
    runs = pd.DataFrame(visibility.real_with_noise(range(N_REAL), seed) for seed in range(4))
    for name in runs.columns.drop("matched_background_uv"):
        yield f"{name}: {runs[name].mean():+.1f}% (SE {runs[name].sem():.1f})"


def joint_test():
    """Each study draws 20 of 24 people. Without an effect, all come from the first group."""
    settings = "robustness: {measure: density_per_min, stages: false}\n"
    with tempfile.TemporaryDirectory() as folder:
        groups = {"a": Change(), "b": CHANGES["30% fewer"]}
        visibility.write_study(Path(folder), groups, [range(24)] * 2, 30, settings)
        spindleflow("run", "--set", "analyses=sensitivity,robustness", "--", "tables", cwd=folder)
        specifications = list(visibility.specification_values(Path(folder, "out")))
    rng = np.random.default_rng(0)
    for second, formula, n_first in (
        ("a", "group", 10),
        ("a", "group + age", 6),
        ("b", "group", 10),
    ):
        found = []
        for _ in range(N_STUDIES):
            is_first, people = np.arange(20) < n_first, rng.permutation(24)[:20]
            names = np.char.add(np.where(is_first, "a", second), people.astype(str))
            covariates = pd.DataFrame({"group": np.where(is_first, "a", "b")})
            covariates["age"] = rng.normal(40 + 10 * is_first, 10)
            found.append(
                visibility.joint_p_of(specifications, names, covariates, formula, rng) < 0.05
            )
        truth = "no effect" if second == "a" else "30% fewer"
        yield (
            f"{truth}, {formula}, {n_first} against {20 - n_first} people, {len(specifications)}"
            f" specifications: joint p < 0.05 in {np.mean(found):.1%}"
        )


def injection():
    """Eight hours of real sleep. The signal is prepared before the clock starts."""
    night, epochs = signals.whole_night(), 960
    stages = np.resize(night.stages, epochs).tolist()
    data = np.resize(night.data, epochs * signals.EPOCH)
    for detector in ("adaptive", "a7", "wavelet"):
        times = []
        for _ in range(3):
            with warnings.catch_warnings(action="ignore"):
                settings = {"detector": detector, "stages": ["N2", "N3"], "hypnogram": stages}
                recording = visibility.Recording(data, signals.SFREQ, ch_names=["C3"], **settings)
            graph, runner = recording._graph("sensitivity"), recording._runner
            products = ("signal", "events", "injection", "common_background", "noise_matching")
            paths = [{"file": graph.product(name, recording._entry)} for name in products]
            times.append([seconds(lambda x=x, r=runner: r.made(x), repeats=1) for x in paths])
        _, own_s, injection_s, common_s, matching_s = np.min(times, axis=0)
        yield (
            f"{detector}: {own_s:.2f} s; injection adds {injection_s / own_s:.1f} times that, and"
            f" noise matching {(common_s + matching_s) / own_s:.1f} times"
        )
