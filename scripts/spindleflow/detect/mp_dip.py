"""MP-dip as a detector: the dipole atoms that meet Table 1 of Durka et al.

The ranges of Table 1 are the `dipoles` parameters. An atom belongs to the whole scalp, so each
channel gets the same events, unless `min_channel_uv` is set.
"""

from dataclasses import dataclass

import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.params import setting
from spindleflow.detect.base import Channel, Detector, Model, event_table
from spindleflow.transform.gabor import amplitude_columns


@dataclass(frozen=True)
class MpDipParams:
    """The MP-dip detector of Durka et al. (2024)."""

    min_channel_uv: float = setting(
        0.0, "The minimum amplitude on the analysed channel, in µV.", minimum=0
    )


def spindle_atoms(channel: Channel, params: MpDipParams) -> pd.DataFrame:
    if channel.dipoles is None:
        raise ValueError("MP-dip needs the recording's dipole atoms")
    atoms = channel.dipoles[channel.dipoles["spindle"].astype(bool)]
    (column,) = amplitude_columns([channel.trace.name])
    return atoms[atoms[column].abs() >= params.min_channel_uv] if column in atoms else atoms


def atom_spans(atoms: pd.DataFrame) -> spans.Spans:
    """The start and the end of each atom, which lasts for its width s."""
    return spans.from_onsets(atoms["centre_s"] - atoms["width_s"] / 2, atoms["width_s"])


def detect(atoms: pd.DataFrame, _: Model, __: MpDipParams) -> pd.DataFrame:
    """An event per atom, as in the paper. Atoms that overlap share their `merged_event`."""
    times = atom_spans(atoms).clip(0)
    merged = spans.merged_index(times)
    return event_table(times, snr_db=atoms["snr_db"].to_numpy(float), merged_event=merged)


DETECTOR = Detector(MpDipParams, spindle_atoms, detect)
