"""The detectors. Each is the module of its name in this package, which defines `DETECTOR`."""

from importlib import import_module
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from spindleflow.detect.base import Detector


class Listing(NamedTuple):
    """What planning needs to know, without importing the detector."""

    title: str
    needs: tuple[Literal["tfr", "dipoles"], ...] = ()
    training: Literal["none", "optional", "required"] = "none"
    paper: str = ""
    """Its key in config/papers.yaml."""


DETECTORS = {
    "fusion": Listing("Fusion", ("tfr",), "optional", "a7"),
    "conceft_s": Listing("ConceFT-S", ("tfr",), "optional", "conceft"),
    "a7": Listing("A7", paper="a7"),
    "rms": Listing("RMS", paper="propagation"),
    "yasa": Listing("YASA", paper="yasa"),
    "sst_rus": Listing("SST-RUS", training="required", paper="sst_rus"),
    "sumo": Listing("SUMO", training="required", paper="sumo"),
    "mp_dip": Listing("MP-dip", ("dipoles",), paper="mp_dip"),
}


def module_of(name: str) -> str:
    return f"spindleflow.detect.{name}"


def load_detector(name: str) -> "Detector":
    return import_module(module_of(name)).DETECTOR


def title_of(name: str) -> str:
    return DETECTORS[name].title if name in DETECTORS else name
