"""Saving: the montage, the return of an excluded recording, and who may change which marks."""

from flask import Blueprint, request

from spindleflow.core.messages.errors import InputError
from spindleflow.read.scoring.corrections import FILE
from spindleflow.read.scoring.own_marks import BLIND, CORRECT, EXCLUDED, REVIEW
from spindleflow.view.mark_files import change_marks, locked
from spindleflow.view.night import NightView, Refused
from spindleflow.view.polysomnogram import MOST_IN_MONTAGE, read_montage, write_montage
from spindleflow.view.requests import asked_night, choice, open_shelf
from spindleflow.view.scoring import Corrector, Scorer

routes = Blueprint("saving", __name__)


@routes.route("/api/montage", methods=["GET", "POST"])
def montage() -> dict:
    night = asked_night()
    shelf = open_shelf()
    if request.method == "GET":
        return {"labels": shelf.polysomnogram(night.name).source.labels}
    names = request.json.get("names") if isinstance(request.json, dict) else None
    is_list = isinstance(names, list) and all(isinstance(x, str) and x.isprintable() for x in names)
    if names is None or not is_list or len(names) > MOST_IN_MONTAGE:
        raise Refused(f"A montage is a list of at most {MOST_IN_MONTAGE} names.")
    for name in set(names) - {*night.channels, *read_montage(shelf.marks_folder)}:
        try:
            shelf.polysomnogram(night.name).channel(name)
        except InputError:
            raise Refused(f"This recording has no channel or derivation {name[:40]}.") from None
    with locked(shelf.marks_folder):
        write_montage(shelf.marks_folder, names)
    return {"names": names}


@routes.post("/api/include")
def include() -> dict:
    shelf = open_shelf()
    name = choice("recording", shelf.excluded())
    folder = shelf.marks_folder / name
    with locked(folder):
        exclusions = [row.id for row in shelf.corrections(name) if row.label == EXCLUDED]
        change_marks(folder / FILE, [], exclusions)
    return {}


def author(night: NightView) -> Scorer | Corrector:
    """Whose file of marks a request is about."""
    shelf = open_shelf()
    mode = choice("mode", (BLIND, REVIEW, CORRECT))
    folder = shelf.marks_folder / night.name
    if mode != CORRECT:
        return Scorer(request.args.get("scorer", ""), mode, shelf.entries[night.name], folder)

    def labels() -> list[str]:
        return shelf.polysomnogram(night.name).source.labels

    return Corrector(folder, labels, shelf.has_others_than(night.name))
