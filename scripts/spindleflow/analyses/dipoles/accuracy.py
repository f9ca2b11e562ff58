"""The accuracy of MP-dip on simulated spindles (Durka et al., section 3.3)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spindleflow.analyses.dipoles.method import POSITION, DipoleParams, dipole_atoms, spindle_like
from spindleflow.analyses.dipoles.tables import OF_ERRORS
from spindleflow.core.data import spans
from spindleflow.core.data.head import Head
from spindleflow.core.numeric.dsp import bandpass, excerpt
from spindleflow.core.params import Range, setting
from spindleflow.core.tabular.frames import labelled, stack
from spindleflow.transform.gabor import amplitude_columns, gabor
from spindleflow.transform.pursuit import PursuitParams, atom_snr_db, decompose_recording

LINE_MM = np.array([[0.0, -65.0, 10.0], [0.0, 10.0, 58.0]])
"""The sources' line in the y-z plane, from deep to shallow. The paper does not give its ends."""
SIDEWAYS_SD_MM = 1000 / 150
"""The scatter of the sources to the left and right of that line."""
ERRORS = list(OF_ERRORS)


@dataclass(frozen=True)
class DipoleSimulationParams:
    """The simulation that measures the accuracy of MP-dip."""

    enabled: bool = setting(True, "Whether the analysis `dipoles` runs this simulation.")
    mvar_order: int = setting(
        14, "The order of the autoregressive model of the background.", minimum=1
    )
    n_sources: int = setting(20, "The number of source positions.", minimum=1)
    n_orientations: int = setting(
        5, "The number of random orientations at each position.", minimum=1
    )
    n_moments: int = setting(15, "The number of dipole moments for each orientation.", minimum=1)
    moment_nam: Range = setting((75.0, 150.0), "The range of those moments, in nAm.")
    frequency_hz: float = setting(14.5, "The frequency of the spindles, in Hz.", above=0)
    width_s: float = setting(3.0, "The width of the spindles, in seconds.", above=0)
    separated_width_s: float | None = setting(
        0.75,
        "The width in a second run, in seconds. The paper's Table 2 implies the default.",
        above=0,
    )
    spacing_s: float = setting(
        3.0, "The time between spindles, in seconds. The paper has 1,500 in 225 epochs.", above=0
    )
    other_bem: str = setting(
        "",
        "A second head model, as in `head.bem`. If it is empty, that comparison is not run.",
        format="path",
    )
    other_coregistration: str = setting(
        "", "Its coregistration, as in `head.coregistration`.", format="path"
    )
    other_talairach: str = setting(
        "", "Its transform to MNI space, as in `head.talairach`.", format="path"
    )
    separated_gain: float = setting(2.0, "The factor on the moments in the second run.", above=0)


