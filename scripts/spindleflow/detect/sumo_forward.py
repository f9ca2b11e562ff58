"""The forward pass of SUMO's U-Net in NumPy. Signals are (time, channel), in single precision."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

POOL = 4
PIECE = 8192
"""The samples that are computed at once. So many stay in the processor's cache."""
HALO = 448
"""The samples that are added to each side of a piece. No output depends on one beyond them."""
LAYERS = (
    *((1, 16, 5, 2), (16, 16, 5, 2), (16, 32, 5, 2), (32, 32, 5, 2)),
    *((32, 64, 5, 2), (64, 64, 5, 2)),
    *((64, 32, 4, 1), (64, 32, 5, 1), (32, 32, 5, 1)),
    *((32, 16, 4, 1), (32, 16, 5, 1), (16, 16, 5, 1)),
)
"""Inputs, outputs, width and dilation, in the order of the authors' checkpoint."""
TENSORS_PER_LAYER = 7
EPSILON = 1e-5


class Layer(NamedTuple):
    """A convolution, ReLU, and batch normalisation with its running statistics."""

    taps: np.ndarray
    """(width · input, output)."""
    width: int
    dilation: int
    bias: np.ndarray
    scale: np.ndarray
    shift: np.ndarray

    def __call__(self, x: np.ndarray) -> np.ndarray:
        reach = self.dilation * (self.width - 1)
        padded = np.zeros((len(x) + reach, x.shape[1]), np.float32)
        padded[reach // 2 : reach // 2 + len(x)] = x
        windows = np.hstack([padded[k : k + len(x)] for k in range(0, reach + 1, self.dilation)])
        out = windows @ self.taps
        out += self.bias
        np.maximum(out, 0, out=out)
        out *= self.scale
        out += self.shift
        return out


def _shapes() -> Iterator[tuple[int, ...]]:
    for inputs, outputs, width, _ in LAYERS:
        yield from [(outputs, inputs, width), *[(outputs,)] * 5, ()]
    yield from [(2, 16, 1), (2,)]


class Network:
    def __init__(self, weights: Sequence[np.ndarray]) -> None:
        if [np.shape(tensor) for tensor in weights] != list(_shapes()):
            raise ValueError("the weights do not have the shapes of SUMO's layers")
        tensors = [np.asarray(x, np.float32) for x in weights]
        self.layers = []
        for k, (_, outputs, width, dilation) in enumerate(LAYERS):
            taps, bias, gain, offset, mean, variance = tensors[TENSORS_PER_LAYER * k :][:6]
            scale = gain / np.sqrt(variance + np.float32(EPSILON))
            flat = np.ascontiguousarray(taps.transpose(2, 1, 0).reshape(-1, outputs))
            self.layers.append(Layer(flat, width, dilation, bias, scale, offset - mean * scale))
        self.head = tensors[-2][:, :, 0].T
        self.head_bias = tensors[-1]

    def _scores(self, samples: np.ndarray) -> np.ndarray:
        layers = iter(self.layers)
        skips = []
        x = samples[:, None]
        for depth in range(3):
            if depth:
                skips.append(x)
                x = np.maximum.reduce([x[k::POOL] for k in range(POOL)])
            for _ in range(2):
                x = next(layers)(x)
        for skip in reversed(skips):
            x = np.hstack([skip, next(layers)(np.repeat(x, POOL, axis=0))])
            for _ in range(2):
                x = next(layers)(x)
        return np.maximum(x @ self.head + self.head_bias, 0)

    def margins(self, samples: np.ndarray) -> np.ndarray:
        """The spindle class's score less the other's, for each sample."""
        padded = np.pad(samples.astype(np.float32), (0, -len(samples) % POOL**2))
        out = np.empty(len(padded), np.float32)
        for start in range(0, len(padded), PIECE):
            first = max(start - HALO, 0)
            scores = self._scores(padded[first : start + PIECE + HALO])[start - first :][:PIECE]
            out[start : start + PIECE] = scores[:, 1] - scores[:, 0]
        return out[: len(samples)]
