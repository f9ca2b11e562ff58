"""The detectors. Each is the module of its name in this package, which defines `DETECTOR`."""

from collections.abc import Iterator
from dataclasses import fields
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from spindleflow.core.messages.words import as_phrase
from spindleflow.core.system.declared import (
    declaration_in,
    function_faults,
    parameter_faults,
    refuse,
)
from spindleflow.core.system.plug_ins import add_plug_ins, stored_keys

if TYPE_CHECKING:
    from spindleflow.detect.base import Detector


class Listing(NamedTuple):
    """Facts about a detector. A plug-in's module may name one `LISTING`.

    Attributes
    ----------
    title : str
        Its name in the report.
    needs : tuple of str
        `("tfr",)` gives its `Channel` the ConceFT.
    training : {"none", "optional", "required"}
        Whether it learns from marks.
    paper : str
        The citation that the report asks for.
    band : str
        The setting that holds the band in which it searches, in Hz, if that is not 11-16 Hz.
    percentile : bool
        Whether its threshold is a percentile of the recording. Its density is then not tested.

    Examples
    --------
    >>> LISTING = plugin.Listing("Envelope", band="envelope.band_hz")
    """

    title: str
    needs: tuple[str, ...] = ()
    training: Literal["none", "optional", "required"] = "none"
    paper: str = ""
    band: str = ""
    percentile: bool = False
    calibrates: bool = False
    """Whether its training also measures what the marks have gained."""
    module: str = ""
    """A plug-in's. The registry fills this in."""
    threaded: bool = False
    """Whether it may run on several channels at once."""
    sigma_only: bool = False
    """Whether it looks at nothing outside the sigma band, so that slow waves do not bias it."""
    thresholds: tuple[str, float, float] | None = None
    """The setting of its main threshold, and a lower and a higher value that are reasonable."""
    takes_weights: bool = False
    """Whether `models` may name a file for it, although it is not trained here."""
    follows_frequency: bool = False
    """Whether its band moves with each person's spindles, so that a shift does not hide them."""


SIGMA_HZ = (11.0, 16.0)
USUAL_FAST_HZ = 12.0
"""The limit between slow and fast spindles, as in Mölle et al. (2011)."""
FORMER_FAST_HZ = 13.0
"""The limit in a study that keeps version 1 or 2 of `adaptive`."""
CURATED = "curated"
DETECTORS = {
    "adaptive": Listing("Adaptive", training="optional", calibrates=True, follows_frequency=True),
    "fusion": Listing("Fusion", ("tfr",), "optional", "a7"),
    "conceft_s": Listing("ConceFT-S", ("tfr",), "optional", "conceft", "conceft.sigma_hz"),
    "a7": Listing("A7", paper="a7", band="a7.sigma_hz"),
    "rms": Listing(
        "RMS", paper="oreilly_nielsen", band="rms.band_hz", percentile=True, sigma_only=True
    ),
    "yasa": Listing("YASA", paper="yasa", band="yasa.sigma_hz"),
    "wavelet": Listing("Wavelet", paper="wavelet"),
    "sst_rus": Listing("SST-RUS", training="required", paper="sst_rus", band="sst_rus.sigma_hz"),
    "sumo": Listing("SUMO", training="required", paper="sumo"),
    "sumov2": Listing("SUMOv2", paper="sumov2", takes_weights=True),
    "moelle": Listing("Mölle", paper="moelle", band="moelle.band_hz", sigma_only=True),
    "ferrarelli": Listing(
        "Ferrarelli", paper="ferrarelli", band="ferrarelli.band_hz", sigma_only=True
    ),
    "mp_dip": Listing("MP-dip", ("dipoles",), paper="mp_dip", band="dipoles.frequency_hz"),
    CURATED: Listing("Curated"),
}
DETECTORS |= {
    name: DETECTORS[name]._replace(threaded=True)
    for name in ("adaptive", "fusion", "conceft_s", "a7", "rms", "wavelet", "moelle", "ferrarelli")
}
_THRESHOLDS = {
    "adaptive": ("threshold", 0.25, 0.6),
    "fusion": ("threshold", 0.25, 0.6),
    "conceft_s": ("delta", 1.5, 3.0),
    "a7": ("relative_power", 1.3, 2.0),
    "rms": ("percentile", 92.0, 97.0),
    "yasa": ("rms_sd", 1.0, 2.0),
    "wavelet": ("core_ratio", 3.5, 6.0),
    "moelle": ("threshold_sd", 1.0, 2.0),
    "ferrarelli": ("upper_ratio", 6.0, 10.0),
}
DETECTORS |= {name: DETECTORS[name]._replace(thresholds=x) for name, x in _THRESHOLDS.items()}
TUNED = "_tuned"
"""Ends the name of a detector that takes another's settings, and learns its thresholds."""
DETECTORS |= {
    name + TUNED: DETECTORS[name]._replace(
        title=f"{DETECTORS[name].title} (tuned)", training="required", thresholds=None
    )
    for name in ("a7", "rms", "yasa")
}
_COSTS = {"rms": 0.7, "wavelet": 2, "yasa": 4, "sst_rus": 12, "sumo": 10, "sumov2": 4}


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
    return _COSTS.get(section_of(settings["detector"]), 1)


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
