"""Sleep spindles in EEG. `spindleflow.api` is the entry point for use as a library."""

import sys

from spindleflow.aliases import Finder

__version__ = "0.1.0"

sys.meta_path.append(Finder())
