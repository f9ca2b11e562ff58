"""A plane wave across the scalp for each spindle, and whether its phases support one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spindleflow.core.params import setting
from spindleflow.prepare.montage import along_scalp

LEAST_CHANNELS = 12
GRID_STEP = 4.0
"""The first step of the search for the wave vector, in rad/m. Its peak is about 25 rad/m wide."""
FINE_STEP = 0.25
N_POWER_ITERATIONS = 8


@dataclass(frozen=True)
class WaveParams:
    """Travelling waves: the direction and the speed of each spindle."""

    window_s: float = setting(
        0.8, "The time around the peak of a spindle that is fitted, in seconds.", above=0.1
    )
    least_speed: float = setting(1.5, "The slowest speed that is searched, in m/s.", minimum=0.5)
    n_surrogates: int = setting(
        99, "The number of surrogates of each kind for a spindle.", minimum=19
    )
    alpha: float = setting(
        0.01,
        "A spindle counts as a wave if both p-values are at or below this.",
        above=0,
        maximum=1,
    )
    min_spindles: int = setting(
        10, "The minimum number of spindles, or of waves, for a measure of a recording.", minimum=2
    )
    pairs: tuple[str, ...] = setting(
        (), "Further pairs of channels whose delay is tested between groups, such as `Cz-Pz`."
    )


class Wave(NamedTuple):
    direction_deg: float
    """Where it goes: 0 is towards the nose, and 90 towards the right ear."""
    speed_m_per_s: float
    fit: float
    """From 0 to 1: how well the plane wave explains the phases, weighted by the amplitudes."""
    p_spatial: float
    """Against the same phases on shuffled electrodes."""
    p_standing: float
    """Against a fixed source of the same topography and size, on the recording's own background."""


def main_pattern(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first singular pair of (channel, time): the pattern with its size, and its course."""
    pattern = np.linalg.eigh(z @ z.conj().T)[1][:, -1]
    course = pattern.conj() @ z
    size = np.linalg.norm(course)
    return size * pattern, course / size


def _square(step: float, reach: float) -> np.ndarray:
    """A grid of wave vectors. It is symmetric, so the reverse order has the opposite vectors."""
    axis = step * np.arange(-round(reach / step), round(reach / step) + 1)
    return np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)


class WaveFitter:
    """The fit of a plane wave to a spindle, and its tests.

    `positions` are in mm. `backgrounds` are spindle-free windows: (window, channel, time).
    """

    def __init__(
        self,
        positions: np.ndarray,
        backgrounds: np.ndarray,
        highest_hz: float,
        params: WaveParams,
        rng: np.random.Generator,
    ) -> None:
        self.places = along_scalp(positions) / 1000
        self.backgrounds = backgrounds
        reach = 2 * np.pi * highest_hz / params.least_speed
        vectors = _square(GRID_STEP, reach)
        self.vectors = vectors[np.linalg.norm(vectors, axis=1) <= reach]
        self.undone = np.exp(1j * self.places @ self.vectors.T).astype(np.complex64)
        self.shuffles = np.array([rng.permutation(len(positions)) for _ in backgrounds])

    def _fits(self, patterns: np.ndarray) -> np.ndarray:
        """How well each wave explains each pattern, as (pattern, wave vector)."""
        shares = patterns / np.abs(patterns).sum(axis=1, keepdims=True)
        return np.abs(shares.astype(np.complex64) @ self.undone)

    def _one_way(self, patterns: np.ndarray) -> np.ndarray:
        """The best fit less that of the opposite wave. A fixed source fits both alike."""
        fits = self._fits(patterns)
        return fits.max(axis=1) - fits[:, ::-1][np.arange(len(fits)), fits.argmax(axis=1)]

    def _standing(self, pattern: np.ndarray, course: np.ndarray) -> np.ndarray:
        """The patterns that a fixed source like this one gets on each background."""
        real = (pattern * np.exp(-0.5j * np.angle(pattern @ pattern))).real
        real /= np.linalg.norm(real)
        noise = np.mean(np.sum(np.abs(real @ self.backgrounds) ** 2, axis=1))
        size = np.sqrt(max(np.vdot(pattern, pattern).real - noise, 0))
        z = self.backgrounds + np.outer(size * real, course).astype(np.complex64)
        products = z @ z.conj().transpose(0, 2, 1)
        found = np.tile(real.astype(np.complex64)[:, None], (len(z), 1, 1))
        for _ in range(N_POWER_ITERATIONS):  # from the source's own pattern
            found = products @ found
            found /= np.linalg.norm(found, axis=1, keepdims=True)
        return found[:, :, 0]

    def __call__(self, z: np.ndarray, hz: float) -> Wave:
        """The wave of one spindle, from its analytic sigma signal as (channel, time)."""
        pattern, course = main_pattern(z)
        coarse = self._fits(np.vstack([pattern, pattern[self.shuffles]]))
        one_way = self._one_way(np.vstack([pattern, self._standing(pattern, course)]))
        p_spatial, p_standing = (np.mean(x >= x[0]) for x in (coarse.max(axis=1), one_way))
        near = self.vectors[coarse[0].argmax()] + _square(FINE_STEP, GRID_STEP)
        fits = np.abs(pattern @ np.exp(1j * self.places @ near.T)) / np.abs(pattern).sum()
        right, forwards = near[fits.argmax()]
        speed = 2 * np.pi * hz / max(np.hypot(right, forwards), FINE_STEP)
        direction = np.degrees(np.arctan2(right, forwards)) % 360
        return Wave(direction, speed, fits.max(), p_spatial, p_standing)
