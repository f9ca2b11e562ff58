"""Which limit between slow and fast spindles a study has."""

import json
from contextlib import suppress
from pathlib import Path

from spindleflow.detect.registry import FORMER_FAST_HZ, USUAL_FAST_HZ
from spindleflow.study.settings import Settings
from spindleflow.study.usage import detectors_run

ONE_LIMIT_FROM_VERSION = 3


def adaptive_version(settings: Settings) -> int:
    """A stored model keeps its own. If that cannot be read, detection will say so."""
    stored = settings["models"].get("adaptive", "default")
    if stored != "default":
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            return int(json.loads(Path(stored).read_bytes())["model"]["moments"].get("version", 1))
    return settings["adaptive"]["version"]


def limit_hz(settings: Settings) -> float:
    """The limit of every source that brings none of its own."""
    is_former = adaptive_version(settings) < ONE_LIMIT_FROM_VERSION
    return settings["measures"]["fast_hz"] or (FORMER_FAST_HZ if is_former else USUAL_FAST_HZ)


def limit_in_words(settings: Settings) -> str:
    """The limit between slow and fast spindles, for a Methods section."""
    measures = settings["measures"]
    text = f"at {limit_hz(settings):g} Hz"
    if limit_hz(settings) == USUAL_FAST_HZ:
        text += " (Mölle et al., 2011)"
    is_by_channel = "adaptive" in detectors_run(settings) and adaptive_version(settings) == 2
    if is_by_channel and not measures["fast_hz"]:
        text = f"at a limit for each recording and channel with Adaptive, or else {text}"
    if measures["individual_limits"]:
        text = (
            "between each person's two spindle peak frequencies, with one limit for all nights and"
            f" channels. For people without two peaks, they were divided {text}"
        )
    return f"Slow and fast spindles were divided {text}."