def mvar_background(
    sample: np.ndarray, order: int, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Samples as (channel, count), from an autoregressive model of `sample` by Yule-Walker."""
    x = sample - sample.mean(axis=1, keepdims=True)
    size = len(sample)
    lagged = [x[:, k:] @ x[:, : x.shape[1] - k].T / x.shape[1] for k in range(order + 1)]
    lagged[0] += 1e-6 * np.trace(lagged[0]) / size * np.eye(size)  # re-referencing loses rank
    toeplitz = np.block(
        [[lagged[j - i] if j >= i else lagged[i - j].T for j in range(order)] for i in range(order)]
    )
    right = np.hstack(lagged[1:])
    coefficients = np.linalg.solve(toeplitz, right.T).T
    noise = np.linalg.cholesky(lagged[0] - coefficients @ right.T)
    warm_up = 100 * order
    out = rng.standard_normal((count + warm_up, size)) @ noise.T
    oldest_first = coefficients.reshape(size, order, size)[:, ::-1].reshape(size, -1)
    for k in range(order, len(out)):
        out[k] += oldest_first @ out[k - order : k].ravel()
    return out[warm_up:].T


def plan_spindles(
    head: Head, channels: list[str], params: DipoleSimulationParams, rng: np.random.Generator
) -> pd.DataFrame:
    """Every source, orientation and moment once, in random order, with its scalp amplitudes."""
    positions = np.linspace(LINE_MM[0], LINE_MM[1], params.n_sources)
    positions[:, 0] = rng.normal(0, SIDEWAYS_SD_MM, params.n_sources)
    rows = []
    for position in positions:
        field = head.lead_field(channels, head.from_mni(position))
        for direction in rng.standard_normal((params.n_orientations, 3)):
            unit = (field - field.mean(axis=0)) @ direction / np.linalg.norm(direction)
            rows += [
                [*position, *moment * unit]
                for moment in np.linspace(*params.moment_nam, params.n_moments)
            ]
    table = pd.DataFrame(rng.permutation(rows), columns=POSITION + amplitude_columns(channels))
    return table.assign(
        centre_s=(np.arange(len(table)) + 0.5) * params.spacing_s,
        frequency_hz=params.frequency_hz,
        phase_rad=rng.uniform(-np.pi, np.pi, len(table)),
    )


def _errors(truth: pd.DataFrame, found: pd.DataFrame, probe: str, spacing_s: float) -> pd.DataFrame:
    """Each simulated spindle against the strongest detection in its slot, within 1 Hz."""
    found = found[found["spindle"] & ((found["frequency_hz"] - truth["frequency_hz"][0]).abs() < 1)]
    found = found.assign(slot=(found["centre_s"] // spacing_s).astype(int))
    best = found.sort_values("energy_uv2_s").drop_duplicates("slot", keep="last")
    best = best.set_index("slot").reindex(truth.index)
    return truth[["snr_db"]].assign(
        frequency_error_hz=np.abs(best["frequency_hz"] - truth["frequency_hz"]),
        time_error_s=np.abs(best["centre_s"] - truth["centre_s"]),
        amplitude_error_uv=np.abs(best[probe].abs() - truth[probe].abs()),
        location_error_mm=np.linalg.norm(best[POSITION] - truth[POSITION], axis=1),
    )


def simulate_accuracy(
    sample: np.ndarray,
    channels: list[str],
    sfreq: float,
    heads: Mapping[str, Head],
    params: DipoleSimulationParams,
    pursuit: PursuitParams,
    dipoles: DipoleParams,
    rng: np.random.Generator,
    threads: int = 1,
) -> pd.DataFrame:
    """A row per run, head and simulated spindle; errors are NaN if it was missed.

    The first head makes the signals. The amplitude error is on Fp1, or else the first channel.
    """
    truth = plan_spindles(next(iter(heads.values())), channels, params, rng)
    columns = amplitude_columns(channels)
    planned = truth[columns].to_numpy()
    (probe,) = amplitude_columns(["Fp1" if "Fp1" in channels else channels[0]])
    duration_s = len(truth) * params.spacing_s
    background = mvar_background(sample, params.mvar_order, round(duration_s * sfreq), rng)
    runs = {"as_written": (params.width_s, 1.0)}
    tables = []
    if params.separated_width_s:
        runs["separated"] = params.separated_width_s, params.separated_gain
    for run, (width_s, gain) in runs.items():
        data = background.copy()
        amplitudes = gain * planned
        truth[columns] = amplitudes
        for spindle, topography in zip(truth.itertuples(), amplitudes, strict=True):
            reach = spindle.centre_s + 2 * np.array([-width_s, width_s])
            start, stop = spans.to_samples(reach, sfreq, data.shape[1])
            shape = spindle.centre_s, spindle.frequency_hz, width_s, spindle.phase_rad
            data[:, start:stop] += np.outer(
                topography, gabor(np.arange(start, stop) / sfreq, *shape)
            )

        def read(start: int, stop: int, data: np.ndarray = data) -> np.ndarray:
            return excerpt(data, start, stop)

        filtered = bandpass(data, sfreq, pursuit.band_hz, pursuit.filter_order)
        truth["snr_db"] = atom_snr_db(truth.assign(width_s=width_s), amplitudes, filtered, sfreq)
        atoms = decompose_recording(
            read, channels, sfreq, spans.as_spans([0, duration_s]), pursuit, threads
        )
        for name, head in heads.items():
            found = dipole_atoms(spindle_like(atoms, channels, dipoles), channels, head, dipoles)
            tables.append(
                labelled(
                    _errors(truth, found, probe, params.spacing_s),
                    run=run,
                    width_s=width_s,
                    gain=gain,
                    head=name,
                )
            )
    return stack(tables)
