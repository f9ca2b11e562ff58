"""The parts of a request. Names in it are looked up, and never become paths."""

from collections.abc import Collection

import numpy as np
from flask import abort, current_app, request

from spindleflow.view.night import NightView, Refused
from spindleflow.view.shelf import Shelf


def open_shelf() -> Shelf:
    return current_app.config["SHELF"]


def asked_night() -> NightView:
    night = open_shelf().night(request.args.get("recording", ""))
    return night or abort(404, "The study has no results for that recording.")


def choice(name: str, known: Collection[str]) -> str:
    value = request.args.get(name, "")
    if value not in known:
        raise Refused(f"The {name} must be one of: {', '.join(known)}.")
    return value


def number(name: str, low: float, high: float) -> float:
    value = request.args.get(name, np.nan, float)
    if not low <= value <= high:
        raise Refused(f"{name} must lie between {low:g} and {high:g}.")
    return value
