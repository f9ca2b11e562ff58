"""The filters that a file states for a channel."""

import math
import re
from typing import NamedTuple

_VALUE = r"[\s:=]*(\d+(?:[.,]\d+)?|[.,]\d+|dc)\s*(khz|hz|sec|s\b)?"
_HIGHPASS = re.compile(r"(?<![a-z])(hpf?|high[ -]?pass|lff?|low[ -]?cut(?:off)?|tc)" + _VALUE)
_LOWPASS = re.compile(r"(?<![a-z])(lpf?|low[ -]?pass|hff?|high[ -]?cut(?:off)?)" + _VALUE)
_NOTCH = re.compile(r"(?<![a-z])(n|nf|notch)" + _VALUE)
_BAND = re.compile(r"(\d*[.,]?\d+)\s*(?:hz)?\s*(?:-|to)\s*(\d*[.,]?\d+)\s*hz")


class Filters(NamedTuple):
    """A channel's filters, in Hz. None is not stated, and a high-pass of zero is no filter."""

    highpass_hz: float | None = None
    lowpass_hz: float | None = None
    notch_hz: float | None = None

    @classmethod
    def of_edges(
        cls, one: float | None, other: float | None, notch: float | None = None
    ) -> Filters:
        """Filters with their edges in order. Files mix up which is called high and which low."""
        if one is not None and other and one > other:
            one, other = other, one
        return cls(one, other or None, notch or None)


def _hertz(pattern: re.Pattern, text: str) -> float | None:
    if not (match := pattern.search(text)):
        return None
    name, number, unit = match.groups()
    value = 0.0 if number == "dc" else float(number.replace(",", "."))
    if value and (unit in ("s", "sec") or (name == "tc" and not unit)):
        return round(1 / (2 * math.pi * value), 3)
    return value * 1000 if unit == "khz" else value


def parse_filters(text: str) -> Filters:
    """EDF's field, such as `HP:0.1Hz LP:75Hz N:50Hz`, `TC 0.3s HFF 35` or `0.3-35 Hz`."""
    text = text.lower()
    highpass_hz = _hertz(_HIGHPASS, text)
    lowpass_hz = _hertz(_LOWPASS, text)
    if highpass_hz is None and lowpass_hz is None and (band := _BAND.search(text)):
        highpass_hz = float(band[1].replace(",", "."))
        lowpass_hz = float(band[2].replace(",", "."))
    return Filters.of_edges(highpass_hz, lowpass_hz, _hertz(_NOTCH, text))
