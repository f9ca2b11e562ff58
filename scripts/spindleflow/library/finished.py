"""A finished study's output folder."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from spindleflow.analyses.outputs import tables_by_step
from spindleflow.core.data.recording import Trace
from spindleflow.core.data.tfr import Tfr
from spindleflow.core.messages.errors import InputError, ResultWarning, nearest
from spindleflow.core.params import build
from spindleflow.library.outputs import Outputs, channel_among
from spindleflow.store.arrays import ArrayFile
from spindleflow.store.files import checksum
from spindleflow.store.stamps import stamped_tables
from spindleflow.store.tables import read_table
from spindleflow.transform.conceft import Conceft, ConceftParams
from spindleflow.transform.partial_tfr import partial_tfr, read_tfr


class Tables(Mapping[str, pd.DataFrame]):
    """A study's tables by name.

    Each is read when it is asked for. A user's copy never stands in for one of ours.
    """

    def __init__(self, folder: Path) -> None:
        self._checksums = {
            Path(name).name: digest for name, digest in stamped_tables(folder.parent)
        }
        ours = {table.file for tables in tables_by_step().values() for table in tables}
        ours |= self._checksums.keys()
        paths = sorted(path for path in folder.glob("[!.]*") if path.suffix in (".tsv", ".parquet"))
        self._paths = {path.stem: path for path in paths}
        self._paths |= {path.stem: path for path in paths if path.name in ours}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._paths:
            raise KeyError(f"There is no table '{name}'. {nearest(name, self._paths)}?")
        path = self._paths[name]
        if self._checksums.get(path.name) not in (None, checksum(path)):
            text = f"{path} was edited or cut short. Run the study again to restore it."
            warnings.warn(text, ResultWarning, stacklevel=2)
        return read_table(path)

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)


class Finished(Outputs):
    """The results of a study, as `load` returns them. The input files are not needed.

    Parameters
    ----------
    out : str or Path
        The output folder, which holds `report.html`.

    Attributes
    ----------
    tables : dict of pandas.DataFrame
        Every table in `tables/`, by name. A table is read when it is asked for.
    recordings : list of str
        The names of the analysed recordings.
    provenance : dict
        The settings, the versions of the software, and the checksums of the inputs.

    Examples
    --------
    >>> study = sf.load(out)
    >>> study.recordings
    ['night']
    >>> study.signal("night").name
    'C3'
    """

    def __init__(self, out: str | Path) -> None:
        super().__init__(out)
        self.tables = Tables(self.out / "tables")

    def signal(self, recording: str, channel: str = "") -> Trace:
        """Return one channel of a recording as it was analysed, in µV.

        Parameters
        ----------
        recording : str
            The name of the recording.
        channel : str, optional
            One of the analysed channels. The default is the first.
        """
        file = self.signal_file(recording)
        return file.trace(channel_among(channel, file.names, self.out))

    @property
    def conceft_params(self) -> ConceftParams:
        return build(ConceftParams, self.provenance.get("parameters", {}).get("conceft", {}))

    def tfr(self, recording: str, channel: str = "") -> Tfr:
        """Return a whole recording's band summaries of the ConceFT, such as `sigma_amplitude`.

        Parameters
        ----------
        recording, channel : str
            As for `signal`. Time that the study did not need is computed now.
        """
        trace = self.signal(recording, channel)
        params = self.conceft_params
        path = self.intermediate(recording, "tfr")
        if path and path.exists() and trace.name in ArrayFile(path).info["channels"]:
            return read_tfr(path, trace.name)
        return partial_tfr(trace.at(params.sfreq), params, None)

    def conceft(
        self, recording: str, start_s: float, stop_s: float, channel: str = ""
    ) -> pd.DataFrame:
        """Return a ConceFT spectrogram, with a row for each time and a column for each frequency.

        Parameters
        ----------
        recording, channel : str
            As for `signal`.
        start_s, stop_s : float
            The stretch to transform, in seconds from the first sample.
        """
        trace = self.signal(recording, channel)
        params = self.conceft_params
        if not 0 <= start_s < stop_s <= trace.duration_s:
            cause = f"{recording} has no time from {start_s:g} to {stop_s:g} s"
            raise InputError(self.out, cause, f"Give seconds from 0 to {trace.duration_s:g}")
        first = round(start_s * params.sfreq)
        last = round(stop_s * params.sfreq)
        frames = Conceft(params).frames(trace.at(params.sfreq), first, last)
        times = pd.Index(np.arange(first, last) / params.sfreq, name="time_s")
        return pd.DataFrame(
            frames, times, pd.Index(params.frequencies.round(6), name="frequency_hz")
        )


def load(out: str | Path) -> Finished:
    """Open the results of a study that has been run.

    Parameters
    ----------
    out : str or Path
        The output folder, which holds `report.html`.

    Returns
    -------
    Finished
        Its tables, and the signal, stages and spectrogram of each recording.

    Examples
    --------
    >>> summary = sf.load(out).tables["spindle_summary"]
    >>> "density_per_min" in summary
    True
    """
    return Finished(out)
