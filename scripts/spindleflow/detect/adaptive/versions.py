"""Choose the evidence of a version. A model says which version it was fitted to."""

from collections.abc import Mapping

import numpy as np

from spindleflow.core.data.spans import Spans
from spindleflow.core.params import Range
from spindleflow.detect.adaptive import equalised_traces, traces
from spindleflow.detect.adaptive.equalised_traces import EqualisedFeatures
from spindleflow.detect.adaptive.traces import HOP, Evidence, Features
from spindleflow.detect.base import Model

TRACES = {1: traces.TRACES, 2: equalised_traces.TRACES, 3: equalised_traces.TRACES}
USUAL_PEAK_HZ = (9.0, 16.0)


def version_of(moments: Model) -> int:
    """The version of a model. The first version's models have no number."""
    return moments.get("version", 1)


def version_in(x: Features) -> int:
    return x.version if isinstance(x, EqualisedFeatures) else 1


def prepare(
    version: int,
    signal: np.ndarray,
    baseline: np.ndarray,
    band: Range,
    stages: Mapping[str, Spans] | None = None,
) -> Features:
    if version == 1:
        return traces.prepare(signal, baseline, band)
    return equalised_traces.prepare(signal, baseline, stages or {}, band, version)


def as_version(x: Features, version: int, band: Range = USUAL_PEAK_HZ) -> Features:
    """The features in that version, for a program that made them without looking at its model."""
    if version_in(x) == version:
        return x
    return prepare(version, x.signal, np.repeat(x.baseline, HOP)[: len(x.signal)], band)


def evidence(x: Features) -> list[Evidence]:
    return equalised_traces.evidence(x) if isinstance(x, EqualisedFeatures) else traces.evidence(x)
