"""The detectors by name: those of `listings`, and those of installed plug-ins."""

from collections.abc import Iterator
from dataclasses import fields
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from spindleflow.core.messages.words import as_phrase
from spindleflow.core.system.declared import (
    declaration_in,
    function_faults,
    parameter_faults,
    refuse,
)
from spindleflow.core.system.plug_ins import add_plug_ins, stored_keys
from spindleflow.detect.listings import CURATED, DETECTORS, TUNED, Listing

if TYPE_CHECKING:
    from spindleflow.detect.base import Detector


SIGMA_HZ = (11.0, 16.0)
USUAL_FAST_HZ = 12.0
"""The limit between slow and fast spindles, as in Mölle et al. (2011)."""
FORMER_FAST_HZ = 13.0
"""The limit in a study that keeps version 1 or 2 of `adaptive`."""


def _faults(module: Any, listing: Any) -> Iterator[str]:
    from spindleflow.detect.base import Channel, Detector

    detector = declaration_in(module, "DETECTOR", Detector)
    yield from parameter_faults(detector.params)
    yield from function_faults(detector.features, "features", "channel, params")
    yield from function_faults(detector.detect, "detect", "features, model, params")
    if detector.train:
        yield from function_faults(detector.train, "train", "examples, params, rng")
    if not isinstance(listing, Listing):
        yield "LISTING must be a spindleflow.plugin.Listing"
        return
    if listing.training != "none" and not detector.train:
        yield "LISTING says that it is trained, but DETECTOR has no train"
    if unknown := set(listing.needs) - {field.name for field in fields(Channel)}:
        yield f"LISTING needs {', '.join(sorted(unknown))}, which a Channel does not have"


@cache
def all_detectors() -> dict[str, Listing]:
    """`DETECTORS`, once those of installed plug-ins are added to it."""

    def add(name: str, module: Any) -> None:
        listing = getattr(module, "LISTING", Listing(name))
        refuse(_faults(module, listing))
        if name in stored_keys() or name.endswith(TUNED):
            raise ValueError("a study already has a key of that name")
        if module.DETECTOR.train and listing.training == "none":
            listing = listing._replace(training="required")
        DETECTORS[name] = listing._replace(module=module.__name__)

    add_plug_ins("spindleflow.detectors", set(DETECTORS), add)
    return DETECTORS


def _listing(name: str) -> Listing | None:
    return DETECTORS.get(name) or all_detectors().get(name)


def detection_cost(settings: dict[str, Any]) -> float:
    """The time of a job's detector, in multiples of the adaptive detector's."""
    return all_detectors()[settings["detector"]].cost


def section_of(name: str) -> str:
    """The section of the study that holds a detector's settings."""
    return name.removesuffix(TUNED)


def underlying(name: str, settings: dict[str, Any]) -> str:
    """The detector that runs for a source: itself, or the one whose events are curated."""
    if name != CURATED:
        return name
    others = (x for x in settings["detectors"] if x != CURATED)
    return settings[CURATED]["detector"] or next(others, "adaptive")


def is_curated(settings: dict[str, Any]) -> bool:
    """Whether the main source is. Reviews then count in the analyses that have only one source."""
    return settings["detectors"][0] == CURATED


def module_of(name: str) -> str:
    listing = _listing(name)
    return (listing and listing.module) or f"spindleflow.detect.{name}"


def load_detector(name: str) -> "Detector":
    return import_module(module_of(name)).DETECTOR


def title_of(name: str) -> str:
    return listing.title if (listing := _listing(name)) else as_phrase(name)
