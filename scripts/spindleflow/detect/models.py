"""Stored models: the shipped one, a file of an earlier run, or a checkpoint."""

from pathlib import Path
from typing import Any

from spindleflow.core.errors import DamagedFile, InputError
from spindleflow.core.paths import default_model_path
from spindleflow.detect.base import Model
from spindleflow.detect.training import check_applicable, model_for
from spindleflow.read.checkpoint import read_tensors
from spindleflow.store.files import read_json

CHECKPOINTS = (".ckpt", ".pt", ".pth")


def stored_model(detector: str, source: str, params: Any) -> Model:
    """From a model file or a checkpoint; for `default`, the shipped one, if there is any."""
    path = default_model_path(detector) if source == "default" else Path(source)
    if source == "default" and not path.exists():
        return {}
    if path.suffix in CHECKPOINTS and detector == "sumo":
        return {"weights": list(read_tensors(path).values())}
    try:
        content = read_json(path)
    except (DamagedFile, OSError):
        raise InputError(
            path, "it is not a model file", f"Name a run's models/{detector}.json"
        ) from None
    if source != "default":
        check_applicable(source, content, detector, params)
    return content["model"]


def applicable_model(settings: dict[str, Any], trained: list[str], params: Any) -> Model:
    """The fold that has not seen this subject, if the study trains; otherwise the stored one."""
    model = model_for(read_json(trained[0]), settings["subject"]) if trained else None
    return model or stored_model(settings["detector"], settings["stored_model"], params)
