"""Stored models: the shipped one, a file of an earlier run, or a checkpoint."""

from pathlib import Path
from typing import Any

from spindleflow.core.messages.errors import DamagedFile, InputError
from spindleflow.core.system.paths import default_model_path
from spindleflow.detect.registry import load_detector
from spindleflow.detect.training import check_applicable, model_for
from spindleflow.read.published.checkpoint import read_tensors
from spindleflow.store.files import read_json

CHECKPOINTS = (".ckpt", ".pt", ".pth")


def stored_content(detector: str, source: str, params: Any) -> dict[str, Any]:
    """A model file's content, or a checkpoint's. `default` is the shipped one, if any."""
    declared = load_detector(detector)
    if source == "default" and declared.fetch:
        source = declared.fetch(params)
    path = Path(source)
    if source == "default":
        shipped = declared.shipped
        path = default_model_path(shipped(params) if shipped else detector)
    if source == "default" and not path.exists():
        return {"model": {}}
    if declared.fetch or (path.suffix in CHECKPOINTS and detector == "sumo"):
        return {"model": {"weights": list(read_tensors(path).values())}}
    try:
        content = read_json(path)
    except DamagedFile, OSError:
        raise InputError(
            path, "it is not a model file", f"Name a run's models/{detector}.json"
        ) from None
    if source != "default":
        check_applicable(source, content, detector, params)
    return content


def applicable_content(
    settings: dict[str, Any], trained: list[str], params: Any, recording: str = ""
) -> dict[str, Any]:
    """The study's model if it trains one, and otherwise the stored model.

    The setting `subject` asks for the fold that has not seen that subject. The only marked
    subject may have a model `by_recording`, which holds out time instead.
    """
    content = read_json(trained[0]) if trained else {}
    model = model_for(content, settings["subject"]) if trained else None
    if not model and content.get("by_recording"):
        model = content["by_recording"].get(recording, content["model"])
    if not model:
        return stored_content(settings["detector"], settings["stored_model"], params)
    # One recording under two subjects' names would still be in the fold.
    seen = content.get("fingerprints", {})
    others = [
        fingerprint
        for subject, fingerprints in seen.items()
        if subject != settings["subject"]
        for fingerprint in fingerprints
    ]
    others += content.get("inherited", [])
    return content | {"model": model, "trained_on": {"fingerprints": others}}
