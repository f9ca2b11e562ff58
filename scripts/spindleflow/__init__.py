"""Sleep spindles in EEG. `spindleflow.api` is the entry point for use as a library."""

__version__ = "0.1.0"
