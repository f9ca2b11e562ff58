"""The public interface for packages that add a detector or an analysis.

A name is imported when it is first used, so a module that only declares an analysis stays light.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spindleflow.core.system.exports import homes_of

if TYPE_CHECKING:
    from spindleflow.analyses.base import Analysis, Cost, Export, Measures, Page, Stage, Summary
    from spindleflow.core.data.recording import Night, Trace
    from spindleflow.core.data.spans import from_mask, lasting, to_mask
    from spindleflow.core.messages.errors import InputError
    from spindleflow.core.numeric.dsp import analytic, bandpass
    from spindleflow.core.params import setting
    from spindleflow.core.tabular.results import Results
    from spindleflow.core.tabular.tables import Table
    from spindleflow.detect.base import Channel, Detector, Example, event_spans, event_table
    from spindleflow.detect.listings import Listing
    from spindleflow.draw.style import panels
    from spindleflow.job.loading import load_detections
    from spindleflow.job.nights import load_night
    from spindleflow.job.step import Step
    from spindleflow.job.summaries import stacked, write_results
    from spindleflow.report.section import Section
    from spindleflow.store.arrays import SignalFile
    from spindleflow.store.tables import read_table, write_table

__all__ = [
    "Analysis",
    "Channel",
    "Cost",
    "Detector",
    "Example",
    "Export",
    "InputError",
    "Listing",
    "Measures",
    "Night",
    "Page",
    "Results",
    "Section",
    "SignalFile",
    "Stage",
    "Step",
    "Summary",
    "Table",
    "Trace",
    "analytic",
    "bandpass",
    "event_spans",
    "event_table",
    "from_mask",
    "lasting",
    "load_detections",
    "load_night",
    "panels",
    "read_table",
    "setting",
    "stacked",
    "to_mask",
    "write_results",
    "write_table",
]


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'spindleflow.plugin' has no attribute {name!r}")
    return getattr(import_module(homes_of(__file__)[name]), name)
