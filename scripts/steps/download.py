"""Fetch the DREAMS database."""

from pathlib import Path

from spindleflow.read.download import DownloadParams, download
from spindleflow.workflow.step import Step, run


def main(step: Step) -> None:
    download(step.params(DownloadParams, "download"), [Path(path) for path in step.output])


run(main, globals())
