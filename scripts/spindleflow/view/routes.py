"""What the page can ask for."""

from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, abort, render_template, request, send_file
from werkzeug.exceptions import HTTPException

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import DamagedFile, InputError
from spindleflow.detect.registry import title_of
from spindleflow.read.scoring.own_marks import BLIND, CORRECT, REVIEW
from spindleflow.view import events, saving, traces
from spindleflow.view.guard import guard
from spindleflow.view.mark_files import Conflict, stored_marks
from spindleflow.view.night import Lane, NightView, Refused
from spindleflow.view.polysomnogram import MOST_IN_MONTAGE, read_montage
from spindleflow.view.requests import asked_night, choice, number, open_shelf
from spindleflow.view.scoring import marked_channel
from spindleflow.view.shelf import Shelf

STATIC = Path(__file__).parent / "static"
FILES = {path.name: path for path in STATIC.rglob("*") if path.suffix in (".js", ".css")}
LONGEST_PAGE_S = 60
MOST_ROWS = 6
routes = Blueprint("routes", __name__)


def _page_of(night: NightView) -> tuple[str, float, float]:
    start_s = number("start", 0, night.duration_s)
    stop_s = min(start_s + number("seconds", 1, LONGEST_PAGE_S), night.duration_s)
    return choice("channel", night.channels), start_s, stop_s


def _visible_lanes(night: NightView, channel: str) -> dict[str, Lane]:
    """The lanes to send. A blind scorer gets none, and a reviewer only the one under review."""
    mode = choice("mode", ("browse", BLIND, REVIEW, CORRECT))
    if mode == REVIEW:
        source = choice("source", night.reviewable)
        return {source: night.lanes(channel)[source]}
    return {} if mode == BLIND else open_shelf().lanes(night, channel)


@routes.get("/")
def index() -> str:
    return render_template("index.html", token=request.args["token"])


@routes.get("/static/<name>")
def static(name: str) -> Any:
    return send_file(FILES[name]) if name in FILES else abort(404)


@routes.get("/api/study")
def study() -> dict:
    shelf = open_shelf()
    return shelf.about() | {
        "montage": read_montage(shelf.marks_folder),
        "excluded": shelf.excluded(),
    }


@routes.get("/api/night")
def night() -> dict:
    viewed = asked_night()
    shelf = open_shelf()
    channel = marked_channel(viewed, shelf.entries[viewed.name], shelf.marks_folder / viewed.name)
    corrections = [row._asdict() for row in shelf.corrections(viewed.name)]
    return viewed.about() | {"markedChannel": channel, "corrections": corrections}


@routes.get("/api/overview")
def overview() -> dict:
    viewed = asked_night()
    channel = choice("channel", viewed.channels)
    lanes = _visible_lanes(viewed, channel)
    source = request.args.get("source", "")
    return {
        "sources": [{"name": name, "title": title_of(name)} for name in lanes],
        "density": viewed.density(channel, source)
        if source in lanes and source in viewed.detectors
        else [],
        "sample": viewed.sample(channel, number("seconds", 1, LONGEST_PAGE_S)),
    }


def _row(night: NightView, name: str, start_s: float, stop_s: float) -> dict:
    """A channel's trace: as it was analysed, or as it was recorded if it was not analysed."""
    filtered = bool(request.args.get("filter"))
    if name in night.channels:
        band = traces.DISPLAY_HZ if filtered else None
        return traces.trace_row(night, name, start_s, stop_s, band)
    recorded = open_shelf().polysomnogram(night.name).channel(name)
    return traces.recorded_row(recorded, start_s, stop_s, filtered=filtered)


def _rows(night: NightView, channel: str, start_s: float, stop_s: float) -> dict:
    """The traces of a page, and a message for each channel that the recording lacks."""
    near = night.channels.index(channel) // MOST_ROWS * MOST_ROWS
    names = request.args.get("montage", "").splitlines() or night.channels[near : near + MOST_ROWS]
    names = names[:MOST_IN_MONTAGE] if request.args.get("others") else []
    rows = []
    missing = []
    for name in dict.fromkeys([*names, channel]):
        try:
            rows.append(_row(night, name, start_s, stop_s))
        except InputError as error:
            missing.append(f"{name} is not shown. {error}")
    return {"rows": rows, "missing": missing}


@routes.get("/api/page")
def page() -> dict:
    viewed = asked_night()
    channel, *time = _page_of(viewed)
    shown = spans.as_spans(time)
    low, high = viewed.settings["measures"]["sigma_hz"]
    lanes = [
        {
            "name": name,
            "title": title_of(name),
            "events": lane.events[spans.overlaps(lane.events, shown)].tolist(),
            "scored": None if lane.scored is None else spans.intersect(lane.scored, shown).tolist(),
        }
        for name, lane in _visible_lanes(viewed, channel).items()
    ]
    return {
        "sfreq": traces.SHOWN_SFREQ,
        **_rows(viewed, channel, *time),
        "sigma": traces.trace_row(viewed, channel, time[0], time[1], (low, high)),
        "sigmaHz": [low, high],
        "lanes": lanes,
    }


@routes.get("/api/conceft")
def conceft() -> dict:
    viewed = asked_night()
    return traces.conceft_picture(viewed, *_page_of(viewed))


@routes.get("/api/event")
def event() -> list:
    viewed = asked_night()
    channel = choice("channel", viewed.channels)
    source = choice("source", _visible_lanes(viewed, channel))
    return events.details(viewed, source, channel, number("onset", 0, viewed.duration_s))


@routes.get("/api/find")
def find() -> dict:
    viewed = asked_night()
    what = choice("what", ("event", "disagreement", "uncertain"))
    channel = choice("channel", viewed.channels)
    lanes = _visible_lanes(viewed, channel)
    source = choice("source", lanes)
    onwards = (number("after", -1, 1e9), not request.args.get("back"))
    if what == "disagreement":
        names = {source, request.args.get("other", "")} & lanes.keys()
        compared = {name: lanes[name] for name in sorted(names)}
        return {"found": events.next_disagreement(compared, *onwards, viewed.analysed(channel))}
    search = events.next_event if what == "event" else events.next_uncertain
    return {"found": search(source, lanes[source], *onwards)}


@routes.route("/api/marks", methods=["GET", "POST"])
def marks() -> dict:
    viewed = asked_night()
    shelf = open_shelf()
    scorer = saving.author(viewed)
    rows = (
        scorer.change(request.json, viewed)
        if request.method == "POST"
        else stored_marks(scorer.path)
    )
    file = scorer.path.relative_to(shelf.marks_folder.parent)
    return {"file": str(file), "marks": [row._asdict() for row in rows]}


def _failure(error: Exception) -> tuple[dict, int]:
    if isinstance(error, HTTPException):
        return {"error": error.description}, error.code or 500
    if isinstance(error, OSError):
        return {"error": f"{error.strerror}: {error.filename or 'the folder of the marks'}."}, 500
    return {"error": str(error)}, {Refused: 400, Conflict: 409}.get(type(error), 500)


def make_app(shelf: Shelf, token: str) -> Flask:
    app = Flask(__name__, static_folder=None, template_folder=STATIC)
    app.config["SHELF"] = shelf
    guard(app, token)
    app.register_blueprint(routes)
    app.register_blueprint(saving.routes)
    for kind in (HTTPException, Refused, Conflict, InputError, DamagedFile, OSError):
        app.register_error_handler(kind, _failure)
    return app
