"""Where a finished study keeps each recording's files. It imports little, for the viewer."""

from pathlib import Path
from typing import Any

from spindleflow.core.data.electrodes import electrode_of
from spindleflow.core.data.recording import Scoring
from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json
from spindleflow.store.scoring import read_scoring
from spindleflow.store.stamps import CURRENT


def one_of(kind: str, name: str, known: Any, where: Path) -> str:
    if name not in known:
        raise InputError(where, f"it has no {kind} '{name}'", nearest(name, known))
    return name


def channel_among(channel: str, names: list[str], where: Path) -> str:
    """The name or the electrode of one of the channels; the first if it is empty."""
    by_electrode = {electrode_of(name): name for name in names}
    name = channel if channel in names else by_electrode.get(channel, channel)
    return one_of("channel", name or names[0], names, where)


class Outputs:
    def __init__(self, out: str | Path) -> None:
        self.out = Path(out).expanduser().absolute()
        with_signal = [path.parent.name for path in sorted(self.out.glob("recordings/*/signal"))]
        if not with_signal and not (self.out / "tables").is_dir():
            cause = "it is not the output folder of a study that has been run"
            raise InputError(out, cause, "Name the folder with report.html, such as results/demo")
        # A run that stops short of the report writes no provenance.
        paths = [self.out / name for name in ("provenance.json", CURRENT)]
        paths = [path for path in paths if path.exists()]
        self.provenance: dict[str, Any] = read_json(paths[0]) if paths else {}
        listed = self.provenance.get("input_sha256") or self.provenance.get("intermediates")
        self.recordings: list[str] = list(listed or with_signal)

    def intermediate(self, recording: str, step: str) -> Path | None:
        """A step's file in the study as it was last run; without that record, the newest."""
        folder = self.out / "recordings" / one_of("recording", recording, self.recordings, self.out)
        if listed := self.provenance.get("intermediates", {}).get(recording):
            return self.out / listed[step] if step in listed else None
        files = (folder / step).glob("[!.]*")
        return max(files, key=lambda path: path.stat().st_mtime_ns, default=None)

    def _needed(self, recording: str, step: str) -> Path:
        path = self.intermediate(recording, step)
        if path is None or not path.exists():
            raise InputError(self.out, f"the {step} of {recording} is gone", "Run the study again")
        return path

    def signal_file(self, recording: str) -> SignalFile:
        return SignalFile(self._needed(recording, "signal"))

    def scoring(self, recording: str) -> Scoring:
        """Return the hypnogram and the scorers' marks of a recording, as they were analysed."""
        return read_scoring(self._needed(recording, "scoring"))
