"""How each analysed channel was recorded, and whether its filters cut into an analysed band."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from spindleflow.core.messages.bands import Band, hertz
from spindleflow.core.messages.words import listed
from spindleflow.prepare.reference import reference_name
from spindleflow.read.common.channels import Lead, signals_of
from spindleflow.read.common.filters import Filters
from spindleflow.read.common.source import Source


def acquisition_of(
    source: Source, channels: Mapping[str, Lead], reference: tuple[str, ...]
) -> list[dict[str, Any]]:
    """A row for each channel. What the file does not state is None."""
    rows = []
    for name, lead in channels.items():
        index = signals_of(lead)[0]
        against = reference_name(source, () if isinstance(lead, tuple) else reference, [lead])
        row: dict[str, Any] = {"channel": name, "lead": source.names[index]}
        row["reference"] = None if against == "unnamed" else against
        row["sfreq_hz"] = round(source.sfreqs[index], 1)
        rows.append(row | source.filters.get(index, Filters())._asdict())
    return rows


def _cuts(row: Mapping[str, Any], band: Band) -> Iterator[str]:
    if (hz := row["highpass_hz"]) and hz > band[0] * 1.01:
        yield f"high-pass filter at {hz:g} Hz"
    if (hz := row["lowpass_hz"]) and hz < band[1]:
        yield f"low-pass filter at {hz:g} Hz"
    if (hz := row["notch_hz"]) and band[0] <= hz <= band[1]:
        yield f"notch filter at {hz:g} Hz"


def filter_warnings(rows: Iterable[Mapping[str, Any]], bands: Mapping[str, Band]) -> Iterator[str]:
    """A warning for each filter, which names the rows' recordings, or else their channels."""
    places: dict[str, dict[str, None]] = defaultdict(dict)
    reached: dict[str, dict[str, None]] = defaultdict(dict)
    for row in rows:
        for key, band in bands.items():
            for cut in _cuts(row, band):
                places[cut][row.get("recording", row["channel"])] = None
                reached[cut][f"{key} ({hertz(band)})"] = None
    for cut, names in places.items():
        yield (
            f"The {cut} of {listed(names)} cuts into {listed(reached[cut])}. Amplitudes, power and"
            " phases in that band depend on that filter."
        )
