"""Find the channels that a study names among a file's labels."""

from spindleflow.core.electrodes import TEN_TWENTY, electrode_of, parse_label
from spindleflow.core.errors import InputError
from spindleflow.read.source import Source

ALL = "all"
_CENTRAL_FIRST = ("C3", "Cz", "C4", "Fz", "F3", "F4", "Pz", "Fpz")


def candidates(source: Source, name: str) -> list[int]:
    """A whole label, whatever its case; or else every label that names the same derivation."""
    exact = [k for k, label in enumerate(source.labels) if label.lower() == name.strip().lower()]
    wanted = parse_label(name)
    if exact or wanted is None:
        return exact
    return [
        k
        for k, found in enumerate(map(parse_label, source.labels))
        if found
        and found.electrode == wanted.electrode
        and wanted.reference in ("", found.reference)
    ]


def find_channel(source: Source, name: str) -> int:
    found = candidates(source, name)
    if not found:
        cause = f"it has no channel '{name}', only {', '.join(source.labels)}"
        raise InputError(source.path, cause, "Correct the name in the study")
    if len(found) > 1:
        listed = " and ".join(f"'{source.labels[k]}' (signal {k + 1})" for k in found)
        fix = "Give the whole label in the study, or export the file with distinct labels"
        raise InputError(source.path, f"'{name}' could be {listed}", fix)
    return found[0]


def select_channels(source: Source, names: tuple[str, ...]) -> dict[str, int]:
    """Output name to index. With no names, the most central channel; with `all`, the 10-20 set."""
    if [name.lower() for name in names] == [ALL]:
        names = tuple(name for name in TEN_TWENTY if candidates(source, name))
    if not names:
        names = tuple(name for name in _CENTRAL_FIRST if candidates(source, name))[:1]
    if not names and len(source.labels) > 1:
        cause = f"none of its channels ({', '.join(source.labels)}) is a central one"
        raise InputError(source.path, cause, "Name one under channels in the study")
    indices = list(dict.fromkeys(find_channel(source, name) for name in names)) or [0]
    short = [electrode_of(source.labels[k]) for k in indices]
    return {
        name if short.count(name) == 1 else source.labels[k]: k
        for name, k in zip(short, indices, strict=True)
    }
