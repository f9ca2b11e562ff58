"""A simulated sleeper: EEG from sources in a head model, and spindles with known truth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import TEN_TWENTY
from spindleflow.core.data.head import Head
from spindleflow.core.data.recording import Hypnogram
from spindleflow.core.params import setting
from spindleflow.transform.gabor import amplitude_columns

CHANNELS = list(TEN_TWENTY)
CYCLE = ["W"] * 2 + ["N1"] + ["N2"] * 11 + ["N3"] * 3 + ["N2"] * 5 + ["REM"] * 2
"""The stages of a sleep cycle. It is stretched over at most 90 minutes, and repeated."""
BRAIN_CENTRE_MM = np.array([0.0, -20.0, 15.0])
COUPLING_PHASE_DEG = -30.0
EPOCH_S = 30
LONGEST_CYCLE_EPOCHS = 180
N_BACKGROUND_SOURCES = 150
BACKGROUND_UV = 14
SENSOR_NOISE_UV = 0.8
SPINDLE_HZ = 13.5
"""The mean frequency of the control group."""
SPINDLE_WIDTH_S = (0.7, 1.3)
SPINDLE_PEAK_UV = (20, 45)
COUPLED_SHARE = 0.4
"""The share of spindles that come with a slow wave."""
SLOW_WAVE_HZ = 0.8
SLOW_WAVE_UV = (110, 150)


@dataclass(frozen=True)
class DemoParams:
    """The simulated cohort of `layout: demo`. People with even numbers form the group `patient`."""

    n_subjects: int = setting(6, "The number of people.", minimum=1)
    minutes: float = setting(12.0, "The length of each recording, in minutes.", minimum=1)
    sfreq: int = setting(200, "The sampling rate, in Hz.", minimum=100)
    spindles_per_min: float = setting(
        9.0, "The spindle density of the control group in N2, per minute.", above=0, maximum=15
    )
    patient_ratio: float = setting(
        0.55, "The patients' density, as a share of the controls'.", above=0, maximum=1
    )
    patient_hz: float = setting(-0.7, "The patients' spindle frequency minus the controls', in Hz.")
    gradient_hz_per_mm: tuple[float, ...] = setting(
        (0.0, -0.018, 0.008),
        "The frequency gradient along the MNI axes x, y and z, in Hz/mm.",
        minItems=3,
        maxItems=3,
    )
    delay_ms_per_mm: float = setting(
        0.15, "The delay of the spindles from front to back, in ms/mm."
    )
    chirp_hz_per_s: float = setting(-0.6, "The mean chirp rate, in Hz/s.")


@dataclass(frozen=True)
class Sleeper:
    data: np.ndarray
    """(channel, sample) in µV against linked mastoids, in the order of `CHANNELS`."""
    hypnogram: Hypnogram
    spindles: pd.DataFrame
    artefacts: spans.Spans


def coloured_noise(
    count: int, sfreq: float, rng: np.random.Generator, knee_hz: float = 1.5
) -> np.ndarray:
    """Unit-variance noise whose power falls as 1/f² above the knee."""
    hz = np.fft.rfftfreq(count, 1 / sfreq)
    return _shaped(hz / (hz + 0.3) / np.hypot(knee_hz, hz), count, rng)


def _shaped(gain: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    noise = np.fft.irfft(gain * (rng.standard_normal((len(gain), 2)) @ [1, 1j]), count)
    return noise / noise.std()


def _topography(head: Head, position: np.ndarray, direction: np.ndarray) -> np.ndarray:
    field = head.lead_field([*CHANNELS, "M1", "M2"], position) @ direction
    return field[:-2] - field[-2:].mean()


def _radial(head: Head, position: np.ndarray) -> np.ndarray:
    """The topography of an outward dipole, one at its peak."""
    field = _topography(head, position, position - BRAIN_CENTRE_MM)
    return field / np.abs(field).max()


def _background(
    head: Head, hypnogram: Hypnogram, count: int, sfreq: float, rng: np.random.Generator
) -> np.ndarray:
    on_cortex = rng.choice(head.cortex, N_BACKGROUND_SOURCES)
    positions = BRAIN_CENTRE_MM + 0.85 * (on_cortex - BRAIN_CENTRE_MM)
    fields = np.array([_topography(head, p, rng.standard_normal(3)) for p in positions])
    mixing = np.linalg.cholesky(fields.T @ fields)
    mixing *= BACKGROUND_UV / np.linalg.norm(mixing, axis=1, keepdims=True)
    data = mixing.astype(np.float32) @ np.array(
        [coloured_noise(count, sfreq, rng) for _ in CHANNELS], "f4"
    )
    hz = np.fft.rfftfreq(count, 1 / sfreq)
    for stage, peak_hz, width_hz, size_uv, source in (
        ("W", 9.8, 0.6, 18, (0, -75, 20)),
        ("N1", 5.5, 1.5, 8, (0, 0, 45)),
        ("REM", 6.0, 1.5, 6, (0, 0, 45)),
        ("N3", 1.2, 0.7, 35, (0, 20, 35)),
    ):
        during = spans.to_mask(hypnogram.during([stage]), sfreq, count).astype(float)
        rhythm = _shaped(np.exp(-0.5 * ((hz - peak_hz) / width_hz) ** 2), count, rng)
        rhythm *= size_uv * uniform_filter1d(during, round(2 * sfreq))
        for row, gain in zip(data, _radial(head, np.array(source, float)), strict=True):
            row += gain * rhythm
    for row in data:
        row += SENSOR_NOISE_UV * rng.standard_normal(count, np.float32)
    return data


def _around(centre_s: float, half_s: float, sfreq: float, count: int) -> tuple[slice, np.ndarray]:
    start, stop = spans.to_samples(centre_s + np.array([-half_s, half_s]), sfreq, count)
    return slice(start, stop), np.arange(start, stop) / sfreq - centre_s


def _centres(time: spans.Spans, per_min: float, rng: np.random.Generator) -> np.ndarray:
    """Jittered but regular times, since spindles have a refractory period."""
    slots = [np.arange(a + 2, b - 2, 60 / per_min) for a, b in time]
    centres = np.concatenate([np.empty(0), *slots])
    centres += rng.uniform(0, max(60 / per_min - 3.5, 0), len(centres))
    return centres[spans.locate(spans.widen(time, -1.5), centres) >= 0]


def channel_delays_ms(positions: dict[str, np.ndarray], params: DemoParams) -> np.ndarray:
    """When a spindle reaches each of `CHANNELS`, relative to Cz."""
    return params.delay_ms_per_mm * np.array(
        [positions["Cz"][1] - positions[c][1] for c in CHANNELS]
    )


def simulate_sleeper(
    head: Head, delays_ms: np.ndarray, patient: bool, params: DemoParams, rng: np.random.Generator
) -> Sleeper:
    """One recording. Each spindle's envelope, chirp and carrier are delayed between channels."""
    sfreq = params.sfreq
    n_epochs = round(60 / EPOCH_S * params.minutes)
    count = EPOCH_S * n_epochs * sfreq
    period = min(n_epochs, LONGEST_CYCLE_EPOCHS)
    stages = np.array(CYCLE)[np.arange(n_epochs) % period * len(CYCLE) // period]
    hypnogram = Hypnogram(spans.from_onsets(EPOCH_S * np.arange(n_epochs), EPOCH_S), stages)
    data = _background(head, hypnogram, count, sfreq, rng)
    per_min = (
        params.spindles_per_min * (params.patient_ratio if patient else 1) * rng.normal(1, 0.04)
    )
    subject_hz = rng.normal(SPINDLE_HZ + patient * params.patient_hz, 0.06)

    centres = np.sort(
        np.r_[
            _centres(hypnogram.during(["N2"]), per_min, rng),
            _centres(hypnogram.during(["N3"]), per_min / 3, rng),
        ]
    )
    sites = BRAIN_CENTRE_MM + 0.8 * (head.cortex - BRAIN_CENTRE_MM)
    sites = sites[(np.abs(sites[:, 0]) < 32) & (sites[:, 2] > 22) & (np.abs(sites[:, 1] + 20) < 45)]
    slow_wave = _radial(head, np.array([0.0, 0, 30]))
    rows = []
    for centre in centres:
        position = rng.choice(sites)
        width = rng.uniform(*SPINDLE_WIDTH_S)
        frequency = (
            subject_hz
            + (position - sites.mean(axis=0)) @ params.gradient_hz_per_mm
            + rng.normal(0, 0.2)
        )
        chirp = rng.normal(params.chirp_hz_per_s, 0.8)
        coupled = rng.uniform() < COUPLED_SHARE
        amplitudes = rng.uniform(*SPINDLE_PEAK_UV) * _radial(head, position)
        samples, t = _around(centre, 2.5 * width, sfreq, count)
        late = t - delays_ms[:, None] / 1000
        phase = 2 * np.pi * (frequency * late + chirp * late**2 / 2 + rng.uniform())
        data[:, samples] += (
            amplitudes[:, None] * np.exp(-np.pi * (late / width) ** 2) * np.cos(phase)
        )
        if coupled:
            turn = 2 * np.pi * SLOW_WAVE_HZ * t + np.radians(rng.normal(COUPLING_PHASE_DEG, 20))
            peak_uv = rng.uniform(*SLOW_WAVE_UV)
            wave = peak_uv * np.exp(-np.pi * ((t + 0.3) / 1.6) ** 2) * np.cos(turn)
            data[:, samples] += np.outer(slow_wave, wave)
        row = {
            "onset": centre - width / 2,
            "duration": width,
            "centre_s": centre,
            "frequency_hz": frequency,
            "chirp_hz_per_s": chirp,
            "x_mm": position[0],
            "y_mm": position[1],
            "z_mm": position[2],
            "coupled": coupled,
        }
        rows.append(row | dict(zip(amplitude_columns(CHANNELS), amplitudes, strict=True)))
    columns = [
        "onset",
        "duration",
        "centre_s",
        "frequency_hz",
        "chirp_hz_per_s",
        "x_mm",
        "y_mm",
        "z_mm",
        "coupled",
    ]
    truth = pd.DataFrame(rows, columns=columns + amplitude_columns(CHANNELS), dtype=float)

    quiet = spans.subtract(hypnogram.during(["W", "N2"]), spans.from_onsets(centres - 1.5, 3))
    artefacts = spans.draw_inside(quiet, np.full(max(n_epochs // 12, 1), 2.0), rng)
    artefacts = spans.merge(artefacts[np.isfinite(artefacts[:, 0])])
    for centre in artefacts.mean(axis=1):
        samples, t = _around(centre, 1.0, sfreq, count)
        swing = 250 * np.sin(2 * np.pi * t) + 60 * rng.standard_normal((len(CHANNELS), len(t)))
        data[:, samples] += swing * np.cos(np.pi * t / 2)
    return Sleeper(data, hypnogram, truth, artefacts)


def simulate_scorer(sleeper: Sleeper, least_uv: float, rng: np.random.Generator) -> spans.Spans:
    """Marks on C3: small spindles are missed, edges are blurred, and a few marks are false."""
    truth = sleeper.spindles
    seen = truth[truth["amplitude_C3_uv"].abs() + rng.normal(0, 3, len(truth)) > least_uv]
    marks = spans.from_onsets(seen["onset"], seen["duration"]) + rng.normal(0, 0.07, (len(seen), 2))
    false = spans.draw_inside(sleeper.hypnogram.during(["N2"]), np.full(len(seen) // 20, 0.6), rng)
    return spans.union(marks, false[np.isfinite(false[:, 0])]).round(3)
