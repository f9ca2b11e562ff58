"""What SUMOv2 (Grieger et al. 2025) does before and after SUMO's network."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans

DIGEST = "273c663adeb51947"
"""The digest of its authors' weights. A checkpoint does not say how its input was scaled."""
CLIP = 20.0
SHORTEST_S = 0.3
LONGEST_S = 2.5
BRIDGE_S = 0.1


class Stretch(NamedTuple):
    start_s: float
    data: np.ndarray


def is_published(weights: Sequence[np.ndarray]) -> bool:
    first = np.asarray(weights[0] if len(weights) else (), "<f4")
    return hashlib.sha256(first.tobytes()).hexdigest().startswith(DIGEST)


def scaled_stretches(
    data: np.ndarray, sfreq: float, analysed: Spans, masked: Spans
) -> list[Stretch]:
    """Each unbroken stretch of the stages, less its median, over its interquartile range.

    Masked time does not break a stretch, and does not count in its scale.
    """
    counted = spans.to_mask(analysed, sfreq, len(data))
    stretches = []
    for start, stop in spans.to_samples(spans.union(analysed, masked), sfreq, len(data)):
        samples = start + np.flatnonzero(counted[start:stop])
        if len(samples):
            low, median, high = np.percentile(data[samples], [25, 50, 75])
            scaled = (data[samples[0] : samples[-1] + 1] - median) / max(high - low, 1e-9)
            stretches.append(
                Stretch(samples[0] / sfreq, scaled.clip(-CLIP, CLIP).astype(np.float32))
            )
    return stretches


def tidied(found: Spans) -> Spans:
    """The events within the limits of duration. Close pieces that are too short are joined."""
    short = spans.lengths(found) < SHORTEST_S - spans.TOLERANCE_S
    joined = np.vstack([found[~short], spans.merge(found[short], BRIDGE_S)])
    return spans.lasting(joined, (SHORTEST_S, LONGEST_S))
