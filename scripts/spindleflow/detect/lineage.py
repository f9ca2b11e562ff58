"""What a model was trained on, and whether that bears on the recording at hand."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from spindleflow.core.data.recording import Trace
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.transform.conceft import ConceftParams

BITS = 256
SAME_WITHIN = 64
"""Bits that may differ. Unrelated recordings differ in 128, with an SD of about 10."""
ENOUGH_TAPERS = 16
"""With so many, every choice of tapers estimates the same transform."""
_SFREQ = 50.0
_BAND_HZ = (4.0, 8.0)
_HARMLESS = ("seed", "tapers", "n_tapers", "ridge_hz")


def fingerprint(trace: Trace) -> str:
    """Whether theta power rises from each 257th of the recording to the next.

    It says nothing of the person, and survives another format, gain, rate or polarity.
    """
    power = bandpass(trace.at(_SFREQ), _SFREQ, _BAND_HZ) ** 2
    blocks = [block.mean() if len(block) else 0 for block in np.array_split(power, BITS + 1)]
    return np.packbits(np.diff(blocks) > 0).tobytes().hex()


def is_among(own: str, known: Iterable[str]) -> bool:
    return any((int(own, 16) ^ int(other, 16)).bit_count() <= SAME_WITHIN for other in known)


def was_trained_on(trained: Mapping[str, Any], trace: Trace) -> bool:
    known = trained.get("trained_on", {}).get("fingerprints", [])
    return bool(known) and is_among(fingerprint(trace), known)


def _changes(stored: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    many = min(stored["n_tapers"], now["n_tapers"]) >= ENOUGH_TAPERS
    for key in stored.keys() & now.keys() - set(_HARMLESS if many else ["ridge_hz"]):
        if not np.array_equal(stored[key], now[key]):
            yield f"conceft.{key} = {stored[key]} (now {now[key]})"


def conceft_warning(trained: Mapping[str, Any], conceft: ConceftParams) -> str:
    """A warning if a model is applied to another transform than it learnt on, or else nothing."""
    stored = asdict(ConceftParams()) | trained.get("conceft", {})
    changes = ", ".join(sorted(_changes(stored, asdict(conceft))))
    if not changes or not trained.get("model"):
        return ""
    learnt = "learnt with" if "conceft" in trained else "does not say, but probably learnt with"
    return (
        f"The model {learnt} {changes}, so its thresholds may not hold. Use the same settings, or"
        " train it on marks."
    )
