"""The surface Laplacian as a reference: each electrode less a weighted mean of the others."""

from dataclasses import dataclass, replace

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import InputError
from spindleflow.prepare.montage import CENTRE_MM, STANDARD, montage_positions
from spindleflow.prepare.placement import montage_for_net
from spindleflow.read.common.channels import eeg_electrodes
from spindleflow.read.common.source import Source

LEAST_ELECTRODES = 16


def placed_electrodes(source: Source) -> dict[int, np.ndarray]:
    """The positions of the good electrodes that have a standard one, by index."""
    known = montage_positions((source.net and montage_for_net(source.names)) or STANDARD)
    good = [k for k in eeg_electrodes(source) if k not in source.bads]
    places = {k: known[source.names[k]] for k in good if source.names[k] in known}
    _refuse_few(source, len(places))
    return places


def _refuse_few(source: Source, count: int) -> None:
    if count < LEAST_ELECTRODES:
        cause = f"a Laplacian needs {LEAST_ELECTRODES} good scalp electrodes, and it has {count}"
        raise InputError(source.path, cause, "Choose another reference in the study")


def laplacian_weights(positions: np.ndarray) -> np.ndarray:
    """MNE's spherical splines. Each row is scaled to give its own electrode 1, which keeps µV."""
    import mne

    names = [f"E{k}" for k in range(len(positions))]
    centred = (positions - CENTRE_MM) / 1000
    montage = mne.channels.make_dig_montage(
        dict(zip(names, centred, strict=True)), coord_frame="head"
    )
    info = mne.create_info(names, 100, "eeg").set_montage(montage)
    # MNE's automatic sphere is centred between the ears, 4 cm below the middle of the head.
    sphere = 0, 0, 0, np.linalg.norm(centred, axis=1).mean()
    impulses = mne.EvokedArray(np.eye(len(names)), info, verbose="warning")
    weights = mne.preprocessing.compute_current_source_density(impulses, sphere, verbose="warning")
    return weights.data / np.diag(weights.data)[:, None]


@dataclass(frozen=True)
class Laplacian:
    """The electrodes and weights of a Laplacian. Time that is masked on one is masked on all."""

    members: dict[int, Trace]
    weights: np.ndarray

    @classmethod
    def of(
        cls, source: Source, members: dict[int, Trace], places: dict[int, np.ndarray]
    ) -> Laplacian:
        _refuse_few(source, len(members))
        derivations = [source.derivations[k] for k in members]
        references = {derivation.reference for derivation in derivations if derivation}
        if len(references) > 1 or len({trace.sfreq for trace in members.values()}) > 1:
            cause = "a Laplacian needs electrodes with one reference and one sampling rate"
            raise InputError(source.path, cause, "Choose another reference in the study")
        return cls(members, laplacian_weights(np.array([places[k] for k in members])))

    def at(self, trace: Trace, source: Source, index: int) -> Trace:
        if index not in self.members:
            cause = f"'{source.labels[index]}' is not among the scalp electrodes of its Laplacian"
            raise InputError(source.path, cause, "Analyse another channel, or change the reference")
        data = np.zeros(len(trace.data))
        row = self.weights[list(self.members).index(index)]
        for weight, member in zip(row, self.members.values(), strict=True):
            data += weight * member.data
        masked = spans.union(*(member.masked for member in self.members.values()))
        return replace(trace, data=data, masked=masked)
