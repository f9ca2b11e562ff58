"""Reduce the stream of ConceFT frames to a `Tfr`."""

from collections.abc import Iterator

import numpy as np

from spindleflow.core.data.tfr import LOG_STEP, Tfr
from spindleflow.transform.conceft import Conceft, ConceftParams


def encode_band(band: np.ndarray) -> np.ndarray:
    log = np.log(np.maximum(band, np.float32(1e-30)))
    steps = (log.max(axis=1, keepdims=True) - log) * np.float32(1 / LOG_STEP)
    return np.minimum(np.rint(steps), 255).astype(np.uint8)


def band_summaries(block: np.ndarray, params: ConceftParams) -> dict[str, np.ndarray]:
    """Equations 8 and 9 for a block of frames."""
    bands = params.delta_hz, params.theta_hz, params.alpha_hz, params.sigma_hz
    power = [np.square(block[:, params.bins(b)]).sum(axis=1) / (b[1] - b[0]) for b in bands]
    return {
        "sigma_amplitude": params.bin_hz * block[:, params.bins(params.sigma_hz)].sum(axis=1),
        "band_power": params.bin_hz * np.column_stack(power),
    }


def summarise(block: np.ndarray, params: ConceftParams) -> dict[str, np.ndarray]:
    """The per-sample fields of `Tfr` for a block of frames."""
    band = encode_band(block[:, params.bins(params.ridge_hz)])
    return band_summaries(block, params) | {"band_code": band}


def stream_tfr(
    data: np.ndarray, params: ConceftParams, threads: int = 1
) -> Iterator[dict[str, np.ndarray]]:
    """The fields of `Tfr` block by block, for a signal at `params.sfreq`."""
    return Conceft(params).stream(data, lambda block: summarise(block, params), threads)


def ridge_frequencies(params: ConceftParams) -> np.ndarray:
    return params.frequencies[params.bins(params.ridge_hz)]


def compute_tfr(data: np.ndarray, params: ConceftParams, threads: int = 1) -> Tfr:
    """The whole `Tfr` in memory, for a signal at `params.sfreq`."""
    blocks = list(stream_tfr(data, params, threads))
    fields = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    return Tfr(params.sfreq, band_hz=ridge_frequencies(params), **fields)
