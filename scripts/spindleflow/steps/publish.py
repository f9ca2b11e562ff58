"""Copy stored results to their fixed names."""

import shutil

from spindleflow.core.messages.errors import InputError
from spindleflow.job.step import Step
from spindleflow.store.files import atomic
from spindleflow.store.stored_names import figures_of, stored_as


def _copy(stored: str, name: str) -> None:
    """A link would let an edit of the result change the stored file too."""
    with atomic(name) as temporary:
        shutil.copyfile(stored, temporary)


def _publish_figures(section: str, names: list[str]) -> None:
    for name in names:
        _copy(stored_as(section.removesuffix(".json"), name), name)


def main(step: Step) -> None:
    stored = step.paths("stored")
    if step.name == "publish_figure":
        if step.output[0] not in figures_of(stored[0]):
            cause = "the report has no such figure with these data and settings"
            raise InputError(step.output[0], cause, "Run the whole study, and look in figures/")
        _publish_figures(stored[0], step.output)
        return
    if step.name == "publish_section":
        _publish_figures(stored[0], list(figures_of(stored[0])))
    for path, name in zip(stored, step.output, strict=True):
        _copy(path, name)
