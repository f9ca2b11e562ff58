"""The Methods section of a run, and its references."""
