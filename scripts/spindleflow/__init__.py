"""Detect and analyse sleep spindles in EEG.

The names in `__all__` are the public interface for users, and `spindleflow.plugin` is the one for
extensions. Nothing heavy is imported until one of them is used.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from spindleflow.core.system.exports import homes_of
from spindleflow.legacy.finder import Finder
from spindleflow.library.names import ANALYSIS_FUNCTIONS
from spindleflow.version import __version__

if TYPE_CHECKING:
    from spindleflow.core.messages.errors import InputError, ResultWarning
    from spindleflow.core.system.paths import snakefile
    from spindleflow.detect.measures import MeasureParams
    from spindleflow.library.analyses import *  # noqa: F403
    from spindleflow.library.annotations import to_annotations
    from spindleflow.library.detection import detect_spindles
    from spindleflow.library.finished import Finished, load
    from spindleflow.library.recording import Recording

__all__ = [
    "Finished",
    "InputError",
    "MeasureParams",
    "Recording",
    "ResultWarning",
    "__version__",
    "detect_spindles",
    "load",
    "snakefile",
    "to_annotations",
]
__all__.extend(ANALYSIS_FUNCTIONS)

sys.meta_path.insert(0, Finder())


def __dir__() -> list[str]:
    """The analyses of installed plug-ins are functions too."""
    analyses = import_module("spindleflow.analyses.registry").all_analyses()
    return sorted({*globals(), *__all__, *analyses, *(f"plot_{name}" for name in analyses)})


def __getattr__(name: str) -> Any:
    if name in __all__:
        home = homes_of(__file__).get(name, "spindleflow.library.analyses")
        return getattr(import_module(home), name)
    if name.startswith("_") or find_spec(f"spindleflow.{name}"):
        raise AttributeError(f"module 'spindleflow' has no attribute {name!r}")
    if name not in (known := [x for x in __dir__() if x not in globals()]):
        fix = import_module("spindleflow.core.messages.errors").nearest(name, known)
        raise AttributeError(f"module 'spindleflow' has no attribute {name!r}. {fix}?")
    return import_module("spindleflow.library.functions").function_named(name)
